"""The equilibria of a kind at one set of values: in floating point, to guide a search, and then with a proof."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from epiaudit.analysis.equilibria.enclosure import FoundState, enclosed_state
from epiaudit.analysis.equilibria.exact import Root, exact_equilibria
from epiaudit.analysis.equilibria.families import Family, general_pieces, reductions
from epiaudit.analysis.equilibria.multistart import Face, invariant_faces, seek_equilibria
from epiaudit.analysis.equilibria.steady import Kind, is_of_kind, is_stable, steady
from epiaudit.errors import InputError
from epiaudit.model.model import Model
from epiaudit.numerics.numeric import Array, compiled, numeric_function

STARTS = 16  # of Newton's method on each face, where no polynomial gives the states
ROUNDING = 1e-9  # relative, allowed for a state in floating point

Values = Mapping[Any, Any]  # parameters, by name or by symbol; the others keep the model's values
Finder = Callable[[Array], list[Array]]  # from the values of all parameters to states


@dataclass(frozen=True)
class CertifiedStates:
    """The certified equilibria `found`, the least infected first, and whether there is proved to be no other."""

    found: tuple[FoundState, ...]
    complete: bool


def screened_states(model: Model, values: Values, kind: Kind = "endemic") -> list[FoundState]:
    """Find the equilibria of a kind in floating point. This is quick at each further point, and proves nothing.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {S: 1 - b*S*I - S, I: b*S*I - I}, infected: [I]}")
    >>> [[each.state for each in screened_states(sis, {"b": b})] for b in (0.5, 4)]
    [[], [{'S': 0.25, 'I': 0.75}]]
    """
    try:
        system, finders = steady(model), _finders(model, kind)
    except InputError:
        return []
    live, functions = system.model, compiled(system.model)
    given = {str(name): float(value) for name, value in values.items()}
    numbers = np.array([given.get(name, own) for name, own in zip(live.parameters, functions.values, strict=True)])
    parameters = dict(zip(map(sp.Symbol, live.parameters), map(arb, numbers), strict=True))
    found = []
    for finder in finders:
        for point in finder(numbers):
            sizes = {state: arb(x, ROUNDING * x) for state, x in zip(live.state_symbols, point, strict=True)}
            if system.admits(parameters | sizes):
                eigenvalues = system.spectrum(functions.jacobian(point, numbers))
                found.append(FoundState(sizes, is_stable(eigenvalues), eigenvalues))
    return _least_infected_first(found, live)


def certified_states(model: Model, values: Values, kind: Kind = "endemic") -> CertifiedStates:
    """Find the equilibria of a kind at exact values, and prove by interval arithmetic that each exists.

    The list is complete if exact elimination found every root, and each could be isolated.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {I: b*I*(1 + 5*I)*(1 - I) - I}, infected: [I]}")
    >>> states = certified_states(sis, {"b": "0.8"})
    >>> states.complete, [each.stable for each in states.found]
    (True, [False, True])
    """
    named = {str(name): value for name, value in values.items()}
    try:
        system = steady(model.with_values(named) if named else model)
        system.model.require_values()
        roots, doubt = exact_equilibria(system, kind)
    except InputError:
        return CertifiedStates((), complete=False)
    live, complete = system.model, doubt is None
    for each in [] if complete else screened_states(model, live.values, kind):
        roots.append(Root({state: size for state, size in each.enclosure.items() if size > 0}, is_proved=False))
    found: list[FoundState] = []
    for root in roots:
        try:
            state = enclosed_state(system, root)
        except InputError:
            complete = False
            continue
        if any(_overlap(state, other) for other in found):
            complete = False  # two roots may be closer than the intervals can tell
        elif system.admits(live.values | state.enclosure):
            found.append(state)
    return CertifiedStates(tuple(_least_infected_first(found, live)), complete)


def _least_infected_first(found: list[FoundState], model: Model) -> list[FoundState]:
    return sorted(found, key=lambda each: sum(map(each.state.__getitem__, model.infected)))


def _overlap(one: FoundState, other: FoundState) -> bool:
    return all(interval.overlaps(other.enclosure[state]) for state, interval in one.enclosure.items())


@lru_cache(maxsize=32)
def _finders(model: Model, kind: Kind) -> list[Finder]:
    """Build a finder for each family of a reduction, and one search for the faces that have none."""
    live, pieces = steady(model).model, general_pieces(model, kind)
    if pieces is None:
        typical = live.with_values({s.name: v for s, v in live.domain.generic(map(sp.Symbol, live.parameters)).items()})
        faces = [f for f in invariant_faces(typical) if is_of_kind(live, kind, np.array(live.states)[~f].tolist())]
        return [_by_search(model, faces)]
    reduced = {piece: next(reductions(piece), None) for piece in pieces}
    searched = dict.fromkeys(piece.vanishing for piece in pieces if reduced[piece] is None)
    finders = [_by_search(model, [~np.isin(live.states, vanishing) for vanishing in searched])] if searched else []
    for piece, reduction in reduced.items():
        if reduction and piece.vanishing not in searched:
            finders += [_by_roots(live, family) for family in reduction.families if family.whole]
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


def _by_search(model: Model, faces: list[Face]) -> Finder:
    system = steady(model)
    live = system.model
    formulas = [size for size in system.disease_free.values() if not size.has(*live.state_symbols)]
    sizes = numeric_function([*formulas, sp.S.Zero], live.parameters)

    def find(values: Array) -> list[Array]:
        size = float(np.nanmax(sizes(*values))) or system.size
        return seek_equilibria(live, compiled(live).field(values), faces, size, seed=0, starts=STARTS)

    return find
