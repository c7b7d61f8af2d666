"""Lists and nested objects as columns with one value a cell."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from pricing_core.base.errors import LimitExceededError
from pricing_core.base.limits import spend
from pricing_core.tables.coded import Coded
from pricing_core.tables.columns import Column, Table, objects

_MOST_COLUMNS = 100
# What a spreadsheet holds.
_LONGEST_CELL = 32_767


def spread_out(column: Column, labels: Coded, prefix: str = "") -> Table:
    """A column of lists as one column for each distinct label, whether or not a row has it.

    `labels` has one for each value of the lists. With too many of them, a row has one cell of `label:value` pairs.
    """
    if len(labels.distinct) > _MOST_COLUMNS:
        return [_as_pairs(column, labels)]
    shape = len(labels.distinct), column.present.size
    grid, is_there, (rows, _) = np.zeros(shape), np.zeros(shape, bool), column.lists.places()
    grid[labels.codes, rows], is_there[labels.codes, rows] = column.lists.values, True
    return [Column(prefix + label, grid[code], is_there[code]) for code, label in enumerate(labels.distinct)]


def _as_pairs(column: Column, labels: Coded) -> Column:
    values, offsets = column.lists
    spend(values.size, "Ask for JSON or Arrow.")
    labelled = zip(labels.codes.tolist(), values.tolist(), strict=True)
    pairs = [f"{labels.distinct[code]}:{value}" for code, value in labelled]
    cells = [" ".join(pairs[start:stop]) for start, stop in pairwise(offsets.tolist())]
    if max(map(len, cells)) > _LONGEST_CELL:
        raise LimitExceededError(f"A sheet has no room for so many `{column.name}`. Ask for JSON or Arrow.")
    return column._replace(values=objects(cells))


def table_of_rows(rows: Sequence[dict[str, Any]]) -> Table:
    """For a few rows of plain data."""
    flat = [_flattened(row) for row in rows]
    table = []
    for name in dict.fromkeys(name for cells in flat for name in cells):
        kind = type(next(cells[name] for cells in flat if name in cells))
        values = [cells.get(name, kind()) for cells in flat]
        present = np.array([name in cells for cells in flat])
        table.append(Column(name, objects(values) if issubclass(kind, str) else np.array(values), present))
    return table


def _flattened(row: dict[str, Any]) -> dict[str, Any]:
    """The fields of an inner object join those of its row. Those of a `key` come first, and start with `by_`."""
    cells = {f"by_{name}": text for name, text in row.get("key", {}).items()}
    for name, value in row.items():
        if not isinstance(value, dict):
            cells[name] = value
        elif name != "key":
            cells |= value
    return cells
