"""The defaults of a self-exciting pool over a time in which only they move the intensity."""

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.numerics.kernels import kernel


@kernel
def add_defaults(
    intensities: Floats,
    losses: Floats,
    counts: Floats,
    time_left: Floats,
    sizes: Floats,
    cumulative_probs: Floats,
    delta: float,
    most: int,
    random: np.random.Generator,
) -> int:
    """Moves each path on, in place, and counts the defaults. At `most` it stops, and can be called again."""
    count = 0
    for path in range(intensities.size):
        while time_left[path] > 0:
            if count == most:
                return count
            time_left[path] -= random.standard_exponential() / intensities[path]
            if time_left[path] > 0:
                draw, kind = random.random(), 0
                while kind < sizes.size - 1 and draw >= cumulative_probs[kind]:
                    kind += 1
                size = sizes[kind]
                losses[path] += size
                intensities[path] += delta * size
                counts[path] += 1
                count += 1
    return count
