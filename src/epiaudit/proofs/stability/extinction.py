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
from epiaudit.algebra.graphs import matrix_blocks
from epiaudit.algebra.hurwitz import cofactor_determinant
from epiaudit.algebra.rational import factored, length, tidy
from epiaudit.errors import NotApplicable, require
from epiaudit.model.printing import as_latex
from epiaudit.proofs.proof import LONGEST_SHOWN, listed
from epiaudit.proofs.stability.disease_free import invasion_matrix, is_on_side, spreading_states
from epiaudit.proofs.stability.export import exported
from epiaudit.proofs.stability.matrices import is_cooperative, is_stable, linearised
from epiaudit.proofs.stability.orbits import filled_by, require_bounded, require_recovery, require_well_posed, scope
from epiaudit.proofs.stability.state_bounds import eventual_bounds
from epiaudit.proofs.stability.system import Argument, Field, System, sum_of

MOST_WORST_CASES = 16
MOST_LINKS = 20  # among the states of a block whose adjugate is written out
DECAY = (
    r"every eigenvalue of $\mathbf{A}$ has a negative real part. Solutions of the linear system therefore tend to "
    r"zero, and $\mathbf{x}$, which lies below one of them, does too."
)


def below_linearisation(system: System) -> Argument:
    """Prove that the disease-free state is globally asymptotically stable, where R0 <= 1."""
    require(system.free, "the model has no disease-free state.")
    require(is_on_side(system, "<="), "the hypothesis is not shown to keep the reproduction number at or below 1.")
    ending = _ending(system)
    totals, ceilings = eventual_bounds(system)
    matrix = invasion_matrix(system)
    shortfalls = _shortfalls(system, matrix, totals)
    region = _region_without_excess(system, shortfalls, totals, ceilings.weak)
    steps = _comparison(system, region, "is the Jacobian of these states at the disease-free state")
    if is_on_side(system, "<"):
        steps.append(f"The reproduction number is below 1, so {DECAY}")
    else:
        _require_strict(system, shortfalls, totals, ceilings.strict)
        steps.append(
            r"The reproduction number is at most 1, so the leading left eigenvector $\mathbf{w} \ge 0$ of "
            r"$\mathbf{A}$ has $\mathbf{w}\mathbf{A} \le 0$, and $\mathbf{w} \cdot \mathbf{x}$ never rises. "
            r"It falls along any solution that keeps some infection, since the inequality above is then strict. By "
            r"LaSalle's principle $\mathbf{x}$ tends to zero."
        )
    return _with_linear_function(system, matrix, region, steps, ending)


def below_worst_case(system: System) -> Argument:
    """Prove the same under a stronger hypothesis: that infection declines even when all the hosts are in one class."""
    require(system.free, "the model has no disease-free state.")
    ending = _ending(system)
    totals, ceilings = eventual_bounds(system)
    generous = {state: _without_nonlinear_losses(system, system.rates[state]) for state in system.infected}
    for point in islice(_worst_cases(system, totals), MOST_WORST_CASES):
        matrix = linearised(generous, point)
        with suppress(NotApplicable):
            require(is_cooperative(system.facts, matrix), "")
            region = _region_without_excess(system, _shortfalls(system, matrix, totals), totals, ceilings.weak)
            if is_stable(system.facts, matrix):
                steps = [*_comparison(system, region, f"is ${as_latex(matrix)}$"), f"By the hypothesis {DECAY}"]
                return _with_linear_function(system, matrix, region, steps, ending)
    raise NotApplicable("no stable linear system was found that bounds the infected states.")


def _ending(system: System) -> list[str]:
    """Prove the last steps, once infection is gone."""
    require_well_posed(system)
    require_bounded(system)
    logistic = require_recovery(system)
    starts = f" with {listed(logistic)} positive" if logistic else ""
    return [
        "Without infection the other states tend to the disease-free state, so they do so here as well.",
        scope(system, f"every non-negative start{starts}"),
    ]


