"""The cells under a header, a column at a time. Each distinct cell is held once, and so is parsed once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, dropwhile, islice, zip_longest
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Ints
from pricing_core.base.errors import LimitExceededError
from pricing_core.base.limits import require_memory, spend
from pricing_core.sheets.cells.values import Cell, cleaned, is_blank
from pricing_core.sheets.formats.grid import SMALLER, Row
from pricing_core.sheets.reading.headers import Header
from pricing_core.sheets.reading.search import Heading

_ROWS_A_PASS, _MOST_CELLS = 256, 12_000_000
_BYTES_A_CELL, _BYTES_A_DISTINCT_CELL = 24, 250


@dataclass(eq=False)
class Column:
    """Row i holds `cells[codes[i]]`."""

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

    @property
    def samples(self) -> list[Cell]:
        return [cell for cell in self.cells[:2_000] if not is_blank(cell)]


class Body(NamedTuple):
    row_numbers: Ints
    columns: list[Column]
    # Rows of a text whose cells do not line up with the header, as when a number holds an unquoted comma.
    misaligned: Bools


def body_under(heading: Heading, most_rows: int) -> Body:
    """Empty rows are left out."""
    grid, positions = heading.grid, list(heading.headers)
    last_of_header, width = grid.head[heading.first - 1][0], len(grid.head[heading.place][1])
    first_rows: list[dict[Cell, int]] = [{} for _ in positions]
    firsts: list[list[Ints]] = [[np.empty(0, np.int64)] for _ in positions]
    numbers: list[int] = []
    lengths: list[int] = []
    for rows in _in_passes(dropwhile(lambda row: row[0] <= last_of_header, grid.rows()), positions[-1] + 1):
        done, cells = len(numbers), (len(numbers) + len(rows)) * len(positions)
        if done + len(rows) > most_rows or cells > _MOST_CELLS:
            limit = f"{most_rows:,} rows" if cells <= _MOST_CELLS else f"{_MOST_CELLS:,} cells"
            raise LimitExceededError(f"The table has more than the limit of {limit}. Send fewer.")
        numbers += [number for number, _ in rows]
        lengths += [len(row) if len(row) <= width else _length_beyond(row, width) for _, row in rows]
        by_position = list(islice(zip_longest(*[row for _, row in rows], fillvalue=""), positions[-1] + 1))
        for position, first_row, own in zip(positions, first_rows, firsts, strict=True):
            column = by_position[position] if position < len(by_position) else [""] * len(rows)
            own.append(np.fromiter(map(first_row.setdefault, column, count(done)), np.int64, len(rows)))
        require_memory(_BYTES_A_CELL * cells + _BYTES_A_DISTINCT_CELL * sum(map(len, first_rows)))
    columns = [
        _column(position, heading.headers[position], first_row, own)
        for position, first_row, own in zip(positions, first_rows, firsts, strict=True)
    ]
    return Body(np.array(numbers, np.int64), columns, _misaligned(np.array(lengths, np.int64), width, grid.separator))


def _in_passes(rows: Iterator[Row], width: int) -> Iterator[list[Row]]:
    while part := list(islice(rows, _ROWS_A_PASS)):
        spend(len(part) * (1 + width / 3) + sum(len(cells) for _, cells in part) / 10, SMALLER)
        yield [row for row in part if any(row[1]) or 0.0 in row[1]]


def _column(position: int, header: Header, first_rows: dict[Cell, int], firsts: list[Ints]) -> Column:
    """`firsts` has, for each row, the first row with the same cell."""
    spend(len(first_rows), SMALLER)
    codes = np.fromiter(first_rows.values(), np.int64).searchsorted(np.concatenate(firsts))
    return Column(position, header, list(map(cleaned, first_rows)), codes)


def _length_beyond(row: Sequence[Cell], width: int) -> int:
    """Of a row longer than the header; -1 if that cannot be harmless. After an empty cell starts a side table."""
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
