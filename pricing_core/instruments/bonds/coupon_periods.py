"""The coupon periods of dated bonds, and their day counts. Dates are day numbers.

A leg is a run of periods with one frequency and one day count. A fixed-to-floating bond has two, and others have one.
"""

from typing import NamedTuple, get_args

import numpy as np

from pricing_core.base.arrays import Floats, Ints, Record, Records, record
from pricing_core.dates.day_numbers import day_in_month, day_of_month, is_month_end, month_of
from pricing_core.instruments.bonds.features import BondDayCount
from pricing_core.numerics.kernels import kernel, kernel_part

DAY_COUNT_CODES = {name: code for code, name in enumerate(get_args(BondDayCount))}
_US_30_360, _ACT_ACT, _ACT_360, _ACT_365, _EUROPEAN_30_360 = DAY_COUNT_CODES.values()
NO_DATE = 0
_FEBRUARY = 1


class Leg(NamedTuple):
    bond: int
    # Only the periods that end after this day are wanted.
    since: int
    # The first period runs from `start` to `first_coupon`. Either may be `NO_DATE`.
    start: int
    first_coupon: int
    # Dates roll back from `anchor`. If `end` is later, the last period is odd.
    anchor: int
    end: int
    months: int
    day_count: int
    end_of_month: bool
    is_floating: bool


LEG = record(**Leg.__annotations__)
PERIOD = record(
    bond=int,
    leg=int,
    start=int,
    end=int,
    # Years on the leg's day count.
    length=float,
    is_floating=bool,
    # These are left for the bond's other terms to fill in: the fixed coupon a year, whether it adds to the face,
    # the face outstanding during the period, and the face that is repaid at its end.
    coupon=float,
    is_in_kind=bool,
    outstanding=float,
    principal=float,
)


@kernel
def coupon_periods(legs: Records) -> Records:
    """The periods of each leg in turn, earliest first."""
    count = 0
    for leg in legs:
        _, first_wanted, last = _period_numbers(leg)
        count += last + 1 - first_wanted
    periods, row = np.zeros(count, PERIOD), 0
    for leg_number, leg in enumerate(legs):
        first, first_wanted, last = _period_numbers(leg)
        for number in range(first_wanted, last + 1):
            rolled_start, rolled_end = rolled_date(leg, number - 1), rolled_date(leg, number)
            start = leg["start"] if number == first else rolled_start
            end = leg["end"] if number == last else rolled_end
            is_whole = start == rolled_start and end == rolled_end
            counts_days = leg["is_floating"] or leg["day_count"] in (_ACT_360, _ACT_365)
            period, row = periods[row], row + 1
            period["bond"], period["leg"], period["is_floating"] = leg["bond"], leg_number, leg["is_floating"]
            period["start"], period["end"] = start, end
            period["length"] = leg["months"] / 12 if is_whole and not counts_days else _year_fraction(leg, start, end)
    return periods


@kernel
def accrual_fractions(legs: Records, periods: Records, chosen: Ints, days: Ints) -> Floats:
    """The years from each chosen period's start to its day, on its day count."""
    fractions = np.empty(days.size)
    for place, row in enumerate(chosen):
        fractions[place] = _year_fraction(legs[periods[row]["leg"]], periods[row]["start"], days[place])
    return fractions


@kernel_part
def _period_numbers(leg: Record) -> tuple[int, int, int]:
    """The numbers of a leg's first period, of the first that is wanted, and of its last. Period 0 ends on `anchor`."""
    last = 1 if leg["end"] > leg["anchor"] else 0
    wanted = min(periods_from_anchor(leg, leg["since"]) + 1, last) if leg["since"] < leg["end"] else last + 1
    first = wanted - 1
    if leg["first_coupon"] != NO_DATE:
        first = min(periods_from_anchor(leg, leg["first_coupon"]), last)
    elif leg["start"] != NO_DATE:
        first = min(periods_from_anchor(leg, leg["start"]) + 1, last)
    return first, max(first, wanted), last


@kernel_part
def rolled_date(leg: Record, number: int) -> int:
    """The date so many periods after the leg's anchor; before it if the number is negative."""
    month = month_of(leg["anchor"]) + number * leg["months"]
    return day_in_month(month, 31 if _stays_at_month_end(leg) else day_of_month(leg["anchor"]))


@kernel_part
def periods_from_anchor(leg: Record, day: int) -> int:
    """The number of the last rolled date on or before this day."""
    number = (month_of(day) - month_of(leg["anchor"])) // leg["months"]
    return int(number - 1 if rolled_date(leg, number) > day else number)


@kernel_part
def _stays_at_month_end(leg: Record) -> bool:
    return bool(leg["end_of_month"] and is_month_end(leg["anchor"]))


@kernel_part
def _year_fraction(leg: Record, start: int, end: int) -> float:
    if leg["day_count"] == _ACT_ACT:
        first, last = periods_from_anchor(leg, start), periods_from_anchor(leg, end)
        periods = last - first + _share_of_period(leg, last, end) - _share_of_period(leg, first, start)
        return float(periods * leg["months"] / 12)
    if leg["day_count"] in (_ACT_360, _ACT_365):
        return (end - start) / (360 if leg["day_count"] == _ACT_360 else 365)
    first_day, last_day = min(day_of_month(start), 30), day_of_month(end)
    if leg["day_count"] == _US_30_360 and _stays_at_month_end(leg) and _ends_february(start):
        first_day, last_day = 30, 30 if _ends_february(end) else last_day
    if leg["day_count"] == _EUROPEAN_30_360 or first_day == 30:
        last_day = min(last_day, 30)
    return (30 * (month_of(end) - month_of(start)) + last_day - first_day) / 360


@kernel_part
def _share_of_period(leg: Record, number: int, day: int) -> float:
    start = rolled_date(leg, number)
    return (day - start) / (rolled_date(leg, number + 1) - start)


@kernel_part
def _ends_february(day: int) -> bool:
    return month_of(day) % 12 == _FEBRUARY and is_month_end(day)
