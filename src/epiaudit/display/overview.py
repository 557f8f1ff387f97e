"""The whole standard analysis of one model. A step that does not apply says why, and the others still run."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

import sympy as sp

from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.rational import TooLarge
from epiaudit.algebra.work import OutOfWork, budget
from epiaudit.analysis.bifurcation.centre_manifold import CentreManifold, centre_manifold
from epiaudit.analysis.bookkeeping.balance import MassBalance, mass_balance
from epiaudit.analysis.bookkeeping.flows import Flow, flows
from epiaudit.analysis.bookkeeping.invariance import InvariantRegion, invariant_region
from epiaudit.analysis.bookkeeping.submodel import restrict
from epiaudit.analysis.equilibria.endemic import EndemicFormulas, endemic_formulas
from epiaudit.analysis.equilibria.listing import Equilibria, equilibria
from epiaudit.analysis.equilibria.steady import filled_from
from epiaudit.analysis.reproduction.disease_free import DiseaseFree, disease_free_state
from epiaudit.analysis.reproduction.number import ReproductionNumber, reproduction_number
from epiaudit.analysis.reproduction.threshold import threshold
from epiaudit.analysis.sensitivity.elasticities import elasticities
from epiaudit.analysis.simulation.oscillation import Oscillation, oscillation
from epiaudit.errors import InputError, NotApplicable
from epiaudit.formats.scenario import for_all_time
from epiaudit.model.model import Model
from epiaudit.proofs.standard_theorems import Theorem, standard_theorems

QUICK_STATES = 40  # past this many, the steps that search or prove are left to their own functions
WORK = 400_000
WORK_PER_CHARACTER = 50
MOST_TRIED = 6  # parameters, for one that brings R0 to 1

Result = TypeVar("Result")


@dataclass(frozen=True)
class Overview:
    """The result of each step. One that did not run is None, and `skipped` has the reason under its name.

    `endemic` has the formulas of each disease alone under the name of its part of R0, or of the only one under "".
    """

    model: Model
    flows: tuple[Flow, ...] | None
    mass_balance: MassBalance | None
    region: InvariantRegion | None
    disease_free: DiseaseFree | None
    r0: ReproductionNumber | None
    elasticities: dict[str, float] | None
    bifurcation: CentreManifold | None
    equilibria: Equilibria | None
    skipped: dict[str, str]
    endemic: dict[str, EndemicFormulas] | None = None
    theorems: tuple[Theorem, ...] | None = None
    oscillation: Oscillation | None = None  # sought only where every equilibrium is unstable


def overview(model: Model) -> Overview:
    """Run every step that is quick. Each has a budget of work, which grows with the length of the equations.

    >>> from epiaudit import load
    >>> found = overview(load("passive_immunity"))
    >>> found.r0, found.skipped["r0"][:30], len(found.equilibria.endemic)
    (None, 'there is no disease-free state', 1)
    """
    skipped: dict[str, str] = {}
    characters = sum(len(each.text) for each in (*model.equations.values(), *model.definitions.values()))
    work = WORK + WORK_PER_CHARACTER * characters

    def attempt(name: str, step: Callable[[Model], Result], slow: bool = False) -> Result | None:
        try:
            if slow and len(model.states) > QUICK_STATES:
                raise NotApplicable(f"this step is not quick with more than {QUICK_STATES} states.")
            with budget(work):
                return step(model)
        except InputError as error:
            skipped[name] = str(error)
        except (OutOfWork, TooLarge, RecursionError):
            skipped[name] = "this step ran out of its budget of work."
        except (ArithmeticError, ValueError) as error:
            skipped[name] = f"the arithmetic of this step broke down ({error})."
        return None

    found = Overview(
        model=model,
        flows=attempt("flows", lambda m: flows(for_all_time(m))),
        mass_balance=attempt("mass_balance", lambda m: mass_balance(for_all_time(m))),
        region=attempt("region", lambda m: invariant_region(for_all_time(m)), slow=True),
        disease_free=attempt("disease_free", disease_free_state),
        r0=attempt("r0", reproduction_number),
        elasticities=attempt("elasticities", elasticities),
        bifurcation=attempt("bifurcation", lambda m: centre_manifold(m, _transmission_parameter(m)), slow=True),
        equilibria=attempt("equilibria", equilibria, slow=True),
        skipped=skipped,
        endemic=attempt("endemic", _endemic_by_disease, slow=True),
        theorems=attempt("theorems", standard_theorems, slow=True),
    )
    if not (found.equilibria and found.equilibria.all_unstable):
        return found
    most_infected = found.equilibria[-1]
    return replace(found, oscillation=attempt("oscillation", lambda m: oscillation(m, near=most_infected.state)))


def _endemic_by_disease(model: Model) -> dict[str, EndemicFormulas]:
    """The formulas of each disease alone, under the name of its part of R0. Those that have none are left out."""
    try:
        r0 = reproduction_number(model)
    except NotApplicable:
        return {"": endemic_formulas(model)}
    if len(r0.parts) < 2:
        return {"": endemic_formulas(model)}
    free = r0.matrices.disease_free
    hosts = [state.name for state, size in free.state.items() if size != 0]
    by_disease = {}
    for part in r0.parts:
        with suppress(NotApplicable):
            present = filled_from(free.model, [*hosts, *part.states])
            by_disease[part.name] = endemic_formulas(restrict(free.model, present))
    if not by_disease:
        raise NotApplicable("no disease's equilibrium equations reduce to one polynomial of practical size.")
    return by_disease


def _transmission_parameter(model: Model) -> str:
    """The parameter that most raises the leading part of R0, if possible one that acts on new infections alone.

    One route of several may be unable to bring R0 to 1. Then the next best parameter is tried.
    """
    r0 = reproduction_number(model)
    model.require_values()
    if not r0.parts:
        raise NotApplicable("R0 is zero whatever the parameters.")
    leading = max(r0.parts, key=lambda part: part.value or 0)
    indices = elasticities(model, leading)
    other_formulas = [*r0.matrices.transitions.values(), *r0.matrices.disease_free.state.values()]
    acting_elsewhere = symbols_in(other_formulas)

    def preference(name: str) -> tuple[bool, float, bool]:
        """Those of new infections alone come first, then the larger elasticity, then the usual name."""
        return sp.Symbol(name) in acting_elsewhere, -round(indices[name], 9), not name.startswith("beta")

    raising = [name for name, index in indices.items() if index > 0]
    if not raising:
        raise NotApplicable("no parameter raises R0 at these values.")
    raising.sort(key=preference)
    for name in raising[:MOST_TRIED]:
        with suppress(NotApplicable):
            threshold(r0.matrices.disease_free.model, name, leading)
            return name
    return raising[0]
