"""The endemic states at one set of values: quickly in floating point, to guide a search, and then with a proof."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from epiaudit.analysis.equilibria.enclosure import EnclosedState, enclosed_state
from epiaudit.analysis.equilibria.exact import exact_equilibria
from epiaudit.analysis.equilibria.families import Family, endemic_pieces, first_reduction
from epiaudit.analysis.equilibria.multistart import invariant_faces, seek_equilibria
from epiaudit.analysis.equilibria.steady import is_stable, steady
from epiaudit.errors import InputError
from epiaudit.model.model import Model
from epiaudit.numerics.numeric import Array, compiled, numeric_function

STARTS = 16  # of Newton's method on each face, where no polynomial gives the states

Values = Mapping[Any, Any]  # parameters, by name or by symbol; the others keep the model's values
Finder = Callable[[Array], list[Array]]  # from the values of all parameters to states


@dataclass(frozen=True)
class ScreenedState:
    """An endemic state in floating point, its rightmost eigenvalue, and whether it looks stable. It proves nothing."""

    state: dict[str, float]
    leading: complex
    stable: bool | None


@dataclass(frozen=True)
class CertifiedStates:
    """The certified endemic states `found`, the least infected first, and whether there is proved to be no other."""

    found: tuple[EnclosedState, ...]
    complete: bool


def screened_states(model: Model, values: Values) -> list[ScreenedState]:
    """The endemic states that floating point finds. The work that does not depend on the values is done once.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {S: 1 - b*S*I - S, I: b*S*I - I}, infected: [I]}")
    >>> [[each.state for each in screened_states(sis, {"b": b})] for b in (0.5, 4)]
    [[], [{'S': 0.25, 'I': 0.75}]]
    """
    try:
        system, finders = steady(model), _finders(model)
    except InputError:
        return []
    live, functions = system.model, compiled(system.model)
    given = {str(name): float(value) for name, value in values.items()}
    numbers = np.array([given.get(name, own) for name, own in zip(live.parameters, functions.values, strict=True)])
    found = []
    for finder in finders:
        for point in finder(numbers):
            eigenvalues = system.spectrum(functions.jacobian(point, numbers))
            state = dict(zip(live.states, point.tolist(), strict=True))
            leading = eigenvalues[0] if eigenvalues else complex("nan")
            found.append(ScreenedState(state, leading, is_stable(eigenvalues)))
    return sorted(found, key=lambda each: _cases_in(each.state, live))


def certified_states(model: Model, values: Values) -> CertifiedStates:
    """The endemic states at exact values, each proved to exist by interval arithmetic.

    The list is complete if exact elimination found every root, and each could be isolated.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {I: b*I*(1 + 5*I)*(1 - I) - I}, infected: [I]}")
    >>> states = certified_states(sis, {"b": "0.8"})
    >>> states.complete, [each.stable for each in states.found]
    (True, [False, True])
    """
    named = {str(name): value for name, value in values.items()}
    try:
        there = model.with_values(named) if named else model
        live = steady(there).model
        live.require_values()
        points, doubt = exact_equilibria(steady(there), only_endemic=True)
    except InputError:
        return CertifiedStates((), complete=False)
    guesses = []
    for point in points:
        guesses.append({symbol.name: value for symbol, value in point.items()})
    if doubt:
        guesses += [each.state for each in screened_states(model, live.values)]
    found: list[EnclosedState] = []
    complete = doubt is None
    for guess in sorted(guesses, key=lambda each: _cases_in(each, live)):
        if not any(guess.get(name) for name in live.infected):
            continue
        try:
            state = enclosed_state(there, [guess.get(name, 0.0) for name in live.states])
        except InputError:
            complete = False
            continue
        if any(_overlap(state, other) for other in found):
            complete = False  # two roots may be closer than floating point can tell
        else:
            found.append(state)
    return CertifiedStates(tuple(found), complete)


def _cases_in(state: Mapping[str, float], model: Model) -> float:
    return sum(state.get(name, 0) for name in model.infected)


def _overlap(one: EnclosedState, other: EnclosedState) -> bool:
    return all(interval.overlaps(other.enclosure[state]) for state, interval in one.enclosure.items())


@lru_cache(maxsize=32)
def _finders(model: Model) -> list[Finder]:
    """One for each family of a reduction, or else a single search."""
    pieces, finders = endemic_pieces(model), []
    if pieces is None:
        return [_by_search(model)]
    for piece in pieces:
        reduced = first_reduction(piece)
        if reduced is None:
            return [_by_search(model)]
        finders += [_by_roots(steady(model).model, family) for family in reduced.families if family.whole]
    return finders


def _by_roots(model: Model, family: Family) -> Finder:
    coefficients = numeric_function(family.coefficients[::-1], model.parameters)
    sizes = [family.unknowns.get(state, sp.S.Zero) for state in model.state_symbols]
    margins = [margin for margin, _ in family.margins]
    at_root = numeric_function([*sizes, *margins], [family.variable, *model.parameters])
    positive = np.array([formula != 0 for formula in (*sizes, *margins)])

    def find(values: Array) -> list[Array]:
        states = []
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            for root in np.roots(coefficients(*values)):
                if root.imag == 0 and root.real > 0:
                    there = at_root(root.real, *values)
                    if np.isfinite(there).all() and (there[positive] > 0).all():
                        states.append(there[: len(sizes)])
        return states

    return find


def _by_search(model: Model) -> Finder:
    system = steady(model)
    live = system.model
    typical = live.with_values({s.name: v for s, v in live.domain.generic(map(sp.Symbol, live.parameters)).items()})
    infected = np.isin(live.states, live.infected)
    faces = [face for face in invariant_faces(typical) if face[infected].any()]
    formulas = [size for size in system.disease_free.values() if not size.has(*live.state_symbols)]
    sizes = numeric_function([*formulas, sp.S.Zero], live.parameters)

    def find(values: Array) -> list[Array]:
        size = float(np.nanmax(sizes(*values))) or system.size
        return seek_equilibria(live, compiled(live).field(values), faces, size, seed=0, starts=STARTS)

    return find
