"""The cells under a header, a column at a time. Each distinct cell is held once, and so is parsed once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, dropwhile, islice, zip_longest
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Ints
from pricing_core.base.errors import LimitExceededError
from pricing_core.base.limits import checkpoint, require_memory
from pricing_core.sheets.cells.values import Cell, cleaned, is_blank
from pricing_core.sheets.formats.grid import Grid
from pricing_core.sheets.reading.headers import Header
from pricing_core.sheets.reading.search import Heading

_ROWS_A_PASS, _MOST_CELLS = 256, 20_000_000
# This limit counts empty cells and those beside the table too, of which a worksheet holds thousands in a few bytes.
_MOST_CELLS_PASSED = 40_000_000
_BYTES_A_CELL, _BYTES_A_DISTINCT_CELL = 24, 150


@dataclass(eq=False)
class Column:
    """The cells under one header. Row i holds `cells[codes[i]]`."""

    position: int
    header: Header
    cells: list[Cell]
    codes: Ints

    def __getitem__(self, row: int) -> Cell:
        return self.cells[self.codes.item(row)]

    @cached_property
    def filled(self) -> Bools:
        return ~self.where([is_blank(cell) for cell in self.cells])

    def where(self, by_cell: Sequence[bool]) -> Bools:
        return np.asarray(np.array(by_cell, dtype=bool)[self.codes])

    @cached_property
    def samples(self) -> list[Cell]:
        return [cell for cell in self.cells[:2_000] if not is_blank(cell)]


class Body(NamedTuple):
    row_numbers: Ints
    columns: list[Column]
    # Rows of a text whose cells do not line up with the header, as when a number holds an unquoted comma.
    misaligned: Bools


class _Pass(NamedTuple):
    """Some rows of a grid: their numbers, their lengths, and their cells by position."""

    numbers: Sequence[int] | Ints
    lengths: Sequence[int] | Ints
    # With `codes`, row i holds `cells[position][codes[position][i]]`.
    cells: Sequence[Sequence[Cell]]
    codes: Sequence[Ints] = ()


def body_under(heading: Heading, most_rows: int) -> Body:
    """The columns under a header, without the empty rows."""
    grid, positions = heading.grid, list(heading.headers)
    last_of_header, width = grid.head[heading.first - 1][0], len(grid.head[heading.place][1])
    # For each column: a rising serial number for each distinct cell, and that of each row's cell.
    serials: list[dict[Cell, int]] = [{} for _ in positions]
    serials_of_rows: list[list[Ints]] = [[np.empty(0, np.int64)] for _ in positions]
    numbers, lengths, done = [np.empty(0, np.int64)], [np.empty(0, np.int64)], 0
    for rows in _passes(grid, last_of_header, width, positions[-1] + 1):
        checkpoint()
        start, done = done, done + len(rows.numbers)
        if done > most_rows or done * len(positions) > _MOST_CELLS:
            limit = f"{most_rows:,} rows" if done > most_rows else f"{_MOST_CELLS:,} cells"
            raise LimitExceededError(f"The table has more than the limit of {limit}. Send fewer.")
        numbers.append(np.array(rows.numbers, np.int64))
        lengths.append(np.array(rows.lengths, np.int64))
        for position, by_cell, of_rows in zip(positions, serials, serials_of_rows, strict=True):
            cells = rows.cells[position] if position < len(rows.cells) else [""] * (done - start)
            of_cells = np.fromiter(map(by_cell.setdefault, cells, count(start)), np.int64, len(cells))
            of_rows.append(of_cells[rows.codes[position]] if rows.codes else of_cells)
        require_memory(_BYTES_A_CELL * done * len(positions) + _BYTES_A_DISTINCT_CELL * sum(map(len, serials)))
    columns = [
        _column(position, heading.headers[position], serials.pop(0), serials_of_rows.pop(0)) for position in positions
    ]
    return Body(np.concatenate(numbers), columns, _misaligned(np.concatenate(lengths), width, grid.separator))


def _passes(grid: Grid, last_of_header: int, width: int, wanted: int) -> Iterator[_Pass]:
    """Yields the rows under a header of that width, with their first `wanted` cells."""
    if grid.batches and last_of_header == 1:
        number = 2
        for batch in grid.batches():
            cells, codes = zip(*batch, strict=True)
            yield _Pass(number + np.arange(codes[0].size), np.full(codes[0].size, width), cells, codes)
            number += codes[0].size
        return
    rows, passed = dropwhile(lambda row: row[0] <= last_of_header, grid.rows()), 0
    while part := list(islice(rows, _ROWS_A_PASS)):
        if (passed := passed + sum(len(cells) for _, cells in part)) > _MOST_CELLS_PASSED:
            raise LimitExceededError(f"The sheet spans more than {_MOST_CELLS_PASSED:,} cells. Save it as CSV.")
        part = [row for row in part if any(row[1]) or 0.0 in row[1]]
        yield _Pass(
            numbers=[number for number, _ in part],
            lengths=[len(row) if len(row) <= width else _length_beyond(row, width) for _, row in part],
            cells=list(islice(zip_longest(*[row for _, row in part], fillvalue=""), wanted)),
        )


def _column(position: int, header: Header, serials: dict[Cell, int], serials_of_rows: list[Ints]) -> Column:
    checkpoint()
    codes = np.fromiter(serials.values(), np.int64).searchsorted(np.concatenate(serials_of_rows))
    return Column(position, header, list(map(cleaned, serials)), codes)


def _length_beyond(row: Sequence[Cell], width: int) -> int:
    """The length of a row that is longer than the header, or -1 if that cannot be harmless.

    After an empty cell starts a side table.
    """
    if cleaned(row[width]) != "":
        return -1
    return width if any(row[width:]) else len(row)


def _misaligned(lengths: Ints, width: int, separator: str | None) -> Bools:
    if separator is None:
        return np.zeros(lengths.size, bool)
    if separator == " ":  # An empty cell leaves no trace.
        return np.asarray(lengths != width)
    # An empty surplus is harmless only if every full row has it, as when each ends with a separator.
    full = lengths[lengths >= width]
    return np.asarray((lengths < 0) | (lengths > (full.min() if full.size else width)))
