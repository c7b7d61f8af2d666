"""The positions of a trade sheet, with what a desk needs to know of their rows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from pricing_core.base.arrays import Bools, Ints, Numbers
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.failures import Failure
from pricing_core.book.positions import PositionColumns
from pricing_core.sheets.cells.dates import date_readings
from pricing_core.sheets.cells.values import Cell, CellError
from pricing_core.sheets.options import DateOrder
from pricing_core.sheets.reading.fields import date_order
from pricing_core.sheets.trades.table import TradeTable
from pricing_core.tables.coded import Coded


@dataclass(frozen=True)
class SheetPositions:
    """A book's `columns`, and beside them arrays with a place for each position."""

    columns: PositionColumns
    # Each position's row in the sheet, the name of its curve, and the ordinal of its Trade Date or else 0.
    row_numbers: Ints
    curves: Coded
    trade_dates: Ints
    # The currency of each traded curve, and the curves that are indices.
    currencies: Mapping[str, str]
    indices: set[str]
    # The names of all columns of tags, the empty ones too.
    tag_names: list[str]

    @property
    def is_sound(self) -> Bools:
        is_sound = np.ones(len(self.columns), bool)
        is_sound[list(self.columns.failures)] = False
        return is_sound

    def held_curves(self) -> dict[str, str]:
        """The currency of each curve that a sound position is on. A sheet without such a position is refused."""
        if not (codes := self.curves.codes[self.is_sound]).size:
            raise InvalidInputError(f"No trade can be valued. {self.columns.failures[0].message}", "trades")
        names = [self.curves.distinct[code] for code in dict.fromkeys(codes.tolist())]
        return {name: self.currencies[name] for name in names}

    def failing(self, causes: Numbers, field: str = "") -> "SheetPositions":
        """The same positions, of which each sound one fails if it has a cause."""
        failures = {
            place: failure(place, f"Row {self.row_numbers[place]}: {causes[place]}", field)
            for place in np.flatnonzero(causes.astype(bool) & self.is_sound).tolist()
        }
        return replace(self, columns=replace(self.columns, failures=self.columns.failures | failures))


def failure(place: int, message: str, field: str) -> Failure:
    return Failure(InvalidInputError.code, f"/positions/{place}/{field}".rstrip("/"), message)


def latest_trade_dates(trades: TradeTable) -> Ints:
    """The ordinal of the latest day that each row's Trade Date could be, or 0."""
    if (column := trades.columns.get("traded")) is None:
        return np.zeros(trades.table.is_live.size, np.int64)
    order = date_order(trades.table, column)
    return np.array([_latest(cell, order) for cell in column.cells], np.int64)[column.codes]


def _latest(cell: Cell, order: DateOrder | None) -> int:
    try:
        return date.toordinal(max(date_readings(cell, order)))
    except CellError:
        return 0
