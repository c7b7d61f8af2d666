"""Tenors, and maturities that are a tenor or a date."""

import re
from collections.abc import Iterable
from datetime import date

from pricing_core.sheets.cells.dates import full_year, month_named, parse_date
from pricing_core.sheets.cells.values import Cell, CellError, ShownAsMonth, ShownWithoutYear, shown
from pricing_core.sheets.options import DateOrder

COUNT, PERIOD = r"[0-9]{1,3}(?:[.,][0-9]{1,4})?", "d|days?|w|wks?|weeks?|m|mos?|mths?|months?|y|yrs?|years?"
_TENOR = re.compile(rf"p?({COUNT})[\s_-]*({PERIOD})\.?")
_YEARS_AND_MONTHS = re.compile(r"p?([0-9]{1,3})y\s*([0-9]{1,2})m")
_BARE = re.compile(r"[0-9]{1,3}(?:[.,][0-9]+)?")


def parse_tenor(cell: Cell, period: str | None = None) -> str | None:
    """Reads `5 Yr` as `5Y`, `0.5y` as `6M`, and `ON` as `1D`. A bare number counts `period`s, if those are known."""
    text = shown(cell)[:30].lower()
    if text in ("on", "o/n", "overnight"):
        return "1D"
    if both := _YEARS_AND_MONTHS.fullmatch(text):
        return f"{12 * int(both[1]) + int(both[2])}M"
    if parts := _TENOR.fullmatch(text):
        text, period = parts[1], parts[2][0].upper()
    elif not (period and _BARE.fullmatch(text)):
        return None
    count = float(text.replace(",", "."))
    if period == "Y" and count % 1:
        count, period = 12 * count, "M"
    # A month is written as 0.083 years.
    return f"{round(count)}{period}" if abs(count - round(count)) < 0.05 else None


def period_shown(cells: Iterable[Cell]) -> str | None:
    """The period `Y` if these bare numbers can only be years.

    Months have no fractions, and no 5, 7 or 10 without an 11.
    """
    counts = {float(text.replace(",", ".")) for cell in cells if _BARE.fullmatch(text := shown(cell))}
    has_fractions = any(count % 1 for count in counts)
    is_like_years = counts & {5, 7, 10} and not counts & {11, 18, 24}
    return "Y" if (has_fractions or is_like_years) and max(counts) <= 60 else None


def parse_maturity(cell: Cell, period: str | None, order: DateOrder | None) -> str | date:
    """The maturity of a CDS, as a tenor or a date. `Dec 31` is the roll date of that month."""
    if isinstance(cell, ShownAsMonth) and cell.day == 1:
        if cell.month % 3:
            raise CellError("is a month without a roll date. Write the whole date.")
        return date(cell.year, cell.month, 20)
    if isinstance(cell, ShownWithoutYear) and cell.day != 20:
        raise CellError("shows no year, so its day may be meant as one. Write the whole date.")
    if (tenor := parse_tenor(cell, period)) and tenor[-1] in "MY":
        return tenor
    text = shown(cell).lower()
    roll = re.fullmatch(r"([^\W\d_]+)[\s'-]*((?:20)?[0-9]{2})", text)
    if roll and (month := month_named(roll[1])) and month % 3 == 0:
        return date(full_year(roll[2]), month, 20)
    if len(text) < 5:
        raise CellError("is neither a tenor, such as 5Y, nor a date.")
    return parse_date(cell, order)
