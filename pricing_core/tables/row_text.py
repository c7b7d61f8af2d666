"""Rows of text from columns. orjson formats a whole column at once, and a kernel copies its cells into the rows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import orjson

from pricing_core.base.arrays import Bools, Ints, Numbers
from pricing_core.numerics.kernels import kernel_part
from pricing_core.tables.coded import distinct_days

_DATE_AND_COMMA = np.dtype((np.bytes_, len('"2030-06-20",')))


class Cells(NamedTuple):
    """The text of a column's cells: that of row i is `text[starts[i]:stops[i]]`."""

    text: bytes
    starts: Ints
    stops: Ints


class ColumnText(NamedTuple):
    """What one column adds to each row."""

    before: bytes
    cells: Cells
    after: bytes
    present: Bools
    if_absent: bytes = b""


def cells_of(texts: Sequence[bytes]) -> Cells:
    offsets = np.cumsum([0, *map(len, texts)])
    return Cells(b"".join(texts), offsets[:-1], offsets[1:])


def as_json_cells(values: Numbers) -> Cells:
    """Each value as JSON text. The cells of numbers and dates stand in order, with commas between."""
    if values.dtype.kind == "M" and values.size:
        # Dates repeat, so each is formatted once. All are of one length.
        distinct, places = distinct_days(values.view(np.int64))
        formatted = np.frombuffer(orjson.dumps([*distinct.view(values.dtype).tolist(), 0])[1:-2], _DATE_AND_COMMA)
        starts = formatted.itemsize * np.arange(values.size)
        return Cells(formatted[places].tobytes(), starts, starts + (formatted.itemsize - 1))
    return _split(np.ascontiguousarray(values) if values.dtype.kind in "fi" else values.tolist())


def _split(values: Any) -> Cells:
    text = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)
    commas = np.flatnonzero(np.frombuffer(text, np.uint8) == ord(","))
    if commas.size != len(values) - 1:  # There are no values, or some text holds a comma.
        return cells_of([orjson.dumps(value) for value in values])
    return Cells(text, np.append(1, commas + 1), np.append(commas, len(text) - 1))


def join_rows(columns: Sequence[ColumnText], row_end: bytes) -> bytes:
    """The text of all rows: each column's part in turn, and then `row_end`."""
    lengths = np.full(columns[0].present.size, len(row_end))
    for before, cells, after, present, if_absent in columns:
        lengths += np.where(present, cells.stops - cells.starts + (len(before) + len(after)), len(if_absent))
    text, cursors = np.empty(lengths.sum(), np.uint8), lengths.cumsum() - lengths
    for before, cells, after, present, if_absent in columns:
        _write_column(text, cursors, ColumnText(before, cells, after, np.ascontiguousarray(present), if_absent))
    _write_column(text, cursors, ColumnText(b"", columns[0].cells, b"", np.zeros(cursors.size, bool), row_end))
    return text.tobytes()


@kernel_part
def _write_column(text: Numbers, cursors: Ints, column: ColumnText) -> None:
    """Writes a column's text at each row's cursor, and moves the cursor on."""
    before, (cells, starts, stops), after, present, if_absent = column
    for row, cursor in enumerate(cursors):
        if present[row]:
            cursor = _copy(text, cursor, before, 0, len(before))
            cursor = _copy(text, cursor, cells, starts[row], stops[row])
            cursors[row] = _copy(text, cursor, after, 0, len(after))
        else:
            cursors[row] = _copy(text, cursor, if_absent, 0, len(if_absent))


@kernel_part
def _copy(text: Numbers, cursor: int, source: bytes, start: int, stop: int) -> int:
    # Unsigned indices spare the check for negative ones, so that many bytes move at a time.
    for offset in range(stop - start):
        text[np.uint64(cursor + offset)] = source[np.uint64(start + offset)]
    return cursor + stop - start
