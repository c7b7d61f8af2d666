"""A payment on a future par spread, replicated by swaptions of one Black volatility.

The spread s is lognormal under the annuity measure. Dividing by the annuity a(s) of a flat hazard with that
spread takes it to the measure of the payment: the expected payment is E[u(s) / a(s)] / E[1 / a(s)].
"""

from collections.abc import Callable
from math import ceil

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import softmax

from pricing_core.base import work
from pricing_core.base.arrays import Floats
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.curves.forward import ForwardRates
from pricing_core.dates.periods import ANNUITY_SCALE, payment_times
from pricing_core.numerics.exponentials import decay_moments
from pricing_core.numerics.quadrature import panel_rule
from pricing_core.processes.factor import Factor
from pricing_core.single_name.swap_terms import SwapTerms

# Below the first, the annuity is the riskless one. Above the last, it is the loss over the spread.
_HAZARDS = np.geomspace(1e-11, 1e9, 300)
# In standard deviations.
_REACH = 9
# About how often NumPy passes over the table of hazards and dates.
_PASSES = 10


class Replication:
    def __init__(self, rates: Factor, terms: SwapTerms, tenor: float, volatility: float):
        self._rates, self._terms, self._volatility = rates, terms, volatility
        self._dates = payment_times(tenor, terms.frequency)

    @property
    def fixing_cost(self) -> float:
        """Work units for one call of `expected`."""
        return _HAZARDS.size * self._dates.size * _PASSES * work.PER_CELL

    def expected(self, paid: Callable[[Floats], Floats], kinks: Floats, time: float, forward: float) -> float:
        """The expectation of `paid`, which is smooth between the `kinks`, on the spread fixed at `time`."""
        deviation = self._volatility * time**0.5
        if not (deviation and forward):
            return float(paid(np.array([forward]))[0])
        log_median = np.log(forward) - deviation**2 / 2
        # Both u and 1 / a may grow like s, and each then moves the weight up by one `deviation`.
        evenly = np.arange(-_REACH, ceil(_REACH + 2 * deviation) + 0.5, 0.5)
        at_kinks = (np.log(kinks[kinks > 0]) - log_median) / deviation
        cuts = np.union1d(evenly, at_kinks.clip(evenly[0], evenly[-1]))
        shocks, weights = (values.ravel() for values in panel_rule(cuts, 8))
        checkpoint()
        log_spreads = log_median + deviation * shocks
        probabilities = softmax(np.log(weights) - shocks**2 / 2 - self._log_annuity(time, log_spreads))
        return float(probabilities @ paid(np.exp(log_spreads)))

    def _log_annuity(self, time: float, log_spreads: Floats) -> Floats:
        protection, annuity = self._flat_legs(time)
        known = np.log(protection / annuity)
        spline = make_interp_spline(known, np.log(annuity), k=5)
        return np.asarray(spline(log_spreads.clip(known[0], known[-1])) - np.maximum(log_spreads - known[-1], 0))

    def _flat_legs(self, time: float) -> tuple[Floats, Floats]:
        """The legs of the swap that starts at `time`, on the forward rates, for each of `_HAZARDS`."""
        dates, rates = self._dates, ForwardRates(self._rates, time)
        cuts = np.union1d(dates, rates.cuts(dates[-1]))
        require_cells(8 * cuts.size * _HAZARDS.size, "Use fewer fixings, or a shorter `tenor`.")
        exponents = rates.integral(cuts) + _HAZARDS[:, None] * cuts
        risky, widths = np.exp(-exponents), np.diff(cuts)
        zeroth, first, _ = decay_moments(np.diff(exponents)) * (_HAZARDS[:, None] * widths * risky[:, :-1])
        accrued = cuts[:-1] - dates[dates.searchsorted(cuts[:-1], "right") - 1]
        annuity = risky[:, cuts.searchsorted(dates[1:])] @ np.diff(dates) + zeroth @ accrued + first @ widths
        return self._terms.loss.values[0] * zeroth.sum(axis=1), ANNUITY_SCALE[self._terms.day_count] * annuity
