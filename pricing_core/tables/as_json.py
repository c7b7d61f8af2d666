"""A table as the items of a JSON list or object."""

from collections.abc import Iterable, Iterator

import numpy as np

from pricing_core.tables.columns import Column, Table
from pricing_core.tables.row_text import Cells, ColumnText, as_json_cells, join_rows


def json_items(parts: Iterable[Table], *, keyed: bool = False) -> Iterator[bytes]:
    """The table as JSON objects, one a row, with commas between. `keyed` makes the first column their keys.

    The first field of an object must be present in every row.
    """
    for number, table in enumerate(parts):
        keys = [ColumnText(b",", as_json_cells(table[0].scalars), b":", table[0].present)] if keyed else []
        text = join_rows([*keys, *_fields(table[len(keys) :], opening=b"{" if keyed else b",{")], b"}")
        yield text if number else text[1:]


def _fields(columns: Table, opening: bytes) -> Iterator[ColumnText]:
    groups = ["", *(column.group for column in columns), ""]
    for index, (column, group_before, group_after) in enumerate(zip(columns, groups, groups[2:], strict=False)):
        before, after = b"," if index else opening, b""
        if column.group and column.group != group_before:
            before += b'"%s":{' % column.group.encode()
        before += b'"%s":' % column.name.encode()
        if column.has_lists:
            before, after = before + b"[", b"]"
        if column.group and column.group != group_after:
            after += b"}"
        yield ColumnText(before, _cells(column), after, column.present)


def _cells(column: Column) -> Cells:
    if not column.has_lists:
        return as_json_cells(column.scalars)
    values, offsets = column.lists
    text, starts, stops = as_json_cells(values)
    starts, stops = np.append(starts, 0)[offsets[:-1]], np.append(0, stops)[offsets[1:]]
    return Cells(text, starts, np.where(offsets[1:] > offsets[:-1], stops, starts))
