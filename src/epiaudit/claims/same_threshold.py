"""A formula may differ from our R0 and still be right, if it has the same threshold."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import sympy as sp

from epiaudit.algebra.domain import Point
from epiaudit.algebra.expressions import operands, symbols_in
from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.claims.claim import Claim, prefaced, side_of
from epiaudit.claims.formulas import compare_formulas, is_identity, pairs_off, told_apart, witness_at
from epiaudit.claims.r0_pair import TOLERANCE, R0Pair
from epiaudit.errors import NotApplicable
from epiaudit.model.model import Model
from epiaudit.model.printing import as_latex, as_text

CROSSINGS = 6  # points of the threshold that are tried, for each disease
NEAREST = 3  # moves of one parameter onto the threshold that are tried, unless all must be
AGREEMENTS = 60  # points at which the two are compared, where R0 has no closed form
_OPPOSITE = ((1, -1), (-1, 1))
_POWERS = {sp.Integer(2): "square", sp.Integer(3): "cube", sp.S.Half: "square root"}


def compare_with_r0(model: Model, printed: str | sp.Expr, part: str | None) -> Claim:
    """Whether the formula is R0, or a power of it, or equal to 1 wherever R0 is."""
    r0 = reproduction_number(model)
    parts, derived = list(r0.parts), r0.formula
    if part:
        parts, derived = [r0.part(part)], r0.part(part).formula
    pair = R0Pair(r0, r0.matrices.disease_free.at(printed), parts, model)
    if pair.printed is sp.nan:
        raise NotApplicable("the formula divides by zero at the disease-free state.")
    claim = _numerically(pair) if derived is None else compare_formulas(pair.printed, derived, pair.domain, pair.admits)
    if claim.verdict != "fails" or not parts:  # without parts, R0 is 0 and has no threshold
        return claim
    if None not in pair.formulas:
        if relation := _as_powers(pair):
            return replace(claim, verdict="holds", witness=None, detail=f"{relation}, so it has the same threshold.")
        point = _opposite_near_own_values(pair)
        if point is not None:
            return _on_opposite_sides(pair, claim, point)
    return _by_crossings(pair, claim)


def _numerically(pair: R0Pair) -> Claim:
    """The comparison when R0 has no closed form."""
    claim = Claim(
        verdict="undecidable",
        evidence="numerical",
        tolerance=TOLERANCE,
        printed=as_text(pair.printed),
        printed_latex=as_latex(pair.printed),
        derived="the spectral radius of F V^-1",
        detail="The formula has no real value at any admissible point that was tried.",
    )
    for count, values in enumerate(islice(pair.samples(), AGREEMENTS), start=1):
        if not math.isclose(values.printed, values.r0, rel_tol=TOLERANCE):
            witness = witness_at(values.point, pair.symbols, values.printed, values.r0)
            return replace(claim, verdict="fails", detail="", witness=witness)
        claim = replace(claim, verdict="holds", detail=f"R0 has no closed form here. The two agree at {count} points.")
    return claim


def _as_powers(pair: R0Pair) -> str | None:
    """A sentence, if each part of the printed formula is one of our parts or a power of it."""
    ours: list[sp.Expr] = []
    for formula in pair.formulas:
        ours += operands(pair.solved(formula), sp.Max)
    printed = pair.solved(pair.printed)
    base, outer = printed.as_base_exp()
    if not (isinstance(base, sp.Max) and outer in _POWERS):
        base, outer = printed, sp.S.One
    typical = pair.domain.typical(pair.symbols)
    powers = [[_power_of(theirs, own, typical) for own in ours] for theirs in operands(base, sp.Max)]
    if not pairs_off(powers):
        return None
    for power in chain(*powers):
        if power and power * outer in _POWERS:
            sentence = f"The printed formula is the {_POWERS[power * outer]} of ours"
            return f"{sentence} in one or more parts" if len(ours) > 1 else sentence
    return None


def _power_of(theirs: sp.Expr, ours: sp.Expr, typical: Point) -> sp.Rational | None:
    """The power of our formula that theirs is proved to be."""
    for power in (sp.S.One, *_POWERS):
        if is_identity(theirs, ours**power, typical):
            return power
    return None


def _opposite_near_own_values(pair: R0Pair) -> Point | None:
    """A point at which the two are certainly on opposite sides of 1: the model's own, or one beside our threshold."""
    own = next(pair.points(), None)
    if own is None:
        return None
    for point in chain([own], pair.beside_threshold(pair.formulas, own, NEAREST)):
        if pair.sides_of_one(point) in _OPPOSITE:
            return point
    return None


