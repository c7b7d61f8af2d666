"""The coupon dates that all standard contracts of one trade date share."""

from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Ints, Records, record
from pricing_core.base.errors import InvalidInputError
from pricing_core.dates.tenors import add_months
from pricing_core.numerics.kernels import kernel, kernel_part
from pricing_core.numerics.search import count_up_to

STEP_IN = 1
SETTLEMENT_LAG = 3
ACCRUAL_BASIS = 360
# A payment moves by fewer days than this.
LONGEST_CLOSURE = 60

# A period starts on the business day on or after its roll, the 20th of March, June, September or December.
PERIOD = record(roll=int, start=int)
_SATURDAY = 5


class BusinessDays(NamedTuple):
    # The weekday of the trade date; Monday is 0.
    weekday: int
    holidays: Ints


class Schedule(NamedTuple):
    business_days: BusinessDays
    periods: Records
    settlement_day: int


# A desk prices on one trade date all day.
@lru_cache(maxsize=16)
def schedule_of(today: date, holidays: frozenset[date], years: int) -> Schedule:
    """The coupon periods from two quarters before the trade date until more than `years` after it."""
    closed = np.array(sorted(holidays), dtype="datetime64[D]")
    delays = (np.busday_offset(closed, 0, "forward", holidays=closed) - closed).astype(int)
    if delays.max(initial=0) >= LONGEST_CLOSURE - 2:
        message = f"There is no business day in the two months from {closed[delays.argmax()]}."
        raise InvalidInputError(message, "holidays", rooted=True)
    business_days = BusinessDays(today.weekday(), (closed - np.datetime64(today)).astype(np.int64))
    first = add_months(today.replace(day=20), -(today.month % 3) - 6)
    return _schedule(business_days, first.year, first.month, (first - today).days, 4 * years + 6)


@kernel
def _schedule(business_days: BusinessDays, year: int, month: int, roll: int, quarters: int) -> Schedule:
    periods = np.empty(quarters, PERIOD)
    for period in periods:
        period["roll"], period["start"] = roll, following(business_days, roll)
        if month == 12:
            year, month = year + 1, 3
            is_leap_year = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
            roll += 91 if is_leap_year else 90
        else:
            roll += 91 if month == 9 else 92
            month += 3
    settlement_day = 0
    for _ in range(SETTLEMENT_LAG):
        settlement_day = following(business_days, settlement_day + 1)
    return Schedule(business_days, periods, settlement_day)


@kernel_part
def following(business_days: BusinessDays, day: int) -> int:
    """The day itself if it is a business day, else the next one."""
    for later in range(day, day + LONGEST_CLOSURE):
        passed = count_up_to(business_days.holidays, later)
        is_holiday = passed > 0 and business_days.holidays[passed - 1] == later
        if (business_days.weekday + later) % 7 < _SATURDAY and not is_holiday:
            return later
    return day + LONGEST_CLOSURE


@kernel
def following_each(business_days: BusinessDays, days: Ints) -> Ints:
    moved = days.copy()
    for index, day in enumerate(days):
        moved[index] = following(business_days, day)
    return moved
