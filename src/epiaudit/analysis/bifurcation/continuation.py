"""Branches of equilibria as one parameter varies, with their folds and Hopf points."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from epiaudit.analysis.arguments import exact_range
from epiaudit.analysis.bifurcation.arclength import Curve, Family, Start
from epiaudit.analysis.bookkeeping.conservation import conserved_totals
from epiaudit.analysis.equilibria.multistart import on_face
from epiaudit.analysis.equilibria.steady import NEUTRAL, is_stable, tally_hint
from epiaudit.errors import NotApplicable, unknown
from epiaudit.model.formula import Value
from epiaudit.model.model import Model
from epiaudit.numerics.numeric import Array

HALVINGS = 36  # of a step in which an eigenvalue crosses
REFINEMENTS = 8  # of the steps in which a pair comes close to the axis


@dataclass(frozen=True)
class HopfPoint:
    """The parameter's `value` at which small oscillations about the equilibrium `state` turn from dying to growing.

    Their `period` there is 2 pi over the imaginary part of the eigenvalues that cross. The equilibrium
    `changes_stability` unless another eigenvalue already makes it unstable on both sides.
    """

    value: float
    period: float
    state: dict[str, float]
    changes_stability: bool


@dataclass(frozen=True, eq=False)
class Sample:
    """A point of a curve with its eigenvalues, the rightmost first."""

    point: Array
    eigenvalues: tuple[complex, ...]
    hopf: HopfPoint | None = None

    @property
    def growing(self) -> int:
        """How many eigenvalues lie clearly to the right of the axis."""
        noise = NEUTRAL * max(map(abs, self.eigenvalues), default=0)
        return sum(z.real > noise for z in self.eigenvalues)

    @property
    def damping(self) -> float:
        """How far the nearest complex pair is from the axis, as a share of its size."""
        return min((abs(z.real) / abs(z) for z in self.eigenvalues if z.imag), default=1.0)


def samples_with_hopf_points(curve: Curve) -> list[Sample]:
    """List the curve's points, with one more at each Hopf point and a few where a pair nears the axis."""
    samples = [_sample(curve, point) for point in curve.points]
    for _ in range(REFINEMENTS):
        for step in sorted(_near_misses(samples), reverse=True):
            samples.insert(step + 1, _middle(curve, samples[step], samples[step + 1]))
    with_crossings = samples[:1]
    for before, after in pairwise(samples):
        with_crossings += [*_crossings(curve, before, after, HALVINGS), after]
    return with_crossings


def _near_misses(samples: list[Sample]) -> set[int]:
    """Find the steps in which a pair may cross the axis and return, being near it and moving fast."""
    damping = [each.damping for each in samples]
    steps = set()
    for index, here in enumerate(damping):
        around = damping[max(index - 1, 0) : index + 2]
        if 1e-9 < here == min(around) and here < 2 * (max(around) - here):
            steps |= {index - 1, index}
    return steps & set(range(len(samples) - 1))


def _crossings(curve: Curve, before: Sample, after: Sample, halvings: int) -> Iterator[Sample]:
    if before.growing == after.growing or not (before.eigenvalues and after.eigenvalues):
        return
    if halvings:
        middle = _middle(curve, before, after)
        yield from _crossings(curve, before, middle, halvings - 1)
        yield from _crossings(curve, middle, after, halvings - 1)
        return
    calmer, wilder = sorted((before, after), key=lambda each: each.growing)
    crossing = wilder.eigenvalues[calmer.growing]
    # A real eigenvalue marks a fold or an invasion, and a pair that jumps across marks a kink in the equations.
    if wilder.growing - calmer.growing >= 2 and abs(crossing.imag) > 1e4 * crossing.real:
        value = float(curve.family.parameter_at(wilder.point[-1]))
        hopf = HopfPoint(value, 2 * np.pi / abs(crossing.imag), curve.state_at(wilder.point), calmer.growing == 0)
        yield Sample(wilder.point, wilder.eigenvalues, hopf)


def _middle(curve: Curve, before: Sample, after: Sample) -> Sample:
    return _sample(curve, curve.between(before.point, after.point))


def _sample(curve: Curve, point: Array) -> Sample:
    return Sample(point, curve.family.system.spectrum(curve.family.jacobian(curve.face, point)))


