"""ICE's end-of-day prices. The instrument's name holds its terms: `ALDER.SNRFOR.USD.XR14.100.2031-12-20`."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from pricing_core.base.arrays import Bools
from pricing_core.sheets.cells.dates import parse_date
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.quotes.measures import Quote, Quotes, has_measure
from pricing_core.sheets.quotes.named_rows import NamedRows
from pricing_core.sheets.reading.fields import Field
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
        return 0 if any(_is_instrument(cell) for at in heading.headers for cell in heading.samples(at)[:1]) else None

    def __init__(self, table: Table):
        column = next(c for c in table.columns if any(map(_is_instrument, c.samples[:2])))
        self._instruments = Field(table, column, "instrument", _instrument)
        super().__init__(table)
        self.terms.has_coupons = True
        self._quotes = Quotes(self.terms, [(c, c.header) for c in self.measures if not c.header.tenor])

    @property
    def has_quote(self) -> Bools:
        return self._quotes.filled

    def identity(self, row: int) -> Identity:
        return self._instruments[row].identity

    def rows_by_day(self) -> dict[date | None, list[int]]:
        return {day: self._one_a_maturity(rows) for day, rows in super().rows_by_day().items()}

    def _one_a_maturity(self, rows: list[int]) -> list[int]:
        """A name may clear at two coupons, and a curve takes one quote a maturity: the one nearer to par."""
        alike: dict[object, dict[float, list[int]]] = {}

        def sort_in(row: int) -> None:
            identity, coupon, maturity = self._instruments[row]
            alike.setdefault((identity, maturity), {}).setdefault(coupon, []).append(row)

        def upfront(same: list[int]) -> float:
            return abs(self._quotes.at(same[0], 0.0).fields.get("upfront", 0.0))

        self.table.read_each((row for row in rows if self.has_quote[row]), sort_in)
        kept = {row for row in rows if not self.has_quote[row]} | {
            row
            for own in alike.values()
            for row in (min(own.values(), key=upfront) if len(own) > 1 else next(iter(own.values())))
        }
        others = [int(self.table.row_numbers[row]) for row in rows if row not in kept]
        self.table.note_skipped(others, "quotes the same contract at a coupon further from par")
        return sorted(kept)

    def contracts_in(self, row: int) -> Iterator[tuple[str | date, Quote]]:
        _, coupon, maturity = self._instruments[row]
        yield maturity, self._quotes.at(row, coupon)
