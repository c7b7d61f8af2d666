"""The rows of a quote sheet that quote a tranche, an option or the like, and so give no curve."""

import re
from collections.abc import Callable

from pricing_core.base.arrays import Bools
from pricing_core.base.limits import spend
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.cells.values import Cell, is_blank, shown
from pricing_core.sheets.formats.grid import SMALLER
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.headers import word_set, words
from pricing_core.sheets.reading.table import Table, listed
from pricing_core.sheets.vocabulary.flags import flag_in
from pricing_core.sheets.vocabulary.products import names_bond
from pricing_core.sheets.vocabulary.term_search import is_tranche_name, term_in_header, term_in_type

_TYPE_HEADER = word_set("product instrument security asset class contract type")
# As a detachment point, these leave nothing out.
_WHOLE_INDEX = re.compile(r"(0|1|100)([.,]0*)? ?%?")
_WORK_A_CELL = 15


def skip_other_products(table: Table, names: list[Column], has_quote: Bools) -> None:
    """Skips each row whose name, type or flag shows another product, and warns. A sheet of nothing else is refused."""
    tests = dict.fromkeys(names, _is_tranche) | {c: test for c in table.unused if (test := _test_for(c))}
    for column, test in tests.items():
        spend(_WORK_A_CELL * len(column.cells), SMALLER)
        rows = column.where([not is_blank(cell) and test(cell) for cell in column.cells]) & has_quote & table.is_live
        if not rows.any():
            continue
        first_row = int(rows.argmax())
        cause = "shows a tranche, an option or another product, whose quote is not that of a standard CDS."
        numbers = table.skip(rows, "quotes no standard CDS")
        if not (has_quote & table.is_live).any():
            raise table.error(first_row, column, cause)
        message = f"{table.message(first_row, column, cause)} These rows were skipped: {listed(numbers)}."
        table.notices.append(Notice(code="other_products_skipped", message=message))


def _test_for(column: Column) -> Callable[[Cell], bool] | None:
    """The test by which a cell of this column shows another product, if the column can show one."""
    header_words = column.header.words - {"point", "points", "spread", "price"}
    if header_words in ({"attachment"}, {"attach"}, {"strike"}):
        return lambda cell: is_number(cell) and bool(shown(cell).strip("0.,% "))
    if header_words in ({"detachment"}, {"detach"}):
        return lambda cell: is_number(cell) and not _WHOLE_INDEX.fullmatch(shown(cell))
    if header_words == {"tranche"}:
        return lambda cell: bool(flag_in(cell)) or _is_tranche(cell) or shown(cell).lower() in ("equity", "junior")
    if term_in_header(words(column.header.text), is_bond=False):
        return lambda cell: bool(flag_in(cell))
    is_type = column.header.words & {"product", "type", "class"} and column.header.words <= _TYPE_HEADER
    return _is_other_type if is_type else None


def _is_tranche(cell: Cell) -> bool:
    return is_tranche_name(shown(cell))


def _is_other_type(cell: Cell) -> bool:
    return term_in_type(shown(cell)) is not None or names_bond(words(shown(cell)))