MOST_BRANCHES = 24


@dataclass(frozen=True, eq=False)
class Branch:
    """A curve of equilibria, in order along it: at `values[k]` of the `parameter`, state X is `states[X][k]`.

    `folds` are the parameter values at which it turns back, and `hopf` the points at which oscillations set in; each
    is also one of the `values`. A branch is not `whole` if it was given up before it reached an end of the range or a
    smaller face, or closed on itself.
    """

    parameter: str
    values: NDArray[np.float64]
    states: dict[str, NDArray[np.float64]]
    stable: NDArray[np.bool_]
    folds: tuple[float, ...] = ()
    whole: bool = True
    hopf: tuple[HopfPoint, ...] = ()


def continuation(model: Model, parameter: str, low: Value, high: Value) -> list[Branch]:
    """Follow the branches of non-negative equilibria as a parameter varies, by pseudo-arclength continuation.

    Parameters
    ----------
    model : Model
        A model with a value for each other parameter.
    parameter : str
        The parameter to vary.
    low, high : number or str
        The ends of its range.

    Returns
    -------
    list of Branch
        Each with its stability, folds and Hopf points. Those with fewer positive states come first, so the disease-free
        one leads.

    Notes
    -----
    Branches start from the equilibria that a seeded search finds at five values, and from every point at which a
    missing disease starts to invade a known branch. A small closed branch between those values can be missed.

    Examples
    --------
    >>> from epiaudit import from_yaml
    >>> sis = from_yaml("{equations: {S: 1 - b*S*I - S, I: b*S*I - I}, infected: [I]}")
    >>> free, endemic = continuation(sis, "b", 0.5, 2)
    >>> endemic.values[[0, -1]].round(4).tolist(), endemic.states["I"][[0, -1]].round(4).tolist()
    ([1.0, 2.0], [0.0, 0.5])
    """
    if parameter in model.states or parameter not in model.names:
        raise unknown("parameter", parameter, model.parameters)
    start, end = exact_range(parameter, (low, high))
    inside = [model.with_values({parameter: start + (end - start) * share / 1009}) for share in (383, 619)]
    if conserved_totals(inside[0]) != conserved_totals(inside[1]):
        raise NotApplicable(f"the weights of a conserved total change with {parameter}.")
    family = Family(inside[0], parameter, float(start), float(end))
    curves = _curves(family)
    if not curves:
        raise NotApplicable(f"no isolated equilibrium was found in this range. {tally_hint(model)}".strip())
    return [_branch(curve) for curve in sorted(curves, key=lambda curve: curve.face.sum())]


def _curves(family: Family) -> list[Curve]:
    """Trace each branch once. A start that lies past the cut-off end of a known branch gives that branch again."""
    pending = list(family.starts())
    curves: list[Curve] = []
    for _ in range(2 * MOST_BRANCHES):
        pending = [start for start in pending if not _lies_on(start, curves[-1:])]
        if not pending or len(curves) == MOST_BRANCHES:
            break
        new = Curve(family, *pending.pop(0))
        if any(new.repeats(curve) and (curve.whole or not new.whole) for curve in curves):
            continue
        curves = [curve for curve in curves if not curve.repeats(new)]
        curves.append(new)
        pending += [start for start in new.offshoots() if not _lies_on(start, curves)]
    return curves


def _lies_on(start: Start, curves: list[Curve]) -> bool:
    return any(curve.contains(start.face, start.point) for curve in curves)


def _branch(curve: Curve) -> Branch:
    family, samples = curve.family, samples_with_hopf_points(curve)
    points = np.array([sample.point for sample in samples])
    stable = [bool(is_stable(sample.eigenvalues)) for sample in samples]
    folds = [float(family.parameter_at(fold[-1])) for fold in curve.folds]
    hopf_points = [sample.hopf for sample in samples if sample.hopf]
    return Branch(
        parameter=family.parameter,
        values=family.parameter_at(points[:, -1]),
        states=dict(zip(family.model.states, on_face(curve.face, points[:, :-1].T), strict=True)),
        stable=np.array(stable),
        folds=tuple(sorted(folds)),
        whole=curve.whole,
        hopf=tuple(sorted(hopf_points, key=lambda hopf: hopf.value)),
    )
