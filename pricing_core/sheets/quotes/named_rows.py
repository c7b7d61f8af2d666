"""What the layouts share in which each row belongs to one curve."""

from collections.abc import Iterator
from datetime import date

from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.cells.dates import is_date
from pricing_core.sheets.cells.numbers import is_number
from pricing_core.sheets.quotes.layout import ByRow, QuoteLayout, SheetQuote, optional
from pricing_core.sheets.quotes.measures import SPREADS, TERMS, RowTerms, is_spread, measure_of
from pricing_core.sheets.quotes.other_products import skip_other_products
from pricing_core.sheets.quotes.recoveries import recoveries
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import RowsByDay, decimal_mark
from pricing_core.sheets.reading.headers import Header
from pricing_core.sheets.reading.identity import Identities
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
    """The doubt that a header is one of quotes.

    Without names it could be a sheet of rates, and with notionals one of trades.
    """
    roles = roles_among(heading.headers.values(), [*ROLES, NOTIONAL])
    return int(roles.isdisjoint((*NAMES, "recovery"))) + 5 * ("notional" in roles)


class NamedRows(QuoteLayout):
    """A layout in which each row belongs to one curve."""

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
        self.identity, self.recovery = (
            ByRow(self.identities.of_row, *self.identities.keys()),
            optional(self._recoveries),
        )

    def _unnamed_names(self) -> Column | None:
        """The column of names, in a table that heads none as such.

        Text that differs from row to row may tell names apart. In the first column, it does.
        """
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

    def measures_without_tenor(self) -> list[tuple[Column, Header]]:
        """The columns of quotes whose header names no tenor, each with that header."""
        return [(column, column.header) for column in self.measures if not column.header.tenor]

    def rows_by_day(self) -> RowsByDay:
        skip_other_products(self.table, [field.column for field in self.identities.names], self.has_quote)
        return self.quoted_rows_by_day(self.columns.get("date"), self.has_quote | self.defaults.is_marked)

    def quotes_in(self, row: int, day: date | None) -> Iterator[SheetQuote]:
        if self.has_quote[row]:
            return super().quotes_in(row, day)
        return iter([SheetQuote(self.identity.read(row), "", None, self.recovery.read(row))])

    def aliases(self, row: int) -> list[str]:
        return self.identities.names_at(row)
