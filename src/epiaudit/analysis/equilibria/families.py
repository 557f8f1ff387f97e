"""Every equilibrium on a face, for all parameters, as a root of one of a few polynomials in one unknown."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice, product

import sympy as sp
from flint import fmpq, fmpq_poly

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Domain
from epiaudit.algebra.elimination import BackSubstitution, Chain
from epiaudit.algebra.rational import TooLarge, coefficients_in, factored
from epiaudit.analysis.equilibria.cases import Margin
from epiaudit.analysis.equilibria.exact import Equations, Piece, pieces_of
from epiaudit.analysis.equilibria.steady import Kind, steady
from epiaudit.errors import InputError
from epiaudit.model.model import Model

MOST_PIECES = 12
HIGHEST_DEGREE = 8
FEW_PARAMETERS = 12  # with more, sums of parameters are first kept whole


@dataclass(frozen=True, eq=False)
class Family:
    """Equilibria at the roots of a polynomial in `variable`, with these `coefficients`, the constant first.

    `unknowns` gives the positive states and forces of infection through the variable, after division by the `slopes`.
    The `margins` of a min or max must be met too. `whole` is False if further equations must hold.
    """

    variable: sp.Symbol
    coefficients: tuple[sp.Expr, ...]
    unknowns: dict[sp.Symbol, sp.Expr]
    slopes: tuple[sp.Expr, ...]
    margins: tuple[Margin, ...]
    whole: bool

    @cached_property
    def polynomial(self) -> sp.Expr:
        return sp.Add(*(c * self.variable**power for power, c in enumerate(self.coefficients)))

    @cached_property
    def discriminant(self) -> sp.Expr:
        """The discriminant, if the polynomial is a quadratic."""
        constant, middle, lead = self.coefficients
        return factored(middle**2 - 4 * lead * constant)

    @cached_property
    def needs(self) -> list[Margin]:
        """What must be positive at a root for it to be an equilibrium, and whether zero will do too."""
        return [(size, False) for size in self.unknowns.values()] + list(self.margins)


@dataclass(frozen=True, eq=False)
class Reduction:
    """The `families` that hold all solutions of some `equations`, wherever no formula in `generic` vanishes."""

    equations: Equations
    families: tuple[Family, ...]
    generic: tuple[sp.Expr, ...]
    by_totals: bool


def general_pieces(model: Model, kind: Kind) -> list[Piece] | None:
    """List pieces that hold every equilibrium of a kind, for all parameters. None if that is not practical."""
    try:
        pieces = pieces_of(steady(model), kind, at_values=False)
    except (TooLarge, ZeroDivisionError):
        return None
    return pieces if len(pieces) <= MOST_PIECES else None


def faces_of(model: Model, kind: Kind = "endemic") -> list[tuple[str, ...]] | None:
    """List the sets of states that may vanish at an equilibrium of a kind, for some parameters. None if unknown.

    >>> from epiaudit import from_yaml
    >>> faces_of(from_yaml("{equations: {S: 1 - b*S*I - S, I: b*S*I - I - I*Z, Z: c*I*Z - Z}, infected: [I]}"))
    [(), ('Z',)]
    """
    pieces = general_pieces(model, kind)
    if pieces is None:
        return None
    possible = [p for p in pieces if all(each.families or each.generic for each in islice(reductions(p), 1))]
    return list(dict.fromkeys(piece.vanishing for piece in possible))


def reductions(piece: Piece, variable: sp.Symbol | None = None) -> Iterator[Reduction]:
    """Reduce a piece to polynomials in one unknown, in each way that is practical. Each way is worked out once."""
    for lumped in (True, False) if len(piece.case.model.parameters) > FEW_PARAMETERS else (False,):
        equations = _equations(piece, lumped)
        choices = [] if equations is None else [variable] if variable else equations.variables()
        for kept, by_totals in product(choices, (False, True)):
            if reduced := reduction(piece, kept, by_totals, lumped):
                yield reduced


@lru_cache(maxsize=256)
def reduction(piece: Piece, kept: sp.Symbol, by_totals: bool, lumped: bool) -> Reduction | None:
    """Eliminate all unknowns but the one `kept`. None if that fails, or if lumping hides a factor."""
    equations = _equations(piece, lumped)
    if equations is None or kept not in equations.unknowns:
        return None
    try:
        # With numbers for the parameters, an elimination that will fail does so at once.
        for trial in _with_numbers(piece), equations:
            chains, generic = trial.eliminated(kept, by_totals)
            if not all(len(chain.unknowns) == 1 and chain.left for chain in chains):
                return None
            if any(chain.left[0].degrees()[trial.ring.index[kept]] > HIGHEST_DEGREE for chain in chains):
                return None
        families = tuple(_family(equations, chain) for chain in chains)
        if lumped and not all(_is_irreducible(family, equations.model) for family in families):
            return None
    except (TooLarge, ZeroDivisionError, InputError):
        return None
    return Reduction(equations, families, tuple(generic), by_totals)


@lru_cache(maxsize=64)
def _equations(piece: Piece, lumped: bool) -> Equations | None:
    try:
        return Equations(piece, {}, lumped)
    except (TooLarge, ZeroDivisionError, InputError):
        return None


@lru_cache(maxsize=64)
def _with_numbers(piece: Piece) -> Equations:
    model = piece.case.model
    return Equations(piece, Domain(model.domain.bounds).typical(map(sp.Symbol, model.parameters)))


def _is_irreducible(family: Family, model: Model) -> bool:
    """Test at generic values whether a polynomial has no factor and its full degree, once its brackets are opened."""
    point = model.domain.generic(map(sp.Symbol, model.parameters))
    numbers = [substituted(coefficient, point) for coefficient in family.coefficients]
    _, factors = fmpq_poly([fmpq(number.p, number.q) for number in numbers]).factor()
    return [factor.degree() for factor, _ in factors] == [len(numbers) - 1] and numbers[0] != 0


def _family(equations: Equations, chain: Chain) -> Family:
    """Substitute back, so that the one unknown that is left gives all the others."""
    ring, piece, (variable,) = equations.ring, equations.piece, chain.unknowns
    back = BackSubstitution(ring, chain.steps, {variable: variable}, equations.model.domain, equations.brackets)
    coefficients = [back.formula(each) for each in coefficients_in(ring, chain.left[0], variable)]
    if coefficients[-1].could_extract_minus_sign():
        coefficients = [-coefficient for coefficient in coefficients]
    margins = []
    for margin, weak in piece.case.margins:
        margins.append((factored(substituted(piece.on_face(margin), back.known), back.domain), weak))
    return Family(variable, tuple(coefficients), back.known, tuple(back.slopes), tuple(margins), len(chain.left) == 1)