def _by_crossings(pair: R0Pair, failed: Claim) -> Claim:
    """The claim holds if the formula is 1 wherever R0 is seen to be, and never on the other side."""
    below: list[Point] = []
    above: list[list[Point]] = [[] for _ in pair.parts]  # for each part, the points at which it alone is above 1
    samples = []
    for values in pair.samples():
        samples.append(values.point)
        if min(abs(values.printed - 1), abs(values.r0 - 1)) <= TOLERANCE:
            continue  # this shows nothing, and a formula that is always 1 must not pass on such points
        if (values.printed < 1) != (values.r0 < 1):
            return _on_opposite_sides(pair, failed, values.point)
        leaders = [index for index, radius in enumerate(values.radii) if radius > 1]
        if not leaders:
            below.append(values.point)
        elif len(leaders) == 1:
            above[leaders[0]].append(values.point)
    crossings = [0] * len(above)
    for index, points in enumerate(above):
        for value in islice(_at_crossings(pair, below, points), CROSSINGS):
            if abs(value - 1) > 10 * TOLERANCE:
                return failed
            crossings[index] += 1
    if 0 in crossings:
        starts = [points[0] for points in (samples, below, *above) if points]
        return _without_crossing(pair, failed, samples, starts)
    detail = (
        "The printed formula is not the spectral radius of our split into F and V, but it has the same threshold, "
        f"as another split's would: it is 1 at {sum(crossings)} points where ours is, and never on the other side."
    )
    return replace(failed, verdict="holds", evidence="numerical", tolerance=TOLERANCE, witness=None, detail=detail)


def _without_crossing(pair: R0Pair, failed: Claim, samples: list[Point], starts: list[Point]) -> Claim:
    """The verdict where some part of R0 was never seen to pass 1, which is no evidence against the formula.

    The threshold may lie beyond the samples, or the assumptions may keep R0 from it, or another part may always be
    the larger. So the formula fails only at a point where the two are not on the same side of 1, or just one is 1.
    """
    is_constant = None not in pair.formulas and not symbols_in(pair.formulas)
    if is_constant or not samples:  # a wrong number, or a formula with no real value
        return failed
    for point in chain(samples, _beside_either_threshold(pair, starts)):
        sides = pair.sides_of_one(point)
        if sides in _OPPOSITE:
            return _on_opposite_sides(pair, failed, point)
        if sides and len(set(sides)) > 1:  # just one of them is exactly 1
            return failed
    across = None if pair.is_dear else pair.across_threshold(samples[0])
    if across and abs(pair.at_crossing(*across) - 1) > 10 * TOLERANCE:
        return failed
    detail = (
        "The printed formula is not ours, but it may have the same threshold, as another split's would. We found no "
        "point at which they lie on opposite sides of 1, and too few at which ours is 1 to compare them there."
    )
    undecided = replace(failed, verdict="unproved", gap="ours", evidence="argument", tolerance=None, witness=None)
    return prefaced(undecided, detail)


def _beside_either_threshold(pair: R0Pair, starts: list[Point]) -> Iterator[Point]:
    ours = [formula for formula in pair.formulas if formula is not None]
    most = NEAREST if pair.is_dear else None
    for start in starts:
        yield from pair.beside_threshold([*ours, *operands(pair.printed, sp.Max)], start, most)


def _at_crossings(pair: R0Pair, below: list[Point], above: list[Point]) -> Iterator[float]:
    """The printed formula at points where R0 is 1."""
    for start, end in zip(below[: 3 * CROSSINGS], above, strict=False):
        value = pair.at_crossing(start, end)
        if math.isfinite(value):
            yield value


def _on_opposite_sides(pair: R0Pair, failed: Claim, point: Point) -> Claim:
    """The failed claim, with a point at which the printed formula and R0 lie on opposite sides of 1."""
    shown = {symbol.name: side_of(point[symbol]) for symbol in sorted(pair.symbols, key=str)}
    witness = failed.witness or {}
    changes = [f"`{name}` = {value}" for name, value in shown.items() if witness.get(name) != value]
    values = pair.at(point)
    printed, derived = told_apart(values.printed, values.r0)
    where = f": with {', '.join(changes)} they are {printed} and {derived}" if changes else ", as they do there"
    return replace(failed, detail=f"{failed.detail} They can lie on opposite sides of 1{where}.".strip())
