"""ORE's lines `ZERO/RATE/currency/curve/day count/time` and `DISCOUNT/RATE/currency/curve/time`."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.cells.dates import parse_date
from pricing_core.sheets.cells.tenors import parse_tenor
from pricing_core.sheets.cells.values import Cell, CellError, currency_code, shown
from pricing_core.sheets.options import SheetOptions
from pricing_core.sheets.rates.layout import Measure, RateLayout, RatePoint
from pricing_core.sheets.rates.terms import day_count
from pricing_core.sheets.reading.fields import Field, RowsByDay, dates, decimal_mark, rows_by_day
from pricing_core.sheets.reading.figures import Figure
from pricing_core.sheets.reading.ore import is_ore, keys_starting
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table


class _Key(NamedTuple):
    measure: Measure
    currency: str
    curve: str
    time: str | date


def _key(cell: Cell) -> _Key:
    kind, _, *terms = shown(cell).split("/")
    is_zero = kind.upper() == "ZERO"
    if len(terms) != (4 if is_zero else 3):
        raise CellError("does not give currency, curve and time.")
    if is_zero and day_count(terms[2]) != "ACT/365F":
        raise CellError("is not on A365, as zero rates must be.")
    time = parse_tenor(terms[-1]) or parse_date(terms[-1], None)
    return _Key("zero_rate" if is_zero else "factor", currency_code(terms[0]), terms[1], time)


class OreRates(RateLayout):
    name = "ORE's market data"
    has_gaps = True

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        return -1 if is_ore(heading) else None

    def __init__(self, table: Table, options: SheetOptions, today: date):
        super().__init__(table, options, today)
        day, key, value = table.columns
        self._days, self._keys = dates(table, day, "date", today), Field(table, key, "key", _key)
        self._values = Figure(table, [value], "zero rate or discount factor", decimal_mark(table, [value]))
        table.skip(~keys_starting(key, "ZERO/RATE/", "DISCOUNT/RATE/"), "is neither a zero rate nor a discount factor")
        if not table.is_live.any():
            raise InvalidInputError(
                "Of ORE's rates, `ZERO/RATE` and `DISCOUNT/RATE` lines are read, and there is none."
            )

    def rows_by_day(self) -> RowsByDay:
        return rows_by_day(self.table, self._days, self.table.is_live)

    def points_in(self, row: int) -> Iterator[RatePoint]:
        measure, currency, curve, time = self._keys[row]
        yield RatePoint(
            measure, time, self.value(self._values, row, measure, "decimal"), self._keys.column, currency, curve
        )
