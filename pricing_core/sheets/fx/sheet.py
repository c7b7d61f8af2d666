"""A sheet of exchange rates, of one day or of many: a row a pair, or a column a pair."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.numbers import parse_number
from pricing_core.sheets.cells.values import Cell, CellError, currency_code
from pricing_core.sheets.files import Files, Source
from pricing_core.sheets.fx.pairs import Pair, is_pair, parse_pair
from pricing_core.sheets.options import DeskOptions
from pricing_core.sheets.reading.days import Days
from pricing_core.sheets.reading.fields import Field, dates, decimal_mark, rows_by_day
from pricing_core.sheets.reading.roles import AS_OF, role, roles_among
from pricing_core.sheets.reading.search import Heading, find_table
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.reading.unread import account_for_unread
from pricing_core.tables.readings import Reading

_EXPECTED = (
    "the columns Pair and Rate, or Base, Quote and Rate, or a column a pair such as EURUSD. "
    "A currency alone does not say which way round its rate is"
)
_ROLES = [
    role("pair", "pair|cross|symbol|ticker", "currency fx"),
    role("base", "base|from", "currency"),
    role("quote", "quote|counter|to", "currency"),
    role("rate", "mid|rate|spot|price|close|fx|px last", "fx exchange spot rate mid price"),
    AS_OF,
]


class _Layout:
    has_gaps = False

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        roles = roles_among(heading.headers.values(), _ROLES)
        if any(is_pair(header.text) for header in heading.headers.values()) or roles >= {"base", "quote", "rate"}:
            return 0
        has_pairs = any(is_pair(cell) for position in heading.headers for cell in heading.samples(position)[:3])
        return 0 if roles >= {"pair", "rate"} and has_pairs else None


def _rate(cell: Cell, mark: str | None) -> float:
    number = parse_number(cell, mark)
    if number.unit or number.power or not 1e-9 < (rate := number.times_ten_to(0)) < 1e9:
        raise CellError("is no exchange rate, such as 1.1577.")
    return rate


class FxSheet:
    def __init__(self, data: Source, files: Files, options: DeskOptions, today: date):
        with Inside("fx"):
            located = find_table(files.grids(data), [_Layout], "fx", options.fx_worksheet, _EXPECTED)
            files.require_unclaimed(located.heading, "fx")
            table = self._table = Table(located, "fx", options)
            columns = table.assign(_ROLES)
            wide = [column for column in table.columns if is_pair(column.header.text)]
            figures = wide or [columns["rate"]]
            parse = partial(_rate, mark=decimal_mark(table, figures))
            self._rates = [Field(table, column, "rate", parse) for column in figures]
            self._headed = [_pair_in_header(column.header.text) for column in wide]
            has_pair = "pair" in columns and not wide
            self._pairs = Field(table, columns["pair"], "pair", parse_pair) if has_pair else None
            sides = () if wide or has_pair else ("base", "quote")
            self._sides = [Field(table, columns[side], side, currency_code) for side in sides]
            table.skip_notes()
            days = dates(table, columns["date"], "date", today) if "date" in columns else None
            self._days = Days(table, rows_by_day(table, days, table.is_live))
            account_for_unread(table, "^units?$|^per$|tenor|forward|inver|direction|multipl|divi[ds]|convention")
        self._read: set[date | None] = set()

    @property
    def days(self) -> list[date]:
        return self._days.dated

    def rates_on(self, today: date) -> dict[Pair, float]:
        """The exchange rates of a day. A history that lacks the day gives the last before it."""
        rates: dict[Pair, float] = {}

        def read(row: int) -> None:
            for pair, field in self._pairs_in(row):
                if pair in rates or Pair(pair.quote, pair.base) in rates:
                    raise self._table.error(row, field.column, f"is a second rate of {pair.base} and {pair.quote}.")
                rates[pair] = field[row]

        self._read.add(day := self._days.serving(today, or_earlier=True))
        with Inside("fx"):
            self._days.read(day, read)
        return rates

    def _pairs_in(self, row: int) -> Iterator[tuple[Pair, Field[float]]]:
        for place, field in enumerate(self._rates):
            if not field.column.filled[row]:
                continue
            if self._headed:
                yield self._headed[place], field
            else:
                yield self._pairs[row] if self._pairs else Pair(*(side[row] for side in self._sides)), field

    def account(self) -> tuple[Reading, list[Notice]]:
        self._days.skip_others(*self._read)
        layout = "a column a pair" if self._headed else "a row a pair"
        return self._table.reading(layout, max(filter(None, self._read), default=None)), self._table.notices


def _pair_in_header(text: str) -> Pair:
    try:
        return parse_pair(text)
    except CellError as cause:
        raise InvalidInputError(f"The header `{text}` {cause}") from None
