"""Fails the rows that a column beyond the contract's terms shows to be no live standard CDS."""

from collections.abc import Callable

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.limits import spend
from pricing_core.sheets.cells.numbers import parse_rate
from pricing_core.sheets.cells.values import Cell, is_blank, shown
from pricing_core.sheets.formats.grid import SMALLER
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, date_order
from pricing_core.sheets.reading.headers import words
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.trades.faults import Faults
from pricing_core.sheets.trades.standard_terms import Context, Rule, names_a_product
from pricing_core.sheets.trades.term_headers import rule_for
from pricing_core.tables.coded import Coded, coded_together

_WORK_A_VERDICT = 30


def require_standard_terms(
    table: Table,
    faults: Faults,
    columns: list[Column],
    tickers: Coded,
    context: Context,
    rule_for: Callable[[str], Rule | None] = rule_for,
) -> None:
    for column in columns:
        if rule := rule_for(column.header.text):
            table.use(column, "checked")
            faults.require_calculated(column, faults.is_sound)
            _apply(rule, table, faults, column, tickers, context)


def _apply(rule: Rule, table: Table, faults: Faults, column: Column, tickers: Coded, context: Context) -> None:
    order = date_order(table, column)

    def verdict(cell: Cell, ticker: str) -> str | None:
        spend(_WORK_A_VERDICT, SMALLER)
        return None if is_blank(cell) else rule(cell, context._replace(date_order=order, ticker=ticker))

    # A long sheet repeats a few products, statuses and dates.
    causes, codes = [verdict(cell, "") for cell in column.cells], column.codes
    if names_a_product(rule) and any(causes):
        first_rows, codes = coded_together(
            column.codes, np.where(column.where([bool(c) for c in causes]), tickers.codes, 0)
        )
        causes = [
            causes[column.codes[row]] and verdict(column[row], tickers.distinct[tickers.codes[row]])
            for row in first_rows
        ]
    has_cause = np.array([bool(cause) for cause in causes])[codes]
    faults.add(has_cause, lambda row: table.message(row, column, causes[codes[row]] or ""))


def _is_recovery(header: str) -> bool:
    """By its words as written, since Rec, which is Recovery in a quote sheet, may be Receive here."""
    own = set(words(header)) - {"rate", "fixed", "assumed", "trade", "pct", "percent"}
    return own in ({"recovery"}, {"recov"}, {"rr"})


def require_curves_recovery(table: Table, faults: Faults, recoveries: Floats, mark: str | None) -> None:
    """`recoveries` has that of each row's curve."""

    def stated(cell: Cell) -> float:
        is_silent = is_blank(cell) or shown(cell).lower() in ("n", "no", "false")
        return np.nan if is_silent else (number := parse_rate(cell, mark)).as_decimal(number.unit or "decimal")

    for column in table.unused:
        if _is_recovery(column.header.text):
            field = Field(table, column, "checked", stated)
            faults.add_invalid(field, "")
            values = np.array(field.values(np.nan))[column.codes]
            differs = np.minimum(np.abs(values - recoveries), np.abs(values / 100 - recoveries)) > 1e-9
            faults.add_at(differs, column, "is not its curve's recovery, at which a standard CDS is valued.")
