"""Global stability of the disease-free state, by comparison with the linearisation F - V.

The argument is about solutions that are bounded for all time, past and future, since every solution tends to a set
of them. They obey the bounds that other solutions only approach. If the disease-free state is the only one, it is the
global attractor, and so is stable too.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product

import sympy as sp

from epiaudit.algebra.expansion import terms_in
from epiaudit.algebra.rational import factored
from epiaudit.errors import NotApplicable, require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import listed
from epiaudit.proofs.stability.disease_free import invasion_matrix, is_on_side, spreading_states
from epiaudit.proofs.stability.orbits import filled_by, require_recovery, require_well_posed, scope
from epiaudit.proofs.stability.state_bounds import eventual_bounds
from epiaudit.proofs.stability.system import Field, System, linearised

MOST_WORST_CASES = 16


def dies_out(system: System) -> list[str]:
    """The steps of a proof that the disease-free state is globally asymptotically stable, where R0 <= 1."""
    require(system.free, "the model has no disease-free state.")
    is_below = system.side not in ("<=", "==") and is_on_side(system, "<")
    require(is_below or is_on_side(system, "<="), r"the hypothesis is not shown to give $R_0 \le 1$.")
    ending = _ending(system)
    totals, ceilings = eventual_bounds(system)
    shortfalls = _shortfalls(system, invasion_matrix(system), totals)
    steps = _comparison(system, shortfalls, totals, ceilings.weak, "(F - V)")
    if is_below:
        steps.append("As $R_0 < 1$, solutions of $x' = (F - V)x$ tend to zero, and by comparison so does $x$.")
    else:
        _require_strict(system, shortfalls, totals, ceilings.strict)
        steps.append(
            r"For the leading left eigenvector $w \ge 0$ of $F - V$, the function $L = w \cdot x$ has "
            r"$L' \le -w \cdot \hat G$ when $R_0 \le 1$. That is negative along any solution that keeps some "
            "infection, so by LaSalle's principle $x$ tends to zero."
        )
    return [*steps, *ending]


def dies_out_at_worst(system: System) -> list[str]:
    """The same under a stronger hypothesis: that infection declines even when all the hosts are in one class."""
    require(system.free, "the model has no disease-free state.")
    ending = _ending(system)
    totals, ceilings = eventual_bounds(system)
    generous = {state: _without_nonlinear_losses(system, system.rates[state]) for state in system.infected}
    for point in islice(_worst_cases(system, totals), MOST_WORST_CASES):
        matrix = linearised(generous, point)
        if not (system.facts.is_cooperative(matrix) and system.facts.is_stable(matrix)):
            continue
        with suppress(NotApplicable):
            steps = _comparison(system, _shortfalls(system, matrix, totals), totals, ceilings.weak, "A")
            decay = (
                f"Here $A = {as_latex(matrix)}$. By the hypothesis its eigenvalues have negative real parts, so "
                "solutions of $x' = Ax$ tend to zero, and by comparison so does $x$."
            )
            return [*steps, decay, *ending]
    raise NotApplicable("no stable linear system was found that bounds the infected states.")


def _ending(system: System) -> list[str]:
    """The last steps, once infection is gone."""
    require_well_posed(system)
    unfed = require_recovery(system)
    starts = f" with {listed(unfed)} positive" if unfed else ""
    return [
        "Without infection the other states tend to the disease-free state, so they do so here as well.",
        scope(system, starts),
    ]


def _shortfalls(system: System, matrix: sp.MatrixBase, totals: list[sp.Rel]) -> Field:
    """By how much each infected state's rate falls short of the linear one, where the known totals hold."""
    linear = matrix * sp.Matrix(system.infected)
    levels = {bound.lhs: bound.rhs for bound in totals if bound.is_Equality}
    rates = [system.rates[state].xreplace(levels) for state in system.infected]
    return {state: factored(linear[row] - rates[row]) for row, state in enumerate(system.infected)}


def _comparison(
    system: System, shortfalls: Field, totals: list[sp.Rel], ceilings: list[sp.Rel], matrix_name: str
) -> list[str]:
    """The steps that show that no shortfall is negative."""
    used = []
    for state, shortfall in shortfalls.items():
        bounds = _sufficient_bounds(system, shortfall, ">=", totals, ceilings)
        require(bounds is not None, f"the rate of {listed([state])} is not shown to stay below its linearisation.")
        used += [bound for bound in totals if bound.is_Equality and system.rates[state].has(bound.lhs)]
        used += bounds or []
    steps = ["Solutions that start non-negative stay so, and are bounded."]
    opening = "There the" if used else "The"
    if used:
        region = listed(dict.fromkeys(used))
        steps.append(f"By comparison with linear or scalar equations, they approach the region where {region}.")
    steps.append(
        rf"{opening} vector $x$ of infected states has $x' = {matrix_name}x - \hat G$ with "
        r"$\hat G \ge 0$, and the matrix has no negative entry off its diagonal."
    )
    return steps


def _without_nonlinear_losses(system: System, rate: sp.Expr) -> sp.Expr:
    terms = []
    for carrier, coefficient in terms_in(rate, system.rates).items():
        if carrier in system.rates or not system.facts.always(coefficient * carrier, "<="):
            terms.append(coefficient * carrier)
    return sp.Add(*terms)


def _worst_cases(system: System, totals: list[sp.Rel]) -> Iterator[Field]:
    """The disease-free state, and each state without infection that has every bounded total in one class."""
    yield system.disease_free
    members = [system.uninfected_in(bound.lhs) for bound in totals]
    for chosen in product(*members):
        point = dict(system.disease_free)
        for bound, states, full in zip(totals, members, chosen, strict=True):
            point |= dict.fromkeys(states, sp.S.Zero) | {full: bound.rhs}
        yield point


def _sufficient_bounds(
    system: System, expression: sp.Expr, sign: str, totals: list[sp.Rel], ceilings: list[sp.Rel]
) -> list[sp.Rel] | None:
    """Some of the bounds under which a sign is proved, or None."""
    if system.facts.always(expression, sign):
        return []
    near_totals = [bound for bound in totals if expression.has(*bound.lhs.free_symbols)]
    near_ceilings = [bound for bound in ceilings if expression.has(bound.lhs)]
    equalities = [bound for bound in [*totals, *ceilings] if bound.is_Equality]
    choices = [near_ceilings, near_totals, [*equalities, *near_totals], [*equalities, *near_ceilings]]
    without_repeats = [tuple(dict.fromkeys(choice)) for choice in choices]
    for bounds in dict.fromkeys(without_repeats):
        if system.facts.holds(expression, sign, bounds):
            return list(bounds)
    return None


def _require_strict(system: System, shortfalls: Field, totals: list[sp.Rel], ceilings: list[sp.Rel]) -> None:
    """Prove that infection falls short of its linearisation as long as it lasts, which settles R0 = 1."""
    doubt = "at $R_0 = 1$, infection is not shown to fall short of its linearisation."
    spreading = spreading_states(system)
    require(filled_by(system, spreading) == system.rates.keys(), doubt)
    proofs = (_sufficient_bounds(system, shortfalls[state], ">", totals, ceilings) for state in spreading)
    require(any(bounds is not None for bounds in proofs), doubt)
