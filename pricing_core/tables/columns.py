"""A table as named, typed columns."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Ints, Numbers


class Lists(NamedTuple):
    """Row i holds `values[offsets[i]:offsets[i + 1]]`."""

    values: Numbers
    offsets: Ints

    @classmethod
    def of(cls, values: Numbers, lengths: Ints) -> "Lists":
        return cls(values, np.append(0, lengths.cumsum()))

    @classmethod
    def merged(cls, parts: Sequence[tuple[Ints, "Lists"]], count: int) -> "Lists":
        """`count` rows, from parts that each give the lists of some ascending rows. No row has values in two."""
        if len(parts) == 1 and parts[0][0].size == count:
            return parts[0][1]
        owners = np.concatenate([rows.repeat(lists.lengths) for rows, lists in parts])
        values = np.concatenate([lists.values for _, lists in parts])
        return cls.of(values[owners.argsort(kind="stable")], np.bincount(owners, minlength=count))

    @property
    def lengths(self) -> Ints:
        return np.diff(self.offsets)

    def of_row(self, row: int) -> Numbers:
        return self.values[self.offsets[row] : self.offsets[row + 1]]

    def taken(self, rows: Ints) -> "Lists":
        """The lists of these rows, in this order. A row of -1 gives an empty list."""
        lengths = np.append(self.lengths, 0)[rows]
        offsets = np.append(0, lengths.cumsum())
        return Lists(self.values[(self.offsets[rows] - offsets[:-1]).repeat(lengths) + np.arange(offsets[-1])], offsets)

    def places(self) -> tuple[Ints, Ints]:
        """For each value, its row and its position in that row's list."""
        row = np.arange(self.offsets.size - 1).repeat(np.diff(self.offsets))
        return row, np.arange(row.size) - self.offsets[row]


class Column(NamedTuple):
    name: str
    # Floats, integers, `datetime64[D]`, or objects that are text or integers.
    values: Numbers | Lists
    # Which rows have a value.
    present: Bools
    # The object that holds it in JSON. A group's columns stand together; its first and last are never absent alone.
    group: str = ""

    def of_rows(self, rows: slice) -> "Column":
        if not isinstance(self.values, Lists):
            return self._replace(values=self.values[rows], present=self.present[rows])
        offsets = self.values.offsets[rows.start : rows.stop + 1]
        lists = Lists(self.values.values[offsets[0] : offsets[-1]], offsets - offsets[0])
        return self._replace(values=lists, present=self.present[rows])

    def as_list(self) -> list[Any]:
        """The cells as Python values, with None where a row has no value."""
        if isinstance(self.values, Lists):
            values = self.values.values.tolist()
            cells = [values[start:stop] for start, stop in pairwise(self.values.offsets.tolist())]
        else:
            cells = self.values.tolist()
        for row in np.flatnonzero(~self.present).tolist():
            cells[row] = None
        return cells

    @property
    def scalars(self) -> Numbers:
        assert not isinstance(self.values, Lists), "A sheet has one value a cell."
        return self.values

    @property
    def lists(self) -> Lists:
        assert isinstance(self.values, Lists)
        return self.values

    @property
    def has_lists(self) -> bool:
        return isinstance(self.values, Lists)


Table = list[Column]


def as_lists(table: Table) -> dict[str, list[object]]:
    """Each column as a list, with None where a row has no value."""
    return {column.name: column.as_list() for column in table}


def always(name: str, values: Numbers) -> Column:
    return Column(name, values, np.ones(values.size, bool))


def named(table: Table, name: str) -> Column:
    return next(column for column in table if column.name == name)


def objects(values: list[object] | list[str] | list[str | int]) -> Numbers:
    """An array of objects. NumPy's guess at a type would turn text into fixed-width strings."""
    return np.fromiter(values, dtype=object, count=len(values))
