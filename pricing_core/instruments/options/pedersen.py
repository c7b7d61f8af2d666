"""The model of Pedersen (2003) for an option on a CDS index.

The spread at expiry is lognormal, and becomes an upfront on a flat curve. Its median makes their mean the forward.
"""

from collections.abc import Callable
from functools import cached_property
from math import ceil, log, pi, sqrt

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.optimize import brentq

from pricing_core.base.arrays import Floats
from pricing_core.base.limits import checkpoint
from pricing_core.curves.flat_forward import Discounting, FlatForward
from pricing_core.dates.calendar import Calendar
from pricing_core.instruments.options.black import black
from pricing_core.isda.flat import flat_legs, piecewise_legs, quoted_spreads
from pricing_core.isda.solver import INFINITE_HAZARD
from pricing_core.isda.timeline import timeline_for_hazards
from pricing_core.numerics.quadrature import panel_rule

HIGHEST_VOLATILITY = 10
# A time value below this says nothing about a volatility.
NO_TIME_VALUE = 1e-12
# Dense where the annuity bends.
_HAZARDS = np.exp(np.concatenate((np.arange(-30, -9, 0.5), np.arange(-9, 6, 0.1), np.arange(6, 13, 0.25))))
# In standard deviations.
_REACH = 8.5


class Upfronts:
    """V(x): the clean upfront, at the quoted spread x, of the standard contract that is traded at expiry."""

    def __init__(self, calendar: Calendar, rates: Discounting, day: int, coupon: float, loss: float):
        """The calendar and the rates are as seen at expiry, and `day` counts from then."""
        self._day, self._coupon, self._loss = day, coupon, loss
        self.timeline = timeline_for_hazards(calendar, rates, [day])
        checkpoint()
        protection, annuity = flat_legs(self.timeline, day, np.concatenate(([0.0], _HAZARDS, [INFINITE_HAZARD])))
        values = self._upfront(protection, annuity)
        self.lowest, self.highest = float(values[0]), float(values[-1])
        # Half a day accrues on default, so the spreads end at about 720 times the loss.
        log_spreads = np.log(loss * protection[1:] / annuity[1:])
        rises = np.logical_and.accumulate(np.diff(log_spreads, prepend=-np.inf) > 1e-9)
        self._log_spreads, self._log_annuities = (
            log_spreads[rises],
            np.log(annuity[1:][rises] / self.timeline.settlement_discount),
        )

    def _upfront(self, protection: Floats, annuity: Floats) -> Floats:
        return (self._loss * protection - self._coupon * annuity) / self.timeline.settlement_discount

    def on_curve(self, hazards: FlatForward) -> float:
        return float(
            self._upfront(*map(np.array, piecewise_legs(self.timeline, self._day, hazards.knots, hazards.rates)))
        )

    @cached_property
    def _log_annuity(self) -> "BSpline[np.float64]":
        return make_interp_spline(self._log_spreads, self._log_annuities, k=5, check_finite=False)

    def at(self, log_spreads: Floats) -> Floats:
        """V(x) = (x - coupon) A(x). Beyond the widest spread it stays at its limit."""
        capped = np.minimum(log_spreads, self._log_spreads[-1])
        return np.asarray(
            (np.exp(capped) - self._coupon) * np.exp(self._log_annuity(np.maximum(capped, self._log_spreads[0])))
        )

    def spread_of(self, upfront: float) -> float:
        """The quoted spread of an upfront; NaN if no flat hazard gives it."""
        value = np.array([upfront * self.timeline.settlement_discount])
        return float(
            quoted_spreads(self.timeline, np.array([self._day]), self._loss, np.array([self._coupon]), value)[0]
        )


class TimeValue:
    """The undiscounted value of the option that is out of the money. The forward and the strike are upfronts."""

    def __init__(self, upfronts: Upfronts, forward: float, strike: float, years: float):
        self._upfronts, self._forward, self._strike, self._years = upfronts, forward, strike, years
        self.forward_spread = upfronts.spread_of(forward)

    def by_price(self, volatility: float) -> float:
        """The time value if the price, one less the upfront, is lognormal. A payer is then a put."""
        deviation, is_receiver = volatility * sqrt(self._years), self._strike < self._forward
        return black(1 - self._forward, 1 - self._strike, deviation, is_call=is_receiver) if self._strike < 1 else 0.0

    @cached_property
    def _break_even(self) -> float:
        is_reached = self._upfronts.lowest < self._strike < self._upfronts.highest
        return self._upfronts.spread_of(self._strike) if is_reached else 0.0

    def by_spread(self, volatility: float) -> float:
        deviation = volatility * sqrt(self._years)
        if deviation < 1e-10 or not self._break_even > 0:
            return 0.0
        log_median = self._log_median(deviation)
        kink = min(max((log(self._break_even) - log_median) / deviation, -_REACH), _REACH)
        shocks, weights = _normal_rule(
            *((kink, _REACH) if self._strike >= self._forward else (-_REACH, kink)), deviation
        )
        return abs(float(weights @ (self._upfronts.at(log_median + deviation * shocks) - self._strike)))

    def _log_median(self, deviation: float) -> float:
        shocks, weights = _normal_rule(-_REACH, _REACH, deviation)
        checkpoint()
        moves, centre, reach = deviation * shocks, log(self.forward_spread), _REACH * deviation + 1e-3

        def residual(log_median: float) -> float:
            return float(weights @ self._upfronts.at(log_median + moves) / weights.sum()) - self._forward

        near = centre - deviation**2 / 2 - 1e-3, centre + 1e-3
        for low, high in (near, (centre - reach, centre + reach)):
            if residual(low) <= 0 <= residual(high):
                return float(brentq(residual, low, high, xtol=1e-14))
        raise ArithmeticError("No median gives the forward.")


def _normal_rule(low: float, high: float, deviation: float) -> tuple[Floats, Floats]:
    """Gauss nodes and weights for a standard normal shock. No panel spans more than a factor of e in the spread."""
    shocks, weights = panel_rule(np.linspace(low, high, ceil((high - low) * max(deviation, 0.5)) + 2), 10)
    return shocks.ravel(), (weights * np.exp(-(shocks**2) / 2) / sqrt(2 * pi)).ravel()


def implied_volatility(model: Callable[[float], float], time_value: float) -> float | None:
    if time_value < NO_TIME_VALUE:
        return None
    low = 0.0
    for high in (0.1, 1.0, 3.0, HIGHEST_VOLATILITY):
        if model(high) >= time_value:
            return float(brentq(lambda volatility: model(volatility) - time_value, low, high, xtol=1e-13))
        low = high
    return None
