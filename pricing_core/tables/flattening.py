"""Lists and nested objects as columns with one value a cell."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from pricing_core.base import work
from pricing_core.base.arrays import Ints
from pricing_core.base.errors import LimitExceededError
from pricing_core.base.limits import require_work
from pricing_core.tables.coded import Coded
from pricing_core.tables.columns import Column, Table, objects
from pricing_core.tables.parts import reserved_row_ranges
from pricing_core.tables.sizes import row_sizes, text_sizes

_MAX_COLUMNS = 100
# What a spreadsheet holds.
_LONGEST_CELL = 32_767
_SHORTEST_PAIR = len(":0.0")


class _ColumnPerLabel:
    """A column of lists, written as one column for each label that some row has."""

    def __init__(self, column: Column, labels: Coded, prefix: str):
        self._column, self._labels, self._prefix = column, labels, prefix
        self._used_codes = np.flatnonzero(np.bincount(labels.codes, minlength=len(labels.distinct))).tolist()

    def added_bytes(self) -> Ints:
        """The separators of each row's cells, most of which can be empty."""
        return np.full(self._column.present.size, len('"",') * len(self._used_codes))

    def columns(self, rows: slice) -> Table:
        part, codes = _lists_and_codes(self._column, self._labels, rows)
        shape = len(self._labels.distinct), part.present.size
        grid, is_present, (row_of_value, _) = np.zeros(shape), np.zeros(shape, bool), part.lists.places()
        grid[codes, row_of_value], is_present[codes, row_of_value] = part.lists.values, True
        names = self._labels.distinct
        return [Column(self._prefix + names[code], grid[code], is_present[code]) for code in self._used_codes]


class _CellOfPairs:
    """A column of lists with too many labels for a column each, written as a cell of `label:value` pairs a row."""

    def __init__(self, column: Column, labels: Coded):
        self._column, self._labels = column, labels
        shortest_pairs = np.array([len(label) + _SHORTEST_PAIR for label in labels.distinct])
        self._require_room(int(self._row_sums(shortest_pairs).max(initial=0)))
        require_work(labels.codes.size * work.PER_LISTED_NUMBER, "Ask for JSON or Arrow.")

    def added_bytes(self) -> Ints:
        """The labels in each row's cell."""
        return self._row_sums(text_sizes(self._labels.distinct) + len(": "))

    def columns(self, rows: slice) -> Table:
        part, codes = _lists_and_codes(self._column, self._labels, rows)
        labelled = zip(codes.tolist(), part.lists.values.tolist(), strict=True)
        pairs = [f"{self._labels.distinct[code]}:{value}" for code, value in labelled]
        cells = [" ".join(pairs[start:stop]) for start, stop in pairwise(part.lists.offsets.tolist())]
        self._require_room(max(map(len, cells), default=0))
        return [part._replace(values=objects(cells))]

    def _row_sums(self, by_label: Ints) -> Ints:
        running_total = np.append(0, by_label[self._labels.codes].cumsum())
        return np.diff(running_total[self._column.lists.offsets])

    def _require_room(self, characters: int) -> None:
        if characters > _LONGEST_CELL:
            raise LimitExceededError(
                f"A sheet has no room for so many `{self._column.name}`: with their labels they pass the "
                f"{_LONGEST_CELL:,} characters of a cell. Ask for JSON or Arrow."
            )


def _lists_and_codes(column: Column, labels: Coded, rows: slice) -> tuple[Column, Ints]:
    """These rows of a column of lists, and the code of each of their values' labels."""
    part, first_value = column.of_rows(rows), column.lists.offsets[rows.start]
    return part, labels.codes[first_value : first_value + part.lists.values.size]


def sheet_parts(table: Table, labels: Mapping[str, Coded], prefix: str = "") -> Iterator[Table]:
    """The table with one value a cell, in parts that all have the same columns. The call itself books its size.

    `labels` gives, by the name of each column of lists, a label for each of its values. `prefix` starts the header
    of a label that gets its own column.
    """
    flattened = {
        column.name: _ColumnPerLabel(column, labels[column.name], prefix)
        if len(labels[column.name].distinct) <= _MAX_COLUMNS
        else _CellOfPairs(column, labels[column.name])
        for column in table
        if column.has_lists
    }

    def part(rows: slice) -> Iterator[Column]:
        for column in table:
            yield from flattened[column.name].columns(rows) if column.has_lists else [column.of_rows(rows)]

    sizes = row_sizes(table) + sum(lists.added_bytes() for lists in flattened.values())
    return (list(part(rows)) for rows in reserved_row_ranges(sizes))


def table_of_rows(rows: Sequence[dict[str, Any]]) -> Table:
    """A table from a few rows of plain data."""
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
