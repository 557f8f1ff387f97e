"""A seeded search for a disease that persists although R0 < 1."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import sympy as sp

from epiaudit.analysis.arguments import exact_range, require_seed
from epiaudit.analysis.equilibria.certification import CertifiedEquilibrium, certify_equilibrium
from epiaudit.analysis.equilibria.multistart import Face, invariant_faces, newton, on_face, seek_equilibria
from epiaudit.analysis.equilibria.steady import is_stable, steady
from epiaudit.analysis.reproduction.next_generation import next_generation
from epiaudit.analysis.reproduction.r0_values import radius_function
from epiaudit.errors import InputError, NotApplicable, require_known
from epiaudit.model.constants import Value
from epiaudit.model.model import Model
from epiaudit.numerics.numeric import Array, compiled

SAMPLES = 24
DESCENTS = 3  # on each face
TRIALS = 300  # in each descent
CLEAR = 0.95  # an R0 that is plainly below threshold


def find_counterexample(
    model: Model, ranges: Mapping[str, tuple[Value, Value]], seed: int = 0
) -> CertifiedEquilibrium | None:
    """A certified stable endemic state with R0 < 1, at round values within the `ranges`. None proves nothing.

    Such states often fill a thin sliver of the ranges. So the search samples them for stable endemic states at any
    R0, and then lowers R0 by random steps for as long as the state survives. Other parameters keep their values.

    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {I: b*I*(1 + 5*I)*(1 - I) - I}, infected: [I]}")
    >>> found = find_counterexample(sis, {"b": (0.1, 3)})
    >>> found.below_threshold, found.parameters["b"] < 1
    (True, True)
    """
    require_seed(seed)
    space, generator = _Space(model, ranges), np.random.default_rng(seed)
    live = space.system.model
    faces = [face for face in invariant_faces(live) if face[space.infected].any()]
    places = sorted(generator.uniform(size=(SAMPLES, len(ranges))), key=space.r0)
    for face in reversed(faces):
        descents = 0
        for place in places:
            field = space.functions.field(space.values(space.chosen(place)))
            for state in seek_equilibria(live, field, [face], space.system.size, seed, starts=12):
                if descents < DESCENTS and space.followed(face, state, space.chosen(place)) is not None:
                    descents += 1
                    lower_state, lower_place = space.lowered(face, state, place, generator)
                    if found := space.certified(face, lower_state, lower_place):
                        return found
            if descents == DESCENTS:
                break
    return None


class _Space:
    """The ranges as a unit cube of places, logarithmic in each range that is positive."""

    def __init__(self, model: Model, ranges: Mapping[str, tuple[Value, Value]]) -> None:
        if not ranges:
            raise InputError("name at least one parameter to vary, with its range.")
        require_known("parameter", ranges, model.parameters)
        self.model, self.ranges = model, {name: exact_range(name, ends) for name, ends in ranges.items()}
        inside = model.with_values({name: low + (high - low) * 383 / 1009 for name, (low, high) in self.ranges.items()})
        inside.require_values()
        self.system, matrices = steady(inside), next_generation(inside)
        self.functions = compiled(self.system.model)
        self.columns = [list(model.parameters).index(name) for name in ranges]
        self.infected = np.isin(self.system.model.states, model.infected)
        self.low, self.high = np.array(list(self.ranges.values()), dtype=float).T
        # R0 only guides the search, so a disease-free class that has no closed form keeps its size.
        self.sizes = {s: float(size) for s, size in matrices.disease_free.point.items() if s.name in model.states}
        self.radius = radius_function(matrices, matrices.infected, [*model.parameters, *self.sizes])

    def chosen(self, place: Array) -> Array:
        """The values of the parameters that vary."""
        with np.errstate(all="ignore"):
            geometric = self.low * (self.high / self.low) ** place
        return np.where(self.low > 0, geometric, self.low + (self.high - self.low) * place)

    def values(self, chosen: Array) -> Array:
        """The values of all parameters."""
        values = self.functions.values.copy()
        values[self.columns] = chosen
        return values

    def r0(self, place: Array) -> float:
        radius = float(self.radius(*self.values(self.chosen(place)), *self.sizes.values()))
        return np.inf if np.isnan(radius) else radius

    def followed(self, face: Face, state: Array, chosen: Array) -> Array | None:
        """Where an equilibrium moves to at other values, if it is still there and stable."""
        values = self.values(chosen)
        for root in newton(self.functions.field(values), face, np.log(state[face])[None], iterations=8):
            if is_stable(self.system.spectrum(self.functions.jacobian(on_face(face, root), values))):
                return on_face(face, root)
        return None

    def lowered(self, face: Face, state: Array, place: Array, generator: np.random.Generator) -> tuple[Array, Array]:
        """A state and a place with a lower R0, by random steps.

        Lowering R0 alone would starve one disease out and stall there. So, as in an interior-point method, a barrier
        that fades keeps the smallest infected class away from zero.
        """

        def scarcity(point: Array) -> float:
            return float(np.log(point.sum() / point[face & self.infected].min()))

        r0, stride = self.r0(place), None
        for barrier in np.geomspace(0.3, 1e-3, TRIALS):
            if stride is None:
                stride = 0.3 * 10 ** generator.uniform(-2.5, 0) * generator.normal(size=len(place))
                stride *= generator.permutation(len(place)) <= generator.integers(len(place))  # some parameters only
            trial = np.clip(place + stride, 0, 1)
            lower = self.r0(trial)
            moved = self.followed(face, state, self.chosen(trial)) if 0 < lower < r0 * (1 + barrier) else None
            if moved is None or np.log(lower / r0) + barrier * (scarcity(moved) - scarcity(state)) > -1e-9:
                stride = None
            else:
                state, place, r0 = moved, trial, lower
                stride = 1.5 * stride
            if r0 < CLEAR:
                break
        return state, place

    def certified(self, face: Face, state: Array, place: Array) -> CertifiedEquilibrium | None:
        """The certificate at the roundest values next to the place, if there is one."""
        if not self.r0(place) < 1:
            return None
        for digits in range(1, 7):
            exact = {}
            for value, (name, (low, high)) in zip(self.chosen(place), self.ranges.items(), strict=True):
                exact[name] = min(max(sp.Rational(f"{value:.{digits}g}"), low), high)
            moved = self.followed(face, state, np.array(list(exact.values()), dtype=float))
            if moved is None:
                continue
            with suppress(NotApplicable):
                near = dict(zip(self.system.model.states, moved, strict=True))
                found = certify_equilibrium(self.model.with_values(exact), near)
                if found.below_threshold:
                    return found
        return None
