"""The valuation date and holidays of a request, and times given as years or as dates."""

import itertools
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from math import floor, isfinite
from numbers import Real
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.fields import Items, NonEmpty, doc
from pricing_core.base.limits import current_limits, require_at_most

DAYS_A_YEAR = 365
# About 30 seconds. A spread divides by the maturity, and would be rounding noise below this.
SHORTEST_MATURITY = 1e-6

ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_DATE_LENGTH = 10
DATE_SCHEMA = {"type": "string", "format": "date"}


# A desk sends the same few dates all day.
@lru_cache(maxsize=4_096)
def _parse_iso_date(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if ISO_DATE.fullmatch(text) else None
    except ValueError:
        raise InvalidInputError(f"{text} is not a day of the calendar. Write YYYY-MM-DD.") from None


def parse_date(value: object) -> date:
    if isinstance(value, str):
        value = _parse_iso_date(value[: _DATE_LENGTH + 1])
    if not isinstance(value, date) or isinstance(value, datetime):
        raise InvalidInputError('Expected a date written YYYY-MM-DD, such as "2030-06-20".')
    if not 1900 <= value.year <= 2500:
        raise InvalidInputError("The year must be between 1900 and 2500.")
    return value


def parse_time(value: object) -> float | date:
    if isinstance(value, str):
        value = _parse_iso_date(value[: _DATE_LENGTH + 1])
    if isinstance(value, date):
        return parse_date(value)
    if type(value) in (float, int) or (isinstance(value, Real) and not isinstance(value, bool)):
        if 0 <= value < 1e300 and isfinite(value):  # type: ignore[operator, arg-type]
            return float(value)  # type: ignore[arg-type]
        raise InvalidInputError("A time in years must be finite and not negative.")
    raise InvalidInputError('Expected a number of years, such as 2.5, or a date, such as "2030-06-20".')


def _check_length(times: object) -> object:
    """Refuses a vast list before each of its items is read."""
    if isinstance(times, list) and len(times) > 1_000:
        require_at_most(current_limits().times, times, "times")
    return times


Date = Annotated[date, PlainValidator(parse_date), WithJsonSchema(DATE_SCHEMA)]
Time = Annotated[
    float | date,
    PlainValidator(parse_time),
    WithJsonSchema({"anyOf": [{"type": "number", "minimum": 0}, DATE_SCHEMA]}),
]
TimeList = Annotated[NonEmpty[Time], BeforeValidator(_check_length)]
Times = Annotated[TimeList, doc("Times in years, or ISO dates counted ACT/365F; in any order.")]
Maturities = Annotated[TimeList, doc("Maturities in years, or ISO dates counted ACT/365F; in any order.")]
Maturity = Annotated[Time, doc("The maturity in years, or an ISO date counted ACT/365F.")]
ValuationDate = Annotated[Date | None, doc("Time 0, an ISO date. Needed when the request holds dates or quotes.")]
TradeDate = Annotated[Date, doc("The trade date, an ISO date; time 0.")]
Holidays = Annotated[
    Annotated[Items[Date], Field(max_length=10_000)] | None,
    doc("Weekdays that are not business days in CDS schedules, as ISO dates."),
]


class Calendar:
    """Turns dates into years from the valuation date, and knows the business days."""

    # The time that prices are seen from, in years. No time to price at lies before it.
    now = 0.0

    def __init__(self, valuation_date: date | None = None, holidays: Iterable[date] | None = None):
        self._today = valuation_date
        self._holidays = frozenset(holidays or ())

    @property
    def today(self) -> date:
        if self._today is None:
            message = "The request holds dates or quotes, which need a `valuation_date`. Add one."
            raise InvalidInputError(message, "valuation_date", rooted=True)
        return self._today

    @property
    def day_now(self) -> date:
        """The day that `now` falls on."""
        return self.today + timedelta(floor(self.now * DAYS_A_YEAR + 1e-7))

    def at(self, now: float) -> "Calendar":
        """This calendar with prices seen from `now`, a `given.time` in years; 0 is today."""
        moved = Calendar(self._today, self._holidays)
        moved.now = now
        return moved

    def on(self, valuation_date: date) -> "Calendar":
        """A calendar with the same holidays and another valuation date."""
        return Calendar(valuation_date, self._holidays)

    def holidays_with(self, others: frozenset[date]) -> frozenset[date]:
        return others | self._holidays if self._holidays else others

    def year_fraction(self, time: float | date) -> float:
        """Years from the valuation date, ACT/365F."""
        return (time - self.today).days / DAYS_A_YEAR if isinstance(time, date) else time

    def time(self, time: float | date, *path: str | int, earliest: float = 0.0) -> float:
        """Converts a time to price at into years, and checks it against `now` and the limits."""
        years = self.year_fraction(time)
        if years < self.now + earliest:
            when = "after" if earliest else "on or after"
            start = f"`given.time` ({self.now:g} years from today)" if self.now else "the valuation date (time 0)"
            margin = f", by at least {earliest:g} years" if earliest and years > self.now else ""
            raise InvalidInputError(f"{time} must be {when} {start}{margin}.", *path)
        if years > (longest := current_limits().years):
            message = f"{time} is beyond the limit of {longest:g} years. Times are in years, not days."
            raise LimitExceededError(message, *path)
        return years

    def times(self, times: Sequence[float | date], field: str, earliest: float = 0.0) -> Floats:
        limits = current_limits()
        require_at_most(limits.times, times, "times", field)
        years = [time if type(time) is float else self.year_fraction(time) for time in times]
        if years and (min(years) < self.now + earliest or max(years) > limits.years):
            for index, time in enumerate(times):
                self.time(time, field, index, earliest=earliest)
        return np.array(years, dtype=float)

    def maturity(self, time: float | date, *path: str | int) -> float:
        return self.time(time, *path, earliest=SHORTEST_MATURITY)

    def maturities(self, times: Sequence[float | date], field: str = "maturities") -> Floats:
        return self.times(times, field, SHORTEST_MATURITY)

    def sorted_points(self, times: Sequence[float | date], field: str = "times") -> tuple[list[float], list[int]]:
        """The times of a curve's points in ascending order, and where each stood in the input."""
        require_at_most(current_limits().times, times, "points", field)
        years = [self.year_fraction(time) for time in times]
        order = sorted(range(len(years)), key=years.__getitem__)
        if years[order[0]] < 0:
            raise InvalidInputError(f"{times[order[0]]} is before the valuation date.", field, order[0])
        for earlier, later in itertools.pairwise(order):
            if years[earlier] == years[later]:
                raise InvalidInputError(f"The time {times[later]} is given twice. Remove one.", field, later)
        return [years[index] for index in order], order
