"""Exact comparison of two formulas, with a witness for each failure."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, zip_longest

import sympy as sp

from epiaudit.algebra.domain import Domain, Point
from epiaudit.algebra.evaluation import Evaluator, value_at
from epiaudit.algebra.expressions import has_root_factor, symbols_in
from epiaudit.algebra.rational import TooLarge, factored, is_zero, length, split_roots, tidy
from epiaudit.claims.claim import Claim, witness_of
from epiaudit.claims.equations import Equations
from epiaudit.claims.nearby import nearby
from epiaudit.model.printing import as_latex, as_text, rounded

SAMPLES = 300
NEAR = 24  # of those, the first lie near the model's own values
INTERVAL_WIDTH = 1e-50  # a safe bound on the relative width of the intervals in which two sides are compared

Admits = Callable[[Point], bool]


def compare_formulas(
    printed: sp.Expr,
    derived: sp.Expr,
    domain: Domain | None = None,
    admits: Admits | None = None,
    varying: Iterable[sp.Symbol] = (),
) -> Claim:
    """Whether two formulas agree on the domain, at the points that `admits` accepts.

    They hold exactly if their difference cancels, and fail at a rational point where interval arithmetic parts them.
    If neither is found, they hold on numerical evidence. A witness has the domain's own values where those serve, and
    otherwise round ones near them. It also gives values to the `varying` symbols, on which `admits` depends.

    >>> beta, mu = sp.symbols("beta mu")
    >>> claim = compare_formulas(beta, beta / mu)
    >>> claim.verdict, claim.witness
    ('fails', {'beta': '2', 'mu': '2', 'printed': '2', 'derived': '1'})
    """
    domain = domain or Domain()
    sides = equal_sides(printed, derived)
    symbols = printed.free_symbols.union(derived.free_symbols, varying)
    conditions = domain.conditions_on(symbols)
    if any(condition.is_Equality for condition in conditions):
        return _on_equations(printed, derived, domain, admits)
    symbols |= symbols_in(conditions)
    is_rational = printed.is_rational_function() and derived.is_rational_function()
    typical = domain.typical(symbols)
    if not is_rational:
        typical |= next(admissible_points(symbols, domain, admits), {})
    proved = is_identity(printed, derived, typical)
    if proved and is_rational:
        return sides
    # A proof that splits roots covers one pattern of signs, so the other patterns are still searched.
    compared, undefined = 0, None
    samples = 3 * NEAR if proved else SAMPLES
    for point in islice(admissible_points(symbols, domain, admits), samples):
        evaluator = Evaluator(point)
        if evaluator.sign(derived) is None:
            continue
        if evaluator.sign(printed) is None:
            undefined = undefined or point
        elif evaluator.ball(printed).overlaps(evaluator.ball(derived)):
            compared += 1
        else:
            witness = witness_at(point, symbols, evaluator.value(printed), evaluator.value(derived))
            detail = _how_they_differ(printed, derived, domain, typical)
            return replace(sides, verdict="fails", witness=witness, detail=detail)
    if proved:
        return sides
    if compared:
        detail = f"No proof was found, but the two sides agree in interval arithmetic at {compared} points."
        return replace(sides, evidence="numerical", tolerance=INTERVAL_WIDTH, detail=detail)
    if undefined:
        witness = witness_of({s: undefined[s] for s in sorted(symbols, key=str)} | {"printed": "not a real number"})
        return replace(sides, verdict="fails", witness=witness, detail="The printed formula has no real value.")
    return replace(sides, verdict="undecidable", detail="No admissible point was found at which to compare them.")


def _on_equations(printed: sp.Expr, derived: sp.Expr, domain: Domain, admits: Admits | None) -> Claim:
    """The comparison on a domain with equations among its conditions, each solved for one symbol."""
    equations = Equations(domain)

    def admits_solved(sample: Point) -> bool:
        point = equations.point(sample)
        return point is not None and (admits is None or admits(point))

    box = replace(domain, conditions=())
    return compare_formulas(equations.solved(printed), equations.solved(derived), box, admits_solved, equations.free)


def equal_sides(printed: sp.Expr, derived: sp.Expr) -> Claim:
    """The claim that holds exactly, with both sides written out."""
    return Claim(
        verdict="holds",
        evidence="exact",
        printed=as_text(printed),
        derived=as_text(derived),
        printed_latex=as_latex(printed),
        derived_latex=as_latex(derived),
    )


def is_identity(left: sp.Expr, right: sp.Expr, point: Point) -> bool:
    """Whether two formulas are proved equal: directly, part by part under a max, or through their squares."""
    if isinstance(left, sp.Max) and isinstance(right, sp.Max):
        equal = [[is_identity(a, b, point) for b in right.args] for a in left.args]
        return pairs_off(equal)
    if left == right or is_zero(left - right, point):
        return True
    if has_root_factor(right):
        evaluator = Evaluator(point)
        return evaluator.sign(left) == evaluator.sign(right) == 1 and bool(is_zero(left**2 - right**2, point))
    return False


def pairs_off(matches: Sequence[Sequence[object]]) -> bool:
    """Whether each row and each column of a table has a match."""
    columns = zip(*matches, strict=True)
    if not all(any(row) for row in matches):
        return False
    return all(any(column) for column in columns)


def admissible_points(symbols: set[sp.Symbol], domain: Domain, admits: Admits | None) -> Iterator[Point]:
    """Seeded points of the domain that `admits` accepts: its own values and those near them, then others in turn."""
    near = filter(domain.meets, islice(nearby(domain, symbols), 5 * SAMPLES))
    far = islice(domain.points(symbols), 5 * SAMPLES if symbols else 0)
    for point in chain(islice(near, NEAR), chain.from_iterable(zip_longest(far, near))):
        if point is not None and (admits is None or admits(point)):
            yield point


def witness_at(point: Point, symbols: set[sp.Symbol], printed: float, derived: float) -> dict[str, str] | None:
    """A point, and both sides' values there."""
    values = {symbol: point[symbol] for symbol in sorted(symbols, key=str)}
    theirs, ours = told_apart(printed, derived)
    return witness_of(values | {"printed": theirs, "derived": ours})


