"""One claim about a matrix, a vector or some named formulas, from the comparisons of their entries."""

from collections.abc import Iterable, Mapping

import sympy as sp

from epiaudit.algebra.domain import Domain
from epiaudit.claims.claim import Claim
from epiaudit.claims.formulas import compare_formulas
from epiaudit.model.printing import as_latex, as_text, latex_name

Entries = Mapping[str, sp.Expr]


def compare_entries(printed: Entries, derived: Entries, domain: Domain) -> Claim:
    """Whether every printed entry agrees with the derived one of that name."""
    unlike = [name for name in printed if printed[name] != derived[name]]
    comparisons = {name: compare_formulas(printed[name], derived[name], domain) for name in unlike}
    return combined_entries(printed, derived, comparisons)


def combined_entries(printed: Entries, derived: Entries, comparisons: Mapping[str, Claim]) -> Claim:
    """Entries that are written alike need none of the `comparisons`. A failure shows only the entries that differ."""
    wrong = [name for name, claim in comparisons.items() if claim.verdict == "fails"]
    if not wrong:
        weakest = min(comparisons.values(), key=_strength, default=Claim(verdict="holds", evidence="exact"))
        return Claim(
            verdict=weakest.verdict,
            evidence=weakest.evidence,
            tolerance=weakest.tolerance,
            printed=_non_zero_text(printed, printed),
            derived=_non_zero_text(derived, printed),
            detail=weakest.detail or f"All {len(printed)} entries agree.",
        )
    first = comparisons[wrong[0]]
    verb = "differs" if len(wrong) == 1 else "differ"
    return Claim(
        verdict="fails",
        evidence=first.evidence,
        tolerance=first.tolerance,
        printed=_text(printed, wrong),
        derived=_text(derived, wrong),
        printed_latex=_latex(printed, wrong),
        derived_latex=_latex(derived, wrong),
        witness={"entry": wrong[0], **(first.witness or {})},
        detail=f"{len(wrong)} of the {len(printed)} entries {verb}.",
    )


def _strength(claim: Claim) -> tuple[bool, bool]:
    return claim.holds, claim.evidence == "exact"


def _text(side: Entries, names: Iterable[str]) -> str:
    return "; ".join(f"{name}: {as_text(side[name])}" for name in names)


def _non_zero_text(side: Entries, names: Iterable[str]) -> str:
    return _text(side, [name for name in names if side[name] != 0]) or "0"


def _latex(side: Entries, names: Iterable[str]) -> str:
    lines = (rf"&{_label(name)}\colon && {as_latex(side[name])}" for name in names)
    return r"\begin{aligned}" + r" \\[0.4em] ".join(lines) + r"\end{aligned}"


def _label(name: str) -> str:
    return latex_name(name) if name.isidentifier() else rf"\text{{{name.replace('_', ' ')}}}"
