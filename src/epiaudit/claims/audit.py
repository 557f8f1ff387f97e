"""The ledger of one paper. Each method runs a check, labels the resulting claim and records it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Unpack

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Domain
from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.claims.argument import breaks_argument, judged
from epiaudit.claims.checking import ClaimFile
from epiaudit.claims.claim import Claim, Evidence, Verdict, side_of, witness_of
from epiaudit.claims.entrywise import compare_entries
from epiaudit.claims.finding import described
from epiaudit.claims.formulas import compare_formulas
from epiaudit.claims.labels import Labels, checked_labels, labelled
from epiaudit.claims.numbers import compare_numbers
from epiaudit.claims.quantities.shapes import numbered
from epiaudit.claims.threshold import check_r0
from epiaudit.claims.truth import Truth, refutation, truth_of
from epiaudit.errors import InputError, at, unknown
from epiaudit.formats.latex.formula import plain_from_latex
from epiaudit.model.model import Model
from epiaudit.model.printing import as_latex
from epiaudit.papers import PAPERS

_VERDICTS: dict[bool | None, Verdict] = {True: "holds", False: "fails", None: "undecidable"}


@dataclass(frozen=True)
class Comparison:
    """A check that can be run again on another printed side, to show that its verdict can flip."""

    printed: Any
    corrected: Any
    recheck: Callable[[Any], Claim]


class Audit:
    """The claims of one paper about one model.

    The claims in the model's file are decided when they are asked for, as in `audit["r0"]`. The methods record others.
    Every method takes the claim's id within the paper, its place, one sentence in our words, and any `Labels`.

    >>> from epiaudit import load
    >>> audit = Audit(load("gonorrhoea_hiv"), "example")
    >>> claim = audit.r0("r-g", "(6)", "This is R_G.", printed="beta_G/(mu + phi1)", part="I_G", weight="result")
    >>> claim.id, claim.verdict, claim.weight
    ('example/r-g', 'holds', None)
    """

    def __init__(self, model: Model, paper: str) -> None:
        self.model = model
        self.paper = paper
        self.claims: dict[str, Claim] = {}
        self.comparisons: dict[str, Comparison] = {}
        self._notation: dict[sp.Symbol, sp.Expr] = {}
        self._file = ClaimFile(model, paper)

    @property
    def ids(self) -> list[str]:
        """The claims in the model's file, and then those that were recorded here.

        An audit of one of the book's papers that records claims, and asks for none of the book's, has only its own.
        """
        deciders = {claim.decided_by for claim in self.claims.values()}
        if self.model.paper in PAPERS and deciders == {"notebook"}:
            return list(self.claims)
        return list(dict.fromkeys([*self._file.entries, *self.claims]))

    def __getitem__(self, name: str) -> Claim:
        if name not in self.claims:
            if name not in self._file.entries:
                raise unknown("claim", name, [*self._file.entries, *self.claims])
            self.claims[name] = self._file.claim(name)
        return self.claims[name]

    def quantity(self, text: str, **keys: Any) -> Any:
        """What a formula in the file's notation and the quantities of claims means, given keys such as `at`."""
        return self._file.meaning(text, keys)

    def notation(self, **names: str | sp.Expr) -> None:
        """Declare the paper's abbreviations, as in `d1="mu + sigma1"`, or a free variable, as in `z=Symbol("z")`."""
        for name, meaning in names.items():
            self._notation[sp.Symbol(name)] = self.read(meaning)

    def read(self, written: str | sp.Expr | int, model: Model | None = None) -> sp.Expr:
        """A formula in the paper's notation, written out in the model's states and parameters."""
        model = model or self.model
        if isinstance(written, int):
            return sp.Integer(written)
        if isinstance(written, str):
            written = model.formula(
                plain_from_latex(written, model.names, model.states), map(str, self._notation)
            ).expression
        return model.expression(substituted(written, self._notation))

    def formula(
        self,
        name: str,
        where: str,
        statement: str,
        *,
        printed: Any,
        derived: Any,
        corrected: str | None = None,
        at: Mapping[sp.Symbol, sp.Expr] | None = None,
        model: Model | None = None,
        domain: Domain | None = None,
        **labels: Unpack[Labels],
    ) -> Claim:
        """Compare a formula, a matrix or vector (nested lists), or named formulas (a dictionary), exactly.

        `at` is put into both sides first. `corrected` is the derived formula in the paper's notation: it is checked,
        and then shown in its place.
        """
        model = model or self.model
        domain = domain or model.domain

        def meaning(side: Any) -> sp.Expr:
            return substituted(self.read(side, model), at or {})

        if not isinstance(printed, str | sp.Expr):
            theirs = {key: meaning(entry) for key, entry in _entries(printed).items()}
            ours = {key: meaning(entry) for key, entry in _entries(derived).items()}
            if not theirs:
                raise InputError(f"claim {name}: the printed side has no entry, so there is nothing to compare.")
            is_selection = isinstance(printed, Mapping) and theirs.keys() <= ours.keys()
            if theirs.keys() != ours.keys() and not is_selection:
                raise InputError(f"claim {name}: the printed and the derived side do not have the same entries.")
            corrected_entries = {key: ours[key] for key in theirs}
            comparison = Comparison(theirs, corrected_entries, lambda side: compare_entries(side, ours, domain))
            return self._compared(name, where, statement, comparison, labels)
        right = meaning(derived)
        comparison = Comparison(meaning(printed), right, lambda side: compare_formulas(side, right, domain))
        if corrected and not comparison.recheck(meaning(corrected)).holds:
            raise InputError(f"claim {name}: the corrected formula is not the derived one.")
        return self._compared(name, where, statement, comparison, labels, self._as_written(model, printed, corrected))

    def r0(
        self,
        name: str,
        where: str,
        statement: str,
        *,
        printed: str,
        part: str | None = None,
        corrected: str | None = None,
        model: Model | None = None,
        **labels: Unpack[Labels],
    ) -> Claim:
        """Check a printed reproduction number with `check_r0`, so that a shared threshold is enough."""
        audited = model or self.model
        r0 = reproduction_number(audited)
        right = r0.part(part).formula if part else r0.formula
        if corrected:
            at_disease_free = r0.matrices.disease_free.at(self.read(corrected, audited))
            if not (right and compare_formulas(at_disease_free, right, audited.domain).holds):
                raise InputError(f"claim {name}: the corrected formula is not the derived one.")
        comparison = Comparison(self.read(printed, audited), right, lambda side: check_r0(audited, side, part))
        return self._compared(name, where, statement, comparison, labels, self._as_written(audited, printed, corrected))

    def number(
        self,
        name: str,
        where: str,
        statement: str,
        *,
        printed: str,
        derived: Any,
        allowance: float = 0,
        **labels: Unpack[Labels],
    ) -> Claim:
        """Compare a number with its printed digits. Any wider `allowance` is absolute, and is stated in the claim."""
        value = float(derived)
        comparison = Comparison(printed, f"{value:.10g}", lambda side: compare_numbers(side, value, allowance))
        return self._compared(name, where, statement, comparison, labels)

    def fact(
        self,
        name: str,
        where: str,
        statement: str,
        *,
        true: Truth,
        evidence: Evidence,
        printed: Any = None,
        derived: Any = None,
        witness: Mapping[Any, Any] | None = None,
        tolerance: float | None = None,
        **labels: Unpack[Labels],
    ) -> Claim:
        """A statement that one computation settles either way. `witness` shows where it is false, if it is.

        `true` is a truth value, a result that has `holds`, or a list of these. A certificate brings its own witness.
        If nothing is decided, the claim is undecidable.
        """
        with at(f"claim {name}"):
            true, witness = truth_of(true), witness or refutation(true)
        outcome = Claim(verdict=_VERDICTS[true], evidence=evidence, tolerance=tolerance, **_sides(printed, derived))
        if true is None:
            outcome = replace(outcome, detail="Missing: a proof or a counterexample. We found neither.")
        elif not true:
            outcome = replace(outcome, witness=witness_of(witness))
        return self._recorded(name, where, statement, outcome, labels)

    def theorem(
        self,
        name: str,
        where: str,
        statement: str,
        *,
        evidence: Evidence,
        counterexample: Mapping[Any, Any] | None = None,
        steps: Iterable[Truth] = (),
        our_proof: Truth = False,
        printed: Any = None,
        derived: Any = None,
        tolerance: float | None = None,
        **labels: Unpack[Labels],
    ) -> Claim:
        """A general statement. A counterexample refutes it, and the paper's `steps` establish it if all hold.

        Otherwise it is unproved, and `our_proof` says whether our own computation shows it to be true all the same.
        A step that fails by no more than a slip does not break the argument.
        If the only doubt is a step that cannot be decided, the paper is not at fault, and it is undecidable.
        """
        with at(f"claim {name}"):
            checked, our_proof = [_as_step(step) for step in steps], truth_of(our_proof)
            if counterexample and not isinstance(counterexample, Mapping):
                raise InputError("give the counterexample as its values by name.")
        outcome = Claim(verdict="holds", evidence=evidence, tolerance=tolerance, **_sides(printed, derived))
        doubts = [step for step in checked if step.verdict == "undecidable" or step.gap == "ours"]
        if counterexample:
            if our_proof or (checked and all(step.holds for step in checked)):
                raise InputError(f"claim {name}: it has both a proof and a counterexample, so one of them is wrong.")
            outcome = replace(outcome, verdict="fails", witness=witness_of(counterexample))
        elif not checked or any(map(breaks_argument, checked)):
            if not our_proof:
                outcome = replace(outcome, verdict="unproved")
            outcome = judged(outcome, checked)
        elif doubts and not our_proof:
            outcome = replace(outcome, verdict="undecidable", detail=_missing_verdicts(doubts))
        return self._recorded(name, where, statement, outcome, labels)

    def undecidable(
        self,
        name: str,
        where: str,
        statement: str,
        *,
        missing: str,
        printed: Any = None,
        derived: Any = None,
        **labels: Unpack[Labels],
    ) -> Claim:
        """A statement that cannot be checked, because of what is `missing` from the paper or from our copy."""
        outcome = Claim(
            verdict="undecidable", evidence="argument", detail=f"Missing: {missing}", **_sides(printed, derived)
        )
        return self._recorded(name, where, statement, outcome, labels)

    def _as_written(self, model: Model, printed: Any, corrected: str | None) -> dict[str, Any]:
        written: dict[str, str] = {}
        for side, text in (("printed", printed), ("derived", corrected)):
            if isinstance(text, str):
                read = model.formula(plain_from_latex(text, model.names, model.states), map(str, self._notation))
                written |= {side: read.text, f"{side}_latex": as_latex(read)}
        return written

    def _compared(
        self,
        name: str,
        where: str,
        statement: str,
        comparison: Comparison,
        labels: Labels,
        written: dict[str, Any] | None = None,
    ) -> Claim:
        self.comparisons[name] = comparison
        with at(f"claim {name}"):
            outcome = replace(comparison.recheck(comparison.printed), **written or {})
        return self._recorded(name, where, statement, outcome, labels)

    def _recorded(self, name: str, where: str, statement: str, outcome: Claim, labels: Labels) -> Claim:
        if outcome.evidence == "numerical" and outcome.tolerance is None:
            raise InputError(f"claim {name}: numerical evidence needs its tolerance.")
        claim = replace(
            labelled(outcome, checked_labels(labels)),
            id=f"{self.paper}/{name}",
            paper=self.paper,
            where=where,
            statement=statement,
            decided_by="notebook",
            paraphrased=True,
        )
        self.claims[name] = described(claim, self.model, {})
        return self.claims[name]


def _as_step(step: Truth) -> Claim:
    if isinstance(step, Claim):
        return step
    return Claim(verdict=_VERDICTS[truth_of(step)], evidence="argument")


def _missing_verdicts(steps: Iterable[Claim]) -> str:
    missing = "Missing: a verdict on a step of the argument"
    places = "; ".join(dict.fromkeys(step.where for step in steps if step.where))
    return f"{missing} ({places})." if places else f"{missing}."


def _entries(side: Any) -> dict[str, Any]:
    """A dictionary, a vector or a matrix as its entries by name."""
    if isinstance(side, Mapping):
        return {str(key): entry for key, entry in side.items()}
    if isinstance(side, sp.MatrixBase):
        return numbered(side.tolist())
    rows = []
    for row in side:
        rows.append(row if isinstance(row, list | tuple) else [row])
    return numbered(rows)


def _sides(printed: Any, derived: Any) -> dict[str, Any]:
    sides: dict[str, Any] = {}
    for name, side in (("printed", printed), ("derived", derived)):
        if side is not None:
            sides[name] = side_of(side)
            sides[f"{name}_latex"] = as_latex(side) if isinstance(side, sp.Basic | sp.MatrixBase) else None
    return sides
