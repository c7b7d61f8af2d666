"""The rows of a quote sheet that quote a tranche, an option or the like, and so give no curve."""

import re
from collections.abc import Callable

from pricing_core.base.arrays import Bools
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.cells.values import Cell, is_blank, shown
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.headers import word_set, words
from pricing_core.sheets.reading.table import Table, listed
from pricing_core.sheets.vocabulary.flags import flag_in
from pricing_core.sheets.vocabulary.indices import parse_index_name
from pricing_core.sheets.vocabulary.labels import is_note
from pricing_core.sheets.vocabulary.products import names_bond
from pricing_core.sheets.vocabulary.term_search import (
    is_tranche_name,
    may_name_terms,
    term_in_header,
    term_in_note,
    term_in_type,
)
from pricing_core.sheets.vocabulary.terms import TRANCHE
from pricing_core.sheets.vocabulary.tranches import has_attachment_points

_TYPE_HEADER = word_set("product instrument security asset class contract type")
# As a detachment point, these leave nothing out.
_WHOLE_INDEX = re.compile(r"(0|1|100)([.,]0*)? ?%?")
_NO_TRANCHE = re.compile(r"|index|idx|whole|full|all|untranched|no|n|false|0|0 (to )?100")
_POINTS = word_set("attachment attach detachment detach")


def skip_other_products(table: Table, names: list[Column], has_quote: Bools) -> None:
    """Skips each row whose name, type or flag shows another product, and warns. A sheet of nothing else is refused."""
    for column in [*names, *table.unused]:
        rows = _rows_where(column, _is_tranche) if column in names else _rows_of_other_products(column, names)
        rows &= has_quote & table.is_live
        if not rows.any():
            continue
        first_row = int(rows.argmax())
        cause = "shows a tranche, an option or another product, whose quote is not that of a standard CDS."
        numbers = table.skip(rows, "quotes no standard CDS")
        if not (has_quote & table.is_live).any():
            raise table.error(first_row, column, cause)
        message = f"{table.message(first_row, column, cause)} These rows were skipped: {listed(numbers)}."
        table.notices.append(Notice(code="other_products_skipped", message=message))


def _rows_of_other_products(column: Column, names: list[Column]) -> Bools:
    """The rows in which a column that is not read shows another product."""
    if test := _test_for(column):
        rows = _rows_where(column, test)
    else:
        texts = [cell if isinstance(cell, str) else "" for cell in column.cells]
        suspects = {text for text, is_suspect in zip(texts, may_name_terms(texts), strict=True) if is_suspect}
        rows = _rows_where(column, lambda cell: cell in suspects and _describes_a_tranche(shown(cell), column))
    if column.header.words - {"name", "id", "type", "code"} == {"tranche"} and names:
        # Beside a company, Senior is a tier.
        is_index = _rows_where(names[0], lambda cell: parse_index_name(shown(cell)).is_index)
        rows |= is_index & _rows_where(column, lambda cell: not _NO_TRANCHE.fullmatch(" ".join(words(shown(cell)))))
    return rows


def _rows_where(column: Column, test: Callable[[Cell], bool]) -> Bools:
    return column.where([not is_blank(cell) and test(cell) for cell in column.cells])


def _test_for(column: Column) -> Callable[[Cell], bool] | None:
    """The test by which a cell shows another product, for a column whose header says what it holds."""
    header_words = column.header.words - {"point", "points", "spread", "price"}
    if header_words in ({"attachment"}, {"attach"}, {"strike"}):
        return lambda cell: is_number(cell) and bool(shown(cell).strip("0.,% "))
    if header_words in ({"detachment"}, {"detach"}):
        return lambda cell: is_number(cell) and not _WHOLE_INDEX.fullmatch(shown(cell))
    if "tranche" in header_words or (header_words and header_words <= _POINTS):
        return lambda cell: bool(flag_in(cell)) or _is_tranche(cell) or shown(cell).lower() in ("equity", "junior")
    if term_in_header(words(column.header.text), is_bond=False):
        return lambda cell: bool(flag_in(cell))
    is_type = column.header.words & {"product", "type", "class"} and column.header.words <= _TYPE_HEADER
    return _is_other_type if is_type else None


def _describes_a_tranche(text: str, column: Column) -> bool:
    is_description = column.header.words & (_TYPE_HEADER | {"description", "desc", "layer"}) and not is_note(
        column.header
    )
    is_range = is_description and has_attachment_points(text, needs_percent=True)
    return bool(is_range) or term_in_note(text, is_bond=False) is TRANCHE


def _is_tranche(cell: Cell) -> bool:
    return is_tranche_name(shown(cell))


def _is_other_type(cell: Cell) -> bool:
    return term_in_type(shown(cell)) is not None or names_bond(words(shown(cell)))
