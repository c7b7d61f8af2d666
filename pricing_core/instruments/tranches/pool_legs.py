"""The two legs of any swap on a pool: tranche, index or basket. Rates are independent of losses."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.notices import Notice, tolerance_not_reached
from pricing_core.dates.calendar import Calendar, Time
from pricing_core.dates.periods import ANNUITY_SCALE, Frequency, payment_times
from pricing_core.numerics.quadrature import gauss_legendre
from pricing_core.portfolio.base import Pool
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates

# At ascending times: the expected loss, and the expected share of notional that is gone; shaped (time, swap).
Profile = Callable[[Floats], tuple[Floats, Floats]]

_NODES, _WEIGHTS = gauss_legendre(8)
# The two highest Legendre coefficients on a panel: they are small once the rule has resolved the profile.
_ROUGHNESS = (np.polynomial.legendre.legvander(2 * _NODES - 1, 7)[:, 6:] * _WEIGHTS[:, None] * [13, 15]).T
_MAX_ROUNDS = 24


class PoolLegs(NamedTuple):
    """The legs of swaps on a pool, per unit notional, with one entry a swap."""

    protection: Floats
    annuity: Floats
    final_loss: Floats
    # The estimated error of a continuous premium's integrals, if they did not converge.
    unresolved: float = 0.0

    def upfront(self, coupon: float | Floats) -> Floats:
        return self.protection - coupon * self.annuity

    def first(self, count: int) -> "PoolLegs":
        return PoolLegs(self.protection[:count], self.annuity[:count], self.final_loss[:count], self.unresolved)

    def notices(self) -> list[Notice]:
        return tolerance_not_reached("The integral over time", self.unresolved) if self.unresolved else []


class PoolSwap:
    """The terms that all swaps of one request share."""

    def __init__(
        self,
        rates: Rates,
        maturity: Time,
        calendar: Calendar,
        frequency: Frequency,
        accrual_on_default: bool,
        day_count: str,
    ):
        self.maturity, self.rates = calendar.maturity(maturity, "maturity"), build_rates(rates, calendar)
        self._scale, self._is_continuous = ANNUITY_SCALE[day_count], frequency == "continuous"
        self._accrual_share = 0.5 if accrual_on_default else 0.0
        self.times = times = payment_times(self.maturity, "monthly" if self._is_continuous else frequency)
        self._mid_discounts = np.exp(-self.rates.integral((times[1:] + times[:-1]) / 2))
        self._premiums = self._scale * np.diff(times) * np.exp(-self.rates.integral(times[1:]))

    def protection_on_dates(self, losses: Floats) -> Floats:
        """The protection leg for cumulative losses at `times`, each paid in the middle of its period."""
        return np.asarray(self._mid_discounts @ (losses[1:] - losses[:-1]))

    def legs(self, profile: Profile, pool: Pool) -> PoolLegs:
        if self._is_continuous:
            return self._continuous_legs(profile, np.concatenate((pool.knots, self.rates.knots)))
        losses, reductions = profile(self.times)
        outstanding = 1 - reductions[1:] + self._accrual_share * (reductions[1:] - reductions[:-1])
        return PoolLegs(self.protection_on_dates(losses), self._premiums @ outstanding, losses[-1])

    def _continuous_legs(self, profile: Profile, knots: Floats) -> PoolLegs:
        """∫P de by parts, and ∫P (1 - e) dt, on Gauss panels that are halved until the profile is resolved."""
        graded = self.maturity * np.array([0, 1 / 64, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1])
        cuts = np.union1d(graded, knots[knots < self.maturity])
        starts, widths = cuts[:-1], np.diff(cuts)
        legs: PoolLegs | None = None
        for rounds_left in reversed(range(_MAX_ROUNDS)):
            nodes = (starts[:, None] + widths[:, None] * _NODES).ravel()
            times, position = np.unique(np.concatenate(([0.0], nodes, [self.maturity])), return_inverse=True)
            losses, reductions = (values[position] for values in profile(times))
            log_discount, forward = self.rates.transform(times[position], 1.0)
            discount, further = np.exp(log_discount)[:, None], losses - losses[0]
            legs = legs or PoolLegs(discount[-1] * further[-1], np.zeros(losses.shape[1]), losses[-1])
            integrands = np.array([forward[:, None] * discount * further, discount * (1 - reductions)])[:, 1:-1]
            panels = integrands.reshape(2, starts.size, _NODES.size, -1) * widths[:, None, None]
            roughness = np.abs(_ROUGHNESS @ panels).max(axis=(0, 2, 3))
            rough = roughness > 1e-7 * (1 + np.abs(panels).max())
            done = ~rough if rounds_left else np.full(rough.size, True)
            protection, annuity = (_WEIGHTS @ panels[:, done]).sum(axis=1)
            legs = legs._replace(
                protection=legs.protection + protection,
                annuity=legs.annuity + self._scale * annuity,
                unresolved=float(roughness[rough].sum()),
            )
            if not rough.any():
                break
            widths = widths[rough] / 2
            starts, widths = np.append(starts[rough], starts[rough] + widths), np.tile(widths, 2)
        assert legs is not None
        return legs
