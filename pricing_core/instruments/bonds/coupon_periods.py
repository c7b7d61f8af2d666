"""The coupon periods of a dated bond, and what has accrued in the current one."""

from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pricing_core.base.errors import InvalidInputError
from pricing_core.dates.day_counts import thirty_360
from pricing_core.dates.periods import PAYMENTS_A_YEAR
from pricing_core.dates.tenors import add_months, days_in_month
from pricing_core.instruments.bonds.terms import Bond


class CouponPeriods(NamedTuple):
    """The periods that end after settlement, earliest first. Lengths are in years, on the bond's day count."""

    ends: list[date]
    lengths: list[float]
    # The years accrued in the first period.
    elapsed: float
    is_ex_dividend: bool


def coupon_periods(bond: Bond, settlement: date, holidays: frozenset[date]) -> CouponPeriods:
    """The remaining coupon periods of a bond, which must mature after `settlement`."""
    if bond.issue_date and bond.issue_date > settlement:
        raise InvalidInputError(f"The bond must be issued by its settlement on {settlement}.", "issue_date")
    rolled = _rolled_dates(bond, bond.issue_date or settlement)
    bounds = rolled
    if bond.issue_date:
        first = bond.first_coupon_date or rolled[1]
        if first not in rolled:
            near = " or ".join(str(day) for day in sorted(sorted(rolled[1:], key=lambda day: abs(day - first))[:2]))
            raise InvalidInputError(
                f"Coupon dates roll back from maturity. Use one, such as {near}.", "first_coupon_date"
            )
        bounds = [bond.issue_date, *rolled[rolled.index(first) :]]
    periods = [(start, end) for start, end in pairwise(bounds) if end > settlement]
    whole = set(pairwise(rolled)) if bond.day_count not in ("ACT/360", "ACT/365F") else set()
    start, end = periods[0]
    if len(periods) > 1 and settlement > _business_days_before(periods[1][1], bond.ex_dividend_days or 0, holidays):
        most = np.busday_count(settlement, periods[1][1], holidays=sorted(holidays))
        message = f"The bond would be ex-dividend for two coupons at once. Give from 0 to {most} business days."
        raise InvalidInputError(message, "ex_dividend_days")
    return CouponPeriods(
        ends=[end for _, end in periods],
        lengths=[
            1 / PAYMENTS_A_YEAR[bond.frequency] if period in whole else _fraction(bond, *period, rolled)
            for period in periods
        ],
        elapsed=_fraction(bond, start, settlement, rolled),
        is_ex_dividend=settlement > _business_days_before(end, bond.ex_dividend_days or 0, holidays),
    )


def _business_days_before(day: date, count: int, holidays: frozenset[date]) -> date:
    return (
        date.fromisoformat(str(np.busday_offset(day, -count, "forward", holidays=sorted(holidays)))) if count else day
    )


def _rolled_dates(bond: Bond, earliest: date) -> list[date]:
    """The coupon dates rolled back from maturity, ascending from the last one on or before `earliest`."""
    assert isinstance(bond.maturity, date)
    dates, months = [bond.maturity], 12 // PAYMENTS_A_YEAR[bond.frequency]
    while dates[-1] > earliest:
        dates.append(add_months(bond.maturity, -months * len(dates), keep_month_end=True))
    return dates[::-1]


def _fraction(bond: Bond, start: date, end: date, rolled: list[date]) -> float:
    match bond.day_count:
        case "ACT/ACT":
            overlaps = (
                (min(b, end) - max(a, start)).days / (b - a).days for a, b in pairwise(rolled) if a < end and b > start
            )
            return sum(overlaps) / PAYMENTS_A_YEAR[bond.frequency]
        case "30E/360":
            return thirty_360(start, end, min(start.day, 30), min(end.day, 30))
        case "30/360":
            first, last = start.day, end.day
            if (
                isinstance(bond.maturity, date)
                and _ends_month(bond.maturity)
                and start.month == 2
                and _ends_month(start)
            ):
                first, last = 30, 30 if end.month == 2 and _ends_month(end) else last
            first = min(first, 30)
            return thirty_360(start, end, first, min(last, 30) if first == 30 else last)
    return (end - start).days / (360 if bond.day_count == "ACT/360" else 365)


def _ends_month(day: date) -> bool:
    return day.day == days_in_month(day.year, day.month)
