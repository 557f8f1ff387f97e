"""Equilibria by exact elimination. With the forces of infection as further unknowns, the rest is mostly linear."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, fmpq_mpoly

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Point
from epiaudit.algebra.elimination import Chain, Elimination, Equation, NotIsolated, fixed_sign, positive_points
from epiaudit.algebra.expansion import Expansion, terms_in
from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.positivity import NEGATIVE, POSITIVE, Prover
from epiaudit.algebra.rational import Ring, TooLarge, coefficients_in
from epiaudit.analysis.bookkeeping.classes import without_infection
from epiaudit.analysis.bookkeeping.flows import populations
from epiaudit.analysis.equilibria.cases import Case, smooth_cases
from epiaudit.analysis.equilibria.steady import Kind, Steady, is_of_kind
from epiaudit.model.definitions import definition_order
from epiaudit.model.model import Model

MOST_STATES = 12
MOST_FACES = 200
MOST_TERMS = 3_000
CONTINUUM = "the equilibria may form a continuum"


@dataclass(frozen=True)
class Piece:
    """The equilibria of a `system`, in one smooth `case`, at which just the `vanishing` states are zero."""

    system: Steady
    case: Case
    vanishing: tuple[str, ...]

    @property
    def zeros(self) -> dict[sp.Symbol, sp.Expr]:
        return dict.fromkeys(map(sp.Symbol, self.vanishing), sp.S.Zero)

    def on_face(self, expression: sp.Expr) -> sp.Expr:
        """Set the vanishing states to zero. What is undefined there comes out as nan."""
        return Expansion(self.zeros).value(expression)


class Root(NamedTuple):
    """Intervals for the positive states. Unless it `is_proved`, they only may hold an equilibrium."""

    sizes: dict[sp.Symbol, arb]
    is_proved: bool


def exact_equilibria(system: Steady, kind: Kind | None = None) -> tuple[list[Root], str | None]:
    """Find the non-negative equilibria at the model's values, and say why some may be missing, or None if none is."""
    values, roots, doubt = system.model.values, [], None
    try:
        pieces = pieces_of(system, kind, at_values=True)
    except (TooLarge, ZeroDivisionError):
        return [], f"exact elimination needs rational equations, at most {MOST_STATES} states and few faces"
    for piece in pieces:
        try:
            equations = Equations(piece, values)
            chains, _ = equations.eliminated()
            for chain in chains:
                # In one unknown the polynomial is irreducible, so its isolated roots need no further proof.
                is_proved = len(chain.unknowns) == len(chain.left) < 2
                for point in positive_points(equations.ring, chain):
                    if piece.case.may_hold({**values, **piece.zeros, **point}):
                        roots.append(Root({s: point[s] for s in point if s not in equations.defined}, is_proved))
        except ZeroDivisionError:
            continue  # the equations are undefined on this face, as when a population is empty
        except NotIsolated:
            doubt = CONTINUUM
        except TooLarge:
            return roots, doubt or "exact elimination would be too large"
    return roots, doubt


def pieces_of(system: Steady, kind: Kind | None, at_values: bool) -> list[Piece]:
    """List pieces that hold every equilibrium of a kind, or of any, the fullest first. Raises `TooLarge`."""
    pieces = _all_pieces(system, at_values)
    return [piece for piece in pieces if kind is None or is_of_kind(system.model, kind, piece.vanishing)]


@lru_cache(maxsize=32)
def _all_pieces(system: Steady, at_values: bool) -> list[Piece]:
    if len(system.model.states) > MOST_STATES:
        raise TooLarge
    pieces = []
    for case in smooth_cases(system.model):
        for face in _possible_faces(case.model, system.model.values if at_values else {}):
            piece = Piece(system, case, face)
            if not any(piece.on_face(rate) is sp.nan for rate in case.model.rates.values()):
                pieces.append(piece)
    return pieces


def _possible_faces(model: Model, fixed: Point) -> list[tuple[str, ...]]:
    """List each set of states that could be the empty ones: no other state certainly feeds one of them."""
    states = model.state_symbols
    rates = [substituted(rate, fixed) for rate in model.rates.values()]
    ring = _rational_ring([*rates, *states])
    bits = {state: 1 << place for place, state in enumerate(states)}  # a set of states is the sum of their bits
    feeds = []
    for state, rate in zip(states, rates, strict=True):
        inflow = coefficients_in(ring, ring.fraction(rate)[0], state)[0]
        feeds += [(bits[state], sources) for sources in _sources(ring, inflow, model)]
    faces = []
    for empty in range(2 ** len(states)):
        if all(sources & empty for fed, sources in feeds if fed & empty):
            faces.append(tuple(state.name for state in states if bits[state] & empty))
    if len(faces) > MOST_FACES:
        raise TooLarge
    return faces


def _sources(ring: Ring, inflow: fmpq_mpoly, model: Model) -> set[int]:
    """Return the states in each term of an inflow, as bits. Nothing, if some of its terms might cancel others."""
    columns = [ring.index[state] for state in model.state_symbols]
    by_states: dict[tuple[int, ...], dict[Any, Any]] = defaultdict(dict)
    for powers, coefficient in inflow.terms():
        by_states[tuple(powers[column] for column in columns)][powers] = coefficient
    signs = {fixed_sign(ring, ring.context.from_dict(terms), model.domain) for terms in by_states.values()}
    if signs not in ({1}, {-1}):
        return set()
    sources = set()
    for powers in by_states:
        sources.add(sum(1 << place for place, power in enumerate(powers) if power))
    return sources


