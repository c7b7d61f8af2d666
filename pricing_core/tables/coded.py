"""Columns that repeat themselves, held as codes so that each distinct value is read only once."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pricing_core.base.arrays import Ints

Value = TypeVar("Value", bound=Hashable)
Mapped = TypeVar("Mapped")


class Coded(NamedTuple):
    """A column that repeats itself: row i holds `distinct[codes[i]]`."""

    distinct: list[Any]
    codes: Ints


def coded(values: list[Hashable]) -> Coded:
    """The values as a coded column, whose distinct values stand in the order of their first use."""
    places = {value: place for place, value in enumerate(dict.fromkeys(values))}
    return Coded(list(places), np.fromiter(map(places.__getitem__, values), np.int64, len(values)))


def map_distinct(function: Callable[[Value], Mapped], values: Sequence[Value]) -> list[Mapped]:
    """The function's result for each value, from one call for each distinct value."""
    results = {value: function(value) for value in set(values)}
    return list(map(results.__getitem__, values))


def distinct_days(days: Ints) -> tuple[Ints, Ints]:
    """The distinct day numbers in ascending order, and the place of each day among them. Counting beats sorting."""
    offsets = days - (first := days.min())
    is_used = np.zeros(offsets.max() + 1, bool)
    is_used[offsets] = True
    distinct, places = np.flatnonzero(is_used), np.empty(is_used.size, np.int64)
    places[distinct] = np.arange(distinct.size)
    return distinct + first, places[offsets]


def coded_together(*columns: Ints) -> tuple[list[int], Ints]:
    """The first row of each distinct combination of these codes, and the combination of each row."""
    codes = columns[0]
    for column in columns[1:]:
        codes = np.unique(codes, return_inverse=True)[1] * (column.max(initial=0) + 1) + column
    _, first_rows, codes = np.unique(codes, return_index=True, return_inverse=True)
    return first_rows.tolist(), codes


def recoded(values: list[Hashable], codes: Ints) -> Coded:
    """The column whose row i holds `values[codes[i]]`."""
    used, first_rows = np.unique(codes, return_index=True)
    used = used[first_rows.argsort()]
    distinct, used_codes = coded([values[code] for code in used.tolist()])
    places = np.zeros(len(values), np.int64)
    places[used] = used_codes
    return Coded(distinct, places[codes])


def rows_by_code(codes: Ints) -> list[Ints]:
    """The ascending rows that have each code, for the codes that occur, in ascending order."""
    order = codes.argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if codes.size else []
