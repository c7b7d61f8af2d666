"""A data frame's columns and rows. No library of frames is imported: whoever holds a frame has done that."""

import sys
from collections import Counter
from typing import Any

from pricing_core.base.errors import InvalidInputError

# By name, a value for each row; None where the cell is empty.
Columns = dict[str, list[Any]]
# No argument nests half as deep. It stops a list that holds itself.
DEEPEST = 20


def _is_a(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_frame(value: object) -> bool:
    kinds = ("pandas", "DataFrame"), ("polars", "DataFrame"), ("polars", "LazyFrame"), ("pyarrow", "Table")
    return any(_is_a(value, *kind) for kind in kinds)


def is_row(value: Any) -> bool:
    """pandas has one class for a row and a column. A row has names for its cells, and both text and numbers in them."""
    if not (_is_a(value, "pandas", "Series") and value.dtype == object):
        return False
    is_text = {isinstance(cell, str) for cell in value.dropna()}
    return len(is_text) == 2 and all(isinstance(name, str) for name in value.index)


def columns_of(frame: Any) -> Columns:
    if _is_a(frame, "pandas", "DataFrame"):
        columns = [(name, _pandas_cells(values)) for name, values in _with_index(frame)]
    elif _is_a(frame, "pyarrow", "Table"):
        columns = [(name, values.to_pylist()) for name, values in zip(frame.column_names, frame.columns, strict=True)]
    else:
        columns = [(values.name, values.to_list()) for values in frame.lazy().collect()]
    for name, count in Counter(str(name) for name, _ in columns).items():
        if count > 1:
            raise InvalidInputError(f"The data frame has {count} columns named `{name[:50]}`. Keep one.")
    return {str(name): cells for name, cells in columns}


def _with_index(frame: Any) -> list[tuple[Any, Any]]:
    """An index that has a name counts as a column, unless it is one too."""
    levels = [
        (name, frame.index.get_level_values(level))
        for level, name in enumerate(frame.index.names)
        if name is not None and name not in frame.columns
    ]
    return [*levels, *frame.items()]


def _pandas_cells(column: Any) -> list[Any]:
    cells, is_empty = column.tolist(), column.isna()
    if not is_empty.any():
        return list(cells)
    cells = [None if empty else cell for cell, empty in zip(cells, is_empty.tolist(), strict=True)]
    # With one gap, pandas turns a column of whole numbers into floats.
    if column.dtype.kind == "f" and all(cell is None or (cell.is_integer() and abs(cell) < 2**53) for cell in cells):
        return [cell if cell is None else int(cell) for cell in cells]
    return cells


def rows_of(columns: Columns) -> list[dict[str, Any]]:
    """An empty cell is a field that is not given. A column `bond.coupon` is the `coupon` of the row's `bond`."""
    rows = [_without_gaps(dict(zip(columns, cells, strict=True))) for cells in zip(*columns.values(), strict=True)]
    for column in columns:
        outer, dot, inner = column.partition(".")
        if not dot:
            continue
        if any(cell is not None for cell in columns.get(outer, ())):
            raise InvalidInputError(f"The data frame has both `{outer[:50]}` and `{column[:50]}`. Keep one form.")
        for row in rows:
            if column in row:
                row.setdefault(outer, {})[inner] = row.pop(column)
    return rows


def _without_gaps(cell: Any, depth: int = 0) -> Any:
    """A struct has the fields of all rows, and those of the others are empty."""
    if type(cell) is dict and depth < DEEPEST:
        return {name: _without_gaps(inner, depth + 1) for name, inner in cell.items() if inner is not None}
    if type(cell) is list and depth < DEEPEST:
        return [_without_gaps(item, depth + 1) for item in cell]
    return cell
