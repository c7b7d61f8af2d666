"""The ways in which a cell says yes, no, or that there is no date."""

import re
from datetime import date

from pricing_core.sheets.cells.dates import date_readings
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.reading.headers import letters, word_set

_YES = word_set("y yes true t 1 1.0 x ja oui si sí wahr vrai")
_NO = word_set("n no false f 0 0.0 none nein non falsch faux")
# What systems write where there is no date: zeros, the year 9999, or the day from which they count.
_NO_DATE = re.compile("0{3,}|.*9999.*|([0-3]{2,4})?(1899|1900|0001)([0-3]{2,4})?0*")
_LATEST_EPOCH = date(1970, 1, 1)


def flag_in(cell: Cell) -> bool | None:
    """A cell as a flag: True if it says yes, False for one that says no, and otherwise None."""
    text = shown(cell)[:20].lower().rstrip(".")
    return True if text in _YES else False if text in _NO else None


def is_placeholder_date(cell: Cell) -> bool:
    """Whether a cell holds what a system writes for want of a date, such as 1900-01-00 or 9999-12-31."""
    try:
        return min(date_readings(cell, None)) <= _LATEST_EPOCH
    except CellError:
        return _NO_DATE.fullmatch(letters(shown(cell)[:60])) is not None
