"""Equilibria by exact elimination. With the forces of infection as further unknowns, the rest is mostly linear."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

import sympy as sp
from flint import fmpq_mpoly

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.domain import Domain
from epiaudit.algebra.elimination import Chain, Elimination, NotIsolated, fixed_sign, positive_points
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.rational import Ring, TooLarge
from epiaudit.algebra.solving import coefficients_in
from epiaudit.analysis.bookkeeping.classes import populations, without_infection
from epiaudit.analysis.equilibria.cases import smooth_cases
from epiaudit.analysis.equilibria.steady import Steady
from epiaudit.model.definitions import definition_order
from epiaudit.model.model import Model

MOST_STATES = 12
MOST_FACES = 200
MOST_TERMS = 3_000
CONTINUUM = "the equilibria may form a continuum"


def exact_equilibria(system: Steady, only_endemic: bool = False) -> tuple[list[dict[sp.Symbol, float]], str | None]:
    """The positive coordinates of non-negative equilibria, and why some may be missing, or None if none is."""
    if len(system.model.states) > MOST_STATES:
        return [], f"exact elimination is tried for at most {MOST_STATES} states"
    values, points, doubt = system.model.values, [], None
    pieces = []
    try:
        for case in smooth_cases(system.model):
            pieces += [(case, face) for face in possible_faces(case.model, values)]
    except (TooLarge, ZeroDivisionError):
        return [], "the equations are not rational, or have too many faces for exact elimination"
    for case, empty in pieces:
        if only_endemic and set(map(sp.Symbol, system.model.infected)) <= set(empty):
            continue  # a closed epidemic can end in a continuum of these
        fixed = {**values, **dict.fromkeys(empty, sp.S.Zero)}
        try:
            equations = Equations(case.model, system.gaps, fixed)
            chains, _ = equations.eliminated()
            for chain in chains:
                for point in positive_points(equations.ring, chain):
                    if case.may_hold(fixed | point):
                        points.append({symbol: float(value) for symbol, value in point.items()})
        except ZeroDivisionError:
            continue  # the equations are undefined on this face, as when a population is empty
        except NotIsolated:
            doubt = CONTINUUM
        except TooLarge:
            return points, doubt or "exact elimination would be too large"
    return points, doubt


def possible_faces(model: Model, fixed: Mapping[sp.Symbol, sp.Expr]) -> list[list[sp.Symbol]]:
    """Each set of states that could be the empty ones: no other state certainly feeds one of them."""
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
            faces.append([state for state in states if bits[state] & empty])
    if len(faces) > MOST_FACES:
        raise TooLarge
    return faces


def _sources(ring: Ring, inflow: fmpq_mpoly, model: Model) -> set[int]:
    """The states in each term of an inflow, as bits. Nothing, if some of its terms might cancel others."""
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
    """The equilibrium equations with some symbols `fixed`. Each positive definition is an unknown of its own."""

    def __init__(
        self,
        model: Model,
        gaps: Mapping[str, sp.Expr],
        fixed: Mapping[sp.Symbol, sp.Expr],
        brackets: Collection[sp.Expr] = (),
    ) -> None:
        known, self.brackets = dict(fixed), brackets
        self.model, self.unknowns = model, [state for state in model.state_symbols if state not in fixed]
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
        self.ring = _rational_ring([*self.sides.values(), *self.unknowns], brackets)

    def eliminated(
        self, kept: sp.Symbol | None = None, by_totals: bool = False, domain: Domain | None = None
    ) -> tuple[list[Chain], list[sp.Expr]]:
        """The chains, and the formulas in the parameters that were taken not to vanish.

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
            numerators.append((unknown, above))
            denominators.append(below)
        elimination = Elimination(self.ring, domain, list(self.defined), kept, by_totals)
        chains = list(elimination.chains(numerators, self.unknowns, denominators))
        return chains, list(dict.fromkeys(map(self.ring.expression, elimination.generic)))

    def variables(self) -> list[sp.Symbol]:
        """The unknowns worth keeping to the last, the best first."""
        infected = list(map(sp.Symbol, self.model.infected))
        healthy = without_infection(self.model)
        forces = [symbol for symbol in self.defined if healthy.value(self.model.meanings[symbol]) == 0]
        others = [s for s in self.unknowns if s not in infected]
        drivers = []
        for state in infected:
            if any(self.sides[other].diff(state).has(other) for other in others):
                drivers.append(state)
        return list(dict.fromkeys([*forces, *drivers, *infected, *others]))[:3]

    def _is_positive_unknown(self, value: sp.Expr) -> bool:
        """Whether a definition holds an unknown, and is a ratio of polynomials whose terms all have one sign."""
        unknowns = {*self.unknowns, *self.defined}
        if value.free_symbols.isdisjoint(unknowns):
            return False
        parameters = value.free_symbols - unknowns
        value = substituted(value, {s: v for s, v in self.model.domain.generic(parameters).items() if s in parameters})
        ring = Ring([value], most_terms=MOST_TERMS)
        above, below = ring.fraction(value)
        signs = {coefficient > 0 for coefficient in [*above.coeffs(), *below.coeffs()]}
        return len(signs) == 1 and not above.is_zero() and all(generator.is_Symbol for generator in ring.generators)
