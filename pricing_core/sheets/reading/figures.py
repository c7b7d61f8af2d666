"""A market figure in a row: its mid, or else the mean of its bid and its ask, in the unit that is stated."""

from collections.abc import Iterable
from functools import cached_property, partial

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import checkpoint
from pricing_core.sheets.cells.numbers import Number, is_number, parse_rate, plain_decimals
from pricing_core.sheets.cells.values import AmbiguousCellError, Cell, CellError, shown
from pricing_core.sheets.options import Unit
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import CELLS_A_PASS, Field
from pricing_core.sheets.reading.headers import Header, header_of, word_set
from pricing_core.sheets.reading.table import Table

# These words say which price of the day a column holds, and not of what.
SNAPSHOT = word_set("mid bid ask last px close closing eod settle settlement market level value")
_LAST = SNAPSHOT - {"mid", "bid", "ask", "market"}


def side_of(header: Header) -> str:
    """The side that a header quotes.

    It is `mid`, `bid`, `ask`; `last` for a closing level; `plain` if the header does not say; `both` for `45/48`.
    """
    if header.words >= {"bid", "ask"}:
        return "both"
    named = [side for side in ("mid", "bid", "ask") if side in header.words]
    return named[0] if named else "last" if header.words & _LAST else "plain"


def is_whole(sides: Iterable[str]) -> bool:
    """Whether these sides give a figure. A bid alone is no figure."""
    quoted = set(sides)
    return bool(quoted - {"bid", "ask"}) or len(quoted) == 2


def no_unit(option: str) -> AmbiguousCellError:
    return AmbiguousCellError(f"has no unit. Give `{option}` (bp, percent or decimal), or write it with % or bp.")


def parse_unit(cell: Cell) -> Unit:
    if (unit := "percent" if shown(cell).lower() == "points" else header_of(cell).unit) is None:
        raise CellError("is no unit. Write bp, % or decimal.")
    return unit


def parse_factor(cell: Cell, header: Header, mark: str | None) -> float:
    number = parse_rate(cell, mark)
    if not 0 < (factor := number.as_decimal(number.unit or header.unit or "decimal")) <= 1:
        raise CellError("is no index factor, which is above 0 and at most 1.")
    return factor


def _bid_and_ask(cell: Cell, mark: str | None) -> list[Number]:
    """A cell's number, or its bid and its ask, as in `45/48bp`."""
    if not (isinstance(cell, str) and cell.count("/") == 1 and all(map(is_number, halves := cell.split("/")))):
        return [parse_rate(cell, mark)]
    bid, ask = (parse_rate(half.strip(), mark) for half in halves)
    if not 0 <= bid.times_ten_to(0) <= ask.times_ten_to(0):
        raise CellError("is not a number, nor a bid below its ask.")
    return [bid._replace(unit=bid.unit or ask.unit), ask]


class Figure:
    """The columns that quote one figure. Unless they are `is_whole`, they are refused."""

    def __init__(
        self, table: Table, columns: list[Column], name: str, mark: str | None, sides: list[str] | None = None
    ):
        self._table, self._mark, by_side = table, mark, dict[str, list[Column]]()
        for column, side in zip(columns, sides or [side_of(column.header) for column in columns], strict=True):
            by_side.setdefault(side, []).append(column)

        if not is_whole(by_side):
            place = f"Column {columns[0].position + 1} ({columns[0].header.text})"
            raise InvalidInputError(f"{place} is one side of a quote. Add the other, or a mid.")

        def field(side: str) -> Field[list[Number]]:
            fewest = min(len(column.header.words) for column in by_side[side])
            column = table.only([column for column in by_side[side] if len(column.header.words) == fewest])
            return Field(
                table, column, f"{name} {side}" if side in ("bid", "ask") else name, partial(_bid_and_ask, mark=mark)
            )

        self._pair = [field("bid"), field("ask")] if by_side.keys() >= {"bid", "ask"} else []
        singles = [side for side in ("mid", "plain", "both", "last") if side in by_side]
        self._single = field(singles[0]) if singles and not (self._pair and singles[0] == "last") else None

    @cached_property
    def filled(self) -> Bools:
        return np.asarray(
            np.logical_or.reduce([field.column.filled for field in filter(None, (self._single, *self._pair))])
        )

    @property
    def columns(self) -> list[Column]:
        return [field.column for field in filter(None, (self._single, *self._pair))]

    def column_at(self, row: int) -> Column:
        return self._fields_at(row)[0].column

    def _fields_at(self, row: int) -> list[Field[list[Number]]]:
        return [self._single] if self._single and (not self._pair or self._single.column.filled[row]) else self._pair

    def value(self, row: int, unit: Unit | None, option: str) -> float:
        """A row's figure as a decimal.

        `unit` serves where neither cell nor header states one, and `option` is how to give it.
        """
        values = []
        for field in self._fields_at(row):
            if field is not self._single and not field.column.filled[row]:
                raise self._table.error(
                    row, field.column, "leaves a quote with one side only. Fill in both, or neither."
                )
            for number in field[row]:
                if (stated := number.unit or field.column.header.unit or unit) is None:
                    raise self._table.error(row, field.column, str(no_unit(option)))
                field.units.add(stated)
                values.append(number.as_decimal(stated))
        return values[0] if len(values) == 1 else _as_typed(sum(values) / len(values))

    def plain_values(self, rows: Ints, unit: Unit | None) -> Floats:
        """The `value` of each of these rows whose cells are plain numbers, and NaN for the others."""
        values = np.full(rows.size, np.nan)
        is_single = self._single.column.filled[rows] if self._single else np.zeros(rows.size, bool)
        if self._single:
            values[is_single] = self._plain(self._single, rows[is_single], unit)
        if self._pair:
            bids, asks = (self._plain(field, rows[~is_single], unit) for field in self._pair)
            values[~is_single] = list(map(_as_typed, ((bids + asks) / 2).tolist()))
        return values

    def _plain(self, field: Field[list[Number]], rows: Ints, unit: Unit | None) -> Floats:
        column = field.column
        used, places = np.unique(column.codes[rows], return_inverse=True)
        values = np.empty(used.size)
        for start in range(0, used.size, CELLS_A_PASS):
            checkpoint()
            cells = [column.cells[code] for code in used[start : start + CELLS_A_PASS].tolist()]
            decimals, units = zip(*plain_decimals(cells, self._mark, column.header.unit or unit), strict=True)
            values[start : start + CELLS_A_PASS] = decimals
            field.units |= set(units) - {""}
        return values[places]


def _as_typed(mean: float) -> float:
    """A mean, rounded to the float that would have been typed."""
    return float(f"{mean:.15g}")
