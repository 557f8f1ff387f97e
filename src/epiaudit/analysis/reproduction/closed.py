"""A closed population, whose equations leave its disease-free state open. Its start decides."""

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.evaluation import Evaluator
from epiaudit.algebra.graphs import dependencies, reached
from epiaudit.algebra.solving import Solution, solve
from epiaudit.analysis.reproduction.start import start_without_infection
from epiaudit.model.model import Model


def member_of_start(model: Model, field: Solution, family: Solution) -> Solution | None:
    """The member of a family of equilibria that has the conserved totals of the start. None if there is none."""
    start = start_without_infection(model).state
    free = [state for state in field if state not in family]
    if any(start[state] == state for state in field):  # no size is given, so the hosts stay open
        hosts = [state for state in free if start[state] != 0] or free[:1]
        return _narrowed(family, dict.fromkeys(free, sp.S.Zero) | {host: host for host in hosts})
    member = _narrowed(family, {state: start[state] for state in free})
    if all(member[state] == start[state] for state in field):
        return member
    gaps = [substituted(total, family) - substituted(total, start) for total in _totals(field)]
    solutions = solve(gaps, free, model.domain).found
    if not solutions:
        return None
    still_free = {state: start[state] for state in free if state not in solutions[0]}
    return _narrowed(_narrowed(family, solutions[0]), still_free)


def _totals(field: Solution) -> list[sp.Expr]:
    from epiaudit.analysis.bookkeeping.conservation import totals_of  # these need numpy, which is slow to import
    from epiaudit.numerics.totals import Totals

    rates = {state.name: rate for state, rate in field.items()}
    return list(Totals.among(list(rates), totals_of(rates, {})).sums.values())


def drained_hosts(model: Model, field: Solution, family: Solution) -> list[sp.Symbol]:
    """The hosts that leave for good in the absence of disease, as in a campaign of vaccination."""
    start = start_without_infection(model)
    symbols = set()
    for state, rate in field.items():
        symbols |= rate.free_symbols | start.state[state].free_symbols
    point = model.domain.generic(symbols)
    sizes = Evaluator(point)
    evaluator = Evaluator(point | {state: sizes.ball(start.state[state]) for state in field})
    falling = [state for state in field if state in start.reasons and evaluator.sign(field[state]) == -1]
    emptied = [state for state in falling if family.get(state) == 0]
    if emptied:
        return emptied
    upstream = reached(falling, dependencies(field))
    for state in field:
        if state in start.people and state not in upstream and evaluator.sign(field[state]) == 1:
            return falling
    return []


def closing_notices(model: Model, state: Solution) -> list[str]:
    """How the size of each population among these states was chosen."""
    reasons = start_without_infection(model).reasons
    hosts_by_reason: dict[str, list[str]] = {}
    for host in state:
        if host in reasons:
            hosts_by_reason.setdefault(reasons[host], []).append(host.name)
    notices = []
    for reason, hosts in hosts_by_reason.items():
        left_open = f"The equations leave {', '.join(hosts)} open"
        if reason:
            notices.append(f"{left_open}, so the population is taken as {reason}.")
        else:
            notices.append(f"{left_open}. Give initial values or disease_free.")
    return notices


def _narrowed(family: Solution, chosen: Solution) -> Solution:
    """The family with some of its free states chosen."""
    return {state: substituted(formula, chosen) for state, formula in family.items()} | chosen
