"""Bounds that every solution approaches, and that those bounded for all time obey."""

from typing import NamedTuple

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.expansion import Expansion, terms_in
from epiaudit.algebra.rational import factored, is_zero, tidy
from epiaudit.proofs.proof import relation
from epiaudit.proofs.stability.matrices import is_cooperative, is_stable, linearised
from epiaudit.proofs.stability.orbits import is_drawn_back
from epiaudit.proofs.stability.system import Field, System, total_rate


class Ceilings(NamedTuple):
    """Bounds on single states. The `strict` ones hold while every state is positive."""

    weak: list[sp.Rel]
    strict: list[sp.Rel]


def eventual_bounds(system: System) -> tuple[list[sp.Rel], Ceilings]:
    """Find the bounds on totals, and those on as many single states as possible."""
    totals = _bounds_on_totals(system)
    options = [_ceilings(system, rates) for rates in (system.rates, _with_returns_bounded(system, totals))]
    return totals, max(options, key=lambda ceilings: len(ceilings.weak))


def _bounds_on_totals(system: System) -> list[sp.Rel]:
    """List the known totals, and N <= N0 for each population with N' <= rate*(N0 - N)."""
    bounds = [total.equation for total in system.totals]
    known = [total.states for total in system.totals]
    for group in system.groups:
        total = sp.Add(*group)
        level = tidy(substituted(total, system.disease_free))
        if group in known or level == 0:
            continue
        change = total_rate(system.rates, group)
        terms = terms_in(change, system.rates)
        for loss in dict.fromkeys(-terms[state] for state in group if state in terms):
            if system.facts.proves(loss, ">") and system.facts.proves(change - loss * (level - total), "<="):
                bounds.append(relation(total, "<=", level))
                break
    return bounds


def _with_returns_bounded(system: System, totals: list[sp.Rel]) -> Field:
    """Bound the rates from above, with a return such as w*R as w times what the others leave of the total."""
    rates = dict(system.rates)
    for bound in totals:
        members = system.uninfected_in(bound.lhs)
        for state in members:
            terms = terms_in(rates[state], rates)
            returns = [terms[other] for other in members if other != state and other in terms]
            is_infectable = any(monomial.has(state) and monomial.has(*system.infected) for monomial in terms)
            if is_infectable and len(returns) == 1 and system.facts.proves(returns[0], ">"):
                rates[state] += returns[0] * (bound.rhs - bound.lhs)
    return rates


def _ceilings(system: System, rates: Field) -> Ceilings:
    """Prove X <= X0 for uninfected states that the others only deplete, and X = X0 for those that they leave alone.

    `rates` bound the true ones from above. A state that infection always draws on cannot rest at its ceiling, so its
    bound is strict.
    """
    facts, free = system.facts, system.disease_free
    states = [state for state in system.uninfected if free[state] != 0]
    while True:
        others = Expansion({state: value for state, value in free.items() if state not in states})
        field = {state: factored(others.value(rates[state])) for state in states}
        kept = [state for state in states if facts.proves(rates[state] - field[state], "<=")]
        if kept == states:
            break
        states = kept
    if not _is_comparison_system(system, field):
        return Ceilings([], [])
    linear = [state for state in states if not field[state].diff(state).has(state)]  # a logistic one may stay at zero
    settled = [state for state in linear if is_zero(system.rates[state] - field[state])]
    for _ in states:  # a state settles only if all those that it reads do
        settled = [state for state in settled if field[state].free_symbols & set(states) <= set(settled)]
    weak, strict = [], []
    for state in states:
        sign = "==" if state in settled else "<="
        weak.append(relation(state, sign, free[state]))
        if facts.proves(rates[state] - field[state], "<"):
            sign = "<"
        strict.append(relation(state, sign, free[state]))
    return Ceilings(weak, strict)


def _is_comparison_system(system: System, field: Field) -> bool:
    """Try to prove that the equations keep order, and draw all positive solutions to the disease-free state."""
    facts, matrix = system.facts, linearised(field, {})
    if not matrix.has(*field):
        return is_cooperative(facts, matrix) and is_stable(facts, matrix)
    return bool(matrix.is_diagonal()) and all(is_drawn_back(system, state, rate) for state, rate in field.items())
