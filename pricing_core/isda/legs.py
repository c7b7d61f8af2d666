"""The protection leg and the annuity of standard contracts, as linear maps of a model's building blocks."""

from copy import copy
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, sorted_distinct
from pricing_core.base.limits import spend
from pricing_core.base.pricer import not_finite
from pricing_core.curves.flat_forward import Discounting, time_in_pieces
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.isda.schedule import ACCRUAL_BASIS, Schedules
from pricing_core.numerics.exponentials import decay_moments

_REMEDY = "Send fewer trades, or curves with fewer points."
_LARGEST_SAG, _MOST_HALVINGS = 2e-6, 30


class Legs(NamedTuple):
    """Values today per unit notional; the last axis runs over the contracts."""

    protection: Floats  # of 1 paid at default
    annuity: Floats  # of a coupon of 1, less the accrued that is handed back at settlement

    def value(self, loss: float | Floats, coupon: float | Floats) -> Floats:
        """The clean value to the buyer of protection."""
        return loss * self.protection - coupon * self.annuity


class LegWeights:
    """A time grid, with the weights that turn any model's values on it into legs."""

    def __init__(self, schedules: Schedules, discounting: Discounting, knots: Floats):
        starts, maturities = schedules.starts, schedules.maturities
        horizon = schedules.years.max()
        # The standard model observes default a day before each period boundary.
        boundaries = np.maximum(starts - 1, 0) / DAYS_A_YEAR
        cuts = np.concatenate((boundaries, schedules.years, knots, discounting.knots))
        self.times = times = sorted_distinct(cuts[cuts <= horizon])
        spend(times.size * maturities.size / 20, _REMEDY, cells=8 * times.size * maturities.size)

        self._covered = (times[1:, None] <= schedules.years).astype(float)
        # Accrual on default counts from a day before the period's start, and adds half a day.
        period = np.minimum(boundaries.searchsorted(times[:-1], "right")[:, None] - 1, schedules.last)
        self._accrual_rate = self._covered * (DAYS_A_YEAR / ACCRUAL_BASIS)
        self._accrued_at_cut = self._accrual_rate * (times[:-1, None] - ((starts - 1.5) / DAYS_A_YEAR)[period])

        index = np.arange(starts.size - 1)[:, None]
        regular, contract = np.nonzero((index >= schedules.first) & (index < schedules.last))
        contract = np.concatenate((contract, np.arange(maturities.size)))
        ends = np.concatenate((starts[regular + 1], maturities + 1))
        lengths = ends - np.concatenate((starts[regular], starts[schedules.last]))
        observed = (ends - 1) / DAYS_A_YEAR
        paid = np.concatenate((starts[regular + 1], schedules.last_payments)) / DAYS_A_YEAR

        self.settlement_time = schedules.settlement / DAYS_A_YEAR
        integrals = discounting.integral(np.concatenate((times, paid, [self.settlement_time])))
        self.rate_integral = integrals[: times.size]
        self.settlement_discount = float(np.exp(-integrals[-1]))
        self.rebate = schedules.accrued_days / ACCRUAL_BASIS * self.settlement_discount

        row = times.searchsorted(observed)
        coupons = lengths / ACCRUAL_BASIS * np.exp(self.rate_integral[row] - integrals[times.size : -1])
        self._coupons, self.coupon_delays = np.zeros((2, times.size, maturities.size))
        self._coupons[row, contract] = coupons
        self.coupon_delays[row, contract] = coupons * (paid - observed)

    def apply(self, risky_discount: Floats, mass: Floats, moment: Floats) -> Legs:
        """The legs before the rebate, from Z on the grid and, over each step, ∫D(dt) and ∫(t - start) D(dt)."""
        accrual = mass.dot(self._accrued_at_cut) + moment.dot(self._accrual_rate)
        return Legs(mass.dot(self._covered), risky_discount.dot(self._coupons) + accrual)


