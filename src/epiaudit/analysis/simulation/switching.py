"""Where the equations or the triggers turn or jump, so that a solver does not step over an event or a short pulse.

A signal is an expression that is constant between jumps: the sign of a sum, of a comparison or of the gap in a min or
max, a floor or a ceil, or the quarter of a sine's cycle. Inner parts have signals too, so max(0, 1 - 1e6*abs(t - 50))
is found from t - 50, however narrow it is.
"""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np
import sympy as sp

from epiaudit.algebra.expressions import symbols_in
from epiaudit.algebra.graphs import dependencies, reached
from epiaudit.errors import NotApplicable
from epiaudit.model.formula import TIME
from epiaudit.model.model import Model
from epiaudit.numerics.factored import MOST_STATES, FastRates, factored
from epiaudit.numerics.numeric import Array, VectorField, compiled, numeric_function

MOST_SWITCHES = 100_000
_BRANCHING = (sp.Rel, sp.Min, sp.Max, sp.Abs, sp.floor, sp.ceiling, sp.exp, sp.tanh)  # the last two for smooth pulses


class Switches:
    """The signals of a model.

    A clock is a state with a constant rate. Signals in t and clocks alone are `timed` beforehand. Those in other states
    are `watched` as the solver steps, if they belong to a trigger, or to a branch that does not act back on them.
    """

    def __init__(self, model: Model, triggers: tuple[sp.Basic, ...]) -> None:
        time = sp.Dummy() if "t" in model.names else TIME
        changing = {time, *model.state_symbols}
        rates = dict(zip(model.state_symbols, model.rates.values(), strict=True))
        clocks = [state for state, rate in rates.items() if not rate.has_xfree(changing)]
        others = set(rates) - set(clocks)
        timed = []
        for signal in _signals([*rates.values(), *triggers], {time, *clocks}):
            if not signal.free_symbols & others:
                timed.append(signal)
        watched = _signals([*triggers, *_driven_branches(rates)], others)
        in_timed, in_watched = symbols_in(timed), symbols_in(watched)
        clocks = [clock for clock in clocks if clock in in_timed]
        self.clocks = [model.state_symbols.index(clock) for clock in clocks]
        self.speeds = numeric_function([rates[clock] for clock in clocks], model.parameters) if clocks else None
        self.timed = [numeric_function(signal, [time, *clocks, *model.parameters]) for signal in timed]
        self.is_watched = [state in in_watched for state in rates]
        self.watched = numeric_function(watched, [time, *rates, *model.parameters]) if watched else None


@lru_cache(maxsize=64)
def switches_of(model: Model, triggers: tuple[sp.Basic, ...]) -> Switches:
    """Give it a model `without_values`, and all runs of a sweep share the work."""
    return Switches(model, triggers)


class Stretch:
    """The equations and their switches from `start` on, until an event changes a parameter or a clock.

    Clocks are read from the time and not integrated, so that the rates and the triggers jump exactly when expected.
    """

    def __init__(self, model: Model, switches: Switches, start: float, end: float, x: Array, values: Array) -> None:
        self._switches, self._start, self._values = switches, start, values
        self._readings = x[switches.clocks]
        self._speeds = switches.speeds(*values) if switches.speeds else np.empty(0)
        self._model = model
        self.fast: FastRates | None = None
        if not switches.clocks and len(model.states) <= MOST_STATES:
            self.fast = factored(model).for_one_run(values)
        self._ahead = np.empty((0, 2))
        for signal in switches.timed:  # each from a grid that holds the jumps of its own inner parts
            times = np.union1d(np.linspace(start, end, 10_007), self._ahead)
            self._ahead = np.unique(np.vstack([self._ahead, self._jumps(signal, times)]), axis=0)

    @cached_property
    def _field(self) -> VectorField:
        """Most runs never need it, and then it is never compiled."""
        return compiled(self._model).field(self._values)

    def field(self, t: float, x: Array) -> Array:
        return self._field(t, self.with_clocks(t, x))

    def with_clocks(self, t: float, x: Array) -> Array:
        if self._switches.clocks:
            x = x.copy()
            x[self._switches.clocks] = self._clocks(t)
        return x

    def watched(self, t: float | Array, x: Array) -> Array:
        assert self._switches.watched
        return self._switches.watched(t, *x, *self._values)

    def next_switch(self, t: float, end: float) -> tuple[float, float]:
        """The last time before the next switch and the first after it, or else the end twice."""
        ahead = self._ahead[np.searchsorted(self._ahead[:, 1], t, "right") :]
        if len(ahead) and ahead[0, 1] <= end:
            return max(t, ahead[0, 0]), ahead[0, 1]
        return end, end

    @property
    def last_switch(self) -> float:
        """The time of the last switch that is timed beforehand, or else of the start."""
        return float(self._ahead.max(initial=self._start))

    def _clocks(self, t: float | Array) -> Array:
        readings: Array = self._readings + np.multiply.outer(t - self._start, self._speeds)
        return readings.T

    def _jumps(self, signal: Callable[..., Array], times: Array) -> Array:
        """The jumps of a signal, by bisection, as rows (last time before, first after)."""
        before, after = times[:-1], times[1:]
        for _ in range(60):
            middle = (before + after) / 2
            ends = np.concatenate([before, middle, middle, after])
            left, right = np.nan_to_num(signal(ends, *self._clocks(ends), *self._values)).reshape(2, -1)
            before, after = ends.reshape(2, -1)[:, left != right]
            if len(before) > MOST_SWITCHES:
                raise NotApplicable(f"the equations switch more than {MOST_SWITCHES:,} times. Simulate a shorter span.")
            if not len(before):
                break
        return np.column_stack([before, after])


def _signals(expressions: list[sp.Basic], symbols: set[sp.Symbol]) -> list[sp.Expr]:
    """The signals of the expressions that hold any of the symbols, inner ones first."""
    signals = []
    for node in _parts(each for each in expressions if each.has_xfree(symbols)):
        if isinstance(node, (sp.floor, sp.ceiling)):
            signals.append(node)
        elif isinstance(node, (sp.sin, sp.cos)):
            signals.append(sp.floor(2 / np.pi * node.args[0], evaluate=False))
        elif isinstance(node, (sp.Rel, sp.Min, sp.Max)):
            signals += [sp.sign(a - b, evaluate=False) for a, b in combinations(node.args, 2)]
        elif node.is_Add:
            signals.append(sp.sign(node, evaluate=False))
    return [signal for signal in dict.fromkeys(signals) if signal.has_xfree(symbols)]


def _parts(expressions: Iterable[sp.Basic]) -> list[sp.Basic]:
    """Each distinct part of the expressions, after its own parts."""
    parts: dict[sp.Basic, None] = {}

    def visit(node: sp.Basic) -> None:
        if node not in parts:
            for argument in node.args:
                visit(argument)
            parts[node] = None

    for expression in expressions:
        visit(expression)
    return list(parts)


def _driven_branches(rates: dict[sp.Symbol, sp.Expr]) -> list[sp.Basic]:
    """The branches that cannot change their own states. Any other may be crossed without end, as in a thermostat."""
    branches, reads = [], dependencies(rates)
    for state, rate in rates.items():
        for branch in rate.atoms(*_BRANCHING):
            if state not in reached(branch.free_symbols, reads):
                branches.append(branch)
    return sorted(branches, key=sp.default_sort_key)
