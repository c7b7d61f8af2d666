"""Excel's binary workbooks, from before 2007."""

import io
import struct
from collections.abc import Iterator
from functools import partial
from typing import Any

import olefile
import xlrd

from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.limits import checkpoint, require_cells, require_memory
from pricing_core.sheets.cells.values import Cell
from pricing_core.sheets.formats.damage import reading
from pricing_core.sheets.formats.date_system import in_date_system
from pricing_core.sheets.formats.grid import Grid, Row, hidden_rows
from pricing_core.sheets.formats.number_formats import date_as_shown, number_as_shown
from pricing_core.sheets.work import SMALLER, require_work_for_file

_XLS = "XLS workbook"
# The reader takes a worksheet in one go, which nothing can stop.
_LARGEST = 16 * 2**20
_MOST_WORKSHEETS = 50
_MEMORY_A_BYTE = 30
# A sheet of 65,536 rows, each with one cell in its last column, is held whole.
_LARGEST_SHEET = 200 * 2**20


def xls_grids(data: bytes) -> list[Grid]:
    """The grids of the visible worksheets."""
    if len(data) > _LARGEST:
        raise LimitExceededError(f"An XLS workbook holds at most {_LARGEST:,} bytes. Save it as CSV.")
    with reading(_XLS):
        stream = _workbook_stream(data)
        require_memory(_MEMORY_A_BYTE * len(stream) + min(_LARGEST_SHEET, 200 * len(stream)))
        require_work_for_file(len(stream), "xls byte")
        book = xlrd.open_workbook(
            file_contents=stream, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        if book.nsheets > _MOST_WORKSHEETS:
            raise LimitExceededError(f"An XLS workbook has at most {_MOST_WORKSHEETS} worksheets. Save it as CSV.")
        grids, cells = [], 0
        for index in range(book.nsheets):
            sheet = _loaded(book, index)
            # A row is held up to its last cell, however few it has.
            require_cells(cells := cells + sum(map(sheet.row_len, range(sheet.nrows))), SMALLER)
            notices = [hidden_rows(sheet.name)] if any(row.hidden for row in sheet.rowinfo_map.values()) else []
            if not sheet.visibility:
                grids.append(Grid("xls", partial(_rows, book, index), worksheet=sheet.name, notices=notices))
    return in_date_system(grids, counts_from_1904=book.datemode == 1)


def _workbook_stream(data: bytes) -> bytes:
    """The workbook inside an OLE file.

    The spreadsheet reader would follow a damaged chain of sectors for ever, so another takes the file apart.
    """
    if not data.startswith(olefile.MAGIC):
        return data
    (shift,), (tables,), (table_indexes,) = (
        struct.unpack_from(*field) for field in (("<H", data, 30), ("<I", data, 44), ("<I", data, 72))
    )
    if shift not in (9, 12) or max(tables, table_indexes) > len(data) // 10_000 + 2:
        raise ValueError
    with olefile.OleFileIO(io.BytesIO(data)) as archive:
        name = next((name for name in ("Workbook", "Book") if archive.exists(name)), None)
        if name is None:
            raise InvalidInputError("This is an encrypted workbook, or no workbook. Save it as plain XLSX or CSV.")
        if max(archive.get_size(name), archive.root.size, archive.num_mini_fat_sectors << shift) > len(data):
            raise ValueError
        return bytes(archive.openstream(name).read())


def _loaded(book: Any, index: int) -> Any:
    """A worksheet, which the workbook does not keep, so that only one is held at a time."""
    checkpoint()
    sheet = book.sheet_by_index(index)
    book.unload_sheet(index)
    return sheet


def _rows(book: Any, index: int) -> Iterator[Row]:
    with reading(_XLS):
        sheet = _loaded(book, index)
        for row in range(sheet.nrows):
            yield row + 1, [_cell(book, cell) for cell in sheet.row(row)]


def _format_of(book: Any, cell: Any) -> str:
    number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return number_format.format_str or "" if number_format else ""


def _cell(book: Any, cell: Any) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            return number_as_shown(cell.value, _format_of(book, cell))
        case xlrd.XL_CELL_DATE if 1 <= cell.value < 2e6:
            return date_as_shown(xlrd.xldate_as_datetime(cell.value, book.datemode), _format_of(book, cell))
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
    return str(cell.value)
