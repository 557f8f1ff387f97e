"""A proof, in interval arithmetic, that an equilibrium lies next to a given state, and of its stability."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import arb, arb_mat, ctx

from epiaudit.algebra.adjoint import gradient_at
from epiaudit.algebra.evaluation import PRECISION, Evaluator
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.hurwitz import passes_routh
from epiaudit.algebra.rational import TooLarge, is_zero
from epiaudit.analysis.equilibria.cases import Case, smooth_cases
from epiaudit.analysis.equilibria.exact import Root
from epiaudit.analysis.equilibria.listing import Equilibrium, as_point
from epiaudit.analysis.equilibria.steady import Steady, steady, tally_hint
from epiaudit.analysis.reproduction.next_generation import NextGeneration
from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.errors import NotApplicable, require
from epiaudit.model.model import Model
from epiaudit.numerics.newton import isolated_root

MOST_STATES = 60
NEAR = 0.01  # how far a state may be from the one given, relatively


@dataclass(frozen=True)
class FoundState:
    """An equilibrium in the intervals of the `enclosure`, which an `Evaluator` takes as a point.

    `stable` is True if it is locally asymptotically stable, False if it is unstable, and None if that is not known.
    `eigenvalues` are in floating point, the rightmost first.
    """

    enclosure: dict[sp.Symbol, arb]
    stable: bool | None
    eigenvalues: tuple[complex, ...]

    @property
    def state(self) -> dict[str, float]:
        return {symbol.name: float(interval) for symbol, interval in self.enclosure.items()}

    @property
    def leading(self) -> complex:
        """The rightmost eigenvalue."""
        return self.eigenvalues[0] if self.eigenvalues else complex("nan")

    @property
    def vanishing(self) -> tuple[str, ...]:
        """The states that are exactly zero."""
        return tuple(symbol.name for symbol, interval in self.enclosure.items() if interval.is_zero())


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
    """Prove that a stable non-negative equilibrium lies within 1% of each state that is given.

    Parameters
    ----------
    model : Model
        A model with a value for each parameter.
    near : Equilibrium or mapping
        An approximate equilibrium. States that are left out are zero.

    Returns
    -------
    CertifiedEquilibrium
        The state, and whether R0 < 1 was proved as well. `NotApplicable` is raised if there is no proof.

    Notes
    -----
    States that are zero are shown exactly to stay empty. For the others, Krawczyk's operator maps a box of positive
    states into its own interior, so the box holds exactly one root. Routh's test then passes for every Jacobian over
    the box, within the level of any conserved total. R0 < 1 is proved by a positive x with (V - F) x = 1, which makes
    V - F a non-singular M-matrix. The equations must be smooth around the state, and at most 60 in number.

    Examples
    --------
    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {S: 1 - 4*S*I - S, I: 4*S*I - I}, infected: [I]}")
    >>> certify_equilibrium(sis, {"S": 0.251, "I": 0.749}).state
    {'S': 0.25, 'I': 0.75}
    """
    system = steady(model)
    guess = zip(system.model.state_symbols, as_point(model, near), strict=True)
    found = enclosed_state(system, Root({state: arb(size) for state, size in guess if size}, is_proved=False))
    if not found.stable:
        raise NotApplicable("there is an equilibrium here, but it is not proved stable: Routh's test fails.")
    r0, below_threshold = _threshold(model)
    parameters = {symbol.name: value for symbol, value in model.values.items()}
    return CertifiedEquilibrium(model, parameters, found.state, r0, below_threshold)


def enclosed_state(system: Steady, root: Root) -> FoundState:
    """Certify the equilibrium within 1% of a root, and test its stability, or raise `NotApplicable`."""
    live = system.model
    require(len(live.states) <= MOST_STATES, f"equilibria are certified for at most {MOST_STATES} states.")
    fixed = live.values | {state: sp.S.Zero for state in live.state_symbols if state not in root.sizes}
    case = _case_around(live, fixed | root.sizes)
    at = Evaluator(fixed | (root.sizes if root.is_proved else _isolated(case, root.sizes, fixed)))
    rows = [gradient_at([(1, rate)], at) for rate in case.model.rates.values()]
    jacobian = [[row[state] for state in live.state_symbols] for row in rows]
    with ctx.workprec(PRECISION):
        stable = passes_routh(arb_mat(jacobian).charpoly())
    enclosure = {state: at.ball(state) for state in live.state_symbols}
    return FoundState(enclosure, stable, system.spectrum(np.array(jacobian, dtype=float)))


def _isolated(case: Case, near: Mapping[sp.Symbol, arb], fixed: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, arb]:
    """Enclose the one equilibrium next to some positive states, with all other states empty."""
    rates, on_face = case.model.rates, Expansion(fixed)
    for state in case.model.state_symbols:
        if state not in near:
            rate = on_face.value(rates[state.name])
            stays_empty = rate is not sp.nan and is_zero(rate)
            require(stays_empty, f"this is no equilibrium: {state} is empty but does not stay so.")
    start = {state: float(size) for state, size in near.items()}
    box = isolated_root([rates[state.name] for state in start], start, fixed) if start else {}
    if box is None or any(not abs(box[s] / near[s] - 1) < NEAR for s in box) or not case.holds_around({**fixed, **box}):
        raise NotApplicable(
            f"no isolated equilibrium lies provably within 1% of this state. {tally_hint(case.model)}".strip()
        )
    return box


def _case_around(model: Model, point: Mapping[sp.Symbol, sp.Expr]) -> Case:
    with suppress(TooLarge):
        for case in smooth_cases(model):
            if case.holds_around(point) and not any(r.has(sp.floor, sp.ceiling) for r in case.model.rates.values()):
                return case
    raise NotApplicable("a certificate needs equations that are smooth around the state, with no kink or rounding.")


def _threshold(model: Model) -> tuple[float | None, bool]:
    """Return R0, and whether it is proved to be below 1."""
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
    """Prove these states' reproduction number below 1, by a positive x with (V - F) x = 1."""
    rows = []
    for row in states:
        entries = (matrices.transitions.get((row, c), sp.S.Zero) - matrices.gains.get((row, c), 0) for c in states)
        rows.append(list(map(at.ball, entries)))
    with ctx.workprec(PRECISION):
        weights = arb_mat(rows).solve(arb_mat([[1]] * len(states)), nonstop=True)
    return all(weight > 0 for weight in weights.entries())
