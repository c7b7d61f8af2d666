"""The column that marks a name as defaulted. Only a desk can value such a name."""

from collections.abc import Callable

from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.reading.headers import Header
from pricing_core.sheets.reading.roles import role
from pricing_core.sheets.reading.table import Table, listed

DEFAULTED = role("defaulted", "defaulted|default", "flag is has")
_FLAGS = dict.fromkeys(("y", "yes", "true", "1"), True) | dict.fromkeys(("n", "no", "false", "0"), False)


def parse_flag(cell: Cell) -> bool:
    if (flag := _FLAGS.get(shown(cell).lower())) is None:
        raise CellError("is neither `yes` nor `no`.")
    return flag


def unread_defaults(table: Table, quoted: list[int], unquoted: list[int]) -> list[Notice]:
    """A warning if a row marks a default that was not read: in a column that is passed over, or beside no quote."""
    marked: set[int] = set()
    for column in table.columns:
        if marks := _marks_a_default(column.header):
            rows = [*quoted, *unquoted] if column in table.unused else unquoted
            marked |= {row for row in rows if column.filled[row] and marks(shown(column[row]).lower())}
    if not marked:
        return []
    numbers = listed(table.row_numbers[sorted(marked)].tolist())
    message = (
        f"These rows mark a default, but their curves were read as alive: {numbers}. "
        "`/v1/book/value-files` and `hazardline desk` honour `yes` under Defaulted, in a row with a quote."
    )
    return [Notice(code="columns_ignored", message=message)]


def _marks_a_default(header: Header) -> Callable[[str], bool] | None:
    """The test for a cell under this header."""
    if DEFAULTED.misfit(header) or header.words in (
        {"default", "date"},
        {"credit", "event"},
        {"credit", "event", "date"},
    ):
        return lambda text: _FLAGS.get(text, True)
    return (lambda text: "default" in text) if "status" in header.words else None
