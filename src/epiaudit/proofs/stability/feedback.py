"""A Lyapunov function for one infectious class whose members return to the susceptibles, as in SIS and SIRS.

The return defeats Volterra's form. Writing the susceptibles as the total less the other classes leaves linear
equations that only the infectious class drives, and a square for each of them cancels its effect on that class.
"""

import sympy as sp

from epiaudit.algebra.expansion import terms_in
from epiaudit.algebra.rational import factored, tidy
from epiaudit.errors import require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import as_factor, endemic_symbol, listed, relation, unused
from epiaudit.proofs.stability.export import exported, integral
from epiaudit.proofs.stability.reduced_system import Reduced
from epiaudit.proofs.stability.system import Argument, Field, emptied, is_affine, sum_of

SHAPE = "the model is not one infectious and one susceptible class beside linear equations."


def feedback_function(core: Reduced) -> Argument:
    """Prove that the equilibrium attracts every positive solution of the deciding states."""
    system, facts, rates = core.system, core.system.facts, core.rates
    require(not core.absent, SHAPE)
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
    require(facts.proves(force, ">") and facts.proves(emptied(force, [infectious]), ">"), SHAPE)
    threshold = tidy(-emptied(growth, [susceptible]) / force, facts.domain)
    brake = infectious + threshold
    require(facts.proves(brake.diff(infectious), ">"), "infection is not shown to limit itself.")

    remainder, linear = _linear_part(core, susceptible, infectious)
    squares, losses = {}, {}
    for state, rate in linear.items():
        terms = terms_in(factored(rate), [*rates, *linear])
        require(terms.keys() - {sp.S.One} == {state, infectious}, SHAPE)
        weight = factored(-remainder.diff(state) / terms[infectious], facts.domain)
        loss = factored(-weight * terms[state], facts.domain)
        require(facts.proves(weight, ">") and facts.proves(loss, ">"), "no positive weights were found.")
        square = (state - endemic_symbol(state.name)) ** 2
        squares[square], losses[square] = weight / 2, loss

    at_rest = endemic_symbol(infectious.name)
    name, star, slope = as_latex(infectious), as_latex(at_rest), (infectious - at_rest) / (infectious * force)
    totals = {total: sp.Add(*rates) for total in linear if total not in rates}
    meanings = [relation(symbol, "==", meaning) for symbol, meaning in (totals | {susceptible: remainder}).items()]
    added = "".join(f" + {as_factor(weight)} {as_latex(square)}" for square, weight in squares.items())
    taken = "".join(f" - {as_factor(loss)} {as_latex(square)}" for square, loss in losses.items())
    steps = [
        f"Write {listed(meanings)}, and let a star mark a value at the equilibrium.",
        "Take the Lyapunov function "
        rf"$\mathcal{{L}} = \int_{{{star}}}^{{{name}}} {as_latex(slope)} \, d{name}{added}$. "
        f"It is positive except at the equilibrium, and grows without bound as ${name}$ tends to zero.",
        rf"Along a solution the mixed terms cancel, and $\mathcal{{L}}' = -\left({name} - {star}\right) "
        rf"\left[\mathcal{{Q}}({name}) - \mathcal{{Q}}({star})\right]{taken}$, where "
        rf"$\mathcal{{Q}}({name}) = {as_latex(brake)}$ is increasing.",
        r"So $\mathcal{L}' < 0$ except at the equilibrium, and every positive solution tends to it.",
    ]
    first = integral(slope, infectious)
    if first is None:
        return Argument(steps)
    point = core.equilibrium.point
    totals |= {endemic_symbol(total.name): meaning.xreplace(point) for total, meaning in totals.items()}
    function = (first + sum_of(squares)).xreplace(totals)
    return Argument(steps, exported(system, function, rates, point, [total.equation for total in core.totals]))


def _linear_part(core: Reduced, susceptible: sp.Symbol, infectious: sp.Symbol) -> tuple[sp.Expr, Field]:
    """Write the susceptibles as what is left of the total, and give the other rates, with the total's if it varies."""
    rates = core.rates
    linear = {state: rate for state, rate in rates.items() if state not in (susceptible, infectious)}
    levels = [total.level for total in core.totals if set(total.states) == rates.keys()]
    if levels:
        total = levels[0]
    else:
        total = unused("N", core.system.model.names)
        linear[total] = sp.Add(*rates.values())
    remainder = total - sp.Add(*rates) + susceptible
    return remainder, {state: rate.xreplace({susceptible: remainder}) for state, rate in linear.items()}
