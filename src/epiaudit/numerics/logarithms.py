"""Following some states by their logarithms, so that they keep their relative accuracy in the deepest trough."""

import numpy as np
from flint import arb
from numpy.typing import NDArray

from epiaudit.numerics.numeric import Array, VectorField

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
