"""A data frame's columns and rows. No library of frames is imported: whoever holds a frame has done that."""

import sys
from collections import Counter
from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np

from pricing_core.base.errors import InvalidInputError

# Each column by name, with a value for each row; None where the cell is empty.
Columns = dict[str, list[Any]]
# No argument nests half as deep. It stops a list that holds itself.
DEEPEST = 20
_SINGLE_PRECISION = ("float32", "Float32", "float", "float[pyarrow]")


def _is_a(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_frame(value: object) -> bool:
    kinds = ("pandas", "DataFrame"), ("polars", "DataFrame"), ("polars", "LazyFrame"), ("pyarrow", "Table")
    return any(_is_a(value, *kind) for kind in kinds)


def is_row(value: Any) -> bool:
    """Whether a pandas series is a row and not a column: its cells have names, and are of several kinds."""
    if not (_is_a(value, "pandas", "Series") and value.dtype == object):
        return False
    kinds = {(isinstance(cell, str), isinstance(cell, Real)) for cell in value.dropna()}
    return len(kinds) > 1 and all(isinstance(name, str) for name in value.index)


def columns_of(frame: Any, *, with_labels: bool = False) -> Columns:
    """A frame's columns, with a named pandas index. `with_labels` also keeps an unnamed index of dates or text."""
    if _is_a(frame, "pandas", "DataFrame"):
        columns = [*_index_of(frame, with_labels), *frame.items()]
        if len(frame) and not columns:
            raise InvalidInputError("The data frame has rows, but no columns.")
    elif _is_a(frame, "pyarrow", "Table"):
        columns = list(
            zip(arrow_names(frame.schema) if with_labels else frame.column_names, frame.columns, strict=True)
        )
    else:
        columns = [(values.name, values) for values in frame.lazy().collect()]
    for name, count in Counter(str(name) for name, _ in columns).items():
        if count > 1:
            raise InvalidInputError(f"The data frame has {count} columns named `{name[:50]}`. Keep one.")
    return {str(name): _cells(str(name), values) for name, values in columns}


def arrow_names(schema: Any) -> list[str]:
    """An Arrow table's column names. pandas makes one up for an unnamed index: of dates, it is Date if no column is."""
    has_date = any(name.lower() == "date" for name in schema.names)

    def is_index_of_dates(field: Any) -> bool:
        return bool(field.name == "__index_level_0__" and str(field.type).startswith(("date", "timestamp")))

    return ["Date" if is_index_of_dates(field) and not has_date else field.name for field in schema]


def _index_of(frame: Any, with_labels: bool) -> Iterator[tuple[Any, Any]]:
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is not None:
            if name not in frame.columns:
                yield name, values
        elif with_labels and values.dtype.kind not in "iuf" and not _is_a_column(values, frame):
            if values.inferred_type not in ("date", "datetime", "datetime64"):
                raise InvalidInputError('The index has no name. Name it, as by `.rename_axis("Ticker")`, or drop it.')
            yield "Date", values


def _is_a_column(values: Any, frame: Any) -> bool:
    return any(values.astype(str).tolist() == column.astype(str).tolist() for _, column in frame.items())


def _cells(name: str, column: Any) -> list[Any]:
    is_arrow = _is_a(column, "pyarrow", "ChunkedArray")
    try:
        cells: list[Any] = column.to_pylist() if is_arrow else column.to_list()
    except (OverflowError, ValueError):
        raise InvalidInputError(f"The column `{name[:50]}` holds a date that is out of range.") from None
    if hasattr(type(column), "isna"):
        cells = [None if empty else cell for cell, empty in zip(cells, column.isna().tolist(), strict=True)]
    # A 32-bit float's 0.4 is read as 0.4, and not 0.4000000059604645.
    if str(column.type if is_arrow else column.dtype) in _SINGLE_PRECISION:
        return [None if cell is None else float(str(np.float32(cell))) for cell in cells]
    return cells


def rows_of(columns: Columns) -> list[dict[str, Any]]:
    """The rows as dictionaries, without their empty cells. A column `bond.coupon` is the `coupon` of a row's `bond`."""
    rows = [_as_meant(dict(zip(columns, cells, strict=True))) for cells in zip(*columns.values(), strict=True)]
    for column in columns:
        if "." in column:
            _nest(column, columns, rows)
    return rows


def _nest(column: str, columns: Columns, rows: list[dict[str, Any]]) -> None:
    # A tag's name is the user's, and may hold a dot.
    *outer, last = column.split(".", 1 if column.startswith("tags.") else DEEPEST)
    for depth in range(1, len(outer) + 1):
        whole = ".".join(outer[:depth])
        if any(cell is not None and column in row for cell, row in zip(columns.get(whole, ()), rows, strict=False)):
            raise InvalidInputError(f"The data frame has both `{whole[:50]}` and `{column[:50]}`. Keep one form.")
    for row in rows:
        if column in row:
            holder = row
            for name in outer:
                holder = holder.setdefault(name, {})
            holder[last] = row.pop(column)


def _as_meant(cell: Any, depth: int = 0) -> Any:
    """A cell as it was meant: a struct without other rows' empty fields, and a count that a gap made a float as int."""
    if type(cell) is float:
        return int(cell) if cell.is_integer() and abs(cell) < 2**53 else cell
    if type(cell) is dict and depth < DEEPEST:
        return {name: _as_meant(inner, depth + 1) for name, inner in cell.items() if inner is not None}
    is_list = type(cell) is list or (type(cell) is np.ndarray and cell.dtype == object and cell.ndim == 1)
    return [_as_meant(item, depth + 1) for item in cell] if is_list and depth < DEEPEST else cell
