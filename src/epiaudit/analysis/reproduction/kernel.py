"""The spectral radius of F V^-1 as a formula, by adding up the paths from one infection to the next."""

from collections import defaultdict

import sympy as sp

from epiaudit.algebra.domain import Domain
from epiaudit.algebra.graphs import strong_blocks
from epiaudit.algebra.hurwitz import cofactor_determinant
from epiaudit.algebra.perron import Sparse, perron_root
from epiaudit.algebra.rational import length, tidy

LARGEST_CYCLE = 6  # states among which V is solved symbolically
LONGEST_FORMULA = 50_000  # symbols
LONGEST_SUM = 12  # paths added up side by side, before they are bracketed

Factors = tuple[sp.Expr, ...]  # along a path. Multiplying them at each stage would take quadratic time.


def radius_formula(block: list[str], gains: Sparse, transitions: Sparse, domain: Domain) -> sp.Expr | None:
    """Find the formula for states that all infect one another, or None if there is no practical one."""
    kernel = next_generation_matrix(block, gains, transitions, domain)
    if kernel is None:
        return None
    receiving = {row for row, _ in gains}
    return perron_root([state for state in block if state in receiving], kernel, domain)


def next_generation_matrix(block: list[str], gains: Sparse, transitions: Sparse, domain: Domain) -> Sparse | None:
    """Form F V^-1 among the states that receive new infections, solving y V = f for each non-zero row f of F."""
    onward = defaultdict(list)
    for (target, source), entry in transitions.items():
        if target != source:
            onward[source].append((target, -entry))
    stages = strong_blocks(block, [(source, target) for target, source in transitions])
    lengths: dict[sp.Expr, int] = {}
    if max(map(len, stages)) > LARGEST_CYCLE or sum(length(gain, lengths) for gain in gains.values()) > LONGEST_FORMULA:
        return None
    rows = list(dict.fromkeys(row for row, _ in gains))
    kernel: Sparse = {}
    for row in rows:
        # The infections in `row` that one entrant to a state goes on to cause, as one term for each path.
        caused: dict[str, list[Factors]] = {}
        for stage in stages:
            direct: dict[str, list[Factors]] = {}
            for state in stage:
                direct[state] = [(gains[row, state],)] if (row, state) in gains else []
                for target, rate in onward[state]:
                    direct[state] += [(rate, *path) for path in caused.get(target, ())]
            if len(stage) > 1:
                caused |= _through_cycle(stage, direct, transitions, domain)
            else:
                (state,) = stage
                caused[state] = _through_state(direct[state], transitions[state, state])
        kernel |= {(row, column): _total(caused[column]) for column in rows if caused[column]}
        if sum(length(entry, lengths) for entry in kernel.values()) > LONGEST_FORMULA:
            return None
    return kernel


def _through_state(direct: list[Factors], exit_rate: sp.Expr) -> list[Factors]:
    """Multiply each rate of causing infections by the mean stay in the state."""
    stay = 1 / exit_rate
    paths = [(*factors, stay) for factors in direct]
    return [(_total(paths),)] if len(paths) > LONGEST_SUM else paths


def _through_cycle(
    stage: list[str], direct: dict[str, list[Factors]], transitions: Sparse, domain: Domain
) -> dict[str, list[Factors]]:
    """Apply Cramer's rule to states that pass individuals back and forth, as treatment and relapse do."""
    if not any(direct.values()):
        return {state: [] for state in stage}
    V = [[transitions.get((row, column), sp.S.Zero) for column in stage] for row in stage]
    right = [_total(direct[state]) for state in stage]
    determinant = tidy(cofactor_determinant(V), domain)
    return {
        state: [(tidy(cofactor_determinant([*V[:i], right, *V[i + 1 :]]), domain) / determinant,)]
        for i, state in enumerate(stage)
    }


def _total(paths: list[Factors]) -> sp.Expr:
    return sp.Add(*(sp.Mul(*path) for path in paths))
