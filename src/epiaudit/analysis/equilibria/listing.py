"""The non-negative equilibria at a model's values, their stability, and whether an absent disease can invade them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp
from flint import arb

from epiaudit.algebra.evaluation import value_at
from epiaudit.algebra.perron import spectral_radius
from epiaudit.analysis.arguments import require_seed
from epiaudit.analysis.equilibria.exact import CONTINUUM, exact_equilibria
from epiaudit.analysis.equilibria.multistart import closure, invariant_faces, seek_equilibria
from epiaudit.analysis.equilibria.steady import Steady, is_stable, steady, tally_hint
from epiaudit.analysis.reproduction.infected import require_infected
from epiaudit.analysis.reproduction.new_infections import infection_split
from epiaudit.analysis.reproduction.number import Part, reproduction_number
from epiaudit.errors import InputError, NotApplicable, require_known, unknown
from epiaudit.model.formula import Formula, constant
from epiaudit.model.model import Model
from epiaudit.model.printing import as_text
from epiaudit.numerics.numeric import Array, compiled


@dataclass(frozen=True)
class Equilibrium:
    """A state at rest. `infected` names the infected states present, and `diseases` their parts of R0.

    `residual` is the largest rate of change there, over the largest state. The `eigenvalues` come rightmost first,
    without the zeros of conserved totals. `stable` is None where they do not decide.
    """

    state: dict[str, float]
    residual: float
    eigenvalues: tuple[complex, ...]
    stable: bool | None
    infected: tuple[str, ...]
    diseases: tuple[str, ...]


@dataclass(frozen=True)
class Equilibria:
    """The equilibria `found`, the least infected first, and the `reason` why the list is or is not known `complete`."""

    found: tuple[Equilibrium, ...]
    complete: bool
    reason: str
    notices: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[Equilibrium]:
        return iter(self.found)

    def __len__(self) -> int:
        return len(self.found)

    def __getitem__(self, index: int) -> Equilibrium:
        return self.found[index]

    @property
    def endemic(self) -> tuple[Equilibrium, ...]:
        """Those with infection."""
        return tuple(each for each in self.found if each.infected)

    @property
    def stable(self) -> tuple[Equilibrium, ...]:
        """Those that are locally asymptotically stable."""
        return tuple(each for each in self.found if each.stable)

    @property
    def all_unstable(self) -> bool:
        """Whether none attracts or is neutral. One disease-free state says nothing of a list that is not complete."""
        telling = self.found if self.complete else self.endemic
        return bool(telling) and all(each.stable is False for each in self.found)


def equilibria(model: Model, seed: int = 0) -> Equilibria:
    """Find the boundary and interior equilibria at the model's values, saddles included.

    Parameters
    ----------
    model : Model
        A model with a value for each parameter. Its `tallies` are left out, and every other rate must be zero.
    seed : int
        The seed of the search, where one is needed.

    Returns
    -------
    Equilibria
        The non-negative equilibria that meet the model's `assume`, the least infected first, each with its stability.

    Notes
    -----
    For a rational model of at most 12 states, the equations of each face are reduced exactly and FLINT isolates all
    their roots. Otherwise Newton's method runs from seeded starts on each invariant face, and the list is not known
    to be complete. Of a continuum, as in a closed SIR model, only the disease-free state is listed.

    Examples
    --------
    >>> from epiaudit import load
    >>> found = equilibria(load("two_sex"))
    >>> found.complete, [(each.infected, each.stable) for each in found]
    (True, [((), False), (('x3', 'x4'), True)])
    """
    require_seed(seed)
    system = steady(model)
    live = system.model
    live.require_values()
    roots, doubt = exact_equilibria(system)
    states = [np.array([float(root.sizes.get(state, 0)) for state in live.state_symbols]) for root in roots]
    if doubt == CONTINUUM:  # its corners are no more special than its other points
        states = [x for x in states if np.linalg.matrix_rank(np.nan_to_num(compiled(live).jacobian(x))) == len(x)]
    if doubt:
        reason = f"These come from a seeded search, and there may be others: {doubt}."
        states = _distinct([*states, *_searched(system, seed)], 1e-5)
    else:
        reason = "We solved exactly for each choice of which classes are empty, and isolated all real roots."
        states = _distinct(states, 1e-14)
    try:
        parts = reproduction_number(model).parts
    except NotApplicable:
        parts = ()
    found = []
    for point in states:
        sizes = {state: arb(x, 1e-9 * x) for state, x in zip(live.state_symbols, point, strict=True)}
        if system.admits(live.values | sizes):
            found.append(_described(system, point, parts))
    found.sort(key=_least_infected_first)
    return Equilibria(tuple(found), doubt is None, reason, (*system.notices, *filter(None, [tally_hint(live)])))


def as_point(model: Model, given: Equilibrium | Mapping[str, float]) -> Array:
    """Put a non-negative state in the order of `steady(model).model`, with 0 for the states that are left out."""
    live = steady(model).model
    state = given.state if isinstance(given, Equilibrium) else given
    live.require_values()
    require_known("state", state, model.states)
    point = np.array([float(constant(state.get(name, 0)).expression) for name in live.states])
    if (point < 0).any():
        raise InputError("a state cannot be negative.")
    return point


def _searched(system: Steady, seed: int) -> list[Array]:
    """Return the disease-free state, and whatever Newton's method finds."""
    live = system.model
    found = seek_equilibria(live, compiled(live).field(), invariant_faces(live), system.size, seed)
    free = np.array([value_at(formula, live.values) for formula in system.disease_free.values()], dtype=float)
    return [free, *found] if free.size and (free >= 0).all() else found


