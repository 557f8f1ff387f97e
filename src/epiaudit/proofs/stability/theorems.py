"""Proofs of the stability theorems that papers state. Each proves or gives up, and none refutes.

`state` is "disease_free", "endemic" or a name in `Model.equilibria`, and `given` is the hypothesis on the parameters.
A theorem says that there is such an equilibrium and that each has the property or, with `wherever`, only the second.
Conserved totals are held fixed, and tallies are left out. Results are remembered for each model and hypothesis.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache, partial

import sympy as sp

from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.rational import TooLarge
from epiaudit.analysis.equilibria.at_point import certified_states
from epiaudit.errors import InputError, require, require_known
from epiaudit.model.model import Model
from epiaudit.proofs.proof import Proof
from epiaudit.proofs.stability.disease_free import stable_below_threshold, unstable_above_threshold
from epiaudit.proofs.stability.extinction import below_linearisation, below_worst_case
from epiaudit.proofs.stability.feedback import feedback_function
from epiaudit.proofs.stability.linearisation import grows, repels_invaders, routh_hurwitz_holds
from epiaudit.proofs.stability.orbits import scope
from epiaudit.proofs.stability.outbreak import on_a_line, runs_out_of_hosts
from epiaudit.proofs.stability.planar import dulac
from epiaudit.proofs.stability.quadratic import quadratic_function
from epiaudit.proofs.stability.reduced_system import Reduced, equilibrium_of, reduced
from epiaudit.proofs.stability.system import Argument, System, system_of
from epiaudit.proofs.stability.volterra import volterra_function
from epiaudit.proofs.threshold import on_parameters

Given = Iterable[sp.Rel]
Method = Callable[[System], Argument]  # or else it raises NotApplicable

GIVING_UP = (InputError, TooLarge, ZeroDivisionError)
VOLTERRA, COMPARISON = "A Lyapunov function of Volterra's type", "Comparison with the linearisation"
LYAPUNOV = {
    VOLTERRA: volterra_function,
    "A Lyapunov function with squares for the classes that return": feedback_function,
}


def prove_locally_stable(model: Model, state: str, given: Given = (), wherever: bool = False) -> Proof:
    """Prove that the state is locally asymptotically stable.

    >>> from epiaudit import load
    >>> from epiaudit.proofs.threshold import R0
    >>> prove_locally_stable(load("gonorrhoea_hiv"), "disease_free", [R0 < 1]).proved
    True
    """
    return _prove(model, _for_local_stability, state, on_parameters(model, given), wherever)


def prove_unstable(model: Model, state: str, given: Given = (), wherever: bool = False) -> Proof:
    """Prove that the state's Jacobian has an eigenvalue with a positive real part."""
    return _prove(model, _for_instability, state, on_parameters(model, given), wherever)


def prove_globally_stable(model: Model, state: str, given: Given = (), wherever: bool = False) -> Proof:
    """Prove that the state is stable, and attracts every start that the proof's last step names.

    >>> from epiaudit import from_yaml
    >>> from epiaudit.proofs.threshold import R0
    >>> sir = from_yaml("{equations: {S: b - beta*S*I - mu*S, I: beta*S*I - k*I}, infected: [I]}")
    >>> print(prove_globally_stable(sir, "endemic", [R0 > 1]).steps[-1])
    "Globally" here means from every non-negative start with some infection in $I$, however large.
    """
    return _prove(model, _for_global_stability, state, on_parameters(model, given), wherever)


def prove_not_attracting(model: Model, state: str = "disease_free", given: Given = ()) -> Proof:
    """Prove that the disease-free state lies on a line of equilibria, and add what is true instead if it is proved."""
    proof = _prove(model, _for_a_line, state, on_parameters(model, given), False)
    instead = prove_dies_out(model, given) if proof.proved else Proof(False)
    if instead.proved:
        return replace(
            proof, steps=(*proof.steps, "What is true instead is that the infection dies out.", *instead.steps)
        )
    return proof


def prove_dies_out(model: Model, given: Given = ()) -> Proof:
    """Prove that every infected state tends to zero from every non-negative start, in a model of one outbreak."""
    return _prove(model, _for_extinction, "disease_free", on_parameters(model, given), False)


def _for_local_stability(model: Model, state: str, wherever: bool) -> dict[str, Method]:
    if state == "disease_free":  # at the threshold the linearisation cannot decide, but a global proof can
        return {"The linearisation": stable_below_threshold, COMPARISON: below_linearisation}
    # A Lyapunov function is found much sooner than large Hurwitz determinants are.
    methods = LYAPUNOV | {"The Routh-Hurwitz conditions": routh_hurwitz_holds}
    near = {name: partial(_near, method, state, wherever) for name, method in methods.items()}
    return _at_given_values(model, state, stable=True) | near


