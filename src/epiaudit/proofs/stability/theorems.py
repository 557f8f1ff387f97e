"""Proofs of the stability theorems that papers state. Each proves or gives up, and none refutes.

`state` is "disease_free" or "endemic". A theorem on the endemic state says that there is one, and that each has the
property. `given` is the hypothesis, and `side` what it says of R0 against 1. Conserved totals are held fixed.
"""

from collections.abc import Callable, Sequence

import sympy as sp

from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.rational import TooLarge
from epiaudit.analysis.equilibria.at_point import certified_states
from epiaudit.errors import InputError
from epiaudit.model.model import Model
from epiaudit.proofs.proof import Proof, Side
from epiaudit.proofs.stability.construction import volterra_function
from epiaudit.proofs.stability.disease_free import stable_below_threshold, unstable_above_threshold
from epiaudit.proofs.stability.endemic import breaks_routh_hurwitz, dulac, meets_routh_hurwitz
from epiaudit.proofs.stability.extinction import dies_out, dies_out_at_worst
from epiaudit.proofs.stability.feedback import feedback_function
from epiaudit.proofs.stability.quadratic import quadratic_function
from epiaudit.proofs.stability.reduced_system import core_of
from epiaudit.proofs.stability.system import System, system_of

Methods = dict[str, Callable[[System], list[str]]]  # by name; each returns its steps, or raises NotApplicable

GIVING_UP = (InputError, TooLarge, ZeroDivisionError)
LYAPUNOV: Methods = {
    "A Lyapunov function of Volterra's type": volterra_function,
    "A Lyapunov function with squares for the classes that return": feedback_function,
}


def prove_locally_stable(model: Model, state: str, given: Sequence[sp.Rel] = (), side: Side | None = None) -> Proof:
    """That the state is locally asymptotically stable.

    >>> from epiaudit import load
    >>> prove_locally_stable(load("gonorrhoea_hiv"), "disease_free", side="<").proved
    True
    """
    if state == "disease_free":
        near: Methods = {"The linearisation": stable_below_threshold}
        if side in ("<=", "=="):  # where the linearisation cannot decide
            near["Comparison with the linearisation"] = dies_out
        return _first_proof(model, state, given, side, near)
    # A Lyapunov function shows more, and is found much sooner than large Hurwitz determinants are.
    methods = LYAPUNOV | {"The Routh-Hurwitz conditions": meets_routh_hurwitz}
    return _at_one_point(model, stable=True) or _first_proof(model, state, given, side, methods)


def prove_unstable(model: Model, state: str, given: Sequence[sp.Rel] = (), side: Side | None = None) -> Proof:
    """That the state's Jacobian has an eigenvalue with a positive real part."""
    if state == "disease_free":
        return _first_proof(model, state, given, side, {"The linearisation": unstable_above_threshold})
    methods: Methods = {"The Routh-Hurwitz conditions": breaks_routh_hurwitz}
    return _at_one_point(model, stable=False) or _first_proof(model, state, given, side, methods)


def prove_globally_stable(model: Model, state: str, given: Sequence[sp.Rel] = (), side: Side | None = None) -> Proof:
    """That the state is stable and attracts every start that the proof's last step names.

    >>> from epiaudit import from_yaml
    >>> sir = from_yaml("{equations: {S: b - beta*S*I - mu*S, I: beta*S*I - k*I}, infected: [I]}")
    >>> print(prove_globally_stable(sir, "endemic", side=">").steps[-1])
    "Globally" covers every non-negative start with some infection in $I$, however large.
    """
    if state == "disease_free":
        methods: Methods = {
            "Comparison with the linearisation": dies_out,
            "Comparison with the worst case": dies_out_at_worst,
        }
    else:
        methods = LYAPUNOV | {"Dulac's criterion": dulac, "A quadratic Lyapunov function": quadratic_function}
    return _first_proof(model, state, given, side, methods)


def _at_one_point(model: Model, stable: bool) -> Proof | None:
    """For a model with no free parameter, a proof from the list of its endemic states."""
    symbols = symbols_in(model.rates.values())
    if model.events or not symbols <= set(model.state_symbols):
        return None
    states = certified_states(model, {})
    if not states.complete or {each.stable for each in states.found} != {stable}:
        return None
    count = "one endemic state" if len(states.found) == 1 else f"{len(states.found)} endemic states"
    outcome = "every eigenvalue has a negative" if stable else "an eigenvalue has a positive"
    steps = (
        f"Exact elimination finds {count} at these values, and there is no other.",
        f"Interval arithmetic on the Jacobian there shows that {outcome} real part.",
    )
    return Proof(True, steps)


def _first_proof(model: Model, state: str, given: Sequence[sp.Rel], side: Side | None, methods: Methods) -> Proof:
    tried = []
    try:
        system = system_of(model, given, side)
        if state == "endemic":
            core_of(system)  # every method starts from this
    except GIVING_UP as error:
        return Proof(False, tried=(f"No method applies: {_reason(error)}",))
    for name, method in methods.items():
        try:
            return Proof(True, (*system.remarks, *method(system)))
        except GIVING_UP as error:
            tried.append(f"{name}: {_reason(error)}")
    return Proof(False, tried=tuple(tried))


def _reason(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else "the formulas grow too large, or divide by zero."
