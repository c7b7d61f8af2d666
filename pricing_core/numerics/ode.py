"""Batches of small autonomous differential equations, such as Riccati systems, stiff or not."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import DOP853, odeint

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.errors import LimitExceededError
from pricing_core.base.limits import checkpoint, require_cells

_REMEDY = "Ask for fewer times, or use a model with a closed form."
_BLOW_UP = 1e60
_MAX_CALLS, _MAX_STEPS = 100_000, 100_000
_SUCCEEDED = ("Integration successful.", "Nothing was done; the integration time was 0.")


class BlowUpError(ArithmeticError):
    """The solution runs off to infinity before the last time asked."""


def solve_batch(derivative: Callable[[Numbers], Any], start: Numbers, times: Floats) -> Numbers:
    """The states, shaped (time, system, component), of y' = derivative(y) with y(0) = `start`.

    `start` has one row a system and may be complex; `times` ascend.
    """
    shape, dtype = start.shape, start.dtype
    flat_start = np.ascontiguousarray(start).view(float).ravel()
    require_cells(flat_start.size * times.size, _REMEDY)
    calls = 0

    def flat_derivative(y: Floats, _: float) -> Floats:
        nonlocal calls
        calls += 1
        checkpoint()
        if calls % 32 == 0 and (calls > _MAX_CALLS or not np.abs(y).max() < _BLOW_UP):
            raise BlowUpError
        return np.asarray(derivative(y.view(dtype).reshape(shape)), dtype).ravel().view(float)

    # The systems do not touch each other, so the Jacobian is banded.
    band = flat_start.size // shape[0] - 1
    # The solver refuses a first output time within rounding of the start.
    grid = np.concatenate(([0.0], np.where(times < 1e-14, 0.0, times)))
    states, report = odeint(
        flat_derivative, flat_start, grid, ml=band, mu=band, rtol=1e-12, atol=1e-14, mxstep=_MAX_CALLS, full_output=True
    )
    # After a failure the later rows are whatever was in memory. The solver gives up where the solution has a pole.
    if report["message"] not in _SUCCEEDED or not np.abs(states).max() < _BLOW_UP:
        raise BlowUpError
    return states[1:].view(dtype).reshape(times.size, *shape)


def solve_in_step(derivative: Callable[[Numbers], Numbers], start: Numbers, times: Floats, tolerance: float) -> Numbers:
    """The states, shaped (time, component), by an explicit method whose steps all components share.

    The error is then a smooth function of any parameter that varies across the components, which a Fourier
    inversion of them needs.
    """
    states, done = np.empty((times.size, start.size), dtype=start.dtype), int(times.searchsorted(0, "right"))
    states[:done] = start

    def checked_derivative(_: float, state: Numbers) -> Numbers:
        checkpoint()
        return derivative(state)

    solver = DOP853(checked_derivative, 0.0, start, times[-1], rtol=tolerance, atol=tolerance / 10)
    try:
        for _ in range(_MAX_STEPS):
            if done == times.size:
                return states
            solver.step()
            if solver.status == "failed":
                raise BlowUpError
            if (reached := int(times.searchsorted(solver.t, "right"))) > done:
                states[done:reached], done = solver.dense_output()(times[done:reached]).T, reached
    finally:
        # The solver refers to itself, and would hold its large arrays until the garbage collector came by.
        vars(solver).clear()
    message = f"The model's equations need more than {_MAX_STEPS:,} steps. Lower its speeds, or ask for earlier times."
    raise LimitExceededError(message, rooted=True)
