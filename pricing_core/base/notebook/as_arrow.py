"""Columns of Python values as an Arrow table. It is imported at first need, since pyarrow takes a worker 40 MB."""

from typing import Any

import pyarrow as pa

from pricing_core.base.notebook.frames import Columns
from pricing_core.base.notebook.tables import ERROR_COLUMNS

_TEXT = {"id", "name", "curve", "currency", *ERROR_COLUMNS.values()}


def arrow_table(columns: Columns) -> Any:
    return pa.table({name: _array(name, cells) for name, cells in columns.items()})


def _array(name: str, cells: list[Any]) -> Any:
    kinds = set(map(type, cells)) - {type(None)}
    if not kinds:
        return pa.nulls(len(cells), pa.string() if name in _TEXT else pa.float64())
    if len(kinds) == 1 or kinds == {int, float}:
        return pa.array(cells)
    # A column has one type, so tenors among dates and names among numbers make it text.
    return pa.array([None if cell is None else str(cell) for cell in cells])
