"""What a copula's nth default pays where the names' losses differ, and so it matters which name it is."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.limits import checkpoint
from pricing_core.portfolio.common_factor import factor_rule
from pricing_core.portfolio.copula_loss import PRICE_TOLERANCE
from pricing_core.portfolio.names import Names
from pricing_core.portfolio.order_of_defaults import default_densities

# The relative tolerance of a basket's protection leg.
BASKET_TOLERANCE = 1e-5
# The work of a basket of unequal losses, as a multiple of that of equal ones.
UNEQUAL_BASKET_MULTIPLE = 30
_STEPS_PER_PERIOD = (2, 4, 8, 16, 32, 64, 128)
# At a correlation of 1 the densities are spikes; just short of it the order of defaults is the same.
_HIGHEST_CORRELATION = 1 - 1e-6


@dataclass(frozen=True)
class UnequalBasket:
    names: Names
    # What each entry's default pays.
    losses: Floats
    correlation: float
    # For each rank, the number of defaults from today on that reaches it.
    further: Ints
    # The pool's default probabilities, shaped (time, entry), and P(so many further defaults or more).
    marginals: Callable[[Floats], Floats]
    at_least: Callable[[Floats, Ints], Floats]

    def paid_by(self, t: Floats) -> tuple[Floats, float]:
        """The expected payment, shaped (time, rank), and its error as a share of the protection.

        Which name is the nth to default changes with time, so the steps are halved until that is resolved.
        """
        knots = self.names.knots
        edges = np.union1d(t, knots[knots < t[-1]])
        edges = np.union1d(edges, np.append(0, edges[edges > 0][0] * 0.5 ** np.arange(12)))
        best = paid = self._paid_on_steps(edges, t)
        for steps in _STEPS_PER_PERIOD:
            finer = self._paid_on_steps(np.unique(np.linspace(edges[:-1], edges[1:], steps + 1)), t)
            previous, best, paid = best, finer + (finer - paid) / 3, finer
            error = float((np.abs(best - previous) / (best[-1] + 1e-9 * best.max() + 1e-300)).max())
            if error < BASKET_TOLERANCE:
                break
        return best, error

    def _paid_on_steps(self, edges: Floats, t: Floats) -> Floats:
        """Sums over steps the exact probability of the nth default in a step, times its mean loss at mid-step."""
        probabilities, marginals = self.at_least(edges, self.further), self.marginals(edges)
        middles = np.ascontiguousarray(ndtri((marginals[1:] + marginals[:-1]) / 2).clip(-30, 30))
        rises = np.ascontiguousarray(np.abs(np.diff(marginals, axis=0)))
        mean_losses = np.array([self._mean_loss(*step) for step in zip(middles, rises, strict=True)])
        paid = np.vstack((np.zeros(self.further.size), (np.diff(probabilities, axis=0) * mean_losses).cumsum(axis=0)))
        return np.asarray(paid[edges.searchsorted(t)])

    def _mean_loss(self, thresholds: Floats, rises: Floats) -> Floats:
        """The mean loss of each rank's default, if it comes at a time when the names have these thresholds."""
        names, correlation, most = self.names, min(self.correlation, _HIGHEST_CORRELATION), int(self.further.max())
        rule = factor_rule(thresholds, correlation, names.alive, PRICE_TOLERANCE)
        checkpoint()
        densities = default_densities(thresholds, rises, names.counts, self.losses, correlation, rule, most - 1)
        by_earlier_defaults = np.where(
            densities.density > 1e-300, densities.loss_density / densities.density, self.losses.mean()
        )
        return by_earlier_defaults[self.further - 1]
