"""A bond's terms, and its cash flows per unit of face."""

from datetime import date
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.schema import Amount, Frozen, Spread, doc
from pricing_core.dates.calendar import Calendar, Time
from pricing_core.dates.day_counts import year_fraction
from pricing_core.dates.periods import PAYMENTS_A_YEAR, Frequency, roll_back
from pricing_core.dates.tenors import add_months


class Bond(Frozen):
    """A fixed-coupon bond that settles on the valuation date. Its coupon dates roll back from maturity."""

    maturity: Time = doc("Years, or an ISO date; with a date the coupons fall on calendar dates, unadjusted.")
    coupon: Spread = doc("A year, as a fraction of face: 0.05 is 5%.")
    frequency: Frequency = Field("semiannual", description="How often the coupon is paid.")
    face: Amount = Field(1.0, description="The amount repaid at maturity, in currency.")
    day_count: Literal["30/360", "ACT/ACT", "ACT/360", "ACT/365F"] = Field(
        "30/360", description="For a maturity that is a date. `ACT/ACT` is that of ICMA."
    )


class Flows(NamedTuple):
    """Bonds that each repay 1 at maturity. Their coupons stand in one flat list, each bond's latest first."""

    maturities: Floats
    times: Floats
    amounts: Floats
    bond: Ints
    continuous_coupon: float = 0.0


class BondSchedule(NamedTuple):
    flows: Flows
    accrued: float
    # The coupon times as the bond's own day count measures them, for its yield.
    yield_times: Floats
    dates: list[date] | None = None


def level_flows(maturities: Floats, coupon: float = 0.0, frequency: Frequency = "continuous") -> Flows:
    """Bonds in year fractions. The first coupon is whole."""
    if frequency == "continuous" or not coupon:
        return Flows(maturities, maturities, np.zeros(maturities.size), np.arange(maturities.size), coupon)
    periods = roll_back(maturities, frequency)
    return Flows(
        maturities, periods.ends, np.full(periods.ends.size, coupon / PAYMENTS_A_YEAR[frequency]), periods.contract
    )


def schedule_of(bond: Bond, calendar: Calendar) -> BondSchedule:
    """As of the calendar's `now`, which its times count from."""
    maturity = calendar.maturity(bond.maturity, "maturity") - calendar.now
    if isinstance(bond.maturity, date) and bond.frequency != "continuous":
        return _dated_schedule(bond, bond.maturity, calendar)
    flows = level_flows(np.array([maturity]), bond.coupon, bond.frequency)
    accrued = flows.amounts[-1] - bond.coupon * flows.times[-1]
    return BondSchedule(flows, float(accrued) if accrued > 1e-14 else 0.0, flows.times)


def _dated_schedule(bond: Bond, maturity: date, calendar: Calendar) -> BondSchedule:
    today, per_year = calendar.day_now, PAYMENTS_A_YEAR[bond.frequency]
    dates = [maturity]
    while dates[-1] > today:
        dates.append(add_months(maturity, -12 // per_year * len(dates), keep_month_end=True))
    *payments, previous = dates
    if bond.day_count == "ACT/ACT":
        elapsed = (today - previous).days / (payments[-1] - previous).days / per_year
    else:
        elapsed = year_fraction(previous, today, bond.day_count)
    if bond.day_count in ("30/360", "ACT/ACT"):
        fractions = np.full(len(payments), 1 / per_year)
    else:
        fractions = np.array([year_fraction(start, end, bond.day_count) for end, start in pairwise(dates)])
    times = np.array([calendar.year_fraction(day) - calendar.now for day in payments])
    yield_times = fractions[::-1].cumsum()[::-1] - elapsed
    yield_times -= calendar.now - calendar.year_fraction(today)  # A given time may lie within its day.
    if yield_times[-1] <= 1e-12:  # 30/360 can count no days to a coupon that is still to come.
        yield_times += times[-1] - yield_times[-1]
    flows = Flows(times[:1], times, bond.coupon * fractions, np.zeros(times.size, dtype=np.int64))
    return BondSchedule(flows, bond.coupon * elapsed, yield_times, payments)
