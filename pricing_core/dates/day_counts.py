"""Day count conventions."""

from calendar import isleap
from datetime import date
from typing import Literal

DayCount = Literal["ACT/360", "ACT/365F", "30/360", "ACT/ACT ISDA"]


def year_fraction(start: date, end: date, day_count: DayCount) -> float:
    """Years between two dates. `30/360` and `ACT/ACT ISDA` follow the 2006 ISDA definitions, 4.16(f) and (b)."""
    if day_count == "ACT/ACT ISDA":
        return end.year - start.year + _share_of_year(end) - _share_of_year(start)
    if day_count == "30/360":
        first = min(start.day, 30)
        return thirty_360(start, end, first, min(end.day, 30) if first == 30 else end.day)
    return (end - start).days / (360 if day_count == "ACT/360" else 365)


def thirty_360(start: date, end: date, first_day: int, last_day: int) -> float:
    """A 30/360 year fraction, given the two days of the month as the variant's own rule has adjusted them."""
    return (360 * (end.year - start.year) + 30 * (end.month - start.month) + last_day - first_day) / 360


def _share_of_year(day: date) -> float:
    return (day - date(day.year, 1, 1)).days / (366 if isleap(day.year) else 365)
