"""The dates of standard CDS contracts. Inside this package a date is its number of days from the trade date."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Annotated

import numpy as np
from pydantic import PlainValidator, WithJsonSchema

from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.limits import current_limits
from pricing_core.dates.calendar import DATE_SCHEMA, ISO_DATE, Calendar, parse_date
from pricing_core.dates.tenors import add_months, split_tenor

STEP_IN = 1
SETTLEMENT_LAG = 3
ACCRUAL_BASIS = 360


def _parse_maturity(value: object) -> str | date:
    if isinstance(value, str) and value[-1:] in ("Y", "M", "y", "m") and split_tenor(value):
        return value.upper()
    if isinstance(value, date) or (isinstance(value, str) and ISO_DATE.fullmatch(value)):
        return parse_date(value)
    raise InvalidInputError('Expected a tenor, such as "5Y" or "6M", or a date, such as "2030-06-20".')


CdsMaturity = Annotated[
    str | date,
    PlainValidator(_parse_maturity),
    WithJsonSchema({"anyOf": [{"type": "string", "pattern": "^[0-9]{1,4}[MYmy]$"}, DATE_SCHEMA]}),
]


def maturity_day(maturity: str | date, calendar: Calendar) -> int:
    """A tenor counts from the last 20 March or 20 September, plus three months; it is never adjusted."""
    today, longest = calendar.today, current_limits().years
    if isinstance(maturity, str):
        months, _ = split_tenor(maturity) or (0, 0)
        too_long = months > 12 * longest
        roll = add_months(today.replace(day=20), -(today.day < 20))
        end = today if too_long else add_months(roll, months + 3 - (roll.month - 3) % 6)
    else:
        end, too_long = maturity, maturity > add_months(today, int(12 * longest) + 3)
    if too_long:
        raise LimitExceededError(f"The maturity {maturity} is beyond the limit of {longest:g} years.")
    if end <= today:
        raise InvalidInputError(f"The contract matured on {end}. It must end after the valuation date, {today}.")
    return (end - today).days


class Schedules:
    """The coupon periods of contracts that share a trade date, one contract for each maturity.

    All contracts run through the same regular periods, from `starts[k]` to `starts[k + 1]`. Contract m
    takes those from `first[m]` up to `last[m]`; its last one runs on to a day after its maturity.
    """

    def __init__(self, calendar: Calendar, maturities: Sequence[int]):
        today = self.today = calendar.today
        self.maturities = np.array(maturities)
        self.settlement = (calendar.add_business_days(today, SETTLEMENT_LAG) - today).days
        first_roll = add_months(today.replace(day=20), -(today.month % 3) - 6)
        rolls = [add_months(first_roll, 3 * k) for k in range(max(maturities) // 91 + 4)]
        unadjusted = [(roll - today).days for roll in rolls]
        starts = [(calendar.following(roll) - today).days for roll in rolls]
        last = [min(bisect_left(unadjusted, day), bisect_right(starts, day)) - 1 for day in maturities]
        self.starts = np.array(starts)
        self.last = np.array(last)
        self.first = np.minimum(bisect_right(starts, STEP_IN) - 1, self.last)
        self.last_payments = np.array([(calendar.following(self._date_of(day)) - today).days for day in maturities])
        self.accrued_days = STEP_IN - self.starts[self.first]

    def _date_of(self, day: int) -> date:
        return self.today + timedelta(int(day))

    def maturity_dates(self) -> list[date]:
        return [self._date_of(day) for day in self.maturities]
