"""The column that marks a name as defaulted. Only a desk can value such a name."""

from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.reading.roles import role
from pricing_core.sheets.reading.table import Table, listed

DEFAULTED = role("defaulted", "defaulted|default", "flag is has")
_FLAGS = dict.fromkeys(("y", "yes", "true", "1"), True) | dict.fromkeys(("n", "no", "false", "0"), False)


def parse_flag(cell: Cell) -> bool:
    if (flag := _FLAGS.get(shown(cell).lower())) is None:
        raise CellError("is neither `yes` nor `no`.")
    return flag


def unread_defaults(table: Table, rows: list[int]) -> list[Notice]:
    """A warning if any of these rows marks a default in a column that was not read."""
    columns = [column for column in table.unused if DEFAULTED.misfit(column.header)]
    marked = [row for row in rows if any(_FLAGS.get(shown(column[row]).lower()) for column in columns)]
    if not marked:
        return []
    numbers = listed(table.row_numbers[marked].tolist())
    message = (
        f"These rows mark a default, but their curves were read as alive: {numbers}. "
        "`/v1/book/value-files` and `hazardline desk` honour it."
    )
    return [Notice(code="columns_ignored", message=message)]
