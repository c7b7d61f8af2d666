"""What the layouts share in which each row belongs to one curve."""

from abc import abstractmethod
from collections.abc import Iterator
from datetime import date

from pricing_core.base.arrays import Bools
from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.cells.dates import is_date
from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.quotes.layout import QuoteLayout, SheetQuote
from pricing_core.sheets.quotes.measures import SPREADS, TERMS, Quote, RowTerms, is_spread, measure_of
from pricing_core.sheets.quotes.other_products import skip_other_products
from pricing_core.sheets.quotes.recoveries import recoveries
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import decimal_mark
from pricing_core.sheets.reading.identity import Identities, Identity
from pricing_core.sheets.reading.roles import (
    AS_OF,
    IDENTITY,
    MATURITY,
    NAMES,
    NOTIONAL,
    RECOVERY,
    TENOR,
    role_of,
    roles_among,
)
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.reading.unread import account_for_unread

ROLES = [*IDENTITY, AS_OF, RECOVERY, MATURITY, TENOR, *TERMS]


def doubt_of_names(heading: Heading) -> int:
    """Without names it could be a sheet of rates, and with notionals one of trades."""
    roles = roles_among(heading.headers.values(), [*ROLES, NOTIONAL])
    return int(roles.isdisjoint((*NAMES, "recovery"))) + 5 * ("notional" in roles)


class NamedRows(QuoteLayout):
    def __init__(self, table: Table):
        super().__init__(table)
        self.columns = table.assign(ROLES)
        self.measures = [c for c in table.columns if measure_of(c.header) and not role_of(c.header, ROLES)]
        table.take_unit_from_caption([c for c in self.measures if is_spread(c.header)], SPREADS)
        if self.columns.keys().isdisjoint(NAMES) and (unnamed := self._unnamed_names()):
            self.columns["name"] = unnamed
        mark = decimal_mark(table, [*self.measures, self.columns.get("coupon"), self.columns.get("recovery")])
        self.identities, self.terms = Identities(table, self.columns), RowTerms(table, self.columns, mark)
        self._recoveries = recoveries(table, self.columns.get("recovery"), mark)

    def _unnamed_names(self) -> Column | None:
        """Text that differs from row to row may tell names apart. In the first column, it does."""
        unused = set(self.table.unused)
        for column in self.table.columns:
            cells = column.samples
            is_text = len(cells) > 1 and not any(is_number(cell) or is_date(cell) for cell in cells)
            if is_text and column in unused and column not in self.columns.values() and column not in self.measures:
                if all(
                    earlier is self.columns.get("date")
                    for earlier in self.table.columns[: self.table.columns.index(column)]
                ):
                    return column
                place = f"Column {column.position + 1} ({column.header.text[:60]})"
                raise InvalidInputError(f"{place} may tell names apart. Call it Ticker, or remove it.")
        return None

    def check_unused_columns(self) -> None:
        vital = "^(quote|spread|price)(type|units?)$"
        account_for_unread(self.table, vital if self._recoveries else f"{vital}|recov|lgd|lossgiven")

    def recovery(self, row: int) -> float | None:
        return self._recoveries.get(row) if self._recoveries else None

    def identity(self, row: int) -> Identity:
        """The curve that a row belongs to."""
        return self.identities.at(row)

    @property
    @abstractmethod
    def has_quote(self) -> Bools:
        """For each row, whether it holds a quote."""

    @abstractmethod
    def contracts_in(self, row: int) -> Iterator[tuple[str | date, Quote]]:
        """The maturity and the quote of each contract in a row that `has_quote`."""

    def rows_by_day(self) -> dict[date | None, list[int]]:
        skip_other_products(self.table, [field.column for field in self.identities.names], self.has_quote)
        return self.quoted_rows_by_day(self.columns.get("date"), self.has_quote | self.defaults.is_marked)

    def quotes_in(self, row: int, day: date | None) -> Iterator[SheetQuote]:
        identity, aliases, recovery = self.identity(row), self.identities.names_at(row), self.recovery(row)
        if not self.has_quote[row]:
            yield SheetQuote(identity, "", None, recovery, aliases)
            return
        for maturity, quote in self.contracts_in(row):
            yield SheetQuote(identity, maturity, quote, recovery, aliases)
