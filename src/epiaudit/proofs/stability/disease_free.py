"""The disease-free state's linearisation: which side of the threshold a hypothesis lies on, and what follows."""

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.evaluation import BRANCHING
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.graphs import strong_blocks
from epiaudit.algebra.rational import is_zero
from epiaudit.analysis.reproduction.disease_free import disease_free_state
from epiaudit.analysis.reproduction.next_generation import next_generation
from epiaudit.analysis.reproduction.number import reproduction_number
from epiaudit.errors import require
from epiaudit.proofs.stability.matrices import (
    Criterion,
    is_cooperative,
    is_stable,
    linearised,
    met_criteria,
    negative_quantity,
    why_stable,
)
from epiaudit.proofs.stability.orbits import healthy_field
from epiaudit.proofs.stability.system import Argument, Field, System

IMPLIED_BY = {"<": ["<"], "<=": ["<", "<=", "=="], ">": [">"]}
SPLIT = (
    r"At the disease-free state the Jacobian is block triangular. The block of the infected states is "
    r"$\mathbf{F} - \mathbf{V}$, where $\mathbf{F} \ge 0$ holds the rates of new infection, and the M-matrix "
    r"$\mathbf{V}$ those of transfer and removal."
)
THRESHOLD = "The reproduction number is {}, so {} real part (van den Driessche and Watmough 2002, Theorem 2)."


def stable_below_threshold(system: System) -> Argument:
    """Prove that the disease-free state is locally asymptotically stable."""
    require(is_on_side(system, "<"), "the hypothesis is not shown to put the reproduction number below 1.")
    healthy = why_stable(_stability_without_infection(system), system.model)
    infected = THRESHOLD.format("below 1", "every eigenvalue of this block has a negative")
    other = "The other block is the Jacobian of the uninfected states, with any conserved total held fixed."
    return Argument([SPLIT, infected, other, *healthy] if healthy else [SPLIT, infected])


def unstable_above_threshold(system: System) -> Argument:
    """Prove that the disease-free state is unstable."""
    require(is_on_side(system, ">"), "the hypothesis is not shown to put the reproduction number above 1.")
    _near_disease_free(system)
    if disease_free_state(system.model).rivals:  # another disease-free state takes over where this one is unstable
        _stability_without_infection(system)
    return Argument([SPLIT, THRESHOLD.format("above 1", "this block has an eigenvalue with a positive")])


def _stability_without_infection(system: System) -> list[Criterion]:
    matrix = linearised(healthy_field(system, _near_disease_free(system)), system.disease_free)
    tests = met_criteria(system.facts, matrix)
    require(tests or not matrix.rows, "without infection, the disease-free state is not shown to be stable.")
    return tests


def invasion_matrix(system: System) -> sp.MatrixBase:
    """Give F - V, in the order of the infected states."""
    matrices = next_generation(system.model)
    return matrices.F - matrices.V


def require_split(system: System) -> None:
    """Prove the hypotheses that make R0 a threshold: F is non-negative, and V is a non-singular M-matrix."""
    facts, matrices = system.facts, next_generation(system.model)
    has_signs = all(facts.proves(entry, ">=") for entry in matrices.gains.values()) and is_cooperative(
        facts, -matrices.V
    )
    require(has_signs and is_stable(facts, -matrices.V), "a rate of infection or of transfer may have the wrong sign.")


def is_on_side(system: System, side: str) -> bool:
    """Try to prove `R0 side 1`: from its formula, or else from the leading minors of V - F."""
    require_split(system)
    if system.side:
        return system.side in IMPLIED_BY[side]
    if side == ">":
        return negative_quantity(system.facts, invasion_matrix(system)) is not None
    return is_stable(system.facts, invasion_matrix(system))


def spreading_states(system: System) -> list[sp.Symbol]:
    """List the infected states of the model's only disease. F - V must show that each of them leads to every other."""
    parts = reproduction_number(system.model).parts
    require(len(parts) == 1, "the model has several diseases or strains.")
    states = list(map(sp.Symbol, parts[0].states))
    links = []
    for (row, column), entry in invasion_matrix(system).todok().items():
        if row != column and system.facts.proves(entry, ">"):
            links.append((system.infected[row], system.infected[column]))
    require(len(strong_blocks(states, links)) == 1, "the infected states are not shown to lead to one another.")
    return states


def _near_disease_free(system: System) -> Field:
    """Write the rates near the disease-free state, and check that it is at rest with a triangular Jacobian."""
    free = system.disease_free
    rates = {state: _on_branch(system, rate) for state, rate in system.rates.items()}
    there = Expansion(free, system.uninfected)
    require(all(is_zero(there.value(rate)) for rate in rates.values()), "the disease-free state is no equilibrium.")
    for state in system.infected:
        require(all(map(is_zero, there.gradient(rates[state]).values())), "the uninfected alone cause infection.")
    return rates


def _on_branch(system: System, rate: sp.Expr) -> sp.Expr:
    """Choose the branch of each min, max and piecewise that the disease-free state lies on for all parameters."""
    if not rate.has(*BRANCHING) or not rate.has(*system.rates):
        return rate

    def is_below(small: sp.Expr, large: sp.Expr) -> bool:
        return system.facts.proves(substituted(large - small, system.disease_free), ">")

    doubt = "the disease-free state is not shown to lie inside one branch of the equations."
    if isinstance(rate, sp.Piecewise):
        for value, condition in rate.args:
            require(condition is sp.true or getattr(condition, "rel_op", "") in ("<", "<=", ">", ">="), doubt)
            if condition is sp.true or is_below(condition.lts, condition.gts):
                return _on_branch(system, value)
            require(is_below(condition.gts, condition.lts), doubt)
    if isinstance(rate, sp.Min | sp.Max):
        turn = 1 if isinstance(rate, sp.Min) else -1
        for value in rate.args:
            if all(is_below(turn * value, turn * other) for other in rate.args if other != value):
                return _on_branch(system, value)
    require(not isinstance(rate, BRANCHING), doubt)
    return rate.func(*(_on_branch(system, part) for part in rate.args))
