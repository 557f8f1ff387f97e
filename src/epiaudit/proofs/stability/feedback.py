"""A Lyapunov function for one infectious class whose members return to the susceptibles, as in SIS and SIRS.

The return defeats Volterra's form. Writing the susceptibles as the total less the other classes leaves linear
equations that only the infectious class drives, and a square for each of them cancels its effect on that class.
"""

import sympy as sp

from epiaudit.algebra.expansion import terms_in
from epiaudit.algebra.rational import factored, tidy
from epiaudit.errors import require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import as_factor, endemic_symbol
from epiaudit.proofs.stability.orbits import emptied
from epiaudit.proofs.stability.reduced_system import core_of
from epiaudit.proofs.stability.system import Field, System, is_affine, unused

SHAPE = "the model is not one infectious and one susceptible class beside linear equations."


def feedback_function(system: System) -> list[str]:
    """The steps of a proof that the endemic equilibrium is globally asymptotically stable."""
    core, facts = core_of(system), system.facts
    rates = core.rates
    nonlinear = [state for state, rate in rates.items() if not is_affine(rate, rates)]
    require(len(nonlinear) == 2, SHAPE)
    susceptible, infectious = nonlinear
    if susceptible in system.infected:
        susceptible, infectious = infectious, susceptible
    require(infectious in system.infected and susceptible not in system.infected, SHAPE)

    # I' = I*force*(S - threshold), where the force and the threshold depend on I alone.
    growth = factored(rates[infectious] / infectious)
    force = factored(growth.diff(susceptible))
    require(force != 0 and growth.free_symbols & rates.keys() <= set(nonlinear) and not force.has(susceptible), SHAPE)
    require(facts.holds(force, ">") and facts.holds(emptied(force, [infectious]), ">"), SHAPE)
    threshold = tidy(-emptied(growth, [susceptible]) / force, facts.domain)
    brake = infectious + threshold
    require(facts.holds(brake.diff(infectious), ">"), "infection is not shown to limit itself.")

    remainder, linear = _linear_part(system, rates, susceptible, infectious)
    squares, losses = [], []
    for state, rate in linear.items():
        terms = terms_in(factored(rate), [*rates, *linear])
        require(terms.keys() - {sp.S.One} == {state, infectious}, SHAPE)
        weight = factored(-remainder.diff(state) / terms[infectious], facts.domain)
        loss = factored(-weight * terms[state], facts.domain)
        require(facts.holds(weight, ">") and facts.holds(loss, ">"), "no positive weights were found.")
        square = rf"\left({as_latex(state)} - {as_latex(endemic_symbol(state.name))}\right)^2"
        squares.append(f" + {as_factor(weight / 2)} {square}")
        losses.append(f" - {as_factor(loss)} {square}")

    name, star = as_latex(infectious), as_latex(endemic_symbol(infectious.name))
    slope = as_latex((infectious - endemic_symbol(infectious.name)) / (infectious * force))
    totals = [f"Let ${as_latex(n)} = {as_latex(sp.Add(*rates))}$. " for n in linear if n not in rates]
    return [
        *core.opening,
        f"{''.join(totals)}Put ${as_latex(susceptible)} = {as_latex(remainder)}$, and let a star mark the equilibrium.",
        rf"Take $V = \int_{{{star}}}^{{{name}}} {slope} \, d{name}{''.join(squares)}$. It is positive except at the "
        f"equilibrium, and grows without bound as ${name}$ tends to zero.",
        rf"The mixed terms cancel, and $V' = -\left({name} - {star}\right) \left[q({name}) - q({star})\right]"
        f"{''.join(losses)}$, where $q({name}) = {as_latex(brake)}$ is increasing.",
        "So $V' < 0$ except at the equilibrium, and every positive solution tends to it.",
        *core.closing,
    ]


def _linear_part(system: System, rates: Field, susceptible: sp.Symbol, infectious: sp.Symbol) -> tuple[sp.Expr, Field]:
    """The susceptibles as what is left of the total, and the rates of the rest, with the total's if that varies."""
    linear = {state: rate for state, rate in rates.items() if state not in (susceptible, infectious)}
    levels = [total.level for total in system.totals if set(total.states) == rates.keys()]
    if levels:
        total = levels[0]
    else:
        total = unused("N", system.model.names)
        linear[total] = sp.Add(*rates.values())
    remainder = total - sp.Add(*rates) + susceptible
    return remainder, {state: rate.xreplace({susceptible: remainder}) for state, rate in linear.items()}
