"""A market figure in a row: its mid, or else the mean of its bid and its ask, in the unit that is stated."""

from collections.abc import Iterable
from functools import cached_property, partial

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.cells.numbers import Number, is_number, parse_rate
from pricing_core.sheets.cells.values import AmbiguousCellError, Cell, CellError, shown
from pricing_core.sheets.options import Unit
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.headers import Header, header_of, word_set
from pricing_core.sheets.reading.table import Table

# They say which price of the day a column holds, and not of what.
SNAPSHOT = word_set("mid bid ask last px close closing eod settle settlement market level value")
_LAST = SNAPSHOT - {"mid", "bid", "ask", "market"}


def side_of(header: Header) -> str:
    """`mid`, `bid`, `ask`; `last` for a closing level; `plain` if the header does not say; `both` for `45/48`."""
    if header.words >= {"bid", "ask"}:
        return "both"
    named = [side for side in ("mid", "bid", "ask") if side in header.words]
    return named[0] if named else "last" if header.words & _LAST else "plain"


def is_whole(sides: Iterable[str]) -> bool:
    """A bid alone is no figure."""
    found = set(sides)
    return bool(found - {"bid", "ask"}) or len(found) == 2


def no_unit(option: str) -> AmbiguousCellError:
    return AmbiguousCellError(f"has no unit. Give `{option}` (bp, percent or decimal), or write it with % or bp.")


def parse_unit(cell: Cell) -> Unit:
    if (unit := "percent" if shown(cell).lower() == "points" else header_of(cell).unit) is None:
        raise CellError("is no unit. Write bp, % or decimal.")
    return unit


def _one_or_two(cell: Cell, mark: str | None) -> list[Number]:
    """A cell may hold a bid and an ask, as `45/48bp` does."""
    if not (isinstance(cell, str) and cell.count("/") == 1 and all(map(is_number, halves := cell.split("/")))):
        return [parse_rate(cell, mark)]
    bid, ask = (parse_rate(half.strip(), mark) for half in halves)
    if not 0 <= bid.times_ten_to(0) <= ask.times_ten_to(0):
        raise CellError("is not a number, nor a bid below its ask.")
    return [bid._replace(unit=bid.unit or ask.unit), ask]


class Figure:
    """Of columns that hold the same thing. Unless they are `is_whole`, they are refused."""

    def __init__(
        self, table: Table, columns: list[Column], name: str, mark: str | None, sides: list[str] | None = None
    ):
        self._table, by_side = table, dict[str, list[Column]]()
        for column, side in zip(columns, sides or [side_of(column.header) for column in columns], strict=True):
            by_side.setdefault(side, []).append(column)

        if not is_whole(by_side):
            place = f"Column {columns[0].position + 1} ({columns[0].header.text})"
            raise InvalidInputError(f"{place} is one side of a quote. Add the other, or a mid.")

        def field(side: str) -> Field[list[Number]]:
            fewest = min(len(column.header.words) for column in by_side[side])
            column = table.only([column for column in by_side[side] if len(column.header.words) == fewest])
            return Field(
                table, column, f"{name} {side}" if side in ("bid", "ask") else name, partial(_one_or_two, mark=mark)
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
        """As a decimal. `unit` serves where neither cell nor header states one, and `option` is how to give it."""
        values = []
        for field in self._fields_at(row):
            if field is not self._single and not field.column.filled[row]:
                raise self._table.error(
                    row, field.column, "leaves a quote with one side only. Fill in both, or neither."
                )
            for number in field[row]:
                if (own := number.unit or field.column.header.unit or unit) is None:
                    raise self._table.error(row, field.column, str(no_unit(option)))
                field.units.add(own)
                values.append(number.as_decimal(own))
        # A mean is rounded to the float that would have been typed.
        return values[0] if len(values) == 1 else float(f"{sum(values) / len(values):.15g}")
