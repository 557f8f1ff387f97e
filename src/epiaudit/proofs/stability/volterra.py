"""Finding a Lyapunov function of Volterra's type.

Let h(m) = m - 1 - ln m. Each state x that is positive at the equilibrium contributes x* h(x/x*). A term of x' that has
the size a at the equilibrium and the ratio m to it adds a*h(m) - a*h(m x*/x) to the derivative. The logarithms cancel
because the a add up to zero. The weights are chosen so that each h with a positive coefficient meets the same h with
a negative one.

A state that vanishes at the equilibrium is taken linearly. The terms that hold such a state are cancelled in the same
way, and what is left of them has the right sign if that state cannot invade.
"""

from collections import defaultdict
from collections.abc import Collection

import sympy as sp

from epiaudit.algebra.expansion import Expansion, terms_in
from epiaudit.algebra.rational import tidy
from epiaudit.errors import require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import as_factor, free_letter, listed, relation
from epiaudit.proofs.stability.entropy import (
    Ratios,
    Shape,
    Sum,
    balancer,
    h_latex,
    meaning_of_h,
    signed_terms,
    why_signed,
    written_sum,
)
from epiaudit.proofs.stability.export import exported, integral, plain_symbol
from epiaudit.proofs.stability.lasalle import by_states, lasalle
from epiaudit.proofs.stability.reduced_system import Reduced
from epiaudit.proofs.stability.system import Argument, Field, System, emptied, sum_of
from epiaudit.proofs.stability.weights import cancelling_weights

MOST_STATES, MOST_ABSENT = 30, 6

Fluxes = dict[sp.Expr, sp.Expr]  # the size of each term of one rate at the equilibrium, by its monomial


def volterra_function(core: Reduced) -> Argument:
    """Prove that the equilibrium attracts every positive solution of the deciding states."""
    system, facts, absent = core.system, core.system.facts, core.absent
    require(len(core.rates) <= MOST_STATES, f"weights are sought for at most {MOST_STATES} states.")
    require(len(absent) <= MOST_ABSENT, f"weights are sought for at most {MOST_ABSENT} states that vanish.")
    present = {state: emptied(rate, absent) for state, rate in core.rates.items() if state not in absent}
    ratios = Ratios(present, facts)
    # Each state's part of the derivative has two equal forms: as written, and with its linear loss put as the sum of
    # its other terms.
    written, balanced, mixed, scales = {}, {}, {}, {}
    for state, rate in present.items():
        fluxes = _fluxes(rate, ratios)
        scales[state] = _scale(state, fluxes, system, ratios)
        written[state] = _change(fluxes, fluxes, scales[state], ratios)
        others = {monomial: flux for monomial, flux in fluxes.items() if monomial != state}
        balanced[state] = _change(others | {state: -sp.Add(*others.values())}, fluxes, scales[state], ratios)
        # Beside other losses, the balanced form would hide the sign.
        is_only_loss = all(facts.proves(flux, ">=") for flux in others.values())
        mixed[state] = balanced[state] if is_only_loss else written[state]

    added = _added_by_absent(core, scales, ratios)
    changes = mixed | {state: Sum() for state in absent}
    weights, balances = cancelling_weights(changes, _coefficients(added, core), core.equilibrium)
    require(all(facts.proves(weight, ">") for weight in weights.values()), "no positive weights were found.")
    forms = [_weighted_sum(form, weights, ratios, cancelled=balances) for form in (written, mixed, balanced)]
    terms = signed_terms(forms, facts, lambda term: balancer(core.equilibrium.balances, ratios)(term))
    invasion = by_states(sp.Add(*(weights[state] * change for state, change in added.items())), core.rates)
    is_repelled = all(core.equilibrium.facts.proves(term, "<=") for term in invasion)
    require(is_repelled, "the states that vanish at the equilibrium may be able to invade.")
    gaps = [shape.gap for shape, coefficient in terms.items() if facts.proves(coefficient, "<")]
    last_step = lasalle(core, [*gaps, *invasion], ratios)

    letter = free_letter(system.model, "cwak")
    names = {state: plain_symbol(system, f"{letter}_{state}") for state in weights}
    derivative = written_sum(terms, facts) + "".join(f" - {as_factor(tidy(-term, facts.domain))}" for term in invasion)
    by_hypothesis = f" For those with {listed(absent, 'or')} this follows from the hypothesis." if invasion else ""
    steps = [
        "Let a star mark a value at the equilibrium, and take the Lyapunov function "
        rf"$\mathcal{{L}} = {_function_latex(letter, core, scales, ratios)}$. {meaning_of_h(system.model)}",
        "The weights are "
        + ", ".join(f"${letter}_{{{as_latex(state)}}} = {as_latex(weight)}$" for state, weight in weights.items())
        + r". They are positive, so $\mathcal{L}$ is positive except at the equilibrium, and grows without bound as a "
        "state grows or as a ratio tends to zero.",
        *_kirchhoff_step(balances),
        rf"Differentiate along a solution and use the equilibrium equations: $\mathcal{{L}}' = {derivative}$. "
        f"{why_signed(terms)}{by_hypothesis}",
        last_step,
    ]
    parts = {state: integral(1 - 1 / ratios.of(scale), state) for state, scale in scales.items()}
    if None in parts.values():
        return Argument(steps)
    function = sp.Add(*(names[state] * parts.get(state, state) for state in weights))
    levels = [total.equation for total in core.totals]
    named = {names[state]: weight for state, weight in weights.items()}
    record = exported(system, function, weights, core.equilibrium.point, levels, named, balances.values())
    return Argument(steps, record)