def _least_infected_first(equilibrium: Equilibrium) -> tuple[int, float, float]:
    cases = sum(equilibrium.state[name] for name in equilibrium.infected)
    return len(equilibrium.infected), cases, sum(equilibrium.state.values())


def _distinct(states: list[Array], tolerance: float) -> list[Array]:
    kept: list[Array] = []
    for state in states:
        if not any(np.allclose(state, other, rtol=tolerance, atol=0) for other in kept):
            kept.append(state)
    return kept


def _described(system: Steady, point: Array, parts: tuple[Part, ...]) -> Equilibrium:
    functions = compiled(system.model)
    state = dict(zip(system.model.states, point.tolist(), strict=True))
    eigenvalues = system.spectrum(functions.jacobian(point))
    infected = tuple(name for name in system.model.infected if state[name] > 0)
    residual = float(np.abs(functions.rates(point)).max() / (point.max() or 1))
    diseases = tuple(part.name for part in parts if set(part.states) & set(infected))
    return Equilibrium(state, residual, eigenvalues, is_stable(eigenvalues), infected, diseases)


def invasion_number(model: Model, invader: str, at: Equilibrium | Mapping[str, float]) -> float:
    """Compute the reproduction number of one disease at an equilibrium of the others.

    Parameters
    ----------
    model : Model
        A model with a value for each parameter.
    invader : str
        An infected state of the invading disease.
    at : Equilibrium or mapping
        An equilibrium at which that state is empty.

    Returns
    -------
    float
        The spectral radius of F V^-1. It exceeds 1 exactly when the disease grows from a trace (van den Driessche and
        Watmough 2002, Theorem 2).

    Notes
    -----
    The disease's classes are all the empty infected states that it would fill, the co-infected included. A new
    infection is a nonlinear gain to one of them that none of them loses; the model's own `new_infections` is not used.

    Examples
    --------
    >>> from epiaudit import from_yaml
    >>> strains = from_yaml('''
    ... equations: {S: 1 - 2*S*I - 3*S*J - S, I: 2*S*I - I, J: 3*S*J - J}
    ... infected: [I, J]
    ... ''')
    >>> invasion_number(strains, "J", at={"S": 0.5, "I": 0.5})
    1.5
    """
    require_infected(model)
    if invader not in model.infected:
        raise unknown("infected state", invader, model.infected)
    model, point = steady(model).model, as_point(model, at)
    names, functions = np.array(model.states), compiled(model)
    if point[names == invader] > 0:
        raise NotApplicable(f"{invader} is already present at this state, so it cannot invade.")
    jacobian = functions.jacobian(point)
    if not (np.abs(functions.rates(point)) <= 1e-6 * np.abs(jacobian) @ point).all():
        raise NotApplicable("the state given is not an equilibrium at which the equations have derivatives.")
    invading = closure(model, (point > 0) | (names == invader)) & (point == 0) & np.isin(names, model.infected)
    splits = infection_split(replace(model, infected=tuple(names[invading].tolist()), new_infections={}))
    gains = dict.fromkeys(model.states, sp.S.Zero) | {state: split.new for state, split in splits.items()}
    infections = replace(model, equations={state: Formula(as_text(gain), gain) for state, gain in gains.items()})
    block = np.ix_(invading, invading)
    F = compiled(infections).jacobian(point)[block]
    V = F - jacobian[block]
    rounding = 1e-12 * np.abs(V).max()
    signs_hold = (-rounding <= F).all() and (V - np.diag(V.diagonal()) <= rounding).all()
    if not signs_hold or np.linalg.eigvals(V).real.min() <= rounding:
        raise NotApplicable("here F has a negative entry or V is no non-singular M-matrix, so there is no threshold.")
    return float(spectral_radius(F, V))
