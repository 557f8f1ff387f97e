"""What one solution does, from the model's initial values. These are computed in floating point."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import sympy as sp

from epiaudit.algebra.domain import Point
from epiaudit.errors import NotApplicable
from epiaudit.model.model import Model
from epiaudit.model.printing import as_text

if TYPE_CHECKING:
    from epiaudit.claims.setting import Setting
    from epiaudit.claims.terms import Term

TIMES = 2001  # at which a span of time is looked at
HORIZONS = (1e2, 1e3, 1e4, 1e5, 1e6, 1e7)
SETTLED = 1e-8  # relative change over the last half of a run


def limit(setting: Setting, formula: Term) -> sp.Expr:
    """The value at the first horizon by which the whole solution has settled."""
    from epiaudit.analysis.simulation.trajectories import simulate  # needs scipy, and `check` should start quickly

    expression = _along_solution(setting, formula)

    def settled(point: Point) -> tuple[float, float]:
        model = setting.model_at(point)
        for until in HORIZONS:
            run = simulate(model, until, TIMES)
            columns = [run[expression], *(run[state] for state in model.infected or model.states)]
            if all(_has_settled(column) for column in columns):
                return columns[0][-1], abs(columns[0]).max()
        raise NotApplicable(f"{formula.text} has not settled by t = {HORIZONS[-1]:g}.")

    return setting.computed(f"limit({formula.text})", settled)


def at_time(setting: Setting, formula: Term, time: Term) -> sp.Expr:
    return _over_span(setting, "at_time", formula, (time, time), lambda t, values: values[-1])


def highest(setting: Setting, formula: Term, start: Term, end: Term) -> sp.Expr:
    return _over_span(setting, "highest", formula, (start, end), lambda t, values: values.max())


def lowest(setting: Setting, formula: Term, start: Term, end: Term) -> sp.Expr:
    return _over_span(setting, "lowest", formula, (start, end), lambda t, values: values.min())


def peak_time(setting: Setting, formula: Term, start: Term, end: Term) -> sp.Expr:
    return _over_span(setting, "peak_time", formula, (start, end), lambda t, values: t[values.argmax()])


def _over_span(
    setting: Setting, name: str, formula: Term, span: tuple[Term, Term], measure: Callable[[Any, Any], float]
) -> sp.Expr:
    """A measure of the formula's values over a span of time, on a grid that is refined where they are extreme."""
    import numpy as np

    from epiaudit.analysis.simulation.trajectories import simulate

    expression = _along_solution(setting, formula)
    start, end = (setting.pinned(setting.formula(time)) for time in span)
    if not (start.is_number and end.is_number and 0 <= start <= end):
        raise NotApplicable(f"{name}() needs times that are numbers, in order, from 0 on.")

    def values_at(model: Model, times: Any) -> Any:
        return simulate(model, times=[*times, times[-1] + 1])[expression][:-1]  # a run needs a time after 0

    def measured(point: Point) -> tuple[float, float]:
        model = setting.model_at(point)
        coarse = np.linspace(float(start), float(end), TIMES)
        step, values = coarse[1] - coarse[0], values_at(model, np.unique(coarse))
        near = [coarse[extreme] + np.linspace(-step, step, TIMES) for extreme in (values.argmin(), values.argmax())]
        fine = np.unique(np.concatenate([coarse, *near]).clip(coarse[0], coarse[-1]))
        value = measure(fine, values_at(model, fine))
        return value, fine[-1] if name == "peak_time" else value

    times = ", ".join(dict.fromkeys([as_text(start), as_text(end)]))
    return setting.computed(f"{name}({formula.text}, {times})", measured)


def _along_solution(setting: Setting, formula: Term) -> sp.Expr:
    expression = setting.formula(formula)
    if setting.mentions_endemic([expression]) or expression.has(*setting.numerical):
        raise NotApplicable(f"{formula.text} must be a formula in the states and the parameters.")
    assumed = [state for state, origin in setting.model.initial_origins.items() if origin == "assumed"]
    if assumed:
        setting.notices.append(f"The initial values of {', '.join(assumed)} are ours, not the paper's.")
    return expression


def _has_settled(column: Any) -> bool:
    late = column[len(column) // 2 :]
    return bool(late.max() - late.min() <= SETTLED * abs(column).max())
