"""Finding a Lyapunov function of Volterra's type for the endemic equilibrium.

With V_i = x - x* - x* ln(x/x*), a term of x' that has the size a at the equilibrium and the ratio m to it adds
a*h(m) - a*h(m x*/x) to V_i'. The logarithms cancel because the a add up to zero. The weights of the V_i are chosen so
that each h with a positive coefficient meets the same h with a negative one.
"""

from collections.abc import Collection

import sympy as sp

from epiaudit.algebra.expansion import terms_in
from epiaudit.errors import require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import listed, relation
from epiaudit.proofs.stability.entropy import H, Ratios, Shape, Sum, signed_terms, why_signed, written_sum
from epiaudit.proofs.stability.lasalle import lasalle
from epiaudit.proofs.stability.orbits import emptied
from epiaudit.proofs.stability.reduced_system import core_of
from epiaudit.proofs.stability.system import Field, System
from epiaudit.proofs.stability.weights import cancelling_weights

MOST_STATES = 30

Fluxes = dict[sp.Expr, sp.Expr]  # the size of each term of one rate at the equilibrium, by its carrier


def volterra_function(system: System) -> list[str]:
    """The steps of a proof that the endemic equilibrium is globally asymptotically stable."""
    core, facts = core_of(system), system.facts
    require(len(core.rates) <= MOST_STATES, f"weights are sought for at most {MOST_STATES} states.")
    ratios = Ratios(core.rates, facts)
    # Each state's part of V' has equal forms: as written, and with its linear loss put as the sum of its other terms.
    written, balanced, mixed, scales = {}, {}, {}, {}
    for state, rate in core.rates.items():
        fluxes = _fluxes(rate, ratios)
        scales[state] = _scale(state, fluxes, system, ratios)
        written[state] = _change(fluxes, fluxes, scales[state], ratios)
        others = {carrier: flux for carrier, flux in fluxes.items() if carrier != state}
        balanced[state] = _change(others | {state: -sp.Add(*others.values())}, fluxes, scales[state], ratios)
        # Beside other losses, the balanced form would hide the sign.
        is_only_loss = all(facts.holds(flux, ">=") for flux in others.values())
        mixed[state] = balanced[state] if is_only_loss else written[state]

    weights, balances = cancelling_weights(mixed, system)
    require(all(facts.holds(weight, ">") for weight in weights.values()), "no positive weights were found.")
    forms = [_weighted_sum(form, weights, ratios, cancelled=balances) for form in (written, mixed, balanced)]
    terms = signed_terms(forms, facts)
    gaps = [shape.gap for shape, coefficient in terms.items() if facts.holds(coefficient, "<")]
    listing = ", ".join(f"$c_{{{as_latex(state)}}} = {as_latex(weight)}$" for state, weight in weights.items())
    return [
        *core.opening,
        f"Let a star mark the equilibrium, and take $V = {_function_latex(scales, ratios)}$. {H} "
        "So $V$ is positive except at the equilibrium, and grows without bound as a state tends to zero.",
        f"The weights are positive: {listing}.",
        *_kirchhoff_step(balances),
        f"By the equations that the equilibrium satisfies, $V' = {written_sum(terms, facts)}$. {why_signed(terms)}",
        lasalle(core.rates, gaps, ratios),
        *core.closing,
    ]


def _fluxes(rate: sp.Expr, ratios: Ratios) -> Fluxes:
    fluxes = {}
    for carrier, coefficient in terms_in(rate, ratios.stars).items():
        require(ratios.facts.always(carrier, ">"), f"the term in {listed([carrier])} is not shown to keep its sign.")
        fluxes[carrier] = coefficient * ratios.at_rest(carrier)
    return fluxes


def _scale(state: sp.Symbol, fluxes: Fluxes, system: System, ratios: Ratios) -> sp.Expr:
    """The u in V_i = integral of 1 - u*/u. It is the state, unless incidence saturates in it (Korobeinikov's form)."""
    if state in system.infected:
        return state
    for carrier in fluxes:
        if carrier.has(state) and (carrier / state).has(state) and carrier.has(*system.infected):
            others = {other: star for other, star in ratios.stars.items() if other != state}
            scale = carrier.xreplace(others).as_independent(state, as_Add=False)[1]
            is_linear_at_zero = ratios.facts.always(emptied(scale / state, [state]), ">")
            if is_linear_at_zero and ratios.facts.always(scale.diff(state), ">"):
                return scale
    return state


def _change(fluxes: Fluxes, written: Fluxes, scale: sp.Expr, ratios: Ratios) -> Sum:
    """The derivative of one state's part of V. Its terms go by the signs as `written`, so all its forms share them."""
    change = Sum()
    for carrier, flux in fluxes.items():
        size = written.get(carrier, sp.S.Zero)
        change.add(flux, carrier, ratios, is_loss=ratios.facts.always(size, "<="))
        change.add(-flux, carrier / scale, ratios, is_loss=ratios.facts.always(size, ">="))
    return change


def _weighted_sum(
    changes: dict[sp.Symbol, Sum], weights: Field, ratios: Ratios, cancelled: Collection[sp.Symbol]
) -> dict[Shape, sp.Expr]:
    """V', without the terms in h(x/x*) of the states x for which the weights are defined to cancel them."""
    total = Sum()
    for state, change in changes.items():
        for carrier, coefficient in change.terms.items():
            if carrier not in cancelled:
                total.terms[carrier] += weights[state] * coefficient
        for shape, coefficient in change.others.items():
            total.others[shape] += weights[state] * coefficient
    return total.by_shape(ratios)


def _function_latex(scales: Field, ratios: Ratios) -> str:
    parts = []
    for state, scale in scales.items():
        name, star = as_latex(state), as_latex(ratios.stars[state])
        if scale == state:
            parts.append(rf"c_{{{name}}} {star} h\left({as_latex(ratios.of(state))}\right)")
        else:
            share = as_latex(1 / ratios.of(scale))
            parts.append(rf"c_{{{name}}} \int_{{{star}}}^{{{name}}} \left(1 - {share}\right) d{name}")
    return " + ".join(parts)


def _kirchhoff_step(balances: Field) -> list[str]:
    if not balances:
        return []
    equations = listed([relation(balance, "==") for balance in balances.values()])
    return [
        f"The unknowns in them solve {equations}. These equations balance the flows in a strongly connected network, "
        "so by Kirchhoff's matrix-tree theorem they have a positive solution."
    ]
