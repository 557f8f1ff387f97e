"""One statement of a paper, with the verdict that a check computed and its evidence."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import sympy as sp

from epiaudit.model.printing import as_text, rounded

Verdict = Literal["holds", "fails", "unproved", "undecidable"]
Evidence = Literal["exact", "numerical", "argument"]
Weight = Literal["conclusion", "result", "slip"]
Reading = Literal["as printed", "repaired", "reconstructed"]


@dataclass(frozen=True, kw_only=True)
class Claim:
    """An entry of the ledger. Its fields are the keys of `claims.json`.

    `printed` and `derived` are the two sides, and `witness` the values at which they part. `detail` is a computed
    sentence and `note` our comment. `proved_here` marks an unproved result that we prove. `weight`, `kind` and
    `copy_damage` describe a failure, and `reading` says how far we mended the print; all four are model-labelled.
    `gap` says why a claim is unproved: we could not decide it, or the paper's argument falls short. `formal` is the
    statement that was decided, `proof` our proof of it step by step, and `notices` what the verdict assumes.
    In sentences, dollar signs enclose LaTeX and backticks a formula in the syntax of a model file.
    """

    id: str = ""
    paper: str = ""
    where: str = ""
    statement: str = ""
    verdict: Verdict
    evidence: Evidence
    printed: str | None = None
    derived: str | None = None
    witness: dict[str, str] | None = None
    weight: Weight | None = None
    copy_damage: bool = False
    detail: str = ""
    note: str = ""
    tolerance: float | None = None
    proved_here: bool = False
    kind: str | None = None
    headline: str | None = None
    printed_latex: str | None = None
    derived_latex: str | None = None
    reading: Reading = "as printed"
    gap: Literal["ours", "paper"] | None = None
    decided_by: Literal["package", "notebook"] = "package"
    formal: str | None = None
    formal_latex: str | None = None
    proof: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()

    @property
    def holds(self) -> bool:
        return self.verdict == "holds"

    def as_json(self) -> dict[str, Any]:
        return asdict(self) | {"proof": list(self.proof), "notices": list(self.notices)}


def prefaced(claim: Claim, sentence: str) -> Claim:
    """The claim with a sentence put before its detail."""
    return replace(claim, detail=f"{sentence} {claim.detail}".strip())


def witness_of(values: Mapping[Any, Any] | None) -> dict[str, str] | None:
    """Values by name as text: exact ones exactly, and floats to six digits so that they agree between machines."""
    if not values:
        return None
    return {str(name): side_of(value) for name, value in values.items()}


def side_of(value: Any) -> str:
    """A formula, a number or a sentence as text."""
    if isinstance(value, sp.Rational) and _is_short_decimal(value):
        return rounded(value, 15)
    if isinstance(value, sp.Basic | sp.MatrixBase):
        return as_text(value)
    if isinstance(value, list | tuple):
        return ", ".join(map(side_of, value))
    return str(value) if isinstance(value, str | int) else rounded(value, 6)


def _is_short_decimal(number: sp.Rational) -> bool:
    """Whether it has at most 12 decimal places and 15 significant digits."""
    scaled, remainder = divmod(number.p * 10**12, number.q)
    return remainder == 0 and len(str(scaled).strip("-0")) <= 15
