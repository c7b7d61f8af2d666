"""What the nth default of a copula's pool costs, where the names' losses differ."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.numerics.kernels import kernel
from pricing_core.portfolio.common_factor import FactorRule
from pricing_core.portfolio.recursion import conditional_default


class NthDefault(NamedTuple):
    """The density in time of a default, and that times its loss, by the number of earlier defaults."""

    density: Floats
    loss_density: Floats


@kernel
def default_densities(
    thresholds: Floats, rates: Floats, counts: Ints, losses: Floats, correlation: float, rule: FactorRule, most: int
) -> NthDefault:
    """Densities of the nth default at one time, for up to `most` earlier ones. `rates` are dP(default)/dt.

    Given the factor y, name i defaults now at rates[i] φ(z) / (φ(threshold) √(1 - ρ)), where z is its own shock.
    """
    total = NthDefault(np.zeros(most + 1), np.zeros(most + 1))
    for node in range(rule.factors.size):
        # Among the names so far: the distribution of earlier defaults, and both densities beside that many.
        earlier, density, loss_density = np.zeros(most + 1), np.zeros(most + 1), np.zeros(most + 1)
        earlier[0] = 1.0
        for group in range(counts.size):
            prob = conditional_default(thresholds[group], rule.factors[node], correlation)
            shock_squared = (thresholds[group] - np.sqrt(correlation) * rule.factors[node]) ** 2 / (1 - correlation)
            rate_now = rates[group] * np.exp((thresholds[group] ** 2 - shock_squared) / 2) / np.sqrt(1 - correlation)
            for _ in range(counts[group]):
                for k in range(most, -1, -1):
                    density[k] = _with_one_more(density, k, prob) + rate_now * earlier[k]
                    loss_density[k] = _with_one_more(loss_density, k, prob) + rate_now * losses[group] * earlier[k]
                    earlier[k] = _with_one_more(earlier, k, prob)
        for k in range(most + 1):
            total.density[k] += rule.weights[node] * density[k]
            total.loss_density[k] += rule.weights[node] * loss_density[k]
    return total


@kernel
def _with_one_more(pmf: Floats, k: int, prob: float) -> float:
    return float((1 - prob) * pmf[k] + (prob * pmf[k - 1] if k > 0 else 0.0))
