"""Numbers, dates and tenors as people write them. What could mean two things is refused."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from math import isfinite

from pricing_core.sheets.grids import Cell
from pricing_core.sheets.number_formats import Scaled
from pricing_core.sheets.options import Unit

_BLANKS = frozenset({"", "-", "--", "n/a", "na", "n.a.", "#n/a", "#n/a n/a", "null", "nan"})
_EXPONENTS = {"bp": -4, "percent": -2, "decimal": 0}
_NUMBER = re.compile(r"([-+\u2212]?)\s*([0-9.,][0-9.,'\u2019\s]*?)(e[-+]?[0-9]{1,3})?\s*(%|bps?)?", re.IGNORECASE)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:[.,'\u2019\s][0-9]{3})+|[0-9]*")
_TENOR = re.compile(r"([0-9]{1,3}(?:[.,][0-9]{1,2})?)[\s_-]*(d|days?|w|wks?|weeks?|m|mos?|mths?|months?|y|yrs?|years?)")
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_TIME_OF_DAY = re.compile(r"(?:(?<=[0-9])t|\s+)[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)?\s*(?:z|am|pm)?$")
_LONGEST = 60


class CellError(ValueError):
    """The cause and the remedy; the table adds the row and the column."""


def shown(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _BLANKS


def _number_parts(cell: Cell) -> re.Match[str] | None:
    return _NUMBER.fullmatch(cell) if isinstance(cell, str) and len(cell) <= _LONGEST else None


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or _number_parts(cell) is not None


def _mark_shown(digits: str) -> str | None:
    """The decimal mark that these digits prove, if they prove one."""
    marks = [character for character in digits if character in ".,"]
    if not marks or (len(marks) == 1 and re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", digits)):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def decimal_marks_shown(cells: Iterable[Cell]) -> set[str]:
    return {mark for cell in set(cells) if (parts := _number_parts(cell)) and (mark := _mark_shown(parts[2]))}


def parse_number(cell: Cell, mark: str | None) -> tuple[Decimal, Unit | None]:
    """The number, and its unit if the cell states one. `mark` is the file's decimal mark, if that is known."""
    if isinstance(cell, float) and isfinite(cell):
        return Decimal(repr(float(cell))), "decimal" if isinstance(cell, Scaled) else None
    if (parts := _number_parts(cell)) is None:
        raise CellError("is not a number.")
    sign, digits, exponent, suffix = parts.groups()
    own = _mark_shown(digits)
    if mark and own and own != mark:
        raise CellError(f"does not fit the decimal mark `{mark}`. Check it, or give `decimal_mark`.")
    if not (mark or own) and ("." in digits or "," in digits):
        raise CellError("could have a decimal mark or a thousands separator. Give `decimal_mark`.")
    whole, _, fraction = digits.partition(mark or own or ".")
    if not (_GROUPED.fullmatch(whole) and re.fullmatch("[0-9]*", fraction) and whole + fraction):
        raise CellError("is not a number.")
    value = Decimal(
        f"{'-' if sign in ('-', chr(0x2212)) else ''}0{re.sub('[^0-9]', '', whole)}.{fraction}0{exponent or ''}"
    )
    return value, None if suffix is None else "percent" if suffix == "%" else "bp"


def scaled(value: Decimal, unit: Unit) -> float:
    """Scaled in decimal, so that `83bp`, `0.83%` and `0.0083` are the very same float."""
    return float(value.scaleb(_EXPONENTS[unit]))


def parse_tenor(text: str) -> str | None:
    """`5 Yr` as `5Y`, and `0.5y` as `6M`."""
    if not (parts := _TENOR.fullmatch(text.lower())):
        return None
    count, unit = Decimal(parts[1].replace(",", ".")), parts[2][0].upper()
    if unit == "Y" and count % 1:
        count, unit = 12 * count, "M"
    return None if count % 1 else f"{int(count)}{unit}"


def parse_date(cell: Cell, order: str | None) -> date:
    if isinstance(cell, date):
        return cell
    text = _TIME_OF_DAY.sub("", shown(cell)[:_LONGEST].lower())
    if re.fullmatch(r"(19|20|21)[0-9]{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", text))
    names = [part for part in parts if not part.isdecimal()]
    numbers = [part for part in parts if part.isdecimal()]
    months = [
        index for index, month in enumerate(_MONTHS, 1) if names and len(names[0]) > 2 and month.startswith(names[0])
    ]
    if len(parts) != 3 or len(names) != len(months):
        raise CellError("is not a date. Write it as YYYY-MM-DD.")
    year_first = len(numbers[0]) == 4
    year, rest = (numbers[0], numbers[1:]) if year_first else (numbers[-1], numbers[:-1])
    if months:
        month, day = months[0], int(rest[0])
    else:
        month, day = int(rest[0]), int(rest[1])
        if not year_first and not order and (len(year) == 2 or (month != day and max(month, day) <= 12)):
            raise CellError("could be day-first or month-first. Give `date_order`, or write it as YYYY-MM-DD.")
        if not year_first and (order == "day_first" or (not order and month > 12)):
            month, day = day, month
    try:
        parsed = date(int(year) + (len(year) == 2) * (2000 if int(year) < 90 else 1900), month, day)
    except (ValueError, OverflowError):
        raise CellError("is not a day of the calendar. Check it, and `date_order`.") from None
    if not 1900 <= parsed.year <= 2500:
        raise CellError("is not a date between 1900 and 2500.")
    return parsed
