"""A column with the way to read it. The whole table settles its decimal mark and its order of day and month."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import cached_property, partial
from typing import Generic, TypeVar

import numpy as np

from pricing_core.base.arrays import Bools, Ints, Numbers
from pricing_core.base.limits import checkpoint
from pricing_core.sheets.cells.dates import is_date, order_giving, order_shown, parse_date
from pricing_core.sheets.cells.numbers import decimal_marks_shown
from pricing_core.sheets.cells.tenors import parse_maturity, period_shown
from pricing_core.sheets.cells.values import Cell, CellError, Uncalculated
from pricing_core.sheets.options import DateOrder
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.table import Table
from pricing_core.tables.coded import recoded, rows_by_code

Value = TypeVar("Value")

# The ascending rows of each day. Those without a date are under None.
RowsByDay = dict[date | None, Ints]

# A loop over cells passes a checkpoint after so many.
CELLS_A_PASS = 10_000


class Field(Generic[Value]):
    def __init__(self, table: Table, column: Column, name: str, parse: Callable[[Cell], Value]):
        self.table, self.column, self._parse = table, column, parse
        self.units = table.use(column, name)
        self._known: dict[int, Value] = {}

    def __getitem__(self, row: int) -> Value:
        """The value in a row. A fault names the cell."""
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
        """The value or the fault of each distinct cell."""
        values: list[Value | CellError] = []
        for start in range(0, len(self.column.cells), CELLS_A_PASS):
            cells = self.column.cells[start : start + CELLS_A_PASS]
            checkpoint()
            for cell in cells:
                try:
                    values.append(self._parse(cell))
                except CellError as cause:
                    values.append(cause.with_traceback(None))
        return values

    @cached_property
    def is_valid(self) -> Bools:
        """Whether each row's cell can be read."""
        return self.column.where([not isinstance(value, CellError) for value in self.by_cell])

    def values(self, otherwise: Value) -> list[Value]:
        """The value of each distinct cell, or `otherwise` where it has a fault."""
        return [otherwise if isinstance(value, CellError) else value for value in self.by_cell]

    def of_rows(self, otherwise: Value, dtype: type | None = None) -> Numbers:
        """Each row's value, or `otherwise` where its cell has a fault."""
        return np.asarray(np.array(self.values(otherwise), dtype)[self.column.codes])


def decimal_mark(table: Table, columns: Iterable[Column | None]) -> str | None:
    """The decimal mark: from the option, else from the numbers in these columns, else from the format."""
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
    """The order of day and month, from the option, the column's dates or the table's.

    Failing those, it is the order that gives the day expected.
    """
    if table.options.date_order or not any(
        isinstance(cell, str) and not cell[:4].isdecimal() for cell in column.samples
    ):
        return table.options.date_order
    if of_column := order_shown(column.samples):
        return of_column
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


def rows_by_day(table: Table, days: Field[date] | None, rows: Bools) -> RowsByDay:
    """These rows by their day. Rows of totals are skipped."""
    if days is None:
        return {None: np.flatnonzero(rows)} if rows.any() else {}
    table.skip_summaries(days.column)
    rows = rows & table.is_live
    table.read_each(np.flatnonzero(rows & days.column.filled & ~days.is_valid).tolist(), days.get)
    chosen = np.flatnonzero(rows)
    distinct, codes = recoded(
        [None if isinstance(day, CellError) else day for day in days.by_cell], days.column.codes[chosen]
    )
    return {day: chosen[places] for day, places in zip(distinct, rows_by_code(codes), strict=True)}
