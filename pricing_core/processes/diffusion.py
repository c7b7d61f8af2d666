"""A one-factor process as the pricing PDE sees it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.numerics.finite_differences import stretched_grid

# In standard deviations.
REACH = 7.0
# Where a process's spread is sampled, as shares of the horizon.
SAMPLE_SHARES = np.linspace(0, 1, 25) ** 2


class Diffusion(NamedTuple):
    """The state is whatever suits a grid; each function takes times and returns arrays shaped (time, node)."""

    nodes: Floats
    start: float
    # The process itself.
    level: Callable[[Floats], Floats]
    # The state's drift and variance a year.
    coefficients: Callable[[Floats], tuple[Floats, Floats]]


def centred_nodes(variances: Floats, cells: int, reach: float = REACH) -> Floats:
    """For a state with its mean taken out. The first variance is that at the time that matters most."""
    widest = max(float(variances.max()) ** 0.5, 1e-9)
    return stretched_grid(-reach * widest, reach * widest, 0.0, max(1.5 * variances[0] ** 0.5, widest / 50), cells)
