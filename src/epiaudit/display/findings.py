"""Results as plain sentences, for the terminal and the report alike. Backticks enclose formulas."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from epiaudit.algebra.rational import factored, length, tidy
from epiaudit.analysis.bifurcation.centre_manifold import CentreManifold
from epiaudit.analysis.bookkeeping.invariance import InvariantRegion
from epiaudit.analysis.equilibria.endemic import EndemicFormulas
from epiaudit.analysis.equilibria.listing import Equilibria, Equilibrium
from epiaudit.display.overview import Overview
from epiaudit.model.printing import as_text, rounded
from epiaudit.proofs.standard_theorems import Theorem

STABILITY = {True: "stable", False: "unstable", None: "undecided"}


def bookkeeping_sentences(found: Overview) -> list[str]:
    """Mass balance, unmatched terms, non-negativity and the invariant region."""
    sentences = []
    if found.mass_balance:
        sentences.append(f"The sum of all the states changes at the rate `{as_text(found.mass_balance.derivative)}`.")
    for flow in found.flows or ():
        if flow.unmatched:
            change = f"{flow.target} gains" if flow.target else f"{flow.source} loses"
            sentences.append(f"Unmatched: {change} `{as_text(flow.rate)}`, which no other equation balances.")
    if found.region:
        sentences.append(_non_negativity_sentence(found.region, has_events=bool(found.model.events)))
        for population in found.region.populations:
            if population.bound is None:
                outcome = population.reason.rstrip(".")
            else:
                outcome = f"the region up to `{as_text(population.bound)}` is invariant"
            sentences.append(f"For `{as_text(population.total)}`: {outcome}.")
    for step in ("flows", "mass_balance", "region"):
        if step in found.skipped:
            sentences.append(f"Not done: {found.skipped[step]}")
    return sentences


def _non_negativity_sentence(region: InvariantRegion, has_events: bool) -> str:
    signs = region.non_negativity
    if signs.holds:
        return "Solutions that start non-negative stay so, for all admissible parameters."
    doubtful = ", ".join(state for state, certificate in signs.certificates.items() if not certificate.proved)
    if signs.at_values:
        return f"Solutions stay non-negative at these values. For others, {doubtful} may need a range."
    # Events leave the given values unexamined, and a failure at others says nothing of them.
    in_general = None if has_events else signs.holds
    verdict = "is false" if False in (in_general, signs.at_values) else "is not proved"
    states = f", for {doubtful}" if doubtful else ""
    return f"That solutions stay non-negative {verdict}{states}."


def bifurcation_sentences(found: CentreManifold) -> list[str]:
    meaning = {
        "forward": "a stable endemic state appears as R0 rises through 1",
        "backward": "endemic states exist below the threshold, so R0 < 1 need not end the infection",
    }
    return [
        f"`{found.part}` is 1 at `{found.parameter}` = {rounded(found.critical_value, 7)}, "
        f"where a = {rounded(found.a, 6)} and b = {rounded(found.b, 6)}.",
        f"The bifurcation is {found.direction}: {meaning[found.direction]}.",
        *found.notices,
    ]


def endemic_in_r0(found: Overview) -> dict[str, EndemicFormulas]:
    """The endemic formulas as papers print them, with a factor R0 - 1 or a divisor R0 where that is shorter."""
    written = dict(found.endemic or {})
    if not found.r0:
        return written
    for part in found.r0.parts:
        name = part.name if part.name in written else ""
        if name in written and part.formula is not None and part.name not in found.model.names:
            coefficients = tuple(_in_terms_of(part.name, part.formula, each) for each in written[name].coefficients)
            state = {key: _in_terms_of(part.name, part.formula, size) for key, size in written[name].state.items()}
            written[name] = replace(written[name], coefficients=coefficients, state=state)
    return written


def _in_terms_of(name: str, meaning: sp.Expr, formula: sp.Expr) -> sp.Expr:
    """The shortest form of a formula: as it is, or with R - 1, 1 - R or 1/R as a factor. A root R is squared first."""
    number = sp.Symbol(name)
    if any(factor.is_Pow and not factor.exp.is_Integer for factor in sp.Mul.make_args(meaning)):
        number, meaning = number**2, meaning**2
    forms = [formula]
    for short, long in ((number - 1, meaning - 1), (1 - number, 1 - meaning), (1 / number, 1 / meaning)):
        rest = min(tidy(formula / long), factored(formula / long, most_terms=500), key=length)
        if not rest.could_extract_minus_sign():
            forms.append(rest * short)
    return min(forms, key=length)


def theorem_sentences(theorems: Sequence[Theorem]) -> list[str]:
    """Each theorem with whether it was proved."""
    sentences, provisos = [], []
    for theorem in theorems:
        status = "Proved" if theorem.proof.proved else "Not proved"
        sentences.append(f"{status}: {theorem.says}")
        provisos += [f"`{as_text(proviso)}`" for proviso in theorem.provisos]
    if provisos:
        sentences.append(f"These take for granted what R0 needs: {' and '.join(dict.fromkeys(provisos))}.")
    if not all(each.proof.proved for each in theorems):
        sentences.append("What we did not prove may still be true. Write it as a claim to search for a counterexample.")
    return sentences


def equilibrium_name(point: Equilibrium) -> str:
    if not point.infected:
        return "disease-free"
    if point.diseases and point.diseases != ("R_0",):
        return f"endemic ({', '.join(point.diseases)})"
    return "endemic"


def unrest_sentences(found: Overview) -> list[str]:
    """What solutions do instead of coming to rest, if every equilibrium is unstable."""
    if not (found.equilibria and found.equilibria.all_unstable):
        return []
    which = "Every equilibrium" if found.equilibria.complete else "Every equilibrium that was found"
    shown = found.oscillation.sentence if found.oscillation else f"No cycle is shown: {found.skipped['oscillation']}"
    return [f"{which} is unstable.", shown]


def completeness_sentences(found: Equilibria) -> list[str]:
    known = "complete" if found.complete else "not known to be complete"
    return [f"The list is {known}. {found.reason}", *found.notices]