def _added_by_absent(core: Reduced, scales: Field, ratios: Ratios) -> Field:
    """Find what the terms with an absent state add to the derivative of each state's part of the function."""
    if not core.absent:
        return {}
    added = dict(core.rates)
    for state, scale in scales.items():
        extra = sum_of(terms_in(core.rates[state] - emptied(core.rates[state], core.absent), core.rates))
        added[state] = extra - sp.Add(*(term / ratios.of(scale) for term in sp.Add.make_args(extra)))
    return added


def _coefficients(added: Field, core: Reduced) -> list[Field]:
    """List each such term's coefficient in every part: first the terms that are linear near zero, then products."""
    rows: dict[sp.Expr, Field] = defaultdict(dict, {state: {} for state in core.absent})
    at_zero = Expansion(dict.fromkeys(core.absent, sp.S.Zero), core.absent)
    for state, change in added.items():
        for monomial, coefficient in terms_in(change, core.rates).items():
            is_product = len(monomial.free_symbols & core.rates.keys()) > 1
            for key, slope in ({monomial: sp.S.One} if is_product else at_zero.gradient(monomial)).items():
                rows[key][state] = rows[key].get(state, sp.S.Zero) + coefficient * slope
    return list(rows.values())


def _fluxes(rate: sp.Expr, ratios: Ratios) -> Fluxes:
    fluxes = {}
    for monomial, coefficient in terms_in(rate, ratios.stars).items():
        require(ratios.facts.proves(monomial, ">"), f"the term in {listed([monomial])} is not shown to keep its sign.")
        fluxes[monomial] = coefficient * ratios.at_rest(monomial)
    return fluxes


def _scale(state: sp.Symbol, fluxes: Fluxes, system: System, ratios: Ratios) -> sp.Expr:
    """Choose the u in the integral of 1 - u*/u: the state, unless incidence saturates in it (Korobeinikov)."""
    if state in system.infected:
        return state
    for monomial in fluxes:
        if monomial.has(state) and (monomial / state).has(state) and monomial.has(*system.infected):
            others = {other: star for other, star in ratios.stars.items() if other != state}
            scale = monomial.xreplace(others).as_independent(state, as_Add=False)[1]
            is_linear_at_zero = ratios.facts.proves(emptied(scale / state, [state]), ">")
            if is_linear_at_zero and ratios.facts.proves(scale.diff(state), ">"):
                return scale
    return state


def _change(fluxes: Fluxes, written: Fluxes, scale: sp.Expr, ratios: Ratios) -> Sum:
    """Differentiate one state's part. Its terms go by the signs as `written`, so all its forms share them."""
    change = Sum()
    for monomial, flux in fluxes.items():
        size = written.get(monomial, sp.S.Zero)
        change.add(flux, monomial, ratios, is_loss=ratios.facts.proves(size, "<="))
        change.add(-flux, monomial / scale, ratios, is_loss=ratios.facts.proves(size, ">="))
    return change


def _weighted_sum(
    changes: dict[sp.Symbol, Sum], weights: Field, ratios: Ratios, cancelled: Collection[sp.Symbol]
) -> dict[Shape, sp.Expr]:
    """Add up the derivative, without the terms in h(x/x*) that the weights are defined to cancel."""
    total = Sum()
    for state, change in changes.items():
        for monomial, coefficient in change.terms.items():
            if monomial not in cancelled:
                total.terms[monomial] += weights[state] * coefficient
        for shape, coefficient in change.others.items():
            total.others[shape] += weights[state] * coefficient
    return total.by_shape(ratios)


def _function_latex(letter: str, core: Reduced, scales: Field, ratios: Ratios) -> str:
    parts = []
    for state in core.rates:
        part = as_latex(state)
        if scales.get(state) == state:
            part = f"{as_latex(ratios.stars[state])} {h_latex(ratios.of(state))}"
        elif state in scales:
            slope = as_latex(1 / ratios.of(scales[state]))
            part = rf"\int_{{{as_latex(ratios.stars[state])}}}^{{{part}}} \left(1 - {slope}\right) d{part}"
        parts.append(rf"{letter}_{{{as_latex(state)}}} \, {part}")
    return " + ".join(parts)


def _kirchhoff_step(balances: Field) -> list[str]:
    if not balances:
        return []
    equations = listed([relation(balance, "==") for balance in balances.values()])
    return [
        f"The unknowns in them solve {equations}. These equations balance the flows in a strongly connected network, "
        "so by Kirchhoff's matrix-tree theorem they have a positive solution."
    ]
