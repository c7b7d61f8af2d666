"""What a layout of quotes supplies."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from datetime import date
from typing import ClassVar, NamedTuple

from pricing_core.base.arrays import Bools
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.sheets.quotes.defaults import DefaultMarks
from pricing_core.sheets.quotes.measures import Quote
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import dates, rows_by_day
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table, listed
from pricing_core.sheets.reading.unread import account_for_unread


class SheetQuote(NamedTuple):
    identity: Identity
    maturity: str | date
    # None in a row that only marks its name's default.
    quote: Quote | None
    recovery: float | None = None
    # Further names of its curve, such as the company's beside its ticker.
    aliases: Sequence[str] = ()


class QuoteLayout(ABC):
    name: ClassVar[str]
    has_gaps: ClassVar[bool] = False

    @classmethod
    @abstractmethod
    def doubt(cls, heading: Heading) -> int | None: ...

    def __init__(self, table: Table):
        self.table = table
        self.defaults = DefaultMarks(table)

    @abstractmethod
    def rows_by_day(self) -> dict[date | None, list[int]]:
        """The rows that hold a quote. Those without a date are under None."""

    @abstractmethod
    def quotes_in(self, row: int, day: date | None) -> Iterator[SheetQuote]: ...

    def check_unused_columns(self) -> None:
        account_for_unread(self.table, "recov")

    def quoted_rows_by_day(self, day_column: Column | None, has_quote: Bools) -> dict[date | None, list[int]]:
        """The live rows by their day, for a layout in which a row has one date."""
        table = self.table
        if skipped := table.skip(~has_quote, "has no quote"):
            message = f"These rows have no quote and were skipped: {listed(skipped)}."
            table.notices.append(Notice(code="rows_without_quotes", message=message))
        table.skip_notes(spared=self.defaults.is_marked)
        days = dates(table, day_column, "date", table.options.valuation_date) if day_column else None
        return rows_by_day(table, days, table.is_live)


def given_tenor(table: Table) -> str:
    if not table.options.tenor:
        message = f"Row {table.heading.row_number} does not say which tenor is quoted. Give `tenor`, such as 5Y."
        raise InvalidInputError(message)
    return table.options.tenor.upper()
