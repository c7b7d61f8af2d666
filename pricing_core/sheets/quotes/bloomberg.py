"""Bloomberg's securities, such as `ALDER CDS USD SR 5Y D14 Corp`: a history with a block for each, or a list."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.base.limits import spend
from pricing_core.sheets.cells.dates import is_date
from pricing_core.sheets.cells.numbers import CURRENCIES, is_number
from pricing_core.sheets.cells.tenors import parse_tenor
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.formats.grid import SMALLER
from pricing_core.sheets.quotes.layout import QuoteLayout, SheetQuote
from pricing_core.sheets.quotes.measures import Quote, Quotes, RowTerms, has_measure, measure_of
from pricing_core.sheets.quotes.named_rows import ROLES, NamedRows
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, dates, decimal_mark, rows_by_day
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


class _Block(NamedTuple):
    security: _Security
    days: Field[date]
    quotes: Quotes


class BloombergHistory(QuoteLayout):
    name = "a Bloomberg history"
    has_gaps = True

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        has_security = any(_security(header.text) for header in heading.headers.values())
        leading = list(heading.headers)[:3]
        return 0 if has_security and any(is_date(cell) for at in leading for cell in heading.samples(at)[:8]) else None

    def __init__(self, table: Table):
        super().__init__(table)
        fields = self._field_names()
        terms = RowTerms(table, {}, decimal_mark(table, [c for c in table.columns if not _holds_dates(c, fields[c])]))
        found: list[tuple[_Security, Field[date], list[tuple[Column, Header]]]] = []
        days, security = None, None
        for column in table.columns:
            if column.header.text:
                security = _security(column.header.text)
                column.header = Header(column.header.text)
            if _holds_dates(column, fields[column]):
                days = dates(table, column, "date", table.options.valuation_date)
            elif security and days and (not fields[column].text or measure_of(fields[column])):
                if not found or found[-1][0] is not security:
                    found.append((security, days, []))
                column.header = Header(column.header.text or fields[column].text, unit=fields[column].unit)
                found[-1][2].append((column, fields[column]))
        self._blocks = [
            _Block(security, days, Quotes(terms, columns, f"{security.identity.ticker} {security.tenor}"))
            for security, days, columns in found
        ]

    def _field_names(self) -> dict[Column, Header]:
        """From the row of `Date` and `PX_LAST`, if there is one. It and any above it hold no quotes."""
        table = self.table
        for row in reversed(range(min(table.is_live.size, 5))):
            headers = {column: header_of(column[row]) for column in table.columns}
            if any(measure_of(header) and not header.tenor for header in headers.values()):
                table.skip(np.arange(table.is_live.size) <= row, "is part of the header")
                return headers
        return dict.fromkeys(table.columns, Header(""))

    def rows_by_day(self) -> dict[date | None, list[int]]:
        found: dict[date | None, set[int]] = {}
        for block in self._blocks:
            by_day = rows_by_day(self.table, block.days, self.table.is_live & block.quotes.filled)
            if None in by_day:
                raise self.table.error(by_day[None][0], block.days.column, "should date the quote beside it.")
            for day, rows in by_day.items():
                found.setdefault(day, set()).update(rows)
        return {day: sorted(rows) for day, rows in found.items()}

    def quotes_in(self, row: int, day: date | None) -> Iterator[SheetQuote]:
        # Where the blocks have different dates, a row is read once for each of them.
        spend(len(self._blocks) / 2, SMALLER)
        for (identity, tenor), days, quotes in self._blocks:
            if quotes.filled[row] and days[row] == day:
                yield SheetQuote(identity, tenor, quotes.at(row))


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
        return 0 if any(_security(cell) for at in heading.headers for cell in heading.samples(at)[:1]) else None

    def __init__(self, table: Table):
        column = next(c for c in table.columns if any(map(_security, c.samples[:2])))
        self._securities = Field(table, column, "security", _required_security)
        super().__init__(table)
        self._quotes = Quotes(self.terms, [(c, c.header) for c in self.measures if not c.header.tenor])

    @property
    def has_quote(self) -> Bools:
        return self._quotes.filled

    def identity(self, row: int) -> Identity:
        return self._securities[row].identity

    def contracts_in(self, row: int) -> Iterator[tuple[str | date, Quote]]:
        yield self._securities[row].tenor, self._quotes.at(row)
