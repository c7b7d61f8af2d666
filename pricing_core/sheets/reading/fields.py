"""A column with the way to read it. The whole table settles its decimal mark and its order of day and month."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import cached_property, partial
from typing import Generic, TypeVar

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.base.limits import spend
from pricing_core.sheets.cells.dates import is_date, order_giving, order_shown, parse_date
from pricing_core.sheets.cells.numbers import decimal_marks_shown
from pricing_core.sheets.cells.tenors import parse_maturity, period_shown
from pricing_core.sheets.cells.values import Cell, CellError, Uncalculated
from pricing_core.sheets.formats.grid import SMALLER
from pricing_core.sheets.options import DateOrder
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.table import Table

Value = TypeVar("Value")

_WORK_A_CELL, _CELLS_A_PASS = 4, 10_000


class Field(Generic[Value]):
    def __init__(self, table: Table, column: Column, name: str, parse: Callable[[Cell], Value]):
        self.table, self.column, self._parse = table, column, parse
        self.units = table.use(column, name)
        self._known: dict[int, Value] = {}

    def __getitem__(self, row: int) -> Value:
        """A fault names the cell."""
        code = self.column.codes.item(row)
        if code not in self._known:
            if isinstance(cell := self.column.cells[code], Uncalculated):
                raise cell.error()
            try:
                self._known[code] = self._parse(cell)
            except CellError as cause:
                raise self.table.error(row, self.column, str(cause)) from None
        return self._known[code]

    def get(self, row: int) -> Value | None:
        return self[row] if self.column.filled[row] else None

    @cached_property
    def by_cell(self) -> list[Value | CellError]:
        """For each distinct cell, its value or its fault."""
        found: list[Value | CellError] = []
        for start in range(0, len(self.column.cells), _CELLS_A_PASS):
            cells = self.column.cells[start : start + _CELLS_A_PASS]
            spend(_WORK_A_CELL * len(cells), SMALLER)
            for cell in cells:
                try:
                    found.append(self._parse(cell))
                except CellError as cause:
                    found.append(cause.with_traceback(None))
        return found

    @cached_property
    def is_valid(self) -> Bools:
        """For each row."""
        return self.column.where([not isinstance(value, CellError) for value in self.by_cell])

    def values(self, otherwise: Value) -> list[Value]:
        """For each distinct cell."""
        return [otherwise if isinstance(value, CellError) else value for value in self.by_cell]


def decimal_mark(table: Table, columns: Iterable[Column | None]) -> str | None:
    """From the option, else from the numbers in these columns, else from the format."""
    if option := table.options.decimal_mark:
        return "." if option == "point" else ","
    samples = [cell for column in columns if column for cell in column.samples[:500]]
    marks = decimal_marks_shown(samples[:20_000])
    if len(marks) == 1:
        return marks.pop()
    if table.grid.separator == "," or table.grid.format in ("xml", "parquet"):
        return "."
    return None if not marks else "." if table.grid.separator is None else ","


def date_order(table: Table, column: Column, expected: date | None = None) -> DateOrder | None:
    """From the option, the column's dates or the table's; failing those, the one that gives the day expected."""
    if table.options.date_order or not any(
        isinstance(cell, str) and not cell[:4].isdecimal() for cell in column.samples
    ):
        return table.options.date_order
    if own := order_shown(column.samples):
        return own
    others = [other for other in table.columns[:50] if other.samples and is_date(other.samples[0])]
    if shared := order_shown(cell for other in others for cell in other.samples[:200]):
        return shared
    dates = [cell for cell in column.samples if is_date(cell)]
    return order_giving(dates[0], expected) if expected and len(dates) == 1 else None


def dates(table: Table, column: Column, name: str, expected: date | None = None) -> Field[date]:
    order = date_order(table, column, expected)
    field = Field(table, column, name, partial(parse_date, order=order))
    field.units |= {order} if order else set()
    return field


def period_of(column: Column) -> str | None:
    return column.header.period or period_shown(column.samples)


def maturities(table: Table, column: Column) -> Field[str | date]:
    order = date_order(table, column)
    field = Field(table, column, "maturity", partial(parse_maturity, period=period_of(column), order=order))
    field.units |= {order} if order else set()
    return field


def rows_by_day(table: Table, days: Field[date] | None, rows: Bools) -> dict[date | None, list[int]]:
    """Of these rows. Those without a date are under None."""
    if days is None:
        return {None: np.flatnonzero(rows).tolist()} if rows.any() else {}
    table.skip_summaries(days.column)
    rows = rows & table.is_live
    table.read_each(np.flatnonzero(rows & days.column.filled & ~days.is_valid).tolist(), days.get)
    found: dict[date | None, list[int]] = {}
    by_cell = [None if isinstance(day, CellError) else day for day in days.by_cell]
    for row, code in zip(np.flatnonzero(rows).tolist(), days.column.codes[rows].tolist(), strict=True):
        found.setdefault(by_cell[code], []).append(row)
    return found