def _nearly_straight(discounting: Discounting, horizon: float) -> Floats:
    """Weeks, halved wherever ln P sags from its chord by more than `_LARGEST_SAG`."""
    cuts = np.append(np.arange(0, horizon, 7 / DAYS_A_YEAR), horizon)
    for _ in range(_MOST_HALVINGS):
        middles, integrals = (cuts[1:] + cuts[:-1]) / 2, discounting.integral(cuts)
        is_bent = np.abs(discounting.integral(middles) - (integrals[1:] + integrals[:-1]) / 2) > _LARGEST_SAG
        if not is_bent.any():
            return cuts
        spend(cuts.size, _REMEDY, cells=100 * cuts.size)
        cuts = np.union1d(cuts, middles[is_bent])
    raise not_finite("discount curve")


class HazardLegs:
    """Legs under piecewise-flat hazard rates that share their knots, with exact derivatives."""

    def __init__(self, schedules: Schedules, discounting: Discounting, knots: Floats):
        self.schedules = schedules
        if discounting.is_piecewise_flat:
            self.weights = LegWeights(schedules, discounting, knots)
        else:
            cuts = _nearly_straight(discounting, schedules.years.max())
            self.weights = LegWeights(schedules, discounting, np.concatenate((knots, cuts)))
        times, integral = self.weights.times, self.weights.rate_integral
        self._steps = times[1:] - times[:-1]
        self._rate_steps = integral[1:] - integral[:-1]
        self._set_exposure(time_in_pieces(knots, times))
        self._bend: Floats | None = None
        if not discounting.is_piecewise_flat:
            # ln P sags from its chord like a parabola, whose mean is two thirds of its peak.
            sag = discounting.integral(times[:-1] + self._steps / 2) - (integral[:-1] + self._rate_steps / 2)
            self._bend = np.exp(-2 / 3 * sag)

    def _set_exposure(self, exposure: Floats) -> None:
        self._exposure, self._exposure_steps = exposure, exposure[:, 1:] - exposure[:, :-1]
        # A hazard acts on each step in two ways: through the survival up to it, and through its own defaults.
        self._up_to_step = np.concatenate((np.ones((1, exposure.shape[1])), -exposure, -self.weights.times[None]))[
            :, None
        ]
        self._within_step = self._exposure_steps[:, None]

    def flat(self) -> "HazardLegs":
        """The same contracts under a single hazard, without building the weights again."""
        legs = copy(self)
        legs._set_exposure(self.weights.times[None])
        return legs

    def __call__(self, hazards: Floats, *, slopes: bool = False, rate_slope: bool = False) -> Legs:
        """Legs shaped (layer, curve, contract) for hazards shaped (curve, piece).

        Layer 0 is the value. With `slopes` the derivatives in each hazard follow, and with `rate_slope` too
        a last one in a parallel shift of the zero rates.
        """
        weights, exposure, exposure_steps = self.weights, self._exposure, self._exposure_steps
        pieces = exposure.shape[0] if slopes else 0
        layers, curves, points = 1 + pieces + rate_slope, hazards.shape[0], weights.times.size
        size = layers * curves * points
        cost = 60 + curves * points / 12 + size * (0.02 + weights.rebate.size / 4000)
        spend(cost, _REMEDY, cells=3 * size)

        hazard_steps = hazards.dot(exposure_steps)
        risky = np.exp(-weights.rate_integral - hazards.dot(exposure))
        shapes = decay_moments(hazard_steps + self._rate_steps)
        shapes *= risky[:, :-1] if self._bend is None else risky[:, :-1] * self._bend
        masses = shapes * hazard_steps

        # `flows` holds the default mass of each step, then its moment as a share of the step.
        up_to_step = self._up_to_step[:layers]
        discounts, flows = up_to_step * risky, up_to_step[:, :, :-1] * masses[:2, None]
        if slopes:
            flows[:, 1 : 1 + pieces] += self._within_step * (shapes[:2] - masses[1:])[:, None]
        if rate_slope:
            flows[:, -1] -= self._steps * masses[1:]
        mass, moment = flows.reshape(2, -1, points - 1)
        moment *= self._steps
        protection, annuity = weights.apply(discounts.reshape(-1, points), mass, moment)
        annuity[:curves] -= weights.rebate
        if rate_slope:
            annuity[-curves:] += weights.rebate * weights.settlement_time - risky.dot(weights.coupon_delays)
        return Legs(protection.reshape(layers, curves, -1), annuity.reshape(layers, curves, -1))
