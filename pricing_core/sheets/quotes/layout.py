"""What a layout of quotes supplies."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cached_property, lru_cache
from typing import ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from pricing_core.base.arrays import Bools, Ints
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.sheets.quotes.defaults import DefaultMarks
from pricing_core.sheets.quotes.measures import Quote, Quotes
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, RowsByDay, dates, rows_by_day
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table, listed
from pricing_core.sheets.reading.unread import account_for_unread

Value = TypeVar("Value")


class SheetQuote(NamedTuple):
    """A quote, with the curve that it belongs to."""

    identity: Identity
    maturity: str | date
    # It is None in a row that only marks its name's default.
    quote: Quote | None
    recovery: float | None = None


class ByRow(Generic[Value]):
    """A value for each row of a table. Rows that agree in all of the `keys`, which are codes, have the same."""

    def __init__(self, read: Callable[[int], Value], *keys: Ints):
        # The series of one row ask for the same value in turn.
        self.read: Callable[[int], Value] = lru_cache(maxsize=1)(read) if keys else read
        self.keys = keys


def constant(value: Value) -> ByRow[Value]:
    return ByRow(lambda row: value)


def optional(field: Field[Value] | None) -> ByRow[Value | None]:
    """The value of each filled cell of a field that a table may lack."""
    return ByRow(field.get, field.column.codes) if field else constant(None)


class QuoteSeries(NamedTuple):
    """The columns that hold one quote a row, and what each of those quotes is of."""

    quotes: Quotes
    identity: ByRow[Identity]
    maturity: ByRow[str | date]
    recovery: ByRow[float | None] = constant(None)
    # These two are given only if they are not those of the row's Coupon and Date.
    coupon: ByRow[float | None] = constant(None)
    days: Field[date] | None = None


class QuoteLayout(ABC):
    """One way to lay out quotes in a table. It says how well a header fits, and which `series` the columns hold."""

    series: list[QuoteSeries]
    name: ClassVar[str]
    has_gaps: ClassVar[bool] = False

    @classmethod
    @abstractmethod
    def doubt(cls, heading: Heading) -> int | None: ...

    def __init__(self, table: Table):
        self.table = table
        self.defaults = DefaultMarks(table)

    @abstractmethod
    def rows_by_day(self) -> RowsByDay:
        """The rows that hold a quote, by their day."""

    @cached_property
    def has_quote(self) -> Bools:
        has_quote = np.zeros(self.table.is_live.size, bool)
        for series in self.series:
            has_quote |= series.quotes.filled
        return has_quote

    def quotes_in(self, row: int, day: date | None) -> Iterator[SheetQuote]:
        """Yields the row's quotes of that day."""
        for quotes, identity, maturity, recovery, coupon, days in self.series:
            if quotes.filled[row] and (days is None or days[row] == day):
                curve, recovery_rate = identity.read(row), recovery.read(row)
                yield SheetQuote(curve, maturity.read(row), quotes.of_row(row, coupon.read(row)), recovery_rate)

    def aliases(self, row: int) -> Sequence[str]:
        """Further names of the row's curve, such as the company's beside its ticker."""
        return ()

    def check_unused_columns(self) -> None:
        account_for_unread(self.table, "recov")

    def quoted_rows_by_day(self, day_column: Column | None, has_quote: Bools) -> RowsByDay:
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
