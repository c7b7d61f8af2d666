"""A table of trades: the columns that every product has, and the curve that each row names."""

import re
from datetime import date

import numpy as np

from pricing_core.base.arrays import Numbers
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import checkpoint, current_limits, require_at_most
from pricing_core.sheets.cells.values import label, shown
from pricing_core.sheets.files import Files, Source
from pricing_core.sheets.options import SheetOptions
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, decimal_mark, maturities
from pricing_core.sheets.reading.identity import Identities, Identity
from pricing_core.sheets.reading.search import find_table
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.trades.amounts import Amounts
from pricing_core.sheets.trades.coupons import coupons_in
from pricing_core.sheets.trades.face import with_amount_columns
from pricing_core.sheets.trades.faults import Faults
from pricing_core.sheets.trades.layout import BEGINNINGS, EXPECTED, ROLES, RowATrade, with_stand_ins
from pricing_core.sheets.trades.matching import Matcher
from pricing_core.sheets.trades.maturities import Maturities
from pricing_core.sheets.trades.standard_terms import STRATA_CONVENTION
from pricing_core.sheets.trades.totals import skip_totals_and_notes
from pricing_core.tables.coded import Coded, coded_together
from pricing_core.tables.columns import objects

# Beyond the limit on trades, a table may have so many rows of totals and notes.
_SPARE_ROWS = 20_000
_ISSUER_HEADERS = frozenset({"issuer", "entity", "obligor", "company", "borrower"})
# From a coupon or a date on, a text is no longer a company's name.
_TERMS_IN_A_NAME = re.compile(r" [0-9]+[./%][0-9 ].*")


class TradeTable:
    """The table of a trade sheet, without its totals and notes. Its arrays have a place for each row of `table`."""

    def __init__(self, data: Source, files: Files, options: SheetOptions, today: date, matcher: Matcher):
        self.today, self.matcher = today, matcher
        located = find_table(files.grids(data), [RowATrade], "trades", options.trades_worksheet, EXPECTED)
        table = self.table = Table(located, "trades", options, current_limits().trades + _SPARE_ROWS)
        columns = self.columns = with_amount_columns(with_stand_ins(table.assign(ROLES)))
        self.mark = decimal_mark(table, [columns.get(role) for role in ("coupon", "notional", "face", "factor")])
        self._ids = Field(table, columns["id"], "id", label) if "id" in columns else None
        self._names = Identities(table, columns)
        beginnings = [columns[role] for role in BEGINNINGS if role in columns]
        ends = [maturities(table, columns[role]) for role in ("maturity", "tenor") if role in columns]
        self.maturities = Maturities(table, ends, beginnings, today)
        self.coupons = coupons_in(table, columns["coupon"], options, self.mark)
        self.amounts = Amounts(table, columns, options, self.mark)
        self._skip_totals_and_notes()
        require_at_most(current_limits().trades, int(table.is_live.sum()), "trades")
        self.faults = Faults(table)
        self.faults.add(table.misaligned, table.misalignment)
        self.identities = self._identities()
        # The columns that may make a row something other than a standard contract.
        self.other_columns: list[Column] = sorted({*table.unused, *beginnings}, key=lambda c: c.position)

    def _skip_totals_and_notes(self) -> None:
        names, sides = [field.column for field in self._names.names], self.amounts.sides
        skip_totals_and_notes(
            self.table,
            terms=[*self.maturities.fields, sides] if sides else self.maturities.fields,
            coupons=self.coupons,
            amounts=self.amounts.notionals,
            ids=self.columns.get("id"),
            has_name=np.logical_or.reduce([column.filled for column in names]),
            is_quoted=names[0].where([self.matcher.knows(shown(cell)) for cell in names[0].cells]),
        )

    def _identities(self) -> Coded:
        """The `Identity` of the curve that each row names."""
        names, convention = self._names, self.columns.get("convention")
        fields = [*names.names, *names.parts.values()]
        for field in fields:
            self.faults.add_invalid(field, "curve", field.column.filled)
        keys = [*names.keys(), *([convention.codes] if convention else [])]
        # A row whose names cannot be read stands for no other.
        is_invalid = np.logical_or.reduce([field.column.filled & ~field.is_valid for field in fields])
        first_rows, codes = coded_together(*keys, *([is_invalid.astype(np.int64)] if is_invalid.any() else []))
        identities = [self._identity(row, convention) for row in first_rows]
        is_unnamed = np.array([not identity.ticker for identity in identities])[codes]
        self.faults.add_at(is_unnamed, names.names[0].column, "should name the curve.", "curve")
        return Coded(identities, codes)

    def _identity(self, row: int, convention: Column | None) -> Identity:
        checkpoint()
        try:
            identity = self._names.of_row(row)
        except InvalidInputError:
            identity = Identity("")
        if convention and not identity.currency and (stated := STRATA_CONVENTION.fullmatch(shown(convention[row]))):
            return identity._replace(currency=stated[1].upper())
        return identity

    def issuer_names(self) -> Coded:
        """The names of each row's issuer: that by which it names its curve, the quote sheet's, and any under Issuer."""
        identities, codes = self.identities
        columns = [field.column for field in self._names.names if field.column.header.words & _ISSUER_HEADERS]
        known = [self.matcher.names_of(identity) for identity in identities]
        first_rows, combined = coded_together(codes, *(column.codes for column in columns))
        names = [
            (*known[codes[row]], *(_TERMS_IN_A_NAME.sub("", shown(column[row])[:200]) for column in columns))
            for row in first_rows
        ]
        return Coded(names, combined)

    def ids(self) -> Numbers:
        """Each row's id, or else its number in the sheet."""
        ids = np.full(self.table.is_live.size, "", object)
        if self._ids:
            self.faults.add_invalid(self._ids, "id")
            ids = objects(self._ids.values(""))[self._ids.column.codes]
        ids[ids == ""] = [f"row {number}" for number in self.table.row_numbers[ids == ""].tolist()]
        return ids
