"""Names for the array types that the core passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
# Real for prices, complex for generating functions: the same formulas serve both.
Numbers = NDArray[Any]
# Rows of named numbers, which a kernel reads and writes as `row["name"]`.
Records = NDArray[Any]
# One such row.
Record = Any


def sorted_distinct(values: Floats) -> Floats:
    """`np.unique`, at a third of its cost on the short arrays of a single price."""
    values = np.sort(values)
    is_new = np.empty(values.size, dtype=bool)
    is_new[:1] = True
    np.not_equal(values[1:], values[:-1], out=is_new[1:])
    return values[is_new]


def record(**fields: type) -> np.dtype[np.void]:
    """The type of `Records` with these named fields, each `float`, `int` or `bool`."""
    return np.dtype(list(fields.items()), align=True)


def count_before(times: Floats, end: float) -> int:
    return int((times < end).sum()) if times.size else 0
