"""LSODA over a smooth stretch of time, with bounded work and failures that name the time and the state.

A state that sinks into a trough is followed by its logarithm, so that it keeps its relative accuracy.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
from flint import arb
from numpy.typing import NDArray

from epiaudit.errors import NotApplicable
from epiaudit.numerics.factored import FastRates
from epiaudit.numerics.numeric import Array, VectorField
from epiaudit.numerics.program import FLOAT_ERRORS

Mask = NDArray[np.bool_]

SMALLEST = 1e-290  # stands for every smaller positive value
_LOG_SMALLEST = float(np.log(SMALLEST))
_CEILING = 150  # of a logarithm


class Logarithms:
    """A change of variables from x to u, for each `wanted` state that is positive: u = -C log(1 - (log x)/C).

    So u is nearly log x. The plain logarithm rises so evenly out of a trough that a solver would step over the next
    wave; the bend towards the ceiling C keeps its steps short. A state may fall below the smallest float and return,
    and its depth is remembered from one stretch of time to the next.
    """

    def __init__(self, wanted: Mask) -> None:
        self.wanted, self.used = wanted, np.zeros_like(wanted)
        self._shortfall = np.zeros(len(wanted))  # the logarithm of each state over SMALLEST, where that is negative

    def enter(self, x: Array) -> Array:
        """Choose the variables for a stretch that starts at x, and give its start in them."""
        self.used = self.wanted & (x > 0) & (x < np.exp(_CEILING))
        logs = np.log(x[self.used]) + np.where(x < 1e10 * SMALLEST, self._shortfall, 0)[self.used]
        u = x.copy()
        u[self.used] = -_CEILING * np.log1p(-logs / _CEILING)
        return u

    def leave(self, u: Array) -> None:
        """Remember how deep the stretch ended."""
        self._shortfall[:] = 0
        self._shortfall[self.used] = np.minimum(self.logs(u) - _LOG_SMALLEST, 0)

    def logs(self, u: Array) -> Array:
        """Give the logarithms of the states whose variables are changed. The last axis of u is that of the states."""
        return -_CEILING * np.expm1(u[..., self.used] / -_CEILING)

    def states(self, u: Array) -> Array:
        """Change back to the states."""
        x = u.copy()
        x[..., self.used] = np.exp(np.maximum(self.logs(u), _LOG_SMALLEST))
        return x

    def rates(self, field: VectorField, t: float, u: Array) -> Array:
        """Give the rate of u. Past the range of floats the field is evaluated in Arb, whose exponents have no bound."""
        logs = self.logs(u)
        if logs.min() > _LOG_SMALLEST:
            x = u.copy()
            x[self.used] = np.exp(logs)
        else:
            x = np.array([arb(each) for each in u])
            x[self.used] = [arb(each).exp() for each in logs]
        change = field(t, x)
        change[self.used] /= x[self.used] * (1 - logs / _CEILING)
        return change.astype(float)


Result = TypeVar("Result")

_RESTART = 200  # evaluations that each stretch may use beyond the budget
_LOOKS = 32  # at the signals within one step
_SAMPLING = 16  # evaluations from one look for a trough to the next
_TROUGH = 1e-30  # of the smallest initial value; below this a state is followed by its logarithm
_EXTINCT = -1e6  # the logarithm below which rounding hides the ratio of two states
_ATTEMPTS = 8


class SolverFailure(NotApplicable):
    """The equations could not be followed to the end, because of the `culprits` among the states."""

    def __init__(self, message: str, culprits: Any = ()) -> None:
        super().__init__(message)
        self.culprits = culprits


class Solver:
    """Integrates one run, or several whose `states` lie one run after another, within one budget of work.

    The states marked in `logged` are followed by their logarithms. Afterwards `visited` has the times at which the
    rates were evaluated, which crowd together wherever the solution turns.
    """

    def __init__(self, states: Sequence[str], rtol: float, atol: Array, budget: int, logged: Mask | None = None):
        self._states, self._rtol, self._atol, self._budget = states, rtol, atol, budget
        self._logarithms = Logarithms(np.zeros(len(atol), bool) if logged is None else logged)
        self._evaluations = 0
        self._last: tuple[float, Array, Array] = (0.0, atol, atol)  # a time, a state and its rates
        self._samples: list[Array] = []
        self._samples_kept = 0
        self.visited: list[float] = []

    def path(
        self, field: VectorField, x: Array, times: Array, fast: FastRates | None = None, start: float = 0
    ) -> Array:
        """Give the state at each time, in rows, from x at the start. `fast` is a faster form of the same field.

        The field is never evaluated past the last time.
        """
        if _coincide(start, times).all():
            return np.tile(x, (len(times), 1))
        begun, filled = self._lead_in(field, x, start, times[~_coincide(start, times)][0])
        at_start = _coincide(start, times)
        u = self._logarithms.enter(filled)
        found = self._integrated(field, u, np.concatenate([[begun], np.where(at_start, begun, times)]), fast)
        self._logarithms.leave(found[-1])
        path = self._logarithms.states(found[1:]) if self._logarithms.used.any() else found[1:]
        path[at_start] = x
        return path

    def crossing(
        self, field: VectorField, x: Array, start: float, end: float, signals: Callable[[Any, Array], Array]
    ) -> tuple[float, Array] | None:
        """Find the first time and state at which the `signals` differ from what they are at the start, if any."""
        from scipy.integrate import LSODA

        if _coincide(start, end):
            return None
        first = np.nan_to_num(signals(start, x))
        begun, filled = self._lead_in(field, x, start, end)
        u = self._logarithms.enter(filled)

        def curve(times: Any) -> Array:
            return self._logarithms.states(steps.dense_output()(times).T).T

        with warnings.catch_warnings(action="ignore"):
            steps = LSODA(self._guarded(field), begun, u, end, max_step=(end - start) / 100, **self._tolerances())
            while True:
                if steps.status == "finished":
                    return None
                if steps.step():
                    raise self._failure("changes too abruptly")
                times = np.linspace(steps.t_old, steps.t, _LOOKS + 1)
                changed = (first != np.nan_to_num(signals(times[1:], curve(times[1:]))).T).any(axis=1)
                if changed.any():
                    before, after = times[changed.argmax() :][:2]
                    break
        self._evaluations += _RESTART  # crossings may never end, so they earn no allowance
        state = curve(times[1:])[:, changed.argmax()]
        while not _coincide(before, after):
            middle = (before + after) / 2
            if np.array_equal(np.nan_to_num(signals(middle, curve(middle))), first):
                before = middle
            else:
                after, state = middle, curve(middle)
        return after, state

    def sunk(self) -> Mask:
        """Mark the states that fell, from above zero, to where their absolute tolerance hides them."""
        samples = np.reshape(self._samples, (-1, len(self._atol)))
        level = 1e3 * self._atol / self._rtol
        was_above = np.logical_or.accumulate(samples > level)
        was_negative = np.logical_or.accumulate(samples < -level)
        return np.any(was_above & ~was_negative & (samples < level), axis=0)

    def _lead_in(self, field: VectorField, x: Array, start: float, end: float) -> tuple[float, Array]:
        """Let the empty classes fill for a moment, since zero has no logarithm."""
        if not np.any(self._logarithms.wanted & (x == 0)):
            return start, x
        moment = min(start + max(1e-9 * (end - start), 1e-12 * start), end)
        found = self._integrated(field, self._logarithms.enter(x), np.array([start, moment]), None)[-1]
        self._logarithms.leave(found)
        return moment, self._logarithms.states(found)

    def _integrated(self, field: VectorField, u: Array, times: Array, fast: FastRates | None) -> Array:
        self._evaluations -= _RESTART
        guarded, found = self._guarded(field), None
        del self._samples[self._samples_kept :]  # a search for a crossing ran ahead, and the samples must be in order
        if fast and not self._logarithms.used.any():
            found = self._unguarded(fast, guarded, u, times)
        if found is None:
            del self._samples[self._samples_kept :]
            found = self._solved(guarded, u, times)
        self._samples_kept = len(self._samples)
        if found is None:
            raise self._failure("changes too abruptly")
        return found

    def _tolerances(self) -> dict[str, Array]:
        """An absolute error in a logarithm is a relative error in its state."""
        used = self._logarithms.used
        return {"rtol": np.where(used, 1e-14, self._rtol), "atol": np.where(used, min(self._rtol, 1e-8), self._atol)}

    def _solved(self, rates: VectorField, x: Array, times: Array) -> Array | None:
        from scipy.integrate import odeint

        band = len(self._states) - 1 if len(x) > len(self._states) else None
        with warnings.catch_warnings(action="ignore"):
            found, report = odeint(
                rates, x, times, tfirst=True, full_output=True, ml=band, mu=band,
                tcrit=times[-1:], mxstep=self._budget, **self._tolerances(),
            )  # fmt: skip
        # LSODA also reports success when its step has shrunk to nothing.
        has_arrived = times[0] == times[-1] or report["tcur"][-1] >= times[-1] * (1 - 1e-12)
        is_solved = has_arrived and report["message"] == "Integration successful."
        return found if is_solved and np.isfinite(found).all() else None

    def _unguarded(self, fast: FastRates, guarded: VectorField, x: Array, times: Array) -> Array | None:
        """Give the path with the least work around each evaluation, or None if it must be tried again under guard.

        An undefined rate either raises an error, and goes to the guard at once, or spoils the path.
        """
        allowance, used = self._budget - self._evaluations, 0
        matrix, force_count, fill, constants = fast
        padded, linear, forces = np.ones(len(x) + 1), np.empty(len(matrix)), np.empty(force_count)
        states, change = padded[:-1], np.empty(len(x))
        acted_on, sums = linear[: force_count * len(x)].reshape(force_count, -1), linear[force_count * len(x) :]
        buffer = forces.data  # which is quicker to fill than an array
        visit = self.visited.append

        def rates(t: float, x: Array) -> Array:
            nonlocal used
            if not used % _SAMPLING:
                self._samples.append(x.copy())
                if used > allowance:
                    self._evaluations = self._budget
                    return guarded(t, x)  # which names the state
            used += 1
            visit(t)
            states[...] = x
            matrix.dot(padded, linear)
            try:
                fill(sums.tolist(), t, constants, buffer)
            except FLOAT_ERRORS:
                return guarded(t, x)
            forces.dot(acted_on, change)
            return change  # the solver copies it at once

        found = self._solved(rates, x, times)
        self._evaluations = self._budget - allowance + (0 if found is None else used)
        return found

    def _guarded(self, field: VectorField) -> VectorField:
        logarithms, ones = self._logarithms, np.ones(len(self._atol))
        has_logarithms = logarithms.used.any()
        change_of = partial(logarithms.rates, field) if has_logarithms else field

        def rates(t: float, u: Array) -> Array:
            change = change_of(t, u)
            if not (finite := math.isfinite(change.dot(ones))):  # the sum, three times as fast as sum()
                change = _with_traces(change_of, t, u, change, logarithms.used)
                finite = math.isfinite(change.sum())
            self._last = t, u.copy(), change
            if not len(self.visited) % _SAMPLING:
                self._samples.append(logarithms.states(u) if has_logarithms else u.copy())
                if has_logarithms and logarithms.logs(u).min() < _EXTINCT:
                    deepest = np.flatnonzero(logarithms.used)[logarithms.logs(u) < _EXTINCT / 100]
                    raise SolverFailure("a state is too small to follow.", deepest)
            self.visited.append(t)
            self._evaluations += 1
            if self._evaluations > self._budget:
                raise self._failure(f"changes too fast to follow in {self._budget:,} evaluations")
            if not finite:
                raise self._failure("has a rate that is infinite or undefined")
            return change

        return rates

    def _failure(self, reason: str) -> SolverFailure:
        t, u, change = self._last
        x = self._logarithms.states(u)
        with np.errstate(all="ignore"):
            speeds = np.abs(change) / np.where(self._logarithms.used, 1, np.abs(x) + self._atol)
        worst = int(np.argmax(speeds))  # nan counts as the largest
        state = self._states[worst % len(self._states)]
        reason = "grows without bound" if abs(x[worst]) > 1e100 else reason
        message = f"the simulation stops at t = {t:.6g}, where {state} {reason} ({state} = {x[worst]:.3g})."
        return SolverFailure(message, [worst])


def with_relative_accuracy(
    run: Callable[[Solver], Result], states: Sequence[str], start: Array, rtol: float, budget: int
) -> Result:
    """Repeat a run until each state has kept its relative accuracy, or is shown to have none.

    A state that sinks into a trough is followed by its logarithm next time. One on which the solver fails, because it
    drains in finite time or is lost in rounding, gets an absolute tolerance: rtol times the smallest initial value.
    """
    smallest = np.clip(np.abs(start[start != 0]).min(initial=1), 1e-100, 1)
    logged, absolute = (start > 0) & (start < smallest), np.zeros(len(start), bool)
    failures = 0
    while True:
        solver = Solver(states, rtol, rtol * smallest * np.where(absolute, 1, _TROUGH), budget, logged & ~absolute)
        try:
            result = run(solver)
        except SolverFailure as failure:
            failures += 1
            if not np.any(solver.sunk() & ~logged & ~absolute):
                if failures >= _ATTEMPTS or absolute[failure.culprits].all():
                    raise
                absolute[failure.culprits] = True
        else:
            if not np.any(solver.sunk() & ~logged & ~absolute):
                return result
        logged = logged | solver.sunk()


def _with_traces(field: VectorField, t: float, u: Array, change: Array, logged: Mask) -> Array:
    """Mend undefined rates with a trace in each empty class: S*I/N is 0 when N is, and sqrt(I) may overshoot."""
    filled = np.where(logged, u, np.maximum(u, 1e-100))
    is_truly_negative = (u < 0) & (field(t, filled) < -1e-20)
    traced = field(t, np.where(is_truly_negative, u, filled))
    return np.where(np.isfinite(change) | (np.abs(traced) > 1e40), change, traced)


def _coincide(start: float, times: float | Array) -> np.ndarray:
    return np.asarray(times - start <= 1e-14 * np.abs(times) + 1e-100)
