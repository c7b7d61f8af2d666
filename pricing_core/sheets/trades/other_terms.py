"""Fails the rows that a column beyond the contract's terms shows to be no live standard CDS."""

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.limits import checkpoint
from pricing_core.sheets.cells.numbers import parse_rate
from pricing_core.sheets.cells.values import Cell, is_blank, shown
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, date_order
from pricing_core.sheets.reading.headers import words
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.reading.unread import warn_of_ignored
from pricing_core.sheets.trades.faults import Faults
from pricing_core.sheets.trades.rules import NOT_UNDERSTOOD, Context, Rule
from pricing_core.sheets.trades.term_headers import rule_for, subject_of
from pricing_core.sheets.trades.term_rules import (
    any_type,
    bond_id,
    category,
    free_text,
    product,
    rate_index,
    security_name,
)
from pricing_core.sheets.vocabulary.products import names_benchmark
from pricing_core.sheets.vocabulary.term_search import may_name_terms
from pricing_core.tables.coded import Coded, coded_together

# These rules search long columns of text, most of whose cells a quick test clears.
_SEARCHES = (free_text, security_name, bond_id, category)
_OF_A_FIGURE = "0123456789.,-/:% "


def require_standard_terms(
    table: Table, faults: Faults, columns: list[Column], is_bond: Bools, issuer_names: Coded, context: Context
) -> None:
    """Holds each column to its rule. One counts as read only if the rule understands every cell that is valued."""
    for column in columns:
        is_understood = True
        for of_bonds, rows in ((False, ~is_bond), (True, is_bond)):
            if not (rows := rows & column.filled & table.is_live).any():
                continue
            if (rule := rule_for(column.header.text, is_bond=of_bonds)) is None:
                is_understood = False
                continue
            if rule not in (free_text, bond_id, category, rate_index):
                faults.require_calculated(column, rows & faults.is_sound)
            is_understood &= _apply(rule, table, faults, column, rows, issuer_names, context._replace(is_bond=of_bonds))
        if is_understood and column.filled.any():
            table.use(column, "checked")


def require_plain_names(
    table: Table,
    faults: Faults,
    names: list[Column],
    ids: Column | None,
    is_bond: Bools,
    issuer_names: Coded,
    context: Context,
) -> None:
    """Fails the rows in which a column that names the curve also names a term, as `ALDER FRN 05/15/33` does."""
    for column in [*names, ids] if ids else names:
        header, of_cds, of_bonds = column.header, column.filled & ~is_bond, column.filled & is_bond
        is_id = column is ids
        is_debt = subject_of(header.text) == "other_contract" and "curve" not in header.words
        if of_cds.any() and not (is_id or is_debt):
            _apply(security_name, table, faults, column, of_cds, issuer_names, context)
        if of_bonds.any():
            rule = rate_index if "index" in header.words else bond_id if is_id else security_name
            _apply(rule, table, faults, column, of_bonds, issuer_names, context._replace(is_bond=True))
        if "index" in header.words and column is not names[0] and (of_bonds := of_bonds & faults.is_sound).any():
            is_known = column.where([names_benchmark(words(shown(cell))) for cell in column.cells])
            warn_of_ignored(table, [column] if (of_bonds & ~is_known).any() else [])


def _apply(
    rule: Rule, table: Table, faults: Faults, column: Column, rows: Bools, issuer_names: Coded, context: Context
) -> bool:
    """Fails those of the rows whose cell the rule refuses. Returns whether it understood the cells of all others."""
    # A long sheet repeats a few products, statuses and dates.
    used, codes = np.unique(column.codes[rows]).tolist(), column.codes
    verdicts: list[str | None] = [NOT_UNDERSTOOD] * len(column.cells)
    # These cells are judged again for each issuer, since a word of its name may pass for a term.
    is_doubted = np.zeros(len(column.cells), bool)
    if rule in _SEARCHES:
        texts = {
            code: cell for code in used if isinstance(cell := column.cells[code], str) and cell.strip(_OF_A_FIGURE)
        }
        is_doubted[list(texts)] = may_name_terms(list(texts.values()))
    else:
        context = context._replace(date_order=date_order(table, column))
        for code in used:
            checkpoint()
            verdicts[code] = rule(column.cells[code], context)
            is_doubted[code] = rule in (product, any_type, rate_index) and verdicts[code] is not None
    doubted = is_doubted[codes] & rows
    if doubted.any():
        first_rows, codes = coded_together(column.codes, np.where(doubted, 1 + issuer_names.codes, 0))
        by_cell, verdicts = verdicts, []
        for row in first_rows:
            checkpoint()
            of_issuer = context._replace(issuer_names=issuer_names.distinct[issuer_names.codes[row]])
            verdicts.append(rule(column[row], of_issuer) if doubted[row] else by_cell[column.codes[row]])
    is_refused = np.array([bool(verdict) for verdict in verdicts])[codes]
    faults.add(rows & is_refused, lambda row: table.message(row, column, verdicts[codes[row]] or ""))
    return not (rows & np.array([verdict == NOT_UNDERSTOOD for verdict in verdicts])[codes]).any()


def _is_recovery(header: str) -> bool:
    """Whether a header is a recovery's.

    It goes by the words as written, since Rec, which is Recovery in a quote sheet, may be Receive here.
    """
    header_words = set(words(header)) - {"rate", "fixed", "assumed", "trade", "pct", "percent"}
    return header_words in ({"recovery"}, {"recov"}, {"rr"})


def require_curves_recovery(table: Table, faults: Faults, recoveries: Floats, mark: str | None) -> None:
    """Fails the rows that state another recovery than their curve's, which `recoveries` has for each row."""

    def stated(cell: Cell) -> float:
        is_silent = is_blank(cell) or shown(cell).lower() in ("n", "no", "false")
        return np.nan if is_silent else (number := parse_rate(cell, mark)).as_decimal(number.unit or "decimal")

    for column in table.unused:
        if _is_recovery(column.header.text):
            field = Field(table, column, "checked", stated)
            faults.add_invalid(field, "")
            values = field.of_rows(np.nan)
            differs = np.minimum(np.abs(values - recoveries), np.abs(values / 100 - recoveries)) > 1e-9
            faults.add_at(differs, column, "is not its curve's recovery, at which a standard CDS is valued.")
