"""A file as rows of cells."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.limits import checkpoint
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.values import Cell, cleaned
from pricing_core.sheets.work import SMALLER
from pricing_core.tables.coded import Coded

MAX_ROWS, MAX_COLUMNS = 2_500_000, 16_384
# The head ends at so many rows or cells that hold anything, or after so many empty cells.
_HEAD_ROWS, _HEAD_CELLS, _EMPTY_CELLS = 80, 300_000, 2_000_000

# A row's number, counted from 1, and its cells.
Row = tuple[int, Sequence[Cell]]


@dataclass(frozen=True)
class Grid:
    """One way to see a file: a worksheet, or a text split at one separator."""

    format: str
    rows: Callable[[], Iterator[Row]]
    worksheet: str | None = None
    # The separator of a text. A space stands for any run of them.
    separator: str | None = None
    # These warnings count only if this grid is read.
    notices: Sequence[Notice] = ()
    # A format that holds columns gives the rows after the first more quickly so: in batches of coded columns.
    batches: Callable[[], Iterator[list[Coded]]] | None = None

    @cached_property
    def head(self) -> list[Row]:
        """The first rows that hold anything, cleaned."""
        rows: list[Row] = []
        size = empty_cells = 0
        checkpoint()
        try:
            for number, cells in self.rows():
                row = [cleaned(cell) for cell in cells[:MAX_COLUMNS]]
                if any(cell != "" for cell in row):
                    rows.append((number, row))
                    size += len(row)
                else:
                    empty_cells += 1 + len(cells)
                if len(rows) == _HEAD_ROWS or size > _HEAD_CELLS or empty_cells > _EMPTY_CELLS:
                    break
        except InvalidInputError:
            # A text that is split at the wrong separator may not parse at all.
            if self.separator is None:
                raise
        return rows


def require_within_bounds(rows: int, columns: int = 0) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise LimitExceededError(f"A sheet has at most {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns. {SMALLER}")


def hidden_rows(worksheet: str) -> Notice:
    message = f"The worksheet `{worksheet[:40]}` has rows that are hidden, as by a filter. They were read too."
    return Notice(code="hidden_rows_read", message=message)