def _for_instability(model: Model, state: str, wherever: bool) -> dict[str, Method]:
    if state == "disease_free":
        return {"The linearisation": unstable_above_threshold}
    return _at_given_values(model, state, stable=False) | {"The linearisation": partial(_unstable, state, wherever)}


def _for_global_stability(model: Model, state: str, wherever: bool) -> dict[str, Method]:
    if state == "disease_free":
        volterra = partial(_everywhere, volterra_function, state, wherever)
        return {COMPARISON: below_linearisation, "Comparison with the worst case": below_worst_case, VOLTERRA: volterra}
    methods = LYAPUNOV | {"Dulac's criterion": dulac, "A quadratic Lyapunov function": quadratic_function}
    return {name: partial(_everywhere, method, state, wherever) for name, method in methods.items()}


def _for_a_line(model: Model, state: str, wherever: bool) -> dict[str, Method]:
    return {"A line of equilibria": on_a_line} if state == "disease_free" else {}


def _for_extinction(model: Model, state: str, wherever: bool) -> dict[str, Method]:
    return {"A finite stock of hosts": runs_out_of_hosts}


def _near(method: Callable[[Reduced], Argument], state: str, wherever: bool, system: System) -> Argument:
    equilibrium = equilibrium_of(system, state, wherever)
    core = reduced(equilibrium, near=True)
    invasion = repels_invaders(equilibrium)
    steps, function = method(core)
    return Argument([*equilibrium.existence, *invasion, *core.steps, *steps], None if invasion else function)


def _unstable(state: str, wherever: bool, system: System) -> Argument:
    equilibrium = equilibrium_of(system, state, wherever)
    return Argument([*equilibrium.existence, *grows(reduced(equilibrium, near=True)).steps])


def _everywhere(method: Callable[[Reduced], Argument], state: str, wherever: bool, system: System) -> Argument:
    equilibrium = equilibrium_of(system, state, wherever)
    core = reduced(equilibrium, near=False)
    steps, function = method(core)
    steps = [*equilibrium.existence, *core.steps, *steps]
    if not all(total.conserved for total in core.totals):
        steps.append("A solution whose totals only tend to their limits ends there too, since infection persists.")
    return Argument([*steps, scope(system, equilibrium.starts)], function)


def _at_given_values(model: Model, state: str, stable: bool) -> dict[str, Method]:
    """For a model with no free parameter, offer a proof from the list of its equilibria."""

    def by_listing(system: System) -> Argument:
        states = certified_states(model, {}, state)
        require(states.complete and {each.stable for each in states.found} == {stable}, "it does not show this.")
        count = "one such equilibrium" if len(states.found) == 1 else f"{len(states.found)} such equilibria"
        outcome = "every eigenvalue has a negative" if stable else "an eigenvalue has a positive"
        steps = [
            f"Exact elimination finds {count} at these values, and there is no other.",
            f"Interval arithmetic on the Jacobian there shows that {outcome} real part.",
        ]
        return Argument(steps)

    is_fixed = symbols_in(model.rates.values()) <= set(model.state_symbols)
    return {"The list of equilibria": by_listing} if is_fixed else {}


@lru_cache(maxsize=256)
def _prove(
    model: Model,
    choose: Callable[[Model, str, bool], dict[str, Method]],
    state: str,
    given: tuple[sp.Rel, ...],
    wherever: bool,
) -> Proof:
    """Try each method among all non-negative states, and then within the model's region if it has one."""
    require_known("equilibrium", [state], ["disease_free", "endemic", *model.equilibria])
    methods, reasons = choose(model, state, wherever), {}
    for within_region in [False, True] if model.region else [False]:
        for name, method in methods.items():
            try:
                system = system_of(model, given, within_region)
                steps, function = method(system)
                return Proof(True, (*system.remarks, *steps), lyapunov=function)
            except GIVING_UP as error:
                is_size = not isinstance(error, InputError)
                reasons[name] = "the formulas grow too large, or divide by zero." if is_size else str(error)
    if len(reasons) > 1 and len(set(reasons.values())) == 1:
        return Proof(False, tried=(f"No method applies: {reasons.popitem()[1]}",))
    return Proof(False, tried=tuple(f"{name}: {reason}" for name, reason in reasons.items()))
