"""The columns that say whose a position is, such as Desk and Sector."""

from collections.abc import Collection

from pricing_core.base.arrays import Numbers
from pricing_core.sheets.cells.values import is_blank, shown
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.headers import word_set, words
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.vocabulary.labels import TAGS
from pricing_core.tables.columns import objects

# What every position has without a tag.
BUILT_IN_GROUPS = ("curve", "currency", "type")
_DETAILS = word_set("name code id trading sub group")


def tag_name(text: str) -> str:
    """A header as a tag's name: `Trading Desk` is `trading_desk`."""
    return "_".join(words(text))


def tags_of_rows(table: Table, columns: list[Column], wanted: Collection[str]) -> dict[str, Numbers]:
    """The live rows' tags, from those of the columns that have a usual header or are `wanted`. A blank is empty."""
    tags: dict[str, Numbers] = {}
    for column in columns:
        name, header_words = tag_name(column.header.text), set(words(column.header.text)) - _DETAILS
        if ((header_words and header_words <= TAGS) or name in wanted) and name not in (*BUILT_IN_GROUPS, *tags):
            table.use(column, f"tag {name}")
            # `NA` is a region, although it stands for a blank elsewhere.
            texts = [shown(cell)[:200] if cell == "NA" or not is_blank(cell) else "" for cell in column.cells]
            tags[name] = objects(texts)[column.codes[table.is_live]]
    return tags
