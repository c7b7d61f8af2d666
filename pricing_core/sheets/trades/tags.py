"""The columns that say whose a position is, such as Desk and Sector."""

from pricing_core.sheets.cells.values import is_blank, shown
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.headers import word_set, words
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.vocabulary.labels import TAGS

# What every position has without a tag.
OWN_GROUPS = ("curve", "currency", "type")
_DETAILS = word_set("name code id trading sub group")


def tag_name(text: str) -> str:
    """`Trading Desk` is `trading_desk`."""
    return "_".join(words(text))


def tag_columns(table: Table, columns: list[Column], wanted: list[str]) -> dict[str, Column]:
    """Those of the columns beyond the contract's terms that have a usual header, or are `wanted`."""
    found: dict[str, Column] = {}
    for column in columns:
        name, own = tag_name(column.header.text), set(words(column.header.text)) - _DETAILS
        if ((own and own <= TAGS) or name in wanted) and name not in (*OWN_GROUPS, *found):
            table.use(column, f"tag {name}")
            found[name] = column
    return found


def tags_at(columns: dict[str, Column], row: int) -> dict[str, str]:
    """`NA` is a region, although it stands for a blank elsewhere."""
    cells = {name: column[row] for name, column in columns.items()}
    return {name: shown(cell)[:200] for name, cell in cells.items() if cell == "NA" or not is_blank(cell)}
