"""Totals and notes, which are rows without contract terms. A row that names a trade and lacks them fails instead."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import checkpoint
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.values import shown
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.table import Table, listed

_TOTAL = re.compile(r"\b(sub-?)?totals?\b|^(sum|summe|gesamt|net|gross|average|avg|weighted|count)\b", re.IGNORECASE)


def skip_totals_and_notes(
    table: Table,
    *,
    terms: Sequence[Field[Any]],
    coupons: Field[Any],
    amounts: Field[Any],
    ids: Column | None,
    has_name: Bools,
    is_quoted: Bools,
) -> None:
    """Skips the rows that are no trades.

    `terms` are the maturity and the side, of which a total has neither. A name `is_quoted` if it has a curve.
    """
    without_terms = table.is_live & ~np.logical_or.reduce([field.is_valid for field in terms])
    # The total of one side has that side, but neither a name nor a maturity.
    suspects = without_terms | (table.is_live & ~has_name & ~terms[0].column.filled)
    if not suspects.any():
        return
    is_total = np.zeros(suspects.size, bool)
    for column in table.columns:
        checkpoint()
        used = np.unique(column.codes[suspects]).tolist()
        is_total |= suspects & np.isin(
            column.codes, [code for code in used if _TOTAL.search(shown(column.cells[code])[:100])]
        )
    table.skip(is_total, "is a total")
    # A note's commas may spill it into a few of these cells.
    attempts = sum(field.column.filled.astype(int) for field in (*terms, coupons))
    names_a_trade = (is_quoted | (has_name & amounts.is_valid)) & ((attempts > 0) | (ids.filled if ids else False))
    is_no_trade = without_terms & ~(names_a_trade | coupons.is_valid | ((attempts > 2) & amounts.column.filled))
    table.skip(is_no_trade & ~amounts.is_valid, "is a note")
    if unlabelled := table.skip(is_no_trade, "has an amount but no terms"):
        message = f"These rows have an amount but no terms, and were skipped as totals: {listed(unlabelled)}."
        table.notices.append(Notice(code="rows_without_terms", message=message))
    if not table.is_live.any():
        raise InvalidInputError(f"No row under the header in row {table.heading.row_number} has the terms of a trade.")
