"""A rate curve's discount factors, zero rates, forward rates and par yields."""

from datetime import date
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import doc, optional
from pricing_core.base.limits import checkpoint, current_limits, require_work
from pricing_core.base.notebook.tables import Tables, side_by_side
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.base.work import PER_CALL, PER_PAR_COUPON, PER_PAR_YIELD
from pricing_core.curves.flat_forward import FlatForward
from pricing_core.curves.par_yields import MAX_LOG_DISCOUNT, ParFrequency, ParYieldCurve, par_yield
from pricing_core.curves.points import PiecewiseCurve
from pricing_core.dates.calendar import Calendar, TimeList, ValuationDate
from pricing_core.dates.periods import PAYMENTS_A_YEAR, SAME_TIME, payment_times
from pricing_core.processes.base import PointCurve, QuotedRateCurve
from pricing_core.processes.factor import build_rates
from pricing_core.processes.pillars import pillar_years

# The times in years at which a flat curve is shown, since it has no points of its own.
_STANDARD_YEARS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])
# A par yield beyond this, a year, was more likely written in percent.
_HIGHEST_USUAL_YIELD = 0.25


class RateCurveValues(Result):
    """Parallel arrays, in the order asked, and the whole curve."""

    times: list[float] = doc("Years.")
    discount_factors: list[float] = doc("Today's value of 1 paid at each time.")
    zero_rates: list[float] = doc("A year, continuously compounded, as decimals.")
    forward_rates: list[float] = doc("Instantaneous, a year, as decimals. At a point of the curve, the rate up to it.")
    par_yields: list[float] = doc("The coupon a year, as a decimal, at which a bond of each maturity is worth 1.")
    frequency: ParFrequency
    curve: PiecewiseCurve | None = optional("All the forward rates. Sent as `rates`, it gives the same prices.")
    holidays: list[date] | None = optional(
        "Those of the quotes' `currency`, if it has any. Send them beside `curve` to keep a standard CDS's dates."
    )

    def _tables(self) -> Tables:
        return {"times": side_by_side(self)}


@pricer
def rate_curve(
    rates: Annotated[PointCurve | QuotedRateCurve, Field(discriminator="type", description="Any rate curve.")],
    times: Annotated[
        TimeList | None,
        doc(
            "Years, or ISO dates counted ACT/365F. By default the curve's own points, or 3 months to 30 years if flat."
        ),
    ] = None,
    *,
    frequency: Annotated[
        ParFrequency | None,
        doc("How often the reply's par bonds pay. By default as in `par_yields`, and for other curves `semiannual`."),
    ] = None,
    valuation_date: ValuationDate = None,
) -> RateCurveValues:
    """A rate curve's discount factors, zero rates, forward rates and par yields.

    The reply's `curve` can be sent as `rates` to any route, which then has nothing to bootstrap.

    >>> quotes = [{"tenor": "6M", "rate": 0.04}, {"tenor": "10Y", "rate": 0.045}]
    >>> values = pc.rate_curve(pc.ParYieldCurve(quotes=quotes), [0.5, 5, 10])
    >>> [round(rate, 5) for rate in values.par_yields]
    [0.04, 0.04474, 0.045]
    """
    calendar = Calendar(valuation_date)
    discounting = build_rates(rates, calendar)
    forwards, pillars = discounting.curve, pillar_years(rates, calendar)
    t = _default_times(pillars) if times is None else calendar.times(times, "times")
    frequency = frequency or (rates.frequency if isinstance(rates, ParYieldCurve) else "semiannual")
    coupon_count = t.sum() * PAYMENTS_A_YEAR[frequency]
    require_work(PER_CALL + PER_PAR_YIELD * t.size + PER_PAR_COUPON * coupon_count, "Ask for fewer times.", "times")

    integrals, forward_rates = forwards.integral(t), forwards.rate(t)
    _require_representable(integrals)
    # At time 0 the zero rate and the par yield are their limit, the short rate.
    is_later = t > SAME_TIME
    zero_rates, par_yields = forward_rates.copy(), forward_rates.copy()
    zero_rates[is_later] = integrals[is_later] / t[is_later]
    par_yields[is_later] = [_par_yield_to(maturity, forwards, frequency) for maturity in t[is_later]]
    curve, curve_notices = _as_piecewise(forwards, pillars)
    return RateCurveValues(
        times=t.tolist(),
        discount_factors=np.exp(-integrals).tolist(),
        zero_rates=zero_rates.tolist(),
        forward_rates=forward_rates.tolist(),
        par_yields=par_yields.tolist(),
        frequency=frequency,
        curve=curve,
        holidays=sorted(discounting.holidays) or None,
        warnings=_check_yield_units(par_yields) + _check_extrapolation(t, pillars) + curve_notices,
    )


def _default_times(pillars: Floats) -> Floats:
    return np.unique(np.minimum(pillars if pillars.size else _STANDARD_YEARS, current_limits().years))


def _require_representable(integrals: Floats) -> None:
    """Refuses a time whose discount factor, exp(-integral), is too near 0 or infinity for a float."""
    if (is_beyond := ~(np.abs(integrals) <= MAX_LOG_DISCOUNT)).any():
        message = "The curve's last forward rate is too extreme to go on to this time. Give the curve a later point."
        raise InvalidInputError(message, "times", int(is_beyond.argmax()))


def _par_yield_to(maturity: float, forwards: FlatForward, frequency: ParFrequency) -> float:
    checkpoint()
    times = payment_times(maturity, frequency)
    return par_yield(np.diff(times), -forwards.integral(times[1:]))


def _as_piecewise(forwards: FlatForward, pillars: Floats) -> tuple[PiecewiseCurve | None, list[Notice]]:
    """The curve as a request takes it, or a warning that no request would."""
    if (largest := np.abs(forwards.rates).max()) > 1:
        message = f"A forward rate of ±{largest:.0%} would be refused in a request, so `curve` is left out."
        return None, [Notice(code="cannot_be_sent_back", message=message)]
    ends = pillars if pillars.size else _STANDARD_YEARS[-1:]
    return PiecewiseCurve(times=ends.tolist(), rates=forwards.rates.tolist()), []


def _check_yield_units(par_yields: Floats) -> list[Notice]:
    if abs(extreme := par_yields[np.abs(par_yields).argmax()]) < _HIGHEST_USUAL_YIELD:
        return []
    return [Notice(code="check_units", message=f"A par yield is {extreme:.0%} a year. 0.5% is written 0.005.")]


def _check_extrapolation(t: Floats, pillars: Floats) -> list[Notice]:
    if not pillars.size or t.max() <= pillars[-1] + SAME_TIME:
        return []
    message = f"The curve ends at {pillars[-1]:g} years. Its last forward rate is carried on to {t.max():g} years."
    return [Notice(code="rates_extrapolated", message=message)]
