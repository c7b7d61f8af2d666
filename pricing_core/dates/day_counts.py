"""Day count conventions."""

from datetime import date
from typing import Literal

DayCount = Literal["ACT/360", "ACT/365F", "30/360"]


def year_fraction(start: date, end: date, day_count: DayCount) -> float:
    """`30/360` is the bond basis of the 2006 ISDA definitions, section 4.16(f)."""
    if day_count == "30/360":
        first = min(start.day, 30)
        last = min(end.day, 30) if first == 30 else end.day
        return (360 * (end.year - start.year) + 30 * (end.month - start.month) + last - first) / 360
    return (end - start).days / (360 if day_count == "ACT/360" else 365)
