"""What the Jacobian says of every positive equilibrium, with no formula for one: locally, and globally in a plane."""

from itertools import product

import sympy as sp

from epiaudit.algebra.expansion import terms_in
from epiaudit.algebra.hurwitz import characteristic_polynomial, routh_hurwitz
from epiaudit.algebra.region import Region
from epiaudit.analysis.local_stability import on_level
from epiaudit.errors import NotApplicable, require
from epiaudit.model.printing import as_latex
from epiaudit.numerics.totals import Totals
from epiaudit.proofs.proof import listed, relation
from epiaudit.proofs.stability.facts import Facts
from epiaudit.proofs.stability.for_all_parameters import LARGEST_BLOCK, largest_block
from epiaudit.proofs.stability.reduced_system import core_of
from epiaudit.proofs.stability.system import Field, System, linearised


def meets_routh_hurwitz(system: System) -> list[str]:
    """The steps of a proof that an endemic equilibrium exists, and that each is locally asymptotically stable."""
    core = core_of(system)
    lumped = _lumped(core.rates, system.facts)
    conditions = _conditions(system, lumped)
    if not all(system.facts.always(condition, ">") for condition in conditions.values()):
        if lumped != core.rates:
            conditions = _conditions(system, core.rates)
        for name, condition in conditions.items():
            is_met = system.facts.holds(condition, ">", _balances(core.rates))
            require(is_met, f"the condition {name} > 0 was not proved.")
    return [
        *core.opening,
        "At a positive equilibrium, we use the equilibrium equations to remove parameters from the Jacobian.",
        f"Its characteristic polynomial then meets all {len(conditions)} of the Routh-Hurwitz conditions, in the form "
        "of Liénard and Chipart, so every eigenvalue has a negative real part.",
    ]


def breaks_routh_hurwitz(system: System) -> list[str]:
    """The steps of a proof that an endemic equilibrium exists, and that each is unstable."""
    core = core_of(system)
    conditions = _conditions(system, core.rates).values()
    balances = _balances(core.rates)
    require(any(system.facts.holds(each, "<", balances) for each in conditions), "none is shown to fail.")
    return [
        *core.opening,
        "At every positive equilibrium, a coefficient or a Hurwitz determinant of the Jacobian's characteristic "
        "polynomial is negative, so an eigenvalue has a positive real part.",
    ]


def dulac(system: System) -> list[str]:
    """The steps of a proof that the endemic equilibrium of a planar system is globally asymptotically stable."""
    core = core_of(system)
    planes = _planes(system, core.rates)
    require(planes, "the dynamics do not come down to two states.")
    for plane in planes:
        first, second = plane
        for multiplier in (sp.S.One, 1 / first, 1 / second, 1 / (first * second)):
            divergence = sp.Add(*((multiplier * rate).diff(state) for state, rate in plane.items()))
            if system.facts.holds(divergence, "<"):
                return [
                    *meets_routh_hurwitz(system),
                    f"In the plane of {listed(plane)}, the equations times ${as_latex(multiplier)}$ have a negative "
                    "divergence. By Dulac's criterion there is no periodic solution.",
                    "By the theorem of Poincaré and Bendixson, every positive solution then tends to one of these "
                    "stable equilibria. Their basins are open and fill a connected set, so there is only one.",
                    *core.closing,
                ]
    raise NotApplicable("no multiplier was found that makes the divergence negative.")


def _planes(system: System, rates: Field) -> list[Field]:
    """Each way to write the system in two states, with a known total in place of a third."""
    totals = system.totals_among(rates)
    if len(rates) - len(totals) != 2:
        return []
    planes = []
    for removed in product(*(total.states for total in totals)):
        remainders = {state: total.remainder(state) for state, total in zip(removed, totals, strict=True)}
        plane = {state: rate.xreplace(remainders) for state, rate in rates.items() if state not in removed}
        if len(plane) == 2 and not any(rate.has(*removed) for rate in plane.values()):
            planes.append(plane)
    return planes


def _conditions(system: System, rates: Field) -> dict[str, sp.Expr]:
    """The Routh-Hurwitz conditions on the level of each total, with the equilibrium equations solved for parameters."""
    weights = [dict.fromkeys(map(str, total.states), sp.S.One) for total in system.totals_among(rates)]
    totals = Totals.among([state.name for state in rates], weights)
    matrix = on_level(linearised(rates, {}), totals)
    size = largest_block(matrix)
    require(size <= LARGEST_BLOCK, f"{size} coupled states are too many for a symbolic proof.")
    # Recruitment is not in the Jacobian, so an equation that has it tells little, and is hard to solve with signs kept.
    unrecruited = {state: rate for state, rate in rates.items() if 1 not in terms_in(rate, rates)}
    balanced = Region(system.facts.domain, _balances(unrecruited))
    return routh_hurwitz(characteristic_polynomial(matrix.applyfunc(balanced.inside)))


def _lumped(rates: Field, facts: Facts) -> Field:
    """The rates with one symbol for each positive product of parameters. The model is a special case of these."""
    lumps: dict[sp.Expr, sp.Symbol] = {}
    lumped = {}
    for state, rate in rates.items():
        terms = []
        for carrier, coefficient in terms_in(rate, rates).items():
            for summand in sp.Add.make_args(coefficient):
                number, factor = summand.as_coeff_Mul()
                if factor.is_Mul and facts.always(factor, ">"):
                    factor = lumps.setdefault(factor, sp.Symbol(f"product {len(lumps)}"))
                terms.append(number * factor * carrier)
        lumped[state] = sp.Add(*terms)
    return lumped if lumps else rates


def _balances(rates: Field) -> list[sp.Rel]:
    return [relation(rate, "==") for rate in rates.values()]
