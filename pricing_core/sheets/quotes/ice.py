"""ICE's end-of-day prices. The instrument's name holds its terms: `ALDER.SNRFOR.USD.XR14.100.2031-12-20`."""

import re
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Ints
from pricing_core.sheets.cells.dates import parse_date
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.quotes.layout import ByRow, QuoteSeries
from pricing_core.sheets.quotes.measures import Quotes, has_measure
from pricing_core.sheets.quotes.named_rows import NamedRows
from pricing_core.sheets.reading.fields import Field, RowsByDay
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table

_NAME = re.compile(r"(.{1,100})\.(\w{1,20})\.([A-Za-z]{3})\.(\w{1,10})\.([0-9]{1,4})\.([0-9][\w./-]{5,10})")


class _Instrument(NamedTuple):
    identity: Identity
    coupon: float
    maturity: date


def _is_instrument(cell: Cell) -> bool:
    return _NAME.fullmatch(shown(cell)) is not None


def _instrument(cell: Cell) -> _Instrument:
    if not (parts := _NAME.fullmatch(shown(cell))):
        raise CellError("does not give ticker, tier, currency, clause, coupon and maturity.")
    ticker, tier, currency, clause, coupon, maturity = parts.groups()
    identity = Identity(ticker, tier.upper(), currency.upper(), clause.upper())
    return _Instrument(identity, int(coupon) / 10_000, parse_date(maturity, None))


class IcePrices(NamedRows):
    name = "ICE's end-of-day prices"

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        if not has_measure(header for header in heading.headers.values() if not header.tenor):
            return None
        return (
            0
            if any(_is_instrument(cell) for position in heading.headers for cell in heading.samples(position)[:1])
            else None
        )

    def __init__(self, table: Table):
        column = next(c for c in table.columns if any(map(_is_instrument, c.samples[:2])))
        self._instruments = Field(table, column, "instrument", _instrument)
        super().__init__(table)
        self.terms.has_coupons = True
        self._quotes, instruments = Quotes(self.terms, self.measures_without_tenor()), self._instruments
        self.identity = ByRow(lambda row: instruments[row].identity, column.codes)
        maturity = ByRow[str | date](lambda row: instruments[row].maturity, column.codes)
        coupon = ByRow[float | None](lambda row: instruments[row].coupon, column.codes)
        self.series = [QuoteSeries(self._quotes, self.identity, maturity, self.recovery, coupon)]

    def rows_by_day(self) -> RowsByDay:
        return {day: self._one_a_maturity(rows.tolist()) for day, rows in super().rows_by_day().items()}

    def _one_a_maturity(self, rows: list[int]) -> Ints:
        """The rows to read.

        A name may clear at two coupons, and a curve takes one quote a maturity: the one nearer to par.
        """
        alike: dict[object, dict[float, list[int]]] = {}

        def sort_in(row: int) -> None:
            identity, coupon, maturity = self._instruments[row]
            alike.setdefault((identity, maturity), {}).setdefault(coupon, []).append(row)

        def upfront(same: list[int]) -> float:
            return abs(self._quotes.of_row(same[0], 0.0).fields.get("upfront", 0.0))

        self.table.read_each((row for row in rows if self.has_quote[row]), sort_in)
        kept = {row for row in rows if not self.has_quote[row]} | {
            row
            for by_coupon in alike.values()
            for row in (min(by_coupon.values(), key=upfront) if len(by_coupon) > 1 else next(iter(by_coupon.values())))
        }
        others = [int(self.table.row_numbers[row]) for row in rows if row not in kept]
        self.table.note_skipped(others, "quotes the same contract at a coupon further from par")
        return np.array(sorted(kept), np.int64)
