"""Many one-dimensional roots at once."""

from collections.abc import Callable

import numpy as np

from pricing_core.base.arrays import Floats

_MAX_STEPS = 200


def solve_increasing(
    function: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    low: float | Floats,
    high: float | Floats,
) -> Floats:
    """Roots of increasing functions, each bracketed by `low` and `high`.

    `function` returns values and slopes. Newton's step is taken while it stays in the bracket and keeps
    shrinking; otherwise the bracket is halved. Without a root in the bracket, the nearer end comes back.
    """
    x: Floats = np.clip(start, low, high)
    last_move = np.full(x.shape, np.inf)
    settled = np.zeros(x.shape, dtype=bool)
    for count in range(_MAX_STEPS):
        value, slope = function(x)
        low, high = np.where(value <= 0, x, low), np.where(value >= 0, x, high)
        newton = x - value / slope
        trusted = (newton >= low) & (newton <= high) & ((count < 8) | (np.abs(newton - x) < last_move / 2))
        move = np.where(settled, 0, np.where(trusted, newton, (low + high) / 2) - x)
        x = x + move
        last_move = np.abs(move)
        # A Newton step squares the error, so a small one ends the search sooner than a small bisection.
        settled |= last_move <= np.where(trusted, 1e-10, 1e-15) * (np.abs(x) + 1e-4)
        if settled.all():
            break
    return x
