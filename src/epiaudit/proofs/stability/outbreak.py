"""Outbreaks without births: the disease-free state is not asymptotically stable, and yet the infection dies out."""

import sympy as sp

from epiaudit.algebra.rational import factored
from epiaudit.analysis.bookkeeping.classes import counters
from epiaudit.analysis.equilibria.steady import tally_hint
from epiaudit.analysis.local_stability import line_of_equilibria
from epiaudit.analysis.reproduction.next_generation import next_generation
from epiaudit.errors import NotApplicable, require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import free_letter, listed, relation
from epiaudit.proofs.stability.disease_free import require_split
from epiaudit.proofs.stability.orbits import require_non_negative
from epiaudit.proofs.stability.system import Argument, System, emptied, is_affine, total_rate


def on_a_line(system: System) -> Argument:
    """Prove that there are other equilibria, with the same totals, arbitrarily near the disease-free one."""
    rates = {state: rate for state, rate in system.model.rates.items() if state not in system.model.tallies}
    point = {state: value for state, value in system.disease_free.items() if state not in system.slacks}
    direction = line_of_equilibria(system.model, rates, point, system.facts)
    if direction is None:
        raise NotApplicable("no line of equilibria was found through the disease-free state.")
    distance = sp.Symbol(free_letter(system.model, "uzyq"))
    line = [relation(state, "==", point[state] + distance * slope) for state, slope in direction.items()]
    steps = [
        f"Change the disease-free state to {listed(line)}, for any small ${as_latex(distance)} > 0$. Every rate is "
        "still zero, and no conserved total has changed.",
        "A solution that starts at one of these equilibria stays there. So the disease-free state does not attract "
        "all nearby solutions, and is not asymptotically stable.",
    ]
    if set(map(str, direction)) <= set(counters(system.model.rates)):
        steps.append(tally_hint(system.model))
    return Argument([step for step in steps if step])


def runs_out_of_hosts(system: System) -> Argument:
    """Prove that every infected state tends to zero, since a finite stock of hosts pays for all new infections."""
    require_non_negative(system)
    require_split(system)
    rates, facts, uninfected = system.rates, system.facts, system.uninfected
    transitions = -next_generation(system.model).V * sp.Matrix(system.infected)
    gains = [factored(rates[state] - moved) for state, moved in zip(system.infected, transitions, strict=True)]
    hosts = [state for state in uninfected if emptied(rates[state], uninfected) == 0]  # which no recovery refills
    others = [state for state in uninfected if state not in hosts]
    is_paid = facts.proves(total_rate(rates, hosts) + sp.Add(*gains), "<=")
    require(is_paid and all(facts.proves(gain, ">=") for gain in gains), "the hosts are not shown to run out.")
    require(all(is_affine(rates[state], others) for state in others), "solutions are not shown to exist for all time.")
    steps = [
        f"Each new infection lowers ${as_latex(sp.Add(*hosts))}$, which nothing raises and which cannot become "
        "negative. So the number of new infections over all time is finite.",
        f"Apart from new infections, {listed(system.infected)} obey linear equations whose solutions decay. A finite "
        "total input cannot keep such a system from zero. So the infection dies out from every non-negative start, "
        "whatever the reproduction number.",
    ]
    return Argument(steps)
