"""When a standard contract matures. Inside this package a date is its number of days from the trade date."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import Annotated

from pydantic import PlainValidator, WithJsonSchema

from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.limits import current_limits
from pricing_core.base.notices import Notice
from pricing_core.dates.calendar import DATE_SCHEMA, ISO_DATE, Calendar, parse_date, parse_time
from pricing_core.dates.tenors import add_months, split_tenor

SEMIANNUAL_ROLL = date(2015, 12, 20)

_TENOR_SCHEMA = {"type": "string", "pattern": "^[0-9]{1,4}[MYmy]$"}
_EXPECTED = 'Expected a tenor, such as "5Y" or "6M", or a date, such as "2030-06-20".'


def _parse_maturity(value: object) -> str | date:
    if isinstance(value, str) and len(value) <= 10:
        return _parse_text(value)
    if isinstance(value, date):
        return parse_date(value)
    raise InvalidInputError(_EXPECTED)


# A book repeats a few maturities thousands of times, and a desk prices on one trade date all day.
@lru_cache(maxsize=4_096)
def _parse_text(text: str) -> str | date:
    if text[-1:] in ("Y", "M", "y", "m") and split_tenor(text):
        return text.upper()
    if ISO_DATE.fullmatch(text):
        return parse_date(text)
    raise InvalidInputError(_EXPECTED)


CdsMaturity = Annotated[
    str | date,
    PlainValidator(_parse_maturity),
    WithJsonSchema({"anyOf": [_TENOR_SCHEMA, DATE_SCHEMA]}),
]
TimeOrTenor = Annotated[
    float | date | str,
    PlainValidator(lambda value: _parse_maturity(value) if isinstance(value, str) else parse_time(value)),
    WithJsonSchema({"anyOf": [{"type": "number", "minimum": 0}, DATE_SCHEMA, _TENOR_SCHEMA]}),
]


def maturity_day(maturity: str | date, calendar: Calendar) -> int:
    """Days from the trade date to maturity, never adjusted. A tenor counts from the last roll, plus three months.

    The rolls are on 20 March and 20 September.
    """
    return days_until(maturity, calendar.today, current_limits().years)


@lru_cache(maxsize=4_096)
def days_until(maturity: str | date, today: date, longest: float) -> int:
    if isinstance(maturity, str):
        months = _months_in(maturity)
        too_long = months > 12 * longest
        end = today if too_long else add_months(_last_roll(today, months_apart=6), months + 3)
    else:
        end, too_long = maturity, maturity > add_months(today, int(12 * longest) + 3)
    if too_long:
        raise LimitExceededError(f"The maturity {maturity} is beyond the limit of {longest:g} years.")
    if end <= today:
        raise InvalidInputError(f"The contract matured on {end}. It must end after the valuation date, {today}.")
    return (end - today).days


def historical_roll_maturity(maturity: str | date, today: date) -> str | date:
    """The date that a single name's tenor meant before December 2015, if today's rule gives another.

    Single names then rolled each quarter: a tenor counted from the next 20 March, June, September or December.
    """
    if today >= SEMIANNUAL_ROLL or isinstance(maturity, date):
        return maturity
    roll, months = _last_roll(today, months_apart=3), _months_in(maturity)
    if roll == _last_roll(today, months_apart=6) or months > 1_200:
        return maturity
    return add_months(roll, months + 3)


def _months_in(tenor: str) -> int:
    months, _ = split_tenor(tenor) or (0, 0)
    return months


def _last_roll(today: date, months_apart: int) -> date:
    """The latest roll date up to today: the 20th of March, or of a month a multiple of `months_apart` from it."""
    twentieth = add_months(today.replace(day=20), -1 if today.day < 20 else 0)
    return add_months(twentieth, -((twentieth.month - 3) % months_apart))


def check_roll(maturities: Iterable[str | date], today: date) -> list[Notice]:
    if today >= SEMIANNUAL_ROLL or all(
        historical_roll_maturity(maturity, today) == maturity for maturity in maturities
    ):
        return []
    message = (
        f"Tenors count by today's roll. On {today} a single name's ended three months later, while an index's did "
        "not. For a single name, give dates."
    )
    return [Notice(code="tenors_on_todays_roll", message=message)]
