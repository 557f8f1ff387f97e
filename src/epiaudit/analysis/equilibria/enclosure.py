"""A proof, in interval arithmetic, that an equilibrium lies next to a given state, and of its stability."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from flint import arb, arb_mat, ctx

from epiaudit.algebra.evaluation import PRECISION, Evaluator
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.hurwitz import passes_routh
from epiaudit.algebra.rational import TooLarge, is_zero
from epiaudit.analysis.equilibria.cases import Case, smooth_cases
from epiaudit.analysis.equilibria.listing import Equilibrium, as_point
from epiaudit.analysis.equilibria.steady import steady
from epiaudit.analysis.reproduction.next_generation import NextGeneration
from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.errors import NotApplicable
from epiaudit.model.model import Model
from epiaudit.numerics.newton import isolated_root

MOST_STATES = 60
NEAR = 0.01  # how far a state may be from the one given, relatively


@dataclass(frozen=True)
class EnclosedState:
    """Exactly one equilibrium lies in the intervals of the `enclosure`, which an `Evaluator` takes as a point.

    `stable` is True if it is proved locally asymptotically stable, False if proved unstable, and otherwise None.
    """

    enclosure: dict[sp.Symbol, arb]
    stable: bool | None

    @property
    def state(self) -> dict[str, float]:
        return {symbol.name: float(interval) for symbol, interval in self.enclosure.items()}


@dataclass(frozen=True, eq=False)
class CertifiedEquilibrium:
    """At the exact `parameters`, `model` has a locally asymptotically stable equilibrium that rounds to `state`.

    Its zeros are exact and its other states positive. `below_threshold` is whether R0 < 1 was proved as well, with the
    hypotheses of the next-generation method met; `r0` is that number in floating point, or None if the model has none.
    """

    model: Model
    parameters: dict[str, sp.Rational]
    state: dict[str, float]
    r0: float | None
    below_threshold: bool


def certify_equilibrium(model: Model, near: Equilibrium | Mapping[str, float]) -> CertifiedEquilibrium:
    """Prove that a stable non-negative equilibrium lies within 1% of each state in `near`, or raise `NotApplicable`.

    States that are zero or left out are shown exactly to stay empty. For the others, Krawczyk's operator maps a box
    of positive states into its own interior, so the box holds exactly one root. Routh's test then passes for every
    Jacobian over the box, within the level of any conserved total. R0 < 1 is proved by a positive x with
    (V - F) x = 1, which makes V - F a non-singular M-matrix.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {S: 1 - 4*S*I - S, I: 4*S*I - I}, infected: [I]}")
    >>> certify_equilibrium(sis, {"S": 0.251, "I": 0.749}).state
    {'S': 0.25, 'I': 0.75}
    """
    found = enclosed_state(model, as_point(model, near).tolist())
    if not found.stable:
        raise NotApplicable("there is an equilibrium here, but it is not proved stable: Routh's test fails.")
    r0, below_threshold = _threshold(model)
    parameters = {symbol.name: value for symbol, value in model.values.items()}
    return CertifiedEquilibrium(model, parameters, found.state, r0, below_threshold)


def enclosed_state(model: Model, guess: Sequence[float]) -> EnclosedState:
    """The equilibrium within 1% of a state in the order of `steady(model).model`, or else `NotApplicable`."""
    live = steady(model).model
    if len(live.states) > MOST_STATES:
        raise NotApplicable(f"equilibria are certified for at most {MOST_STATES} states.")
    start = {symbol: value for symbol, value in zip(live.state_symbols, guess, strict=True) if value > 0}
    empty = {symbol: sp.S.Zero for symbol in live.state_symbols if symbol not in start}
    fixed = {**live.values, **empty}
    case = _case_around(live, fixed | {symbol: arb(value) for symbol, value in start.items()})
    rates, on_face = case.model.rates, Expansion(fixed)
    for symbol in empty:
        rate = on_face.value(rates[symbol.name])
        if rate is sp.nan or not is_zero(rate):
            raise NotApplicable(f"this is no equilibrium: {symbol} is empty but does not stay so.")
    equations = [rates[symbol.name] for symbol in start]
    box = isolated_root(equations, start, fixed) if start else {}
    if box is None or not all(abs(box[s] / start[s] - 1) < NEAR for s in start) or not case.holds_around(fixed | box):
        raise NotApplicable("no isolated equilibrium could be proved within 1% of this state.")
    expansion, at = Expansion({}, live.state_symbols), Evaluator(fixed | box)
    gradients = map(expansion.gradient, rates.values())
    jacobian = arb_mat([[at.ball(row.get(symbol, sp.S.Zero)) for symbol in live.state_symbols] for row in gradients])
    with ctx.workprec(PRECISION):
        stable = passes_routh(jacobian.charpoly())
    return EnclosedState({symbol: at.ball(symbol) for symbol in live.state_symbols}, stable)


def _case_around(model: Model, point: Mapping[sp.Symbol, sp.Expr]) -> Case:
    with suppress(TooLarge):
        for case in smooth_cases(model):
            if case.holds_around(point) and not any(r.has(sp.floor, sp.ceiling) for r in case.model.rates.values()):
                return case
    raise NotApplicable("a certificate needs equations that are smooth around the state, with no kink or rounding.")


def _threshold(model: Model) -> tuple[float | None, bool]:
    """R0, and whether it is proved to be below 1."""
    try:
        r0 = reproduction_number(model)
    except NotApplicable:
        return None, False
    matrices, free = r0.matrices, r0.matrices.disease_free
    if matrices.unmet:
        return r0.value, False  # the number may be no threshold, as when an infected class is not listed
    if not free.at_rest or None in free.formulas.values() or r0.value is None or not matrices.admits(free.point):
        return r0.value, False  # a disease-free state known only numerically proves nothing
    return r0.value, infection_decays(matrices, matrices.infected, Evaluator(free.point))


def infection_decays(matrices: NextGeneration, states: Sequence[str], at: Evaluator) -> bool:
    """Whether some positive x has (V - F) x = 1 among these states, which proves their reproduction number below 1."""
    rows = []
    for row in states:
        entries = (matrices.transitions.get((row, c), sp.S.Zero) - matrices.gains.get((row, c), 0) for c in states)
        rows.append(list(map(at.ball, entries)))
    with ctx.workprec(PRECISION):
        weights = arb_mat(rows).solve(arb_mat([[1]] * len(states)), nonstop=True)
    return all(weight > 0 for weight in weights.entries())
