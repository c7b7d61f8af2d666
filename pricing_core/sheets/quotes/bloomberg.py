"""Bloomberg's securities, such as `ALDER CDS USD SR 5Y D14 Corp`: a history with a block for each, or a list."""

import re
from collections import defaultdict
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Ints
from pricing_core.sheets.cells.dates import is_date
from pricing_core.sheets.cells.numbers import CURRENCIES, is_number
from pricing_core.sheets.cells.tenors import parse_tenor
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.quotes.layout import ByRow, QuoteLayout, QuoteSeries, constant
from pricing_core.sheets.quotes.measures import Quotes, RowTerms, has_measure, measure_of
from pricing_core.sheets.quotes.named_rows import ROLES, NamedRows
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, RowsByDay, dates, decimal_mark, rows_by_day
from pricing_core.sheets.reading.headers import Header, header_of
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.roles import AS_OF, role_of, roles_among
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table

_SECURITY = re.compile(r"(.+?) CDS((?: \S+)+)", re.IGNORECASE)


class _Security(NamedTuple):
    identity: Identity
    tenor: str


def _security(cell: Cell) -> _Security | None:
    if not (parts := _SECURITY.fullmatch(" ".join(shown(cell)[:100].split()))):
        return None
    terms = parts[2].upper().split()

    def first(pattern: str) -> str:
        return next((term for term in terms if re.fullmatch(pattern, term)), "")

    tenor, currency = parse_tenor(first("[0-9]+[MY]")), first("|".join(CURRENCIES))
    # Indices that are quoted by price say so.
    if not tenor or "PRC" in terms or not (currency or first("SR|SUB|CORP|CURNCY|D[0-9]{2}|GEN")):
        return None
    return _Security(Identity(parts[1], first("SR|SUB|SNP|SLA"), currency, series=first("S[0-9]+")), tenor)


class BloombergHistory(QuoteLayout):
    name = "a Bloomberg history"
    has_gaps = True

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        has_security = any(_security(header.text) for header in heading.headers.values())
        leading = list(heading.headers)[:3]
        return (
            0
            if has_security and any(is_date(cell) for position in leading for cell in heading.samples(position)[:8])
            else None
        )

    def __init__(self, table: Table):
        super().__init__(table)
        fields = self._field_names()
        terms = RowTerms(table, {}, decimal_mark(table, [c for c in table.columns if not _holds_dates(c, fields[c])]))
        blocks: list[tuple[_Security, Field[date], list[tuple[Column, Header]]]] = []
        days, security = None, None
        for column in table.columns:
            if column.header.text:
                security = _security(column.header.text)
                column.header = Header(column.header.text)
            if _holds_dates(column, fields[column]):
                days = dates(table, column, "date", table.options.valuation_date)
            elif security and days and (not fields[column].text or measure_of(fields[column])):
                if not blocks or blocks[-1][0] is not security:
                    blocks.append((security, days, []))
                column.header = Header(column.header.text or fields[column].text, unit=fields[column].unit)
                blocks[-1][2].append((column, fields[column]))
        self.series = [
            QuoteSeries(
                Quotes(terms, columns, f"{identity.ticker} {tenor}"), constant(identity), constant(tenor), days=days
            )
            for (identity, tenor), days, columns in blocks
        ]

    def _field_names(self) -> dict[Column, Header]:
        """Each column's field, from any row of `Date` and `PX_LAST`. That row and those above it hold no quotes."""
        table = self.table
        for row in reversed(range(min(table.is_live.size, 5))):
            headers = {column: header_of(column[row]) for column in table.columns}
            if any(measure_of(header) and not header.tenor for header in headers.values()):
                table.skip(np.arange(table.is_live.size) <= row, "is part of the header")
                return headers
        return dict.fromkeys(table.columns, Header(""))

    def rows_by_day(self) -> RowsByDay:
        # Where the blocks have different dates, a row belongs to each of them.
        is_dated: dict[Field[date], Bools] = {}
        for series in self.series:
            assert series.days
            is_dated[series.days] = series.quotes.filled | is_dated.get(series.days, False)
        parts: dict[date | None, list[Ints]] = defaultdict(list)
        for field, has_quote in is_dated.items():
            for day, rows in rows_by_day(self.table, field, self.table.is_live & has_quote).items():
                if day is None:
                    raise self.table.error(rows.item(0), field.column, "should date the quote beside it.")
                parts[day].append(rows)
        return {day: np.unique(np.concatenate(rows)) for day, rows in parts.items()}


def _holds_dates(column: Column, field: Header) -> bool:
    if field.text:
        return role_of(field, [AS_OF]) is not None
    # Without a header, only a first column may hold dates as numbers.
    return any(
        is_date(cell) and not (is_number(cell) and column.header.text and column.position)
        for cell in column.samples[:8]
    )


def _required_security(cell: Cell) -> _Security:
    if (security := _security(cell)) is None:
        raise CellError("is no CDS quoted by spread, such as `ALDER CDS USD SR 5Y D14 Corp`.")
    return security


class BloombergList(NamedRows):
    name = "a row a Bloomberg security"

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        headers = heading.headers.values()
        if roles_among(headers, ROLES) & {"maturity", "tenor"} or not has_measure(h for h in headers if not h.tenor):
            return None
        return (
            0
            if any(_security(cell) for position in heading.headers for cell in heading.samples(position)[:1])
            else None
        )

    def __init__(self, table: Table):
        column = next(c for c in table.columns if any(map(_security, c.samples[:2])))
        securities = Field(table, column, "security", _required_security)
        super().__init__(table)
        self.identity = ByRow(lambda row: securities[row].identity, column.codes)
        tenor = ByRow[str | date](lambda row: securities[row].tenor, column.codes)
        self.series = [
            QuoteSeries(Quotes(self.terms, self.measures_without_tenor()), self.identity, tenor, self.recovery)
        ]
