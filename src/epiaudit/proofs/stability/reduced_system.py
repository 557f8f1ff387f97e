"""The states that decide an endemic equilibrium's stability: those left when totals and followers are set aside."""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from epiaudit.algebra.graphs import dependencies, strong_blocks
from epiaudit.algebra.rational import factored, is_zero
from epiaudit.analysis.reproduction.next_generation import next_generation
from epiaudit.errors import require
from epiaudit.proofs.proof import listed
from epiaudit.proofs.stability.disease_free import is_on_side, spreading_states
from epiaudit.proofs.stability.orbits import (
    emptied,
    filled_by,
    on_levels,
    require_recovery,
    require_well_posed,
    scope,
)
from epiaudit.proofs.stability.system import Field, System, linearised


@dataclass(frozen=True)
class Core:
    """The `rates` of the deciding states. There is an endemic equilibrium, and at every one these are all positive.

    `opening` holds the steps that show it, and `closing` those that carry a global result back to the whole system.
    """

    rates: Field
    opening: tuple[str, ...]
    closing: tuple[str, ...]


@lru_cache(maxsize=4)
def core_of(system: System) -> Core:
    """Raises `NotApplicable` unless a positive equilibrium is shown to exist."""
    existence, starts = _persistence(system)
    opening, closing = [existence], []
    rates = on_levels(system)
    followers = _followers(system, rates)
    deciding = {state: rate for state, rate in rates.items() if state not in followers}
    is_rewritten = any(not is_zero(rate - system.rates[state]) for state, rate in deciding.items())
    totals = system.totals if is_rewritten else system.totals_among(deciding)
    kept = [total.equation for total in totals if total.conserved]
    approached = [total.equation for total in totals if not total.conserved]
    if kept:
        opening.append(f"Solutions keep {listed(kept)}, and we use that in the equations.")
    if approached:
        opening.append(f"Solutions tend to {listed(approached)}, and we use that in the equations.")
        closing.append("A solution whose totals only tend to their limits ends there too, since infection persists.")
    if followers:
        opening.append(
            f"We set aside {listed(followers)}: a stable linear equation carries each along with the other states."
        )
    return Core(deciding, tuple(opening), (*closing, scope(system, starts)))


def _followers(system: System, rates: Field) -> list[sp.Symbol]:
    """The states that follow stable linear equations, and that only other such states read."""
    reads = dependencies(rates)
    followers: set[sp.Symbol] = set()
    for block in reversed(strong_blocks(rates, reads)[1:]):
        readers = {state for state, read in reads if read in block}
        if not readers <= followers.union(block):
            continue
        matrix = linearised({state: rates[state] for state in block}, {})
        if not matrix.has(*rates) and system.facts.is_stable(matrix):
            followers.update(block)
    return [state for state in rates if state in followers]


def _persistence(system: System) -> tuple[str, str]:
    """The step that gives a positive equilibrium, and the words for the starts whose solutions become positive."""
    require_well_posed(system)
    doubt = "an endemic equilibrium is not shown to have every state positive."
    if system.free is None:
        require(filled_by(system, ()) == system.rates.keys(), doubt)
        return "Solutions become positive and stay bounded, so there is an equilibrium with every state positive.", ""
    require(is_on_side(system, ">"), "the hypothesis is not shown to give $R_0 > 1$.")
    unfed, spreading = require_recovery(system), spreading_states(system)
    for state in spreading:
        require(filled_by(system, [state, *unfed]) == system.rates.keys(), doubt)
    require(_infection_ends(system, spreading), doubt)
    for state in unfed:
        require(_infection_ends(system, [state]), doubt)
    step = (
        "Solutions stay non-negative and bounded, and without infection they tend to the disease-free state. "
        "As $R_0 > 1$, that state repels infection. So infection persists uniformly, and there is an equilibrium with "
        "every state positive."
    )
    starts = f" with some infection in {listed(spreading, 'or')}"
    if unfed:
        starts += f" and with {listed(unfed)} positive"
    return step, starts


def _infection_ends(system: System, empty: list[sp.Symbol]) -> bool:
    """Whether all infection dies out while these states are empty, since there are then no new infections."""
    transitions = -next_generation(system.model).V * sp.Matrix(system.infected)
    for row, state in enumerate(system.infected):
        gain = factored(emptied(system.rates[state] - transitions[row], empty))
        if not system.facts.holds(gain, "<="):
            return False
    return True
