"""Local stability for all admissible parameters, by Routh-Hurwitz and sign certificates."""

from dataclasses import dataclass, replace

import sympy as sp

from epiaudit.algebra.assumptions import Assumptions, Certificate
from epiaudit.algebra.evaluation import BRANCHING
from epiaudit.algebra.expansion import Expansion
from epiaudit.algebra.graphs import matrix_blocks
from epiaudit.algebra.hurwitz import CharacteristicPolynomial, characteristic_polynomial, routh_hurwitz
from epiaudit.algebra.rational import is_zero
from epiaudit.algebra.verdicts import all_hold
from epiaudit.analysis.local_stability import State, coordinates, jacobian, model_and_rates, without_totals
from epiaudit.errors import NotApplicable
from epiaudit.model.model import Model, Parameter
from epiaudit.proofs.proof import relation
from epiaudit.proofs.stability.certificates import Conditions, existence, relations

LARGEST_BLOCK = 6


@dataclass(frozen=True)
class StabilityCertificate:
    """A certificate for each Routh-Hurwitz condition on the `polynomial`, which omits conserved totals' zeros."""

    polynomial: CharacteristicPolynomial
    conditions: dict[str, Certificate]

    @property
    def holds(self) -> bool | None:
        """True if proved. False if, at some condition's witness, an eigenvalue has a real part that is not negative."""
        return all_hold(certificate.holds for certificate in self.conditions.values())


def stability_certificate(model: Model, at: State | None = None, given: Conditions = ()) -> StabilityCertificate:
    """Prove an equilibrium locally asymptotically stable for all admissible parameters that meet the conditions.

    With `at`, parameters that make a coordinate negative are left out.
    Without it, the proof is for every equilibrium at which all states are positive. That needs no closed form and no
    condition on R0: the equilibrium equations are solved for parameters instead, which keeps the polynomials small.
    It says nothing of when such an equilibrium exists. More than six coupled states are refused.

    >>> from epiaudit import disease_free_state, from_yaml
    >>> sir = from_yaml("{equations: {S: b - beta*S*I - mu*S, I: beta*S*I - (gamma + mu)*I}, infected: [I]}")
    >>> stability_certificate(sir).holds
    True
    >>> [stability_certificate(sir, disease_free_state(sir), given).holds for given in ("R0 < 1", "R0 > 1")]
    [True, False]
    """
    model, rates = model_and_rates(model, at)
    if any(rate.has(*BRANCHING) for rate in model.rates.values()):
        raise NotApplicable("with min, max or piecewise, the Jacobian depends on a branch. Use local_stability.")
    balances, exists = [], []
    if at is None:
        balances = [relation(rate, "==") for rate in rates]
    else:
        _require_equilibrium(model, rates, at)
        exists = existence(model, at)
    matrix = without_totals(without_values(model), jacobian(model, at), model.states)
    if not matrix.rows:
        raise NotApplicable("every state is conserved, so nothing moves.")
    size = largest_block(matrix)
    if at is None and size > LARGEST_BLOCK:
        raise NotApplicable(f"{size} coupled states are too many for a symbolic proof. Use local_stability.")
    region = Assumptions(model.domain, [*balances, *relations(model, given), *exists])
    return hurwitz_certificate(matrix.applyfunc(Assumptions(model.domain, balances).inside), region)


def hurwitz_certificate(matrix: sp.MatrixBase, region: Assumptions) -> StabilityCertificate:
    """Whether all eigenvalues of a symbolic matrix have negative real parts, all over a region."""
    polynomial = characteristic_polynomial(matrix)
    conditions = {name: region.certify(condition, ">") for name, condition in routh_hurwitz(polynomial).items()}
    return StabilityCertificate(polynomial, conditions)


def largest_block(matrix: sp.MatrixBase) -> int:
    """The largest number of states that all act on one another."""
    return max(len(block) for block in matrix_blocks(matrix))


def _require_equilibrium(model: Model, rates: list[sp.Expr], at: State) -> None:
    there = Expansion(coordinates(model, at))
    for name, rate in zip(model.states, rates, strict=True):
        if not is_zero(there.value(rate), model.values):
            raise NotApplicable(f"this is not shown to be an equilibrium for all parameters: see {name}'s equation.")


def without_values(model: Model) -> Model:
    """The model with every parameter left open, so that only totals that are always conserved count."""
    return replace(model, parameters=dict.fromkeys(model.parameters, Parameter()))
