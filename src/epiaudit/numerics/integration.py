"""LSODA over a smooth stretch of time, with bounded work and failures that name the time and the state."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.integrate import LSODA, odeint

from epiaudit.errors import NotApplicable
from epiaudit.numerics.factored import Hasty
from epiaudit.numerics.numeric import Array, VectorField
from epiaudit.numerics.program import FLOAT_ERRORS

_RESTART = 200  # evaluations that each stretch may use beyond the budget
_LOOKS = 32  # at the signals within one step


class SolverFailure(NotApplicable):
    """The equations could not be followed to the end."""


class Solver:
    """Integrates one run, or several whose `states` lie one run after another, within one budget of work."""

    def __init__(self, states: Sequence[str], rtol: float, atol: float, budget: int) -> None:
        self._states, self._rtol, self._atol, self._budget = states, rtol, atol, budget
        self._evaluations = 0
        self._last: tuple[float, Array, Array] = (0.0, np.zeros(1), np.zeros(1))  # a time, a state and its rates

    def path(self, field: VectorField, x: Array, times: Array, hasty: Hasty | None = None, start: float = 0) -> Array:
        """The state at each time, in rows, from x at the start. The field is never evaluated past the last time.

        `hasty` is a faster form of the same field.
        """
        at_start = _coincide(start, times)
        if at_start.all():
            return np.tile(x, (len(times), 1))
        self._evaluations -= _RESTART
        grid = np.concatenate([[start], np.where(at_start, start, times)])
        guarded = self._guarded(field, len(x))
        found = self._hurried(hasty, guarded, x, grid) if hasty else None
        if found is None:
            found = self._solved(guarded, x, grid)
        if found is None:
            raise self._failure("changes too abruptly")
        return found[1:]

    def crossing(
        self, field: VectorField, x: Array, start: float, end: float, signals: Callable[[Any, Array], Array]
    ) -> tuple[float, Array] | None:
        """The first time and state at which the `signals` differ from what they are at the start, if any."""
        if _coincide(start, end):
            return None
        first, guarded = np.nan_to_num(signals(start, x)), self._guarded(field, len(x))
        with warnings.catch_warnings(action="ignore"):
            steps = LSODA(guarded, start, x, end, rtol=self._rtol, atol=self._atol, max_step=(end - start) / 100)
            while True:
                if steps.status == "finished":
                    return None
                if steps.step():
                    raise self._failure("changes too abruptly")
                curve, times = steps.dense_output(), np.linspace(steps.t_old, steps.t, _LOOKS + 1)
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

    def _solved(self, rates: VectorField, x: Array, times: Array) -> Array | None:
        band = len(self._states) - 1 if len(x) > len(self._states) else None
        with warnings.catch_warnings(action="ignore"):
            found, report = odeint(
                rates, x, times, tfirst=True, full_output=True, ml=band, mu=band,
                rtol=self._rtol, atol=self._atol, tcrit=times[-1:], mxstep=self._budget,
            )  # fmt: skip
        return found if report["message"] == "Integration successful." and np.isfinite(found).all() else None

    def _hurried(self, hasty: Hasty, guarded: VectorField, x: Array, times: Array) -> Array | None:
        """The path with the least work around each evaluation, or None if it must be tried again under guard.

        An undefined rate either raises an error, and goes to the guard at once, or spoils the path.
        """
        allowance, used = self._budget - self._evaluations, 0
        matrix, force_count, fill, constants = hasty
        padded, linear, forces = np.ones(len(x) + 1), np.empty(len(matrix)), np.empty(force_count)
        states, change = padded[:-1], np.empty(len(x))
        acted_on, sums = linear[: force_count * len(x)].reshape(force_count, -1), linear[force_count * len(x) :]
        buffer = forces.data  # which is quicker to fill than an array

        def rates(t: float, x: Array) -> Array:
            nonlocal used
            used += 1
            if used > allowance:
                self._evaluations = self._budget
                return guarded(t, x)  # which names the state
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

    def _guarded(self, field: VectorField, size: int) -> VectorField:
        ones = np.ones(size)

        def rates(t: float, x: Array) -> Array:
            change = field(t, x)
            if not (finite := math.isfinite(change.dot(ones))):  # the sum, three times as fast as sum()
                change = _limit(field, t, x, change)
                finite = math.isfinite(change.sum())
            self._last = t, x, change
            self._evaluations += 1
            if self._evaluations > self._budget:
                raise self._failure(f"changes too fast to follow in {self._budget:,} evaluations")
            if not finite:
                raise self._failure("has a rate that is infinite or undefined")
            return change

        return rates

    def _failure(self, reason: str) -> SolverFailure:
        t, x, change = self._last
        with np.errstate(all="ignore"):
            worst = int(np.argmax(np.abs(change) / (np.abs(x) + self._atol)))  # nan counts as the largest
        state = self._states[worst % len(self._states)]
        reason = "grows without bound" if abs(x[worst]) > 1e100 else reason
        return SolverFailure(f"the simulation stops at t = {t:.6g}, where {state} {reason} ({state} = {x[worst]:.3g}).")


def _limit(field: VectorField, t: float, x: Array, undefined: Array) -> Array:
    """The rates with a trace in each empty class, so that S*I/N is 0 when N is, and sqrt(I) survives an overshoot."""
    change = field(t, np.maximum(x, 1e-100))
    truly_negative = (change[x < 0] < -1e-20).any()
    return undefined if truly_negative or not (np.abs(change) < 1e40).all() else change


def _coincide(start: float, times: float | Array) -> np.ndarray:
    return np.asarray(times - start <= 1e-14 * np.abs(times) + 1e-100)
