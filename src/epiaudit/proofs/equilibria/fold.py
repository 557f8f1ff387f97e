"""That a formula gives a fold, for all parameters that meet a hypothesis."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.rational import TooLarge, factored
from epiaudit.analysis.equilibria.families import general_pieces, reductions
from epiaudit.errors import InputError, require
from epiaudit.model.model import Model
from epiaudit.model.printing import as_latex
from epiaudit.proofs.equilibria.descartes import Roots
from epiaudit.proofs.equilibria.hypothesis import Hypothesis, hypothesis_of
from epiaudit.proofs.proof import Proof


def prove_fold(model: Model, parameter: str, formula: sp.Expr, given: Sequence[sp.Rel] = ()) -> Proof:
    """Prove that two endemic states merge where the parameter has this value, whenever the others meet the conditions.

    A zero of the discriminant is not enough: the double root must make every state positive.

    >>> from epiaudit import from_yaml
    >>> sis, k = from_yaml("{equations: {I: b*I*(1 + k*I)*(1 - I) - I}, infected: [I]}"), sp.Symbol("k")
    >>> [prove_fold(sis, "b", 4 * k / (1 + k) ** 2, given).proved for given in ([k > 1], [])]
    [True, False]
    """
    symbol = sp.Symbol(parameter)
    try:
        hypothesis = hypothesis_of(model, [each for each in given if not model.expression(each).has(symbol)])
        value = factored(formula) if formula.has(symbol) else formula
        require(_is_admissible(hypothesis, symbol, value), f"it is not proved to be a value that {symbol} can take")
        for piece in general_pieces(model, "endemic") or []:
            for reduced in reductions(piece):
                for roots in (Roots(reduced, family, hypothesis) for family in reduced.families):
                    if len(roots.family.coefficients) == 3 and _merge(roots, symbol, value):
                        return Proof(True, _steps(roots, symbol))
    except (InputError, TooLarge, ZeroDivisionError) as error:
        return Proof(False, tried=(f"The formula for the fold: {str(error).rstrip('.') or 'it grows too large'}.",))
    return Proof(False, tried=("No quadratic for the endemic states is proved to have a positive double root there.",))


def _is_admissible(hypothesis: Hypothesis, symbol: sp.Symbol, value: sp.Expr) -> bool:
    """Prove that a value is defined, real, and inside the parameter's domain."""
    low, high = hypothesis.domain.bounds_of(symbol)
    powers = [power for power in value.atoms(sp.Pow) if not (power.exp.is_Integer and power.exp > 0)]
    needs = [(power.base, "!=" if power.exp.is_Integer else ">") for power in powers]
    needs += [(value - end, sign) for end, sign in ((low, ">"), (high, "<")) if end.is_finite]
    for condition in hypothesis.domain.conditions_on([symbol]):
        needs.append(((condition.lhs - condition.rhs).xreplace({symbol: value}), condition.rel_op))
    return not value.has(symbol) and all(hypothesis.proves(*need) for need in needs)


def _merge(roots: Roots, symbol: sp.Symbol, value: sp.Expr) -> bool:
    """Prove that the discriminant changes sign at the value, and that the double root there is an equilibrium."""
    hypothesis, family, there = roots.hypothesis, roots.family, Expansion({symbol: value}).value
    _, middle, lead = map(there, family.coefficients)
    vanishing = [factor for factor in sp.Mul.make_args(family.discriminant) if not hypothesis.is_nonzero(there(factor))]
    if len(vanishing) != 1 or family.margins or not hypothesis.proves(there(vanishing[0]), "=="):
        return False
    if not (hypothesis.is_nonzero(there(vanishing[0].diff(symbol))) and hypothesis.proves(middle * lead, "<")):
        return False
    unknowns = {state: there(size) for state, size in family.unknowns.items()}
    at_fold = replace(family, unknowns=unknowns, slopes=tuple(map(there, family.slopes)))
    if not hypothesis.draws_into_region(roots.piece.vanishing):
        return False
    return roots.is_equilibrium(roots.x) or Roots(roots.reduced, at_fold, hypothesis).is_equilibrium(-middle / lead / 2)


def _steps(roots: Roots, symbol: sp.Symbol) -> tuple[str, ...]:
    A, x = roots.letter, as_latex(roots.x)
    return (
        roots.opening(),
        roots.written_out(roots.family.coefficients, x),
        f"At the printed value of ${as_latex(symbol)}$, the discriminant {roots.discriminant} is zero and its "
        "derivative is not. So two real roots meet there and become complex.",
        f"Under the hypothesis, the double root ${x} = -{A}_1/(2 {A}_2)$ is positive, and so are the other states.",
    )
