"""Every endemic equilibrium, for all parameters, as a root of one of a few polynomials in one unknown."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.elimination import Chain
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.rational import TooLarge, factored
from epiaudit.algebra.solving import coefficients_in
from epiaudit.analysis.equilibria.cases import Case, Margin, smooth_cases
from epiaudit.analysis.equilibria.exact import MOST_STATES, MOST_TERMS, Equations, possible_faces
from epiaudit.analysis.equilibria.steady import steady
from epiaudit.errors import InputError
from epiaudit.model.model import Model

ATTEMPTS = 6  # three choices of the unknown, each with and without the summed equations
MOST_PIECES = 12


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


@dataclass(frozen=True, eq=False)
class Reduction:
    """The `families` that hold all solutions of some `equations`, wherever no formula in `generic` vanishes."""

    equations: Equations
    families: tuple[Family, ...]
    generic: tuple[sp.Expr, ...]


@dataclass(frozen=True, eq=False)
class Piece:
    """The endemic equilibria in one smooth `case` at which just the `empty` states are zero."""

    case: Case
    gaps: dict[str, sp.Expr]
    empty: tuple[sp.Symbol, ...]


@lru_cache(maxsize=32)
def endemic_pieces(model: Model) -> tuple[Piece, ...] | None:
    """Pieces that hold every endemic equilibrium, the fullest first. None if the model is large or not rational."""
    system, pieces = steady(model), []
    if len(system.model.states) > MOST_STATES:
        return None
    try:
        for case in smooth_cases(system.model):
            for empty in possible_faces(case.model, {}):
                on_face = Expansion(dict.fromkeys(empty, sp.S.Zero))
                is_defined = not any(on_face.value(rate) is sp.nan for rate in case.model.rates.values())
                if is_defined and not set(model.infected) <= {state.name for state in empty}:
                    pieces.append(Piece(case, system.gaps, tuple(empty)))
    except (TooLarge, ZeroDivisionError):
        return None
    return tuple(pieces) if len(pieces) <= MOST_PIECES else None


@lru_cache(maxsize=256)
def reduction(piece: Piece, attempt: int) -> Reduction | None:
    """One of the `ATTEMPTS` to reduce a piece, or None if it leaves several unknowns or grows too large."""
    model = piece.case.model
    try:
        equations = Equations(model, piece.gaps, dict.fromkeys(piece.empty, sp.S.Zero))
        choices = list(product(equations.variables(), (False, True)))
        if attempt >= len(choices):
            return None
        kept, by_totals = choices[attempt]
        chains, generic = equations.eliminated(kept, by_totals, model.domain)
        if any(len(chain.unknowns) > 1 or not chain.left for chain in chains):
            return None
        return Reduction(equations, tuple(_family(piece, equations, chain) for chain in chains), tuple(generic))
    except (TooLarge, ZeroDivisionError, InputError):
        return None


def first_reduction(piece: Piece) -> Reduction | None:
    """The first of the attempts that succeeds, if any does."""
    for attempt in range(ATTEMPTS):
        if reduced := reduction(piece, attempt):
            return reduced
    return None


def _family(piece: Piece, equations: Equations, chain: Chain) -> Family:
    ring, (variable,) = equations.ring, chain.unknowns
    known = {variable: variable}

    def through_variable(expression: sp.Expr) -> sp.Expr:
        return factored(substituted(expression, known), equations.model.domain, most_terms=MOST_TERMS)

    for symbol, constant, slope in reversed(chain.steps):
        known[symbol] = through_variable(-ring.expression(constant) / ring.expression(slope))
    coefficients = [through_variable(ring.expression(c)) for c in coefficients_in(ring, chain.left[0], variable)]
    if coefficients[-1].could_extract_minus_sign():
        coefficients = [-coefficient for coefficient in coefficients]
    slopes = tuple(through_variable(ring.expression(slope)) for *_, slope in chain.steps)
    on_face = Expansion(dict.fromkeys(piece.empty, sp.S.Zero))
    margins = tuple((through_variable(on_face.value(margin)), weak) for margin, weak in piece.case.margins)
    return Family(variable, tuple(coefficients), known, slopes, margins, whole=len(chain.left) == 1)
