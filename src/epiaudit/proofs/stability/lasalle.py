"""LaSalle's step: that only the equilibrium stays where a Lyapunov function's derivative is zero."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import sympy as sp

from epiaudit.algebra.expansion import terms_in
from epiaudit.algebra.rational import factored
from epiaudit.errors import require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import listed, relation
from epiaudit.proofs.stability.entropy import Ratios
from epiaudit.proofs.stability.reduced_system import Reduced
from epiaudit.proofs.stability.system import Field, emptied

UNFINISHED = "its derivative is never positive, but LaSalle's step was not completed."


def lasalle(core: Reduced, gaps: Sequence[sp.Expr], ratios: Ratios) -> str:
    """Prove that a solution along which the `gaps` vanish is the equilibrium, and say how.

    A state that stays at its equilibrium value has a zero rate, which is one more gap.
    """
    # Below, a positive state's symbol stands for its ratio, and `known` maps it to 1 or to another that it equals.
    # An absent state is mapped to 0 once it is known to vanish.
    known = {state: state for state in core.rates}
    _deduce(core, gaps, known, ratios)
    sentences = [rf"Suppose that $\mathcal{{L}}' = 0$ all along a solution. Then {_findings(known, {}, ratios)}."]
    while not all(value.is_number for value in known.values()):
        before = dict(known)
        for state, rate in core.rates.items():
            earlier = dict(known)
            change = rate - ratios.at_rest(emptied(rate, core.absent))
            if known[state].is_number and _deduce(core, [change, *gaps], known, ratios):
                sentences.append(
                    f"As ${as_latex(state)}' = 0$, its equation gives {_findings(known, earlier, ratios)}."
                )
        require(known != before, UNFINISHED)
    sentences.append("So that solution is the equilibrium, and by LaSalle's principle every positive one tends to it.")
    return " ".join(sentences)


def by_states(expression: sp.Expr, states: Collection[sp.Symbol]) -> list[sp.Expr]:
    """Split a sum into parts whose terms hold the same states, and leave out those that cancel."""
    parts = defaultdict(list)
    for monomial, coefficient in terms_in(expression, states).items():
        parts[frozenset(monomial.free_symbols.intersection(states))].append(coefficient * monomial)
    return [part for part in (factored(sp.Add(*terms)) for terms in parts.values()) if part != 0]


def _deduce(core: Reduced, gaps: Sequence[sp.Expr], known: Field, ratios: Ratios) -> bool:
    """Add to what is known all that follows from the gaps, one at a time. Returns whether anything was added."""
    for gap in gaps:
        scaled = gap.xreplace({state: ratios.stars.get(state, 1) * value for state, value in known.items()})
        root = _vanishing_state(core, scaled) if scaled.has(*core.absent) else _only_root(scaled, ratios)
        if root:
            old, new = root
            known.update({state: new for state, value in known.items() if value == old})
            _deduce(core, gaps, known, ratios)
            return True
    return False


def _vanishing_state(core: Reduced, gap: sp.Expr) -> tuple[sp.Symbol, sp.Expr] | None:
    """Give (x, 0) if the gap's parts have one sign, and one of them is zero only where the absent state x is."""
    facts, parts = core.equilibrium.facts, by_states(gap, core.rates)
    if any(all(facts.proves(part, sign) for part in parts) for sign in ("<=", ">=")):
        for part in parts:
            absent = [state for state in core.absent if part.has(state)]
            if len(absent) == 1 and facts.proves(part, "!="):
                return absent[0], sp.S.Zero
    return None


def _only_root(gap: sp.Expr, ratios: Ratios) -> tuple[sp.Symbol, sp.Expr] | None:
    """Give (x, y) if the gap vanishes only where the ratio x equals y, which is another ratio or 1."""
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
            if ratios.facts.proves(rest, "!="):
                return state, other
    return None


def _findings(known: Field, earlier: Field, ratios: Ratios) -> str:
    equalities = []
    for state, value in known.items():
        if value == earlier.get(state, state):
            continue
        if value.is_number:
            equalities.append(relation(state, "==", ratios.stars.get(state, value)))
        else:
            equalities.append(relation(ratios.of(state), "==", ratios.of(value)))
    require(equalities, UNFINISHED)
    return listed(equalities)
