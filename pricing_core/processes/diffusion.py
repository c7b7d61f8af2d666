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
    """A process on a grid of any convenient state. Each function takes times, and returns arrays (time, node)."""

    nodes: Floats
    start: float
    # The value of the process at each node.
    level: Callable[[Floats], Floats]
    # The state's drift and variance a year.
    coefficients: Callable[[Floats], tuple[Floats, Floats]]


def centred_nodes(variances: Floats, cells: int, reach: float = REACH) -> Floats:
    """Nodes for a state with mean zero. The first variance is that at the time that matters most."""
    widest = max(float(variances.max()) ** 0.5, 1e-9)
    return stretched_grid(-reach * widest, reach * widest, 0.0, max(1.5 * variances[0] ** 0.5, widest / 50), cells)
