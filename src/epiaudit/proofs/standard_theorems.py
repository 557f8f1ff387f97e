"""The theorems that most papers state, each tried on a model for all admissible parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import sympy as sp

from epiaudit.algebra.work import OutOfWork, budget
from epiaudit.analysis.reproduction.disease_free import disease_free_state
from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.errors import NoDiseaseFreeState, NotApplicable
from epiaudit.model.model import Model
from epiaudit.proofs.equilibria.counting import prove_count
from epiaudit.proofs.proof import Proof, Side, relation
from epiaudit.proofs.stability.certificates import presupposed
from epiaudit.proofs.stability.theorems import prove_globally_stable, prove_locally_stable, prove_unstable
from epiaudit.proofs.threshold import R0

WORK = 60_000  # for each theorem


class Statement(NamedTuple):
    words: str
    prove: Callable[..., Proof]


def _counting(least: int, most: int | None) -> Callable[..., Proof]:
    """Count on the model that R0 belongs to, with any parameter fixed that its disease-free state needs."""
    return lambda model, given, side: prove_count(disease_free_state(model).model if side else model, least, most, given)


# The keys are the statements as a claim would write them.
STATEMENTS = {
    "locally_stable(disease_free)": Statement(
        "the disease-free state is locally asymptotically stable",
        partial(prove_locally_stable, state="disease_free"),
    ),
    "globally_stable(disease_free)": Statement(
        "the disease-free state is globally asymptotically stable",
        partial(prove_globally_stable, state="disease_free"),
    ),
    "not exists(endemic)": Statement("there is no endemic state", _counting(0, 0)),
    "unstable(disease_free)": Statement(
        "the disease-free state is unstable", partial(prove_unstable, state="disease_free")
    ),
    "exists(endemic)": Statement("there is an endemic state", _counting(1, None)),
    "unique(endemic)": Statement("there is exactly one endemic state", _counting(1, 1)),
    "locally_stable(endemic)": Statement(
        "the endemic state is locally asymptotically stable",
        partial(prove_locally_stable, state="endemic"),
    ),
    "globally_stable(endemic)": Statement(
        "the endemic state is globally asymptotically stable",
        partial(prove_globally_stable, state="endemic"),
    ),
}
BELOW = ("locally_stable(disease_free)", "not exists(endemic)", "globally_stable(disease_free)")
ENDEMIC = ("exists(endemic)", "unique(endemic)", "locally_stable(endemic)", "globally_stable(endemic)")
IMPLIED_BY_GLOBAL_STABILITY = ("not exists(endemic)", "exists(endemic)", "locally_stable(endemic)")


@dataclass(frozen=True)
class Theorem:
    """That `then` holds wherever R0 is on that `side` of 1, or always. A `proof` that is not proved refutes nothing.

    The `provisos` are what R0 needs to mean anything, such as that a rate is positive, where that is not always so.
    """

    side: Side | None
    then: str
    proof: Proof
    provisos: tuple[sp.Rel, ...] = ()

    @property
    def condition(self) -> str | None:
        return f"R0 {self.side} 1" if self.side else None

    @property
    def says(self) -> str:
        words = STATEMENTS[self.then].words
        return f"If {self.condition}, {words}." if self.side else f"For all parameters, {words}."


def standard_theorems(model: Model) -> tuple[Theorem, ...]:
    """The threshold theorems, or without a disease-free state, those of the endemic one.

    >>> from epiaudit import from_yaml
    >>> sir = from_yaml("{equations: {S: A - b*S*I - m*S, I: b*S*I - k*I}, infected: [I]}")
    >>> [(each.says, each.proof.proved) for each in standard_theorems(sir) if each.then == "unique(endemic)"]
    [('If R0 > 1, there is exactly one endemic state.', True)]
    """
    try:
        disease_free_state(model)
    except NoDiseaseFreeState as absence:
        if not absence.terms:
            raise
        return _attempt_all(model, None, ENDEMIC)
    if not all(reproduction_number(model).matrices.hypotheses.values()):
        raise NotApplicable("a hypothesis of the next-generation method is not met, so R0 may be no threshold.")
    return (*_attempt_all(model, "<", BELOW), *_attempt_all(model, ">", ("unstable(disease_free)", *ENDEMIC)))


def _attempt_all(model: Model, side: Side | None, statements: Sequence[str]) -> tuple[Theorem, ...]:
    """The last statement is global stability. It is tried first, since some of the others follow from it."""
    *weaker, last = statements
    strongest = _attempt(model, side, last)
    corollary = Proof(True, ("This follows from global stability.",))
    theorems = []
    for then in weaker:
        if strongest.proof.proved and then in IMPLIED_BY_GLOBAL_STABILITY:
            theorems.append(replace(strongest, then=then, proof=corollary))
        else:
            theorems.append(_attempt(model, side, then))
    return (*theorems, strongest)


def _attempt(model: Model, side: Side | None, then: str) -> Theorem:
    given, provisos = [], []
    if side:
        formula = reproduction_number(model).formula
        given.append(relation(R0 if formula is None else formula, side, sp.S.One))
        provisos = presupposed(model)
    try:
        with budget(WORK):
            proof = STATEMENTS[then].prove(model, given=(*given, *provisos), side=side)
    except OutOfWork:
        proof = Proof(False, tried=("The budget of work ran out. As a claim, the theorem would get more.",))
    return Theorem(side, then, proof, tuple(provisos))
