"""A row a quote, with its tenor or its maturity. Markit's index composites are such."""

from datetime import date

from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.quotes.layout import ByRow, QuoteSeries, constant, given_tenor
from pricing_core.sheets.quotes.measures import Quotes, has_measure, measure_of
from pricing_core.sheets.quotes.named_rows import ROLES, NamedRows, doubt_of_names
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import maturities
from pricing_core.sheets.reading.headers import Header, header_of
from pricing_core.sheets.reading.roles import NAMES, role_of, roles_among
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.vocabulary.sessions import session_figure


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
        quotes = Quotes(self.terms, self._quoted_columns())
        ends = [maturities(table, self.columns[role]) for role in ("maturity", "tenor") if role in self.columns]

        def first_filled(row: int) -> str | date:
            return next((field for field in ends if field.column.filled[row]), ends[0])[row]

        keys = [field.column.codes for field in ends]
        maturity: ByRow[str | date] = ByRow(first_filled, *keys) if ends else constant(given_tenor(table))
        self.series = [QuoteSeries(quotes, self.identity, maturity, self.recovery)]

    def _quoted_columns(self) -> list[tuple[Column, Header]]:
        """The columns that quote, each with what it holds. A finance site heads the day's last spread Price."""
        columns = [column for column in self.measures if not column.header.tenor]
        is_price_alone = [measure_of(column.header) for column in columns] == ["price"] and not self.terms.has_coupons
        figures = {session_figure(column.header.text) for column in self.table.columns} - {None}
        if not (is_price_alone and len(figures) > 1) or columns[0].header.words & {"last", "px"}:
            return [(column, column.header) for column in columns]
        if not self.table.options.spread_type:
            raise InvalidInputError(
                f"Column {columns[0].position + 1} ({columns[0].header.text}) of this one name's history could be a "
                "spread or a price. Give `spread_type` for a spread, or add a Coupon column for a price."
            )
        return [(columns[0], header_of("last"))]
