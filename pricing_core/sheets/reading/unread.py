"""Accounts for the columns that were not read: each is a label, or is named in a warning, or is refused."""

import re
from collections.abc import Collection

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.values import shown
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.headers import letters
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.vocabulary.labels import is_label

_LISTED_COLUMNS = 100


def account_for_unread(
    table: Table, vital: str, no_labels: Collection[Column] = (), labels: Collection[str] = ()
) -> None:
    """Refuses a filled, unread column whose header matches `vital`, and warns of the others that are not labels.

    The columns `no_labels` are named whatever their header is, and `labels` are further headers of labels.
    """
    ignored = []
    for column in table.unused:
        header = column.header
        if not (column.filled & table.is_live).any():
            continue
        if re.search(vital, letters(header.text)):
            place = f"Column {column.position + 1} ({header.text[:60]})"
            raise InvalidInputError(f"{place} is not understood, yet could change the prices. Rename or remove it.")
        is_harmless = is_label(header, beside_rates=table.kind in ("rates", "fx")) or _counts_rows(column)
        if column in no_labels or not (is_harmless or header.text.lower() in labels):
            ignored.append(column)
    warn_of_ignored(table, ignored)


def warn_of_ignored(table: Table, columns: list[Column]) -> None:
    """Adds the warning `columns_ignored`, if there are any such columns."""
    if headers := [column.header.text[:40] or f"column {column.position + 1}" for column in columns]:
        more = f", and {len(headers) - _LISTED_COLUMNS:,} more" if headers[_LISTED_COLUMNS:] else ""
        message = f"These columns of the {table.kind} were not read: {', '.join(headers[:_LISTED_COLUMNS])}{more}."
        table.notices.append(Notice(code="columns_ignored", message=message))


def _counts_rows(column: Column) -> bool:
    """Whether a column only numbers the rows, as the index of a data frame does."""
    first_two = [shown(cell) for cell in column.cells[:2]]
    return column.header.words <= {"index", "unnamed", "0"} and first_two in (["0", "1"], ["1", "2"])
