"""Cumulative sums within each of many lists."""

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.numerics.kernels import kernel


@kernel
def running_sums(offsets: Ints, values: Floats) -> Floats:
    """List i starts at `offsets[i]`. Each sum starts afresh, so that no list's rounding reaches another's."""
    sums = np.empty(values.size)
    for row in range(offsets.size - 1):
        total = 0.0
        for place in range(offsets[row], offsets[row + 1]):
            total += values[place]
            sums[place] = total
    return sums
