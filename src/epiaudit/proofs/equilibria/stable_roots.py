"""Which of the roots of a linear or quadratic equilibrium equation are stable."""

import sympy as sp

from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.hurwitz import characteristic_polynomial, routh_hurwitz
from epiaudit.algebra.positivity import NEGATIVE, POSITIVE
from epiaudit.algebra.rational import factored
from epiaudit.analysis.equilibria.families import Reduction
from epiaudit.model.printing import as_latex
from epiaudit.proofs.equilibria.descartes import Count
from epiaudit.proofs.equilibria.hypothesis import Hypothesis, hypothesis_of
from epiaudit.proofs.proof import relation

MOST_STATES = 6


def count_stable(reduced: Reduction, count: Count, hypothesis: Hypothesis) -> Count:
    """Count the stable ones among the equilibria of a reduction, given the `count` of all.

    A quadratic rises through one of its roots and falls through the other, and the determinant of the Jacobian changes
    sign with that slope. So the Routh-Hurwitz conditions are tested for a rising root and for a falling one.
    """
    unknown = Count(0, count.most, count.steps, count.unsure)
    if len(reduced.families) != 1 or len(reduced.equations.model.states) > MOST_STATES or not 0 < count.most <= 2:
        return unknown
    coefficients, x = reduced.families[0].coefficients, as_latex(reduced.families[0].variable)
    if len(coefficients) > 3 or reduced.families[0].margins:
        return unknown
    lead = hypothesis.signs(coefficients[-1])
    slopes = [1, -1]
    if lead in (POSITIVE, NEGATIVE) and (
        len(coefficients) == 2 or hypothesis.proves(coefficients[0] * coefficients[2], "<")
    ):
        slopes = list(lead)  # that of the only positive root
    verdicts = [_is_stable(reduced, slope, hypothesis) for slope in slopes]
    steps = list(count.steps)
    for slope, verdict in zip(slopes, verdicts, strict=True):
        if verdict is not None:
            outcome = "meets every" if verdict else "breaks a"
            steps.append(
                f"At a root where the polynomial {'rises' if slope > 0 else 'falls'} with ${x}$, the Jacobian "
                f"{outcome} Routh-Hurwitz condition, so the equilibrium is {'stable' if verdict else 'unstable'}."
            )
    least = verdicts.count(True) if count.least == len(slopes) else 0
    # A double root has no slope, and may be stable for all that the Jacobian shows.
    most = max(len(slopes) - verdicts.count(False), len(slopes) - 1)
    return Count(least, min(most, count.most), tuple(steps), count.unsure)


def _is_stable(reduced: Reduction, slope: int, hypothesis: Hypothesis) -> bool | None:
    """Test a root at which the polynomial's slope has this sign.

    The equation is solved for a parameter, so that the root becomes a free positive number.
    """
    (family,), piece, model = reduced.families, reduced.equations.piece, reduced.equations.model
    on_branch = hypothesis_of(hypothesis.model, ()).within(relation(family.polynomial, "=="))

    def at_root(formula: sp.Expr) -> sp.Expr:
        return factored(on_branch.inside(formula), model.domain)

    point = {state: at_root(size) for state, size in family.unknowns.items()} | piece.zeros
    expansion = Expansion(point, model.state_symbols)
    rows = [expansion.gradient(rate) for rate in model.rates.values()]
    jacobian = sp.Matrix([[at_root(row.get(state, sp.S.Zero)) for state in model.state_symbols] for row in rows])
    conditions = routh_hurwitz(characteristic_polynomial(jacobian)).values()
    parameters = [p for p in map(sp.Symbol, model.parameters) if model.domain.bounds_of(p)[0] >= 0]
    positive = [slope * family.polynomial.diff(family.variable), *family.unknowns.values(), *parameters]
    plain = hypothesis_of(hypothesis.model, ())
    known = [relation(each, ">") for each in map(at_root, positive) if not plain.proves(each, ">")]
    given = [relation(at_root(each.lhs - each.rhs), each.rel_op) for each in hypothesis.conditions]
    regions = plain.within(*known), plain.within(*known, *given)
    if all(any(region.proves(each, ">") for region in regions) for each in conditions):
        return True
    return False if any(region.proves(each, "<") for region in regions for each in conditions) else None
