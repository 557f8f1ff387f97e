"""Branches of equilibria as one parameter varies, followed through folds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from epiaudit.analysis.arguments import exact_range
from epiaudit.analysis.bifurcation.arclength import Curve, Family, Start
from epiaudit.analysis.bifurcation.hopf import HopfPoint, samples_with_hopf_points
from epiaudit.analysis.bookkeeping.conservation import conserved_totals
from epiaudit.analysis.equilibria.multistart import on_face
from epiaudit.analysis.equilibria.steady import is_stable, tally_hint
from epiaudit.errors import NotApplicable, unknown
from epiaudit.model.constants import Value
from epiaudit.model.model import Model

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
