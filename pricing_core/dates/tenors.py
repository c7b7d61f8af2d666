"""Tenors such as `6M` and `5Y`, and month arithmetic."""

import re
from calendar import monthrange
from datetime import date, timedelta

_TENOR = re.compile(r"(\d{1,4})([DWMY])", re.ASCII | re.IGNORECASE)


def split_tenor(tenor: str) -> tuple[int, int] | None:
    """A tenor as (months, days), or None if the text is no tenor."""
    match = _TENOR.fullmatch(tenor)
    if not match:
        return None
    count = int(match[1])
    return {"D": (0, count), "W": (0, 7 * count), "M": (count, 0), "Y": (12 * count, 0)}[match[2].upper()]


def years_in_tenor(tenor: str) -> float:
    """A tenor's length in years: its months over 12, or its days over 365. `ON` is one day."""
    months, days = split_tenor(tenor) or (0, 1)
    return months / 12 + days / 365


def days_in_month(year: int, month: int) -> int:
    return monthrange(year, month)[1]


def add_months(day: date, months: int, *, keep_month_end: bool = False) -> date:
    """The same day of another month, or that month's last day if it is too short."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    if day.day < 28:
        return date(year, month + 1, day.day)
    last = days_in_month(year, month + 1)
    at_month_end = keep_month_end and day.day == days_in_month(day.year, day.month)
    return date(year, month + 1, last if at_month_end else min(day.day, last))


def add_weekdays(day: date, count: int) -> date:
    for _ in range(count):
        day += timedelta(1 if day.weekday() < 4 else 7 - day.weekday())
    return day


def modified_following(day: date) -> date:
    """Moves a weekend day to the next Monday, or to the Friday before if that would change the month."""
    weekday = day.weekday()
    if weekday < 5:
        return day
    monday = day + timedelta(7 - weekday)
    return monday if monday.month == day.month else day - timedelta(weekday - 4)
