"""Hopf points: where a complex pair of eigenvalues crosses the imaginary axis along a branch of equilibria."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from epiaudit.analysis.bifurcation.arclength import Curve
from epiaudit.analysis.equilibria.steady import NEUTRAL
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
