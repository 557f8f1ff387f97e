"""The results of `analyse` and `bifurcation`, as JSON."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from itertools import starmap
from typing import Any

import sympy as sp

from epiaudit.algebra.perron import Sparse
from epiaudit.analysis.bifurcation.centre_manifold import CentreManifold
from epiaudit.analysis.bookkeeping.flows import Flow
from epiaudit.analysis.bookkeeping.invariance import InvariantRegion
from epiaudit.analysis.control import OptimalControl
from epiaudit.analysis.equilibria.endemic import EndemicFormulas
from epiaudit.analysis.equilibria.listing import Equilibria
from epiaudit.analysis.reproduction.number import ReproductionNumber
from epiaudit.display import steps
from epiaudit.errors import InputError
from epiaudit.model.model import Model
from epiaudit.model.printing import as_text
from epiaudit.proofs.standard_theorems import Theorem


def analysis_json(model: Model, r0: ReproductionNumber) -> dict[str, Any]:
    """Write the standard analysis. A step that gives no result is None, and `skipped` has the reason under its key."""
    skipped: dict[str, str] = {}

    def attempt(key: str, step: Callable[[Model], Any], write: Callable[[Any], Any]) -> dict[str, Any]:
        try:
            return {key: write(step(model))}
        except InputError as reason:
            skipped[key] = str(reason)
            return {key: {} if key == "elasticities" else None}

    matrices, free = r0.matrices, r0.matrices.disease_free
    values = free.values
    found = {
        "name": model.name,
        "infected": matrices.infected,
        "disease_free": {state: _quantity(formula, values[state]) for state, formula in free.formulas.items()},
        "r0": _r0_json(r0),
        "new_infections": _texts(matrices.new_infections),
        "F": _by_row(matrices.gains),
        "V": _by_row(matrices.transitions),
        "hypotheses": matrices.hypotheses,
        **attempt("elasticities", steps.find_elasticities, dict),
        **attempt("flows", steps.find_flows, lambda flows: list(map(_flow_json, flows))),
        **attempt("mass_balance", steps.find_mass_balance, lambda balance: as_text(balance.derivative)),
        **attempt("region", steps.find_region, _region_json),
        **attempt("bifurcation", steps.find_bifurcation, bifurcation_json),
        **attempt("equilibria", steps.find_equilibria, _equilibria_json),
        "oscillation": None,
        **attempt("endemic", steps.find_endemic, lambda diseases: list(starmap(_endemic_json, diseases.items()))),
        **attempt("theorems", steps.find_theorems, lambda theorems: list(map(_theorem_json, theorems))),
        **(attempt("control", steps.find_control, _control_json) if model.control else {"control": None}),
        "notices": r0.notices,
    }
    if "equilibria" not in skipped:
        found |= attempt("oscillation", steps.find_cycle, lambda cycle: cycle and _fields(cycle, "period", "ranges"))
    return found | {"skipped": skipped}


def bifurcation_json(manifold: CentreManifold) -> dict[str, Any]:
    return _fields(manifold, "parameter", "critical_value", "a", "b", "direction", "w", "v", "notices")


def _flow_json(flow: Flow) -> dict[str, Any]:
    return {"source": flow.source, "target": flow.target, "rate": as_text(flow.rate), "kind": flow.kind}


def _region_json(region: InvariantRegion) -> dict[str, Any]:
    populations = [
        {"states": each.states, "bound": _text(each.bound), "conserved": each.conserved, "reason": each.reason}
        for each in region.populations
    ]
    return {"non_negative": region.non_negativity.holds, "populations": populations}


def _equilibria_json(equilibria: Equilibria) -> dict[str, Any]:
    points = [_fields(each, "state", "stable", "residual") for each in equilibria]
    return {"found": points, **_fields(equilibria, "complete", "reason", "all_unstable")}


def _r0_json(r0: ReproductionNumber) -> dict[str, Any]:
    parts = {part.name: _quantity(part.formula, part.value) | {"states": part.states} for part in r0.parts}
    averaged = r0.averaged and _quantity(r0.averaged.formula, r0.averaged.value)
    return _quantity(r0.formula, r0.value) | {"parts": parts, "averaged": averaged, **_fields(r0, "period", "later")}


def _control_json(found: OptimalControl) -> dict[str, Any]:
    formulas = {"costate_rates": _texts(found.costate_rates), "controls": _texts(found.controls)}
    return {"hamiltonian": as_text(found.hamiltonian), **formulas, "left_out": found.left_out}


def _endemic_json(part: str, endemic: EndemicFormulas) -> dict[str, Any]:
    return {
        "part": part or None,
        "variable": endemic.variable.name,
        "coefficients": list(map(as_text, endemic.coefficients)),
        "state": _texts(endemic.state),
        "notices": endemic.notices,
    }


def _theorem_json(theorem: Theorem) -> dict[str, Any]:
    return {"if": theorem.condition, "then": theorem.then, "says": theorem.says} | asdict(theorem.proof)


def _fields(result: object, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}


def _texts(formulas: Mapping[str, sp.Expr]) -> dict[str, str]:
    return {name: as_text(formula) for name, formula in formulas.items()}


def _text(formula: sp.Expr | None) -> str | None:
    return None if formula is None else as_text(formula)


def _quantity(formula: sp.Expr | None, value: float | None) -> dict[str, Any]:
    return {"formula": _text(formula), "value": value}


def _by_row(entries: Sparse) -> dict[str, dict[str, str]]:
    rows: dict[str, dict[str, str]] = {}
    for (row, column), entry in entries.items():
        rows.setdefault(row, {})[column] = as_text(entry)
    return rows