def told_apart(one: float, other: float) -> tuple[str, str]:
    """Two numbers to six digits, or to as many more as show that they differ."""
    for digits in (6, 9, 12, 17):
        if rounded(one, digits) != rounded(other, digits):
            return rounded(one, digits), rounded(other, digits)
    return rounded(one, 6), rounded(other, 6)


def _how_they_differ(printed: sp.Expr, derived: sp.Expr, domain: Domain, point: Point) -> str:
    """What is simple to say of two unequal formulas."""
    sentence = _ratio_or_difference(printed, derived, domain, point)
    if domain.values and value_at(printed - derived, domain.values) == 0 and (printed - derived).free_symbols:
        sentence += " The two agree at the model's own values, but not in general."
    return sentence.strip()


def _ratio_or_difference(printed: sp.Expr, derived: sp.Expr, domain: Domain, point: Point) -> str:
    if printed == 0 or derived == 0:
        return ""
    ratio = _simple_ratio(printed, derived, domain, point)
    if ratio is not None:
        factor = f"({as_text(ratio)})" if ratio.is_Add else as_text(ratio)
        return f"The printed formula is `{factor}` times the derived one."
    gap = tidy(printed - derived, domain)
    if length(gap) < min(25, length(derived)):
        return f"The printed formula minus the derived one is `{as_text(gap)}`."
    return ""


def _simple_ratio(printed: sp.Expr, derived: sp.Expr, domain: Domain, point: Point) -> sp.Expr | None:
    """printed/derived, if that is a number or much shorter than they are."""
    try:
        ratio = factored(split_roots(printed / derived, point), domain)
    except (TooLarge, ZeroDivisionError):
        return None
    if ratio is sp.nan:
        return None
    is_short = length(ratio) <= 12 and length(ratio) < max(length(printed), length(derived))
    return ratio if is_short or ratio.is_number else None
