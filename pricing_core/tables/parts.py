"""A table cut into parts of a few megabytes, so that a writer never works on more at once."""

from collections.abc import Iterator

import numpy as np

from pricing_core.base.arrays import Ints
from pricing_core.base.limits import checkpoint
from pricing_core.tables.columns import Table
from pricing_core.tables.sizes import reserve_output, row_sizes

_ROWS_PER_PART = 2_500
_BYTES_PER_PART = 4 * 2**20


def parts_of(table: Table, other_bytes: int = 0) -> Iterator[Table]:
    """The table in parts. The call itself books it, together with the `other_bytes` of the same reply."""
    ranges = reserved_row_ranges(row_sizes(table), other_bytes)
    return ([column.of_rows(rows) for column in table] for rows in ranges)


def reserved_row_ranges(sizes: Ints, other_bytes: int = 0) -> Iterator[slice]:
    """Books rows of these sizes at once, and then gives the rows of each part."""
    reserve_output(int(sizes.sum()) + other_bytes)
    return _row_ranges(sizes)


def _row_ranges(sizes: Ints) -> Iterator[slice]:
    """The rows of each part: at least one range, for the header. Between two of them the work can be stopped."""
    offsets, start = np.append(0, sizes.cumsum()), 0
    while start < max(sizes.size, 1):
        checkpoint()
        fitting = int(offsets.searchsorted(offsets[start] + _BYTES_PER_PART, side="right")) - 1
        stop = min(max(fitting, start + 1), start + _ROWS_PER_PART)
        yield slice(start, stop)
        start = stop
