"""The results of `analyse` and `bifurcation`, as JSON."""

from dataclasses import asdict
from typing import Any

import sympy as sp

from epiaudit.algebra.perron import Sparse
from epiaudit.analysis.bifurcation.centre_manifold import CentreManifold
from epiaudit.analysis.bookkeeping.flows import Flow
from epiaudit.analysis.bookkeeping.invariance import InvariantRegion
from epiaudit.analysis.equilibria.endemic import EndemicFormulas
from epiaudit.analysis.equilibria.listing import Equilibria
from epiaudit.analysis.reproduction.number import ReproductionNumber
from epiaudit.analysis.simulation.oscillation import Oscillation
from epiaudit.display.overview import Overview
from epiaudit.model.printing import as_text
from epiaudit.proofs.standard_theorems import Theorem


def overview_json(overview: Overview, r0: ReproductionNumber) -> dict[str, Any]:
    matrices, free = r0.matrices, r0.matrices.disease_free
    values = free.values
    disease_free = {state: _quantity(formula, values[state]) for state, formula in free.formulas.items()}
    new_infections = {state: as_text(term) for state, term in matrices.new_infections.items()}
    # What was not worked out stays None.
    flows = overview.flows and [_flow_json(flow) for flow in overview.flows]
    equilibria = None if overview.equilibria is None else _equilibria_json(overview.equilibria)
    endemic = overview.endemic and [_endemic_json(part, each) for part, each in overview.endemic.items()]
    theorems = overview.theorems and [_theorem_json(each) for each in overview.theorems]
    return {
        "name": overview.model.name,
        "infected": matrices.infected,
        "disease_free": disease_free,
        "r0": _r0_json(r0),
        "new_infections": new_infections,
        "F": _by_row(matrices.gains),
        "V": _by_row(matrices.transitions),
        "hypotheses": matrices.hypotheses,
        "elasticities": overview.elasticities or {},
        "flows": flows,
        "mass_balance": overview.mass_balance and as_text(overview.mass_balance.derivative),
        "region": overview.region and _region_json(overview.region),
        "bifurcation": overview.bifurcation and bifurcation_json(overview.bifurcation),
        "equilibria": equilibria,
        "oscillation": overview.oscillation and _oscillation_json(overview.oscillation),
        "endemic": endemic,
        "theorems": theorems,
        "notices": r0.notices,
        "skipped": overview.skipped,
    }


def bifurcation_json(manifold: CentreManifold) -> dict[str, Any]:
    keys = ("parameter", "critical_value", "a", "b", "direction", "w", "v", "notices")
    return {key: getattr(manifold, key) for key in keys}


def _flow_json(flow: Flow) -> dict[str, Any]:
    return {"source": flow.source, "target": flow.target, "rate": as_text(flow.rate), "kind": flow.kind}


def _region_json(region: InvariantRegion) -> dict[str, Any]:
    populations = [
        {"states": each.states, "bound": _text(each.bound), "conserved": each.conserved, "reason": each.reason}
        for each in region.populations
    ]
    return {"non_negative": region.non_negativity.holds, "populations": populations}


def _equilibria_json(equilibria: Equilibria) -> dict[str, Any]:
    points = [{"state": each.state, "stable": each.stable, "residual": each.residual} for each in equilibria]
    return {
        "found": points,
        "complete": equilibria.complete,
        "reason": equilibria.reason,
        "all_unstable": equilibria.all_unstable,
    }


def _r0_json(r0: ReproductionNumber) -> dict[str, Any]:
    parts = {part.name: _quantity(part.formula, part.value) | {"states": part.states} for part in r0.parts}
    averaged = r0.averaged and _quantity(r0.averaged.formula, r0.averaged.value)
    return _quantity(r0.formula, r0.value) | {
        "parts": parts,
        "period": r0.period,
        "averaged": averaged,
        "later": r0.later,
    }


def _oscillation_json(oscillation: Oscillation) -> dict[str, Any]:
    return {"period": oscillation.period, "ranges": oscillation.ranges}


def _endemic_json(part: str, endemic: EndemicFormulas) -> dict[str, Any]:
    return {
        "part": part or None,
        "variable": endemic.variable.name,
        "coefficients": list(map(as_text, endemic.coefficients)),
        "state": {name: as_text(size) for name, size in endemic.state.items()},
        "notices": endemic.notices,
    }


def _theorem_json(theorem: Theorem) -> dict[str, Any]:
    return {"if": theorem.condition, "then": theorem.then, "says": theorem.says} | asdict(theorem.proof)


def _text(formula: sp.Expr | None) -> str | None:
    return None if formula is None else as_text(formula)


def _quantity(formula: sp.Expr | None, value: float | None) -> dict[str, Any]:
    return {"formula": _text(formula), "value": value}


def _by_row(entries: Sparse) -> dict[str, dict[str, str]]:
    rows: dict[str, dict[str, str]] = {}
    for (row, column), entry in entries.items():
        rows.setdefault(row, {})[column] = as_text(entry)
    return rows
