"""Excel's workbooks."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time
from functools import partial
from typing import Any

from pricing_core.sheets.cells.values import Cell, Uncalculated
from pricing_core.sheets.formats.archive import repacked
from pricing_core.sheets.formats.damage import reading
from pricing_core.sheets.formats.date_system import in_date_system
from pricing_core.sheets.formats.grid import Grid, Row, hidden_rows, require_within_bounds
from pricing_core.sheets.formats.number_formats import date_as_shown, number_as_shown

XLSX = "XLSX workbook"
_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[\s/>]")
# Libraries that cannot calculate save every formula as 0, and set this so that Excel calculates on opening.
_CALCULATE_ON_LOAD = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](?:1|true)["']""")
_HIDDEN_ROW = re.compile(rb"""<(?:\w{1,20}:)?row\s[^<>]{0,300}?hidden=["'](?:1|true)["']""")


def xlsx_grids(parts: dict[str, bytes]) -> list[Grid]:
    """The grids of the visible worksheets."""
    from openpyxl import load_workbook  # noqa: PLC0415

    zero_is_unsaved = any(map(_CALCULATE_ON_LOAD.search, parts.values()))
    with reading(XLSX):
        book = load_workbook(repacked(parts), read_only=True, data_only=True, keep_links=False)
        sheets = book.worksheets
        # The reader gives a cell's result or its formula, never both.
        formulas = sheets
        if any(map(_FORMULA.search, parts.values())):
            formulas = load_workbook(repacked(parts), read_only=True, keep_links=False).worksheets
    grids = [
        Grid(
            "xlsx",
            partial(_rows, sheet, as_typed, zero_is_unsaved),
            worksheet=sheet.title,
            notices=[hidden_rows(sheet.title)] if _hides_rows(sheet, parts) else [],
        )
        for sheet, as_typed in zip(sheets, formulas, strict=True)
        if sheet.sheet_state == "visible"
    ]
    return in_date_system(grids, counts_from_1904=book.epoch.year == 1904)


def _hides_rows(sheet: Any, parts: dict[str, bytes]) -> bool:
    """Whether a worksheet has hidden rows, which the reader does not say when it streams."""
    part = parts.get(sheet._worksheet_path, b"")
    return b"hidden=" in part and _HIDDEN_ROW.search(part) is not None


def _rows(sheet: Any, as_typed: Any, zero_is_unsaved: bool) -> Iterator[Row]:
    with reading(XLSX):
        # The size that a sheet declares may be wrong, or vast.
        sheet.reset_dimensions()
        as_typed.reset_dimensions()
        typed_rows = None if as_typed is sheet else as_typed.iter_rows()
        for number, cells in enumerate(sheet.iter_rows(), start=1):
            require_within_bounds(number)
            row = [_cell(cell) for cell in cells]
            for position, typed in enumerate(next(typed_rows) if typed_rows else ()):
                if typed.data_type == "f" and not _has_result(cells[position], zero_is_unsaved):
                    row[position] = Uncalculated(typed.coordinate)
            yield number, row


def _has_result(cell: Any, zero_is_unsaved: bool) -> bool:
    if cell.value is None:
        return bool(cell.data_type == "str")  # The empty text is a result.
    # Under a date's format the reader turns a zero into midnight.
    return not (zero_is_unsaved and cell.value in (0, "0", time()) and not isinstance(cell.value, bool))


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, datetime):
        return date_as_shown(value, cell.number_format or "")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else value if isinstance(value, date) else str(value)
    return number_as_shown(value, cell.number_format or "")
