"""A curve while its rows are being read."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, lru_cache
from typing import Any

from pricing_core.base.errors import InvalidInputError
from pricing_core.dates.tenors import split_tenor
from pricing_core.isda.index_series import IndexSeries
from pricing_core.isda.maturities import SEMIANNUAL_ROLL, historical_roll_maturity
from pricing_core.sheets.cells.values import shown
from pricing_core.sheets.quotes.layout import SheetQuote
from pricing_core.sheets.quotes.measures import Quote
from pricing_core.sheets.reading.identity import QUOTED_BY_PRICE, Identity
from pricing_core.sheets.reading.series import series_maturity
from pricing_core.sheets.reading.table import Table

MAX_QUOTES = 200


@lru_cache(maxsize=256)
def length_of(maturity: str | date) -> object:
    """A maturity's length, which is the same for `12M` and `1Y`."""
    return split_tenor(maturity) if isinstance(maturity, str) else maturity


def quoted_maturity(maturity: str | date, is_index: bool, series: IndexSeries | None, today: date | None) -> str | date:
    """A quote's maturity for use on `today`: a date, wherever today's roll would give its tenor another one."""
    if series and isinstance(maturity, str):
        return series_maturity(series, maturity, today)
    if today and today < SEMIANNUAL_ROLL and not is_index:
        return historical_roll_maturity(maturity, today)
    return maturity


@dataclass
class CurveDraft:
    """The quotes of one curve on one day, for use on `today`. `row` is its first, as the sheet counts them."""

    table: Table
    identity: Identity
    row: int
    today: date | None
    aliases: frozenset[str]
    recovery: float | None = None
    table_rows: list[int] = field(default_factory=list)
    # The quotes, by tenor in months, or by date.
    quotes: dict[object, dict[str, Any]] = field(default_factory=dict)

    def add(self, sheet_quote: SheetQuote, row: int) -> None:
        """Takes in a quote of the table's `row`, and its recovery."""
        if sheet_quote.recovery is not None:
            if self.recovery not in (None, sheet_quote.recovery):
                column = sheet_quote.quote.column if sheet_quote.quote else self.table.columns[0]
                raise self.table.error(row, column, f"has a recovery that differs from this curve's in row {self.row}.")
            self.recovery = sheet_quote.recovery
        if sheet_quote.quote:
            self._add_quote(sheet_quote.maturity, sheet_quote.quote, row)
        self.table_rows.append(row)

    def _add_quote(self, maturity: str | date, quote: Quote, row: int) -> None:
        if (length := length_of(maturity)) in self.quotes:
            cause = f"repeats the {maturity} quote of the curve in row {self.row}. Remove one."
            raise self.table.error(row, quote.column, cause)
        if len(self.quotes) == MAX_QUOTES:
            raise self.table.error(row, quote.column, f"is beyond the {MAX_QUOTES} quotes that a curve can have.")
        if self._is_index and is_named_as_price(self.identity):
            require_stated_measure(self.table, quote, row)
        try:
            self.quotes[length] = {
                "maturity": quoted_maturity(maturity, self._is_index, self._series, self.today),
                **quote.fields,
            }
        except InvalidInputError as error:
            cause = f"is a {maturity} quote that has no maturity date. {error.faults[0].message}"
            raise self.table.error(row, quote.column, cause) from None

    @cached_property
    def _is_index(self) -> bool:
        return self.identity.is_index

    @cached_property
    def _series(self) -> IndexSeries | None:
        return self.identity.index_series


def is_named_as_price(identity: Identity) -> bool:
    return identity.is_index and bool(QUOTED_BY_PRICE.search(identity.index_name or identity.ticker))


def require_stated_measure(table: Table, quote: Quote, row: int) -> None:
    """The quote of an index that is named as a price passes for a spread only if its cell or header says so."""
    header = quote.column.header
    says_spread = "spread" in header.words or header.unit == "bp" or "bp" in shown(quote.column[row])
    if not says_spread and "upfront" not in quote.fields:
        cause = "is a price, as PRC in the name says. Call the column Price, and add a Coupon column."
        raise table.error(row, quote.column, cause)
