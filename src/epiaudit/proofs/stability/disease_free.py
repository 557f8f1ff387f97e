"""The disease-free state's linearisation: which side of the threshold a hypothesis lies on, and what follows."""

import sympy as sp

from epiaudit.algebra.bounded import substituted
from epiaudit.algebra.evaluation import BRANCHING
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.graphs import strong_blocks
from epiaudit.algebra.hurwitz import leading_minors
from epiaudit.algebra.rational import is_zero
from epiaudit.analysis.reproduction.next_generation import next_generation
from epiaudit.analysis.reproduction.number import Part, reproduction_number
from epiaudit.errors import require
from epiaudit.proofs.stability.orbits import healthy_field
from epiaudit.proofs.stability.system import Field, System, linearised

IMPLIED_BY = {"<": ["<"], "<=": ["<", "<=", "=="], ">": [">"]}


def stable_below_threshold(system: System) -> list[str]:
    """The steps of a proof that the disease-free state is locally asymptotically stable."""
    rates, free = _near_disease_free(system), system.disease_free
    require(is_on_side(system, "<"), "the hypothesis is not shown to give $R_0 < 1$.")
    require(
        system.facts.is_stable(linearised(healthy_field(system, rates), free)),
        "the disease-free state is not shown to be asymptotically stable without infection.",
    )
    return [
        "At the disease-free state the Jacobian is block triangular, with $F - V$ as the infected states' block.",
        "As $F$ is non-negative, $V$ is an M-matrix and $R_0 < 1$, every eigenvalue of $F - V$ has a negative real "
        "part (van den Driessche and Watmough 2002).",
        "So has every eigenvalue of the other block, by the Routh-Hurwitz conditions, with any conserved total fixed.",
    ]


def unstable_above_threshold(system: System) -> list[str]:
    """The steps of a proof that the disease-free state is unstable."""
    _near_disease_free(system)
    require(is_on_side(system, ">"), "the hypothesis is not shown to give $R_0 > 1$.")
    return [
        "At the disease-free state the Jacobian is block triangular, with $F - V$ as the infected states' block.",
        "As $F$ is non-negative, $V$ is an M-matrix and $R_0 > 1$, $F - V$ has a positive eigenvalue "
        "(van den Driessche and Watmough 2002).",
    ]


def invasion_matrix(system: System) -> sp.MatrixBase:
    """F - V, in the order of the infected states."""
    matrices = next_generation(system.model)
    return matrices.F - matrices.V


def is_on_side(system: System, side: str) -> bool:
    """Whether `R0 side 1` is proved, together with the hypotheses that make R0 a threshold."""
    facts, matrices = system.facts, next_generation(system.model)
    is_split = all(facts.holds(entry, ">=") for entry in matrices.gains.values()) and facts.is_cooperative(-matrices.V)
    require(is_split and facts.is_stable(-matrices.V), "$F$ is not shown to be non-negative and $V$ to be an M-matrix.")
    if system.side in IMPLIED_BY[side]:
        return True
    verdicts = [_is_part_on_side(system, part, side) for part in reproduction_number(system.model).parts]
    return any(verdicts) if side == ">" else all(verdicts)


def _is_part_on_side(system: System, part: Part, side: str) -> bool:
    """From the part's formula, or else from the leading minors of its block of V - F."""
    facts = system.facts
    if part.formula is not None and facts.holds(part.formula - 1, side):
        return True
    positions = [system.model.infected.index(state) for state in part.states]
    *minors, determinant = leading_minors(-invasion_matrix(system).extract(positions, positions))
    if side == ">":
        return any(facts.holds(minor, "<") for minor in [determinant, *minors])
    return facts.holds(-determinant, side) and all(facts.holds(minor, ">") for minor in minors)


def spreading_states(system: System) -> list[sp.Symbol]:
    """The infected states of the model's only disease. F - V must show that each of them leads to every other."""
    parts = reproduction_number(system.model).parts
    require(len(parts) == 1, "the model has several diseases or strains.")
    states = list(map(sp.Symbol, parts[0].states))
    links = []
    for (row, column), entry in invasion_matrix(system).todok().items():
        if row != column and system.facts.holds(entry, ">"):
            links.append((system.infected[row], system.infected[column]))
    require(len(strong_blocks(states, links)) == 1, "the infected states are not shown to lead to one another.")
    return states


def _near_disease_free(system: System) -> Field:
    """The rates around the disease-free state, which is checked to be an equilibrium with a triangular Jacobian."""
    free = system.disease_free
    rates = {state: _on_branch(system, rate) for state, rate in system.rates.items()}
    there = Expansion(free, system.uninfected)
    require(all(is_zero(there.value(rate)) for rate in rates.values()), "the disease-free state is no equilibrium.")
    for state in system.infected:
        require(all(map(is_zero, there.gradient(rates[state]).values())), "the uninfected alone cause infection.")
    return rates


def _on_branch(system: System, rate: sp.Expr) -> sp.Expr:
    """A rate on the branch of each min, max and piecewise that the disease-free state lies on for all parameters."""
    if not rate.has(*BRANCHING) or not rate.has(*system.rates):
        return rate

    def is_below(small: sp.Expr, large: sp.Expr) -> bool:
        return system.facts.holds(substituted(large - small, system.disease_free), ">")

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
