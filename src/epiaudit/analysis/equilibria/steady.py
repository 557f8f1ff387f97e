"""The equations whose roots are a model's equilibria, once counters and conserved totals are dealt with."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.evaluation import value_at
from epiaudit.algebra.expansion import Expansion
from epiaudit.analysis.bookkeeping.conservation import total_text
from epiaudit.analysis.equilibria.implicit import reduced_equations
from epiaudit.analysis.reproduction.disease_free import disease_free_state
from epiaudit.errors import NotApplicable
from epiaudit.formats.scenario import scenario_of
from epiaudit.model.formula import Formula
from epiaudit.model.model import Model
from epiaudit.model.printing import as_text
from epiaudit.numerics.numeric import Array
from epiaudit.numerics.totals import Totals

NEUTRAL = 1e-11  # a real part below this share of the largest eigenvalue has no sign that rounding could not change


@dataclass(frozen=True, eq=False)
class Steady:
    """A `model` without its uninfected counters, which need never come to rest, and with each total drawn to its level.

    `gaps` maps the pivot of each total to level - total, which is added to that state's rate. On the level
    nothing changes, and the total's zero eigenvalue becomes -1, so that equilibria can be isolated and stable.
    """

    model: Model
    totals: Totals
    gaps: dict[str, sp.Expr]
    disease_free: dict[str, sp.Expr]  # empty if there is no such state
    size: float  # a typical size of the population
    notices: tuple[str, ...]

    def spectrum(self, jacobian: Array) -> tuple[complex, ...]:
        """The eigenvalues without those of the totals, the rightmost first."""
        if not np.isfinite(jacobian).all():
            return ()
        eigenvalues = map(complex, np.linalg.eigvals(self.totals.on_level(jacobian)))
        return tuple(sorted(eigenvalues, key=lambda z: (-z.real, -z.imag)))


def is_stable(eigenvalues: tuple[complex, ...]) -> bool | None:
    """Whether all eigenvalues, given rightmost first, decay. None if the linearisation does not decide."""
    if not eigenvalues or abs(eigenvalues[0].real) <= NEUTRAL * max(map(abs, eigenvalues)):
        return None
    return eigenvalues[0].real < 0


@lru_cache(maxsize=32)
def steady(model: Model) -> Steady:
    """A total's level is its value at the disease-free state, or else at the initial one."""
    model, chosen = scenario_of(model)
    notices = list(chosen)
    free, live = _disease_free(model), model.autonomous()
    system = reduced_equations(live.rates, live.values, live.infected, keep=live.infected)
    if system.counters:
        counting = ", ".join(map(str, system.counters))
        notices.append(f"No equation reads {counting}, so the equilibria are those of the other states.")
    if not system.equations:
        raise NotApplicable("no equation depends on the state, so there is no isolated equilibrium.")
    equations = {state.name: live.equations[state.name] for state in system.equations}
    gaps = {}
    for pivot, total in system.totals.sums.items():
        levels = stated_levels(model, total)
        if not levels:
            raise NotApplicable(f"{total_text(total)} never changes. Give initial values or disease_free to fix it.")
        gaps[pivot] = levels[0] - total
        anchored = equations[pivot].expression + gaps[pivot]
        equations[pivot] = Formula(as_text(anchored), anchored)
        notices.append(f"{total_text(total)} never changes, and is taken as {total_text(levels[0])}.")
    at_rest = {state.name: free[state] for state in system.equations if free}
    sizes = [value_at(formula, model.values) or 0 for formula in [*at_rest.values(), *model.starts.values()]]
    size = max((each for each in sizes if each > 0), default=1.0)
    return Steady(replace(live, equations=equations), system.totals, gaps, at_rest, size, tuple(notices))


def stated_levels(model: Model, total: sp.Expr) -> list[sp.Expr]:
    """A total in the parameters alone: at the disease-free state and then at the initial one, where these fix it."""
    start = dict.fromkeys(model.state_symbols, sp.S.Zero) | model.starts if model.initial else {}
    levels = [substituted(total, state) for state in (_disease_free(model), start)]
    return [level for level in levels if level.free_symbols <= set(map(sp.Symbol, model.parameters))]


def filled_from(model: Model, present: Iterable[str]) -> list[str]:
    """These states and all that they fill in the end, whatever the parameters. The others can stay empty."""
    empty = set(model.states) - set(present)
    while True:
        on_face = Expansion(dict.fromkeys(map(sp.Symbol, empty), sp.S.Zero))
        fed = {state for state in empty if on_face.value(model.rates[state]) != 0}
        if not fed:
            return [state for state in model.states if state not in empty]
        empty -= fed


def _disease_free(model: Model) -> dict[sp.Symbol, sp.Expr]:
    """The disease-free state, with numbers for the classes that have no closed form. Empty if there is none."""
    try:
        found = disease_free_state(model)
    except NotApplicable:
        return {}
    numbers = {state: value for state, value in found.point.items() if state in found.state}
    return {state: substituted(formula, numbers) for state, formula in found.state.items()}
