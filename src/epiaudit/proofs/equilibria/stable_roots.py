"""Which of the roots of a linear or quadratic equilibrium equation are stable."""

from collections.abc import Callable
from functools import lru_cache

import sympy as sp

from epiaudit.algebra.hurwitz import characteristic_polynomial, routh_hurwitz
from epiaudit.algebra.positivity import NEGATIVE, POSITIVE
from epiaudit.algebra.rational import factored
from epiaudit.analysis.equilibria.families import Reduction
from epiaudit.model.model import Model
from epiaudit.model.printing import as_latex
from epiaudit.proofs.equilibria.descartes import Count
from epiaudit.proofs.equilibria.hypothesis import Hypothesis, hypothesis_of
from epiaudit.proofs.proof import relation
from epiaudit.proofs.stability.matrices import linearised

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
    """Test a root at which the polynomial's slope has this sign, first without the hypothesis and then with it."""
    at_root, conditions = _along_branch(reduced, hypothesis.model)
    (family,), plain = reduced.families, hypothesis_of(hypothesis.model, ())
    parameters = [p for p in map(sp.Symbol, plain.model.parameters) if plain.domain.bounds_of(p)[0] >= 0]
    positive = [slope * family.polynomial.diff(family.variable), *family.unknowns.values(), *parameters]
    known = [relation(each, ">") for each in map(at_root, positive) if not plain.proves(each, ">")]
    # A condition on the parameter that was solved for would be slow to use, and seldom helps.
    given = [each for each in hypothesis.conditions if all(at_root(symbol) == symbol for symbol in each.free_symbols)]
    for region in plain.within(*known), plain.within(*known, *given):
        if any(region.proves(each, "<") for each in conditions):
            return False
        if all(region.proves(each, ">") for each in conditions):
            return True
    return None


@lru_cache(maxsize=32)
def _along_branch(reduced: Reduction, model: Model) -> tuple[Callable[[sp.Expr], sp.Expr], list[sp.Expr]]:
    """Solve the equation for a parameter, so that its root becomes a free positive number.

    Return that substitution, and the Routh-Hurwitz quantities after it.
    """
    (family,), live = reduced.families, reduced.equations.model
    on_branch = hypothesis_of(model, ()).within(relation(family.polynomial, "=="))

    def at_root(formula: sp.Expr) -> sp.Expr:
        return factored(on_branch.inside(formula), model.domain)

    point = {state: at_root(size) for state, size in family.unknowns.items()} | reduced.equations.piece.zeros
    jacobian = linearised(dict(zip(live.state_symbols, live.rates.values(), strict=True)), point).applyfunc(at_root)
    return at_root, list(routh_hurwitz(characteristic_polynomial(jacobian)).values())
