"""Excel's two date systems. The same serial number is four years and a day later in a workbook of 1904 dates."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from pricing_core.sheets.cells.values import Cell, NumberIn1904Workbook
from pricing_core.sheets.formats.grid import Grid, Row

_SERIAL_AS_TEXT = re.compile(r"\s{0,5}[3-8][0-9]{4}(\.0{1,9})?\s{0,5}")


def in_date_system(grids: list[Grid], *, counts_from_1904: bool) -> list[Grid]:
    """A workbook's grids, with each number marked that would be a 1904 date if it were read as a date."""
    return [replace(grid, rows=partial(_marked_rows, grid)) for grid in grids] if counts_from_1904 else grids


def _marked_rows(grid: Grid) -> Iterator[Row]:
    for number, cells in grid.rows():
        yield number, [_marked(cell) for cell in cells]


def _marked(cell: Cell) -> Cell:
    if isinstance(cell, float) or (isinstance(cell, str) and _SERIAL_AS_TEXT.fullmatch(cell)):
        return NumberIn1904Workbook(cell)
    return cell
