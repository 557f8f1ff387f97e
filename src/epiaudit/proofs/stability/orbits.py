"""What every global proof needs to know of solutions: that they stay non-negative and bounded, and what fills."""

from collections.abc import Collection, Iterable

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.evaluation import BRANCHING
from epiaudit.algebra.expansion import Expansion, terms_in
from epiaudit.algebra.graphs import dependencies, strong_blocks
from epiaudit.algebra.rational import factored, is_zero
from epiaudit.errors import NotApplicable, require
from epiaudit.proofs.proof import listed, relation
from epiaudit.proofs.stability.system import Field, System, Total, linearised, total_rate


def emptied(expression: sp.Expr, states: Iterable[sp.Symbol]) -> sp.Expr:
    """The expression where these states are zero, or nan."""
    return Expansion(dict.fromkeys(states, sp.S.Zero)).value(expression)


def require_well_posed(system: System) -> None:
    """Prove that non-negative solutions stay non-negative, bounded and away from any zero of a denominator."""
    require(not _parts_with_states(system, *BRANCHING), "the equations switch between branches.")
    for state, rate in system.rates.items():
        levels = [relation(emptied(total.excess, [state]), "==") for total in system.conserved_totals]
        inflow = emptied(rate, [state])
        is_kept = system.facts.holds(inflow, ">=") or (levels and system.facts.holds(inflow, ">=", levels))
        require(is_kept, f"{listed([state])} is not shown to stay non-negative.")
    for node in _parts_with_states(system, sp.Pow, sp.Function):
        if not isinstance(node, sp.exp):
            require(node.is_Pow and node.exp.is_Integer, "a root, logarithm or other function of the states appears.")
            require(node.exp > 0 or _stays_positive(system, node.base), "a denominator may tend to zero.")
    unbounded = _not_bounded(system)
    if unbounded:
        raise NotApplicable(f"no bound was found for {listed(unbounded)}.")


def filled_by(system: System, seeds: Collection[sp.Symbol]) -> set[sp.Symbol]:
    """The states that are positive whenever the seeds are: at every equilibrium, and in every solution after a time."""
    rates, filled = on_levels(system, only_conserved=True), set(seeds)
    for _ in rates:
        before = len(filled)
        for state in rates:
            if state not in filled and _is_fed(system, emptied(rates[state], [state]), filled):
                filled.add(state)
        if len(filled) == before:
            break
    return filled


def on_levels(system: System, only_conserved: bool = False) -> Field:
    """The rates where each total is at its level, written with the fewest terms.

    A return to the susceptibles then drops out: with S + I = N, the term gamma*I is gamma*N - gamma*S.
    """
    rates = dict(system.rates)
    totals = system.conserved_totals if only_conserved else system.totals
    for total in totals:
        for state, rate in rates.items():
            if total.states != (state,):
                rates[state] = total.put_in(rate)
        for state in total.states:
            if state not in system.infected:
                rates[state] = _simplest(rates[state], state, total, rates)
    return rates


def healthy_field(system: System, rates: Field) -> Field:
    """The uninfected states' rates without infection. Each conserved total takes the place of one of its states."""
    point = dict.fromkeys(system.infected, sp.S.Zero)
    for total in system.conserved_totals:
        options = [state for state in total.states if state not in point]
        require(options, "a conserved total has no uninfected state.")
        replaced = {options[0]: substituted(total.remainder(options[0]), point)}
        point = {state: substituted(value, replaced) for state, value in point.items()} | replaced
    healthy = Expansion(point)
    return {state: factored(healthy.value(rate)) for state, rate in rates.items() if state not in point}


def require_recovery(system: System) -> list[sp.Symbol]:
    """Prove that without infection solutions tend to the disease-free state.

    A state that grows logistically stays at zero if it starts there. Such "unfed" states are returned, and are shown
    to grow while they are small.
    """
    field, free, facts = healthy_field(system, system.rates), system.disease_free, system.facts
    doubt = "without infection, solutions are not shown to tend to the disease-free state."
    unfed = []
    for block in strong_blocks(field, dependencies(field)):
        others = Expansion({state: free[state] for state in field if state not in block})
        own = {state: factored(others.value(field[state])) for state in block}
        require(all(is_zero(substituted(rate, free)) for rate in own.values()), doubt)
        matrix = linearised(own, {})
        if not matrix.has(*block):
            require(facts.is_stable(matrix), doubt)
            continue
        state = block[0]
        require(len(block) == 1 and is_drawn_back(system, state, own[state]), doubt)
        if free[state] != 0 and not facts.holds(emptied(own[state], [state]), ">"):
            require(not any(field[other].has(state) for other in field if other != state), doubt)
            growth = Expansion({**free, state: sp.S.Zero}, [state]).gradient(system.rates[state]).get(state, sp.S.Zero)
            require(facts.holds(growth, ">"), doubt)
            unfed.append(state)
    return unfed


