"""A row a quote, with its tenor or its maturity. Markit's index composites are such."""

from collections.abc import Iterator
from datetime import date

from pricing_core.sheets.quotes.layout import SheetQuote, given_tenor, quoted_rows_by_day
from pricing_core.sheets.quotes.measures import Quotes, has_measure
from pricing_core.sheets.quotes.named_rows import ROLES, NamedRows, doubt_of_names
from pricing_core.sheets.reading.fields import maturities
from pricing_core.sheets.reading.roles import NAMES, role_of, roles_among
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table


class RowAQuote(NamedRows):
    name = "a row a quote"

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        headers = heading.headers.values()
        roles = roles_among(headers, ROLES)
        if not has_measure(header for header in headers if not (header.tenor or role_of(header, ROLES))):
            return None
        if roles & {"maturity", "tenor"}:
            return doubt_of_names(heading)
        return 2 + doubt_of_names(heading) if roles.intersection((*NAMES, "date")) else None

    def __init__(self, table: Table):
        super().__init__(table)
        self._quotes = Quotes(self.terms, [(c, c.header) for c in self.measures if not c.header.tenor])
        self._maturities = [
            maturities(table, self.columns[role]) for role in ("maturity", "tenor") if role in self.columns
        ]
        self._tenor = "" if self._maturities else given_tenor(table)

    def rows_by_day(self) -> dict[date | None, list[int]]:
        return quoted_rows_by_day(self.table, self.columns.get("date"), self._quotes.filled)

    def quotes_in(self, row: int, day: date | None) -> Iterator[SheetQuote]:
        filled = [field for field in self._maturities if field.column.filled[row]] or self._maturities
        maturity = filled[0][row] if filled else self._tenor
        names = self.identities
        yield SheetQuote(names.at(row), maturity, self._quotes.at(row), self.recovery(row), names.names_at(row))
