"""A bond's cash flows per unit of face."""

from datetime import date
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.dates.calendar import Calendar
from pricing_core.dates.periods import PAYMENTS_A_YEAR, Frequency, roll_back
from pricing_core.instruments.bonds.coupon_periods import coupon_periods
from pricing_core.instruments.bonds.terms import Bond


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
    """The flows of bonds whose maturities are in years. The first coupon is whole."""
    if frequency == "continuous" or not coupon:
        return Flows(maturities, maturities, np.zeros(maturities.size), np.arange(maturities.size), coupon)
    periods = roll_back(maturities, frequency)
    return Flows(
        maturities, periods.ends, np.full(periods.ends.size, coupon / PAYMENTS_A_YEAR[frequency]), periods.contract
    )


def schedule_of(bond: Bond, calendar: Calendar) -> BondSchedule:
    """A bond's remaining flows and accrued coupon at the calendar's `now`, which its times count from."""
    maturity = calendar.maturity(bond.maturity, "maturity") - calendar.now
    if bond.is_dated:
        return _dated_schedule(bond, calendar)
    flows = level_flows(np.array([maturity]), bond.coupon, bond.frequency)
    accrued = flows.amounts[-1] - bond.coupon * flows.times[-1]
    return BondSchedule(flows, float(accrued) if accrued > 1e-14 else 0.0, flows.times)


def _dated_schedule(bond: Bond, calendar: Calendar) -> BondSchedule:
    settlement = calendar.day_now
    ends, lengths, elapsed, is_ex_dividend = coupon_periods(bond, settlement, calendar.holidays_with(frozenset()))
    times = np.array([calendar.year_fraction(day) - calendar.now for day in ends])
    # A given time may lie within its day.
    yield_times = np.cumsum(lengths) - elapsed - (calendar.now - calendar.year_fraction(settlement))
    if yield_times[0] <= 1e-12:  # 30/360 can count no days to a coupon that is still to come.
        yield_times += times[0] - yield_times[0]
    amounts, accrued = bond.coupon * np.array(lengths), bond.coupon * elapsed
    if is_ex_dividend:
        accrued, amounts[0] = accrued - amounts[0], 0.0
    flows = Flows(times[-1:], times[::-1].copy(), amounts[::-1].copy(), np.zeros(times.size, dtype=np.int64))
    return BondSchedule(flows, float(accrued), yield_times[::-1].copy(), ends[::-1])
