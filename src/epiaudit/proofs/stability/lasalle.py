"""LaSalle's step: that only the equilibrium stays where a Lyapunov function's derivative is zero."""

from collections.abc import Sequence

import sympy as sp

from epiaudit.algebra.rational import factored
from epiaudit.errors import require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import listed, relation
from epiaudit.proofs.stability.entropy import Ratios
from epiaudit.proofs.stability.system import Field

UNFINISHED = "its derivative is never positive, but LaSalle's step was not completed."


def lasalle(rates: Field, gaps: Sequence[sp.Expr], ratios: Ratios) -> str:
    """Prove that a positive solution along which the `gaps` vanish is the equilibrium, and say how.

    A state that stays at its equilibrium value has a zero rate, which is one more gap.
    """
    # Below, a state's symbol stands for its ratio. `known` maps it to 1, or to another that it equals.
    known = {state: state for state in rates}
    _deduce(gaps, known, ratios)
    sentences = [f"Where $V' = 0$, {_findings(known, ratios)}."]
    while set(known.values()) != {1}:
        before = dict(known)
        for state in rates:
            if known[state] == 1 and _deduce([rates[state] - ratios.at_rest(rates[state]), *gaps], known, ratios):
                name, findings = as_latex(state), _findings(known, ratios)
                sentences.append(f"A solution that stays there has ${name}' = 0$, so {findings}.")
        require(known != before, UNFINISHED)
    return " ".join([*sentences, "By LaSalle's principle, every positive solution tends to the equilibrium."])


def _deduce(gaps: Sequence[sp.Expr], known: Field, ratios: Ratios) -> bool:
    """Add to what is known all that follows from the gaps, one at a time. Returns whether anything was added."""
    for gap in gaps:
        scaled = gap.xreplace({state: star * known[state] for state, star in ratios.stars.items()})
        root = _only_root(scaled, ratios)
        if root:
            old, new = root
            known.update({state: new for state, value in known.items() if value == old})
            _deduce(gaps, known, ratios)
            return True
    return False


def _only_root(gap: sp.Expr, ratios: Ratios) -> tuple[sp.Symbol, sp.Expr] | None:
    """(x, y) if the gap vanishes only where the ratio x equals y, which is another ratio or 1."""
    factors = [factor.as_base_exp() for factor in sp.Mul.make_args(factored(gap))]
    bases = [base for base, power in factors if not power.is_negative]
    for base in bases:
        states = [state for state in ratios.stars if base.has(state)]
        if len(states) not in (1, 2):
            continue
        state = states[-1]
        other = states[0] if len(states) == 2 else sp.S.One
        if base in (state - other, other - state):
            rest = sp.Mul(*(each for each in bases if each != base))
            if ratios.facts.always(rest, "<") or ratios.facts.holds(rest, ">") or ratios.facts.holds(rest, "<"):
                return state, other
    return None


def _findings(known: Field, ratios: Ratios) -> str:
    equalities = []
    for state, value in known.items():
        if value == 1:
            equalities.append(relation(state, "==", ratios.stars[state]))
        elif value != state:
            equalities.append(relation(ratios.of(state), "==", ratios.of(value)))
    require(equalities, UNFINISHED)
    return listed(equalities)
