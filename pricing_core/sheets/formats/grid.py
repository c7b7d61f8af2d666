"""A file as rows of cells."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.limits import spend
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.values import Cell, cleaned

MAX_ROWS, MAX_COLUMNS = 1_100_000, 16_384
SMALLER = "Send a smaller file."
_HEAD_ROWS, _HEAD_CELLS = 80, 300_000

# Its number, counted from 1, and its cells.
Row = tuple[int, Sequence[Cell]]


@dataclass(frozen=True)
class Grid:
    """One way to see a file: a worksheet, or a text split at one separator."""

    format: str
    rows: Callable[[], Iterator[Row]]
    worksheet: str | None = None
    # Of a text. A space stands for any run of them.
    separator: str | None = None
    # They count only if this grid is read.
    notices: Sequence[Notice] = ()

    @cached_property
    def head(self) -> list[Row]:
        """The first rows that hold anything, cleaned."""
        rows: list[Row] = []
        size = 0
        try:
            for number, cells in self.rows():
                spend(1 + len(cells), SMALLER)
                row = [cleaned(cell) for cell in cells[:MAX_COLUMNS]]
                if any(cell != "" for cell in row):
                    rows.append((number, row))
                    size += len(row)
                if len(rows) == _HEAD_ROWS or size > _HEAD_CELLS:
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
