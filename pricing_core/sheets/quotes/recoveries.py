"""Recoveries, which may be bare: 40 can only be percent, and 0.4 alone only a fraction."""

from pricing_core.sheets.cells.numbers import parse_rate
from pricing_core.sheets.cells.values import Cell, CellError
from pricing_core.sheets.options import Unit
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.table import Table


class RecoveryReader:
    def __init__(self, header_unit: Unit | None, mark: str | None):
        self._header_unit, self._mark = header_unit, mark
        self._bare_unit: Unit | None = None
        self.units: set[str] = set()

    def __call__(self, cell: Cell) -> float:
        number = parse_rate(cell, self._mark)
        unit, bare = number.unit or self._header_unit, number.as_decimal("decimal")
        if unit is None:
            unit = "percent" if 1 < bare < 100 else "decimal"
            if 0 < bare < 100:
                self._bare_unit = self._bare_unit or unit
                if unit != self._bare_unit:
                    raise CellError("is not in the unit of the recoveries above it. Write them with %.")
        recovery = number.as_decimal(unit)
        if 0 < recovery < 0.01 and self._header_unit and not number.unit:
            raise CellError(f"reads as {recovery:.2%} under this header. Write it with % if that is meant.")
        if not 0 <= recovery < 1:
            raise CellError("is no recovery from 0 to below 100%. Write 40% or 0.4.")
        self.units.add(unit)
        return recovery


def recoveries(table: Table, column: Column | None, mark: str | None) -> Field[float] | None:
    if column is None:
        return None
    reader = RecoveryReader(column.header.unit, mark)
    field = Field(table, column, "recovery", reader)
    reader.units = field.units
    return field