def _rational_ring(expressions: list[sp.Expr], brackets: Collection[sp.Expr] = ()) -> Ring:
    ring = Ring(expressions, brackets, MOST_TERMS)
    if not all(generator.is_Symbol or generator in brackets for generator in ring.generators):
        raise TooLarge
    return ring


class Equations:
    """The equilibrium equations of a `piece`, at some or no `values`. Each positive definition is an unknown too.

    If `lumped`, like terms are collected, and positive sums of parameters such as gamma + mu stay whole as `brackets`.
    That keeps the polynomials small and readable, but can hide a cancellation.
    """

    def __init__(self, piece: Piece, values: Point, lumped: bool = False) -> None:
        model, gaps, known = piece.case.model, piece.system.gaps, {**values, **piece.zeros}
        self.piece, self.model = piece, model
        self.unknowns = [state for state in model.state_symbols if state not in known]
        self.defined: dict[sp.Symbol, sp.Expr] = {}
        for name in definition_order(model.definitions):
            symbol, value = sp.Symbol(name), Expansion(known).value(model.definitions[name].expression)
            if self._is_positive_unknown(value):
                self.defined[symbol] = value
            else:
                known[symbol] = value
        at_fixed = Expansion(known)
        rates = {sp.Symbol(s): at_fixed.value(gaps.get(s, f.expression)) for s, f in model.equations.items()}
        if any(rate is sp.nan for rate in rates.values()):
            raise ZeroDivisionError
        used = symbols_in(rates.values())
        for symbol in reversed(list(self.defined)):
            if symbol in used:
                used |= self.defined[symbol].free_symbols
            else:
                del self.defined[symbol]
        self.unknowns += self.defined
        self.sides = rates | {symbol: symbol - value for symbol, value in self.defined.items()}
        self.brackets: set[sp.Expr] = set()
        if lumped:
            self._lump(Prover(model.domain))
        self.ring = _rational_ring([*self.sides.values(), *self.unknowns], self.brackets)

    def eliminated(self, kept: sp.Symbol | None = None, by_totals: bool = False) -> tuple[list[Chain], list[sp.Expr]]:
        """Return the chains, and the formulas in the parameters that were taken not to vanish.

        `by_totals` starts from each population's summed equation, which often gives its size at once.
        """
        sides = list(self.sides.items())
        if by_totals:
            for group in populations(self.model):
                members = [self.sides[sp.Symbol(state)] for state in group]
                sides.append((sp.Symbol(group[0]), sp.Add(*members, evaluate=False)))
        numerators, denominators = [], []
        for unknown, side in sides:
            above, below = self.ring.fraction(side)
            numerators.append(Equation(above, unknown))
            denominators.append(below)
        elimination = Elimination(self.ring, self.model.domain, dict.fromkeys(self.defined, 1), kept, by_totals)
        chains = list(elimination.chains(numerators, self.unknowns, denominators))
        return chains, list(dict.fromkeys(map(self.ring.expression, elimination.generic)))

    def variables(self) -> list[sp.Symbol]:
        """List the unknowns worth keeping to the last, the best first."""
        infected = [s for s in map(sp.Symbol, self.model.infected) if s in self.unknowns]
        healthy = without_infection(self.model)
        forces = [symbol for symbol in self.defined if healthy.value(self.model.meanings[symbol]) == 0]
        others = [s for s in self.unknowns if s not in infected]
        drivers = []
        for state in infected:
            if any(self.sides[other].diff(state).has(other) for other in others):
                drivers.append(state)
        return list(dict.fromkeys([*forces, *drivers, *infected, *others]))[:3]

    def _lump(self, prover: Prover) -> None:
        for unknown, side in self.sides.items():
            terms = []
            for monomial, coefficient in terms_in(side, self.unknowns).items():
                sign = -1 if prover.evident(coefficient) == NEGATIVE else 1
                terms.append(sp.Mul(sign, sign * coefficient, monomial))
            self.sides[unknown] = sp.Add(*terms)
        sums = sp.Tuple(*self.sides.values()).atoms(sp.Add)
        self.brackets = {each for each in sums if not each.has(*self.unknowns) and prover.evident(each) == POSITIVE}

    def _is_positive_unknown(self, value: sp.Expr) -> bool:
        """Tell whether a definition holds an unknown, and is a ratio of polynomials whose terms all have one sign."""
        unknowns = {*self.unknowns, *self.defined}
        if value.free_symbols.isdisjoint(unknowns):
            return False
        parameters = value.free_symbols - unknowns
        value = substituted(value, {s: v for s, v in self.model.domain.generic(parameters).items() if s in parameters})
        ring = Ring([value], most_terms=MOST_TERMS)
        above, below = ring.fraction(value)
        signs = {coefficient > 0 for coefficient in [*above.coeffs(), *below.coeffs()]}
        return len(signs) == 1 and not above.is_zero() and all(generator.is_Symbol for generator in ring.generators)