def _with_linear_function(
    system: System, matrix: sp.MatrixBase, region: list[sp.Rel], steps: list[str], ending: list[str]
) -> Argument:
    """Add a weighted sum of infected states that never rises, where that is short enough to write out.

    For a block A that no other infected state feeds, the weights are the last row of the adjugate of -A. They are
    positive, as -A is an irreducible M-matrix, and the sum changes at most by -det(-A) times the block's last state.
    """
    weights = {}
    for places in matrix_blocks(matrix):
        block = -matrix.extract(places, places)
        is_fed = any(i in places and j not in places for i, j in matrix.todok())
        links = [entry for (i, j), entry in block.todok().items() if i != j]
        if is_fed or len(links) > MOST_LINKS or not all(system.facts.proves(link, "<") for link in links):
            continue
        for row, place in enumerate(places):
            minor = cofactor_determinant(block.minor_submatrix(row, -1).tolist()) if block.rows > 1 else sp.S.One
            weights[system.infected[place]] = tidy((-1) ** (row + block.rows - 1) * minor, system.facts.domain)
    if not weights:
        return Argument([*steps, *ending])
    function = sum_of(weights)
    if length(function) <= LONGEST_SHOWN:
        steps = [
            *steps,
            f"In particular the Lyapunov function $\\mathcal{{L}} = {as_latex(function)}$ never rises there.",
        ]
    return Argument([*steps, *ending], exported(system, function, weights, system.disease_free, region))


def _shortfalls(system: System, matrix: sp.MatrixBase, totals: list[sp.Rel]) -> Field:
    """Work out by how much each infected state's rate falls short of the linear one, where the known totals hold."""
    linear = matrix * sp.Matrix(system.infected)
    levels = {bound.lhs: bound.rhs for bound in totals if bound.is_Equality}
    rates = [system.rates[state].xreplace(levels) for state in system.infected]
    return {state: factored(linear[row] - rates[row]) for row, state in enumerate(system.infected)}


def _region_without_excess(
    system: System, shortfalls: Field, totals: list[sp.Rel], ceilings: list[sp.Rel]
) -> list[sp.Rel]:
    """Prove that no shortfall is negative, and list the bounds that this takes."""
    used = []
    for state, shortfall in shortfalls.items():
        bounds = _sufficient_bounds(system, shortfall, ">=", totals, ceilings)
        require(bounds is not None, f"the rate of {listed([state])} is not shown to stay below its linearisation.")
        used += [bound for bound in totals if bound.is_Equality and system.rates[state].has(bound.lhs)]
        used += bounds or []
    return list(dict.fromkeys(used))


def _comparison(system: System, region: list[sp.Rel], matrix_is: str) -> list[str]:
    approach = f" They approach the region where {listed(region)}, and we may keep to it." if region else ""
    return [
        f"Solutions that start non-negative stay so, and are bounded.{approach}",
        rf"The vector $\mathbf{{x}} = ({', '.join(map(as_latex, system.infected))})$ of infected states then has "
        rf"$\mathbf{{x}}' \le \mathbf{{A}}\mathbf{{x}}$, where $\mathbf{{A}}$ {matrix_is}. This matrix has no "
        "negative entry off its diagonal, so the comparison principle applies.",
    ]


def _without_nonlinear_losses(system: System, rate: sp.Expr) -> sp.Expr:
    terms = []
    for monomial, coefficient in terms_in(rate, system.rates).items():
        if monomial in system.rates or not system.facts.proves(coefficient * monomial, "<="):
            terms.append(coefficient * monomial)
    return sp.Add(*terms)


def _worst_cases(system: System, totals: list[sp.Rel]) -> Iterator[Field]:
    """Yield the disease-free state, and each state without infection that has every bounded total in one class."""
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
    """Choose some of the bounds under which a sign is proved, or None."""
    if system.facts.proves(expression, sign):
        return []
    near_totals = [bound for bound in totals if expression.has(*bound.lhs.free_symbols)]
    near_ceilings = [bound for bound in ceilings if expression.has(bound.lhs)]
    equalities = [bound for bound in [*totals, *ceilings] if bound.is_Equality]
    choices = [near_ceilings, near_totals, [*equalities, *near_totals], [*equalities, *near_ceilings]]
    without_repeats = [tuple(dict.fromkeys(choice)) for choice in choices]
    for bounds in dict.fromkeys(without_repeats):
        if system.facts.also(*bounds).proves(expression, sign):
            return list(bounds)
    return None


def _require_strict(system: System, shortfalls: Field, totals: list[sp.Rel], ceilings: list[sp.Rel]) -> None:
    """Prove that infection falls short of its linearisation as long as it lasts, which settles R0 = 1."""
    doubt = "at the threshold, infection is not shown to fall short of its linearisation."
    spreading = spreading_states(system)
    require(filled_by(system, spreading) == system.rates.keys(), doubt)
    proofs = (_sufficient_bounds(system, shortfalls[state], ">", totals, ceilings) for state in spreading)
    require(any(bounds is not None for bounds in proofs), doubt)
