"""Batches of small autonomous differential equations, such as Riccati systems, stiff or not."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import odeint

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.limits import spend

_REMEDY = "Ask for fewer times, or use a model with a closed form."
_BLOW_UP = 1e60
_MAX_CALLS = 100_000


class BlowUpError(ArithmeticError):
    """The solution runs off to infinity before the last time asked."""


def solve_batch(slope: Callable[[Numbers], Any], start: Numbers, times: Floats) -> Numbers:
    """The states, shaped (time, system, component), of y' = slope(y) with y(0) = `start`.

    `start` has one row a system and may be complex; `times` ascend.
    """
    shape, dtype = start.shape, start.dtype
    flat_start = np.ascontiguousarray(start).view(float).ravel()
    spend(flat_start.size * times.size / 50, _REMEDY, cells=flat_start.size * times.size)
    calls = 0

    def flat_slope(y: Floats, _: float) -> Floats:
        nonlocal calls
        calls += 1
        if calls % 32 == 0:
            spend(32 * (15 + y.size / 15), _REMEDY)
            if calls > _MAX_CALLS or not np.abs(y).max() < _BLOW_UP:
                raise BlowUpError
        return np.asarray(slope(y.view(dtype).reshape(shape)), dtype).ravel().view(float)

    # The systems do not touch each other, so the Jacobian is banded.
    band = flat_start.size // shape[0] - 1
    # The solver refuses a first output time within rounding of the start.
    grid = np.concatenate(([0.0], np.where(times < 1e-14, 0.0, times)))
    states = odeint(flat_slope, flat_start, grid, ml=band, mu=band, rtol=1e-12, atol=1e-14, mxstep=_MAX_CALLS)
    if not np.abs(states).max() < _BLOW_UP:
        raise BlowUpError
    return states[1:].view(dtype).reshape(times.size, *shape)