def is_drawn_back(system: System, state: sp.Symbol, rate: sp.Expr) -> bool:
    """Whether a scalar rate that is zero at the disease-free value is positive below it and negative above it."""
    facts, rest = system.facts, system.disease_free[state]
    if facts.holds(factored(rate / (state - rest)), "<"):
        return True
    # With a source and logistic growth the value has a square root. A concave rate falls through zero only once.
    if not facts.holds(factored(rate.diff(state, 2)), "<"):
        return False
    slope = factored(substituted(rate.diff(state), {state: rest}))
    return facts.holds(emptied(rate, [state]), ">") and facts.holds(slope, "<")


def scope(system: System, starts: str) -> str:
    """The sentence that says which starts a global result covers."""
    levels = [total.equation for total in system.conserved_totals]
    region = f", on the set where {listed(levels)}" if levels else ", however large"
    return f'"Globally" covers every non-negative start{starts}{region}.'


def _parts_with_states(system: System, *kinds: type) -> list[sp.Expr]:
    """The parts of the rates that are of these kinds and hold a state."""
    parts = set().union(*(rate.atoms(*kinds) for rate in system.rates.values()))
    return [part for part in parts if part.has(*system.rates)]


def _simplest(rate: sp.Expr, state: sp.Symbol, total: Total, states: Collection[sp.Symbol]) -> sp.Expr:
    """The rate less that multiple of the total's excess which leaves the fewest other states in it."""
    terms, others = terms_in(rate, states), set(total.states) - {state}
    slopes = [terms[other] for other in total.states if other in others and other in terms]
    choices = [terms, *(terms_in(rate - slope * total.excess, states) for slope in slopes)]
    fewest = min(choices, key=lambda choice: len(others & choice.keys()))
    return sp.Add(*(coefficient * carrier for carrier, coefficient in fewest.items()))


def _is_fed(system: System, inflow: sp.Expr, filled: set[sp.Symbol]) -> bool:
    """Whether an inflow is positive where the filled states are, however the others stand."""
    gains = False
    for carrier, coefficient in terms_in(inflow, system.rates).items():
        if not system.facts.holds(coefficient * carrier, ">="):
            return False
        if sp.numer(carrier).free_symbols & system.rates.keys() <= filled:
            gains = gains or system.facts.holds(coefficient * carrier, ">")
    return gains


def _stays_positive(system: System, denominator: sp.Expr) -> bool:
    """Whether a denominator has a positive constant, or is the size of a population that cannot die out."""
    facts, terms = system.facts, terms_in(denominator, system.rates)
    if not all(facts.holds(coefficient, ">") and facts.always(carrier, ">") for carrier, coefficient in terms.items()):
        return False
    if sp.S.One in terms or system.totals_among(terms):
        return True
    if not terms.keys() <= system.rates.keys():
        return False
    growth = factored(total_rate(system.rates, terms))
    return facts.holds(emptied(growth, terms), ">") and facts.holds(emptied(growth, system.rates), ">")


def _not_bounded(system: System) -> list[sp.Symbol]:
    """The states for which no bound is found. Each bound may help to prove the next."""
    bounded: set[sp.Symbol] = set()
    for total in system.totals:
        bounded.update(total.states)
    candidates = [*system.groups, *((state,) for state in system.rates)]
    for group in system.groups:  # a virus that infection uses up is linked to the cells, but is not bounded with them
        for left_out in group:
            candidates.append(tuple(state for state in group if state != left_out))
    for _ in system.rates:
        before = len(bounded)
        for group in candidates:
            if not bounded.issuperset(group) and _is_bounded(system, group, bounded):
                bounded.update(group)
        if len(bounded) == before:
            break
    return [state for state in system.rates if state not in bounded]


def _is_bounded(system: System, group: tuple[sp.Symbol, ...], bounded: set[sp.Symbol]) -> bool:
    """Whether the total N of a group has N' <= constant - rate*N, given that some states are bounded."""
    facts, terms = system.facts, terms_in(total_rate(system.rates, group), system.rates)
    for state in group:
        if state in bounded:
            continue
        slope = terms.pop(state, sp.S.Zero)
        if facts.holds(terms.get(state**2, sp.S.Zero), "<"):
            del terms[state**2]  # logistic crowding outgrows any slope
        elif not facts.holds(slope, "<"):
            return False
    unbounded = system.rates.keys() - bounded
    open_terms = [coefficient * carrier for carrier, coefficient in terms.items() if carrier.has(*unbounded)]
    return all(facts.holds(term, "<=") for term in open_terms) or facts.holds(sp.Add(*open_terms), "<=")
