"""Lists and nested objects as columns with one value a cell."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from pricing_core.base.errors import LimitExceededError
from pricing_core.base.limits import spend
from pricing_core.tables.columns import Column, Lists, Table, objects
from pricing_core.tables.reading import Coded

_MOST_COLUMNS = 100
# What a spreadsheet holds.
_LONGEST_CELL = 32_767


def spread_out(column: Column, headers: Coded) -> Table:
    """A column for each header. With too many of those, each row has one cell of `header:value` pairs."""
    lists = column.values
    assert isinstance(lists, Lists)
    if len(headers.distinct) > _MOST_COLUMNS:
        spend(lists.values.size, "Ask for JSON or Arrow.")
        values = zip(headers.codes.tolist(), lists.values.tolist(), strict=True)
        pairs = [f"{headers.distinct[code]}:{value}" for code, value in values]
        cells = [" ".join(pairs[start:stop]) for start, stop in pairwise(lists.offsets.tolist())]
        if max(map(len, cells)) > _LONGEST_CELL:
            raise LimitExceededError(f"A sheet has no room for so many `{column.name}`. Ask for JSON or Arrow.")
        return [column._replace(values=objects(cells))]
    grid, is_there = (np.zeros((len(headers.distinct), column.present.size), kind) for kind in (float, bool))
    rows, _ = lists.places()
    grid[headers.codes, rows], is_there[headers.codes, rows] = lists.values, True
    return [Column(*fields) for fields in zip(headers.distinct, grid, is_there, strict=True) if fields[2].any()]


def table_of_rows(rows: Sequence[dict[str, Any]]) -> Table:
    """For a few rows of plain data. The fields of an inner object join those of its row; a `key`'s are marked."""
    flat = []
    for row in rows:
        cells = {f"by_{name}": text for name, text in row.get("key", {}).items()}
        for name, value in row.items():
            cells |= {} if name == "key" else value if isinstance(value, dict) else {name: value}
        flat.append(cells)
    table = []
    for name in dict.fromkeys(name for cells in flat for name in cells):
        blank = type(next(cells[name] for cells in flat if name in cells))()
        values = [cells.get(name, blank) for cells in flat]
        present = np.array([name in cells for cells in flat])
        table.append(Column(name, objects(values) if blank == "" else np.array(values), present))
    return table
