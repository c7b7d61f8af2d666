"""Dates in any usual spelling. Where day and month could be swapped, the other cells must settle it."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta

from pricing_core.sheets.cells.values import AmbiguousCellError, Cell, CellError, NumberIn1904Workbook, shown
from pricing_core.sheets.options import DateOrder

# English, German, French and Spanish. Three letters or more stand for a month if they start no other.
_MONTHS = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_TIME_OF_DAY = re.compile(
    r"(?:(?<=[0-9])t|(?<=[0-9]{4}):|,?\s+)[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)?\s*(?:[ap]m)?\s*"
    r"(?:z|utc|[a-z]{1,3}t|[-+][0-9]{2}:?(?:[0-9]{2})?)?$"
)
_FILLERS = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=[0-9])(?:st|nd|rd|th)\b|[年月日]")
_EXCEL_EPOCH, _EXCEL_1904_EPOCH = date(1899, 12, 30), date(1904, 1, 1)
# From 1982 to 2146.
_SERIAL = re.compile(r"([3-8][0-9]{4})(?:[.,][0-9]*)?")
_ORDERS: tuple[DateOrder, ...] = ("day_first", "month_first")


def month_named(word: str) -> int | None:
    months = [n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(word) for name in names.split())]
    return months[0] if len(months) == 1 and len(word) > 2 else None


def full_year(digits: str) -> int:
    year = int(digits)
    if len(digits) != 2:
        return year
    return year + (2000 if year < 90 else 1900)


def parse_date(cell: Cell, order: DateOrder | None) -> date:
    readings = date_readings(cell, order)
    if len(readings) > 1:
        raise AmbiguousCellError("could be day-first or month-first. Give `date_order`, or write it as YYYY-MM-DD.")
    return readings.pop()


def date_readings(cell: Cell, order: DateOrder | None) -> set[date]:
    """Each date that the cell could be; at least one."""
    if isinstance(cell, date):
        return {cell}
    text = _FILLERS.sub(" ", _TIME_OF_DAY.sub("", shown(cell)[:60].lower())).strip()
    if serial := _SERIAL.fullmatch(text):
        epoch = _EXCEL_1904_EPOCH if isinstance(cell, NumberIn1904Workbook) else _EXCEL_EPOCH
        return {epoch + timedelta(int(serial[1]))}
    if re.fullmatch(r"(19|20|21)[0-9]{6}(\.0)?", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:8]}"
    readings = set()
    for year, month, day in _candidates(text, order):
        with suppress(ValueError, OverflowError):
            readings.add(date(full_year(year), month, day))
    if not readings:
        raise CellError("is not a day of the calendar. Check it, and `date_order`.")
    if not all(1900 <= reading.year <= 2500 for reading in readings):
        raise CellError("is not a date between 1900 and 2500.")
    return readings


def _candidates(text: str, order: DateOrder | None) -> list[tuple[str, int, int]]:
    numbers, names = re.findall(r"[0-9]+", text), re.findall(r"[^\W\d_]+", text)
    if len(numbers) == 2 and len(names) == 1 and (month := month_named(names[0])):
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return [(year, month, int(day))]
    if len(numbers) != 3 or names:
        raise CellError("is not a date. Write it as YYYY-MM-DD.")
    first, second, third = numbers
    year_first = first, int(second), int(third)
    if len(first) == 4:
        return [year_first]
    by_order = {"day_first": (third, int(second), int(first)), "month_first": (third, int(first), int(second))}
    if order:
        return [by_order[order]]
    # With dashes, a year of two digits may come first.
    return [*by_order.values(), year_first] if len(third) == 2 and "-" in text else list(by_order.values())


def is_date(cell: Cell) -> bool:
    try:
        return bool(date_readings(cell, None))
    except CellError:
        return False


def order_shown(cells: Iterable[Cell]) -> DateOrder | None:
    """The order of day and month that some of these cells prove, if none proves the other."""
    proven = set()
    for cell in cells:
        if isinstance(cell, str) and not cell[:4].isdecimal() and is_date(cell) and len(date_readings(cell, None)) == 1:
            valid = [order for order in _ORDERS if date_in_order(cell, order)]
            proven |= set(valid) if len(valid) == 1 else set()
    return proven.pop() if len(proven) == 1 else None


def order_giving(cell: Cell, day: date) -> DateOrder | None:
    return next((order for order in _ORDERS if date_in_order(cell, order) == day), None)


def date_in_order(cell: Cell, order: DateOrder) -> date | None:
    try:
        return parse_date(cell, order)
    except CellError:
        return None
