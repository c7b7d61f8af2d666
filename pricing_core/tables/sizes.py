"""The size of a table's text, estimated and booked before any of it is written.

A short request can ask for a vast reply, since a tag, an id, a header or an error message may repeat on every row.
"""

import re
from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel

from pricing_core.base.arrays import Ints
from pricing_core.base.limits import require_memory, require_work
from pricing_core.tables.coded import map_distinct
from pricing_core.tables.columns import Column, Table

# About what a number or a date takes, with its separator; and the quotes or the tags around a text.
CELL_BYTES = 20
_EMPTY_CELL_BYTES = 3
_BYTES_PER_WORK_UNIT = 50
# Characters that JSON, CSV or XML writes as an escape. The longest is XML's `_x0001_`.
_ESCAPED = re.compile(r'[\x00-\x1f"&<>\\]')
_LONGEST_ESCAPE = 7
# Short texts, such as ids, are quickest to check as one joined text. Long ones usually repeat, and are not copied.
_SHORT_TEXT = 40


def reserve_output(size: int) -> None:
    """Books the memory and the work to write this many bytes."""
    require_memory(size)
    require_work(size / _BYTES_PER_WORK_UNIT, f"The reply would take {size // 2**20:,} MB. Split the request.")


def row_sizes(table: Table) -> Ints:
    """The estimated bytes of each row, in any format."""
    sizes = np.zeros(table[0].present.size, np.int64)
    for column in table:
        sizes += _cell_sizes(column)
    return sizes


def _cell_sizes(column: Column) -> Ints | int:
    if column.has_lists:
        return CELL_BYTES * np.diff(column.lists.offsets)
    if column.scalars.dtype != object and column.present.all():
        return CELL_BYTES
    sizes = np.where(column.present, CELL_BYTES, _EMPTY_CELL_BYTES)
    if column.scalars.dtype == object and (cells := column.scalars[column.present].tolist()):
        # Only ids may be numbers.
        sizes[column.present] += text_sizes(list(map(str, cells)) if int in set(map(type, cells)) else cells)
    return sizes


def text_sizes(texts: Sequence[str]) -> Ints:
    """The most bytes that each text takes in UTF-8, with its escapes."""
    lengths = np.fromiter(map(len, texts), np.int64, len(texts))
    if lengths.sum() <= _SHORT_TEXT * len(texts) and _is_plain("".join(texts)):
        return lengths
    return np.array(map_distinct(_text_size, texts), np.int64)


def _is_plain(text: str) -> bool:
    """Whether every format writes each character of the text as one byte."""
    return text.isascii() and not _ESCAPED.search(text)


def _text_size(text: str) -> int:
    return len(_ESCAPED.sub("_" * _LONGEST_ESCAPE, text).encode(errors="replace"))


def json_size(result: BaseModel) -> int:
    """The estimated bytes of a result as JSON."""
    texts: list[str] = []
    pending: list[object] = [result]
    cells = 0
    while pending:
        value = pending.pop()
        cells += value is not None
        if isinstance(value, str):
            texts.append(value)
        elif isinstance(value, list):
            pending += value
        elif isinstance(value, dict):
            pending += [*value, *value.values()]
        elif isinstance(value, BaseModel):
            pending += value.__dict__.values()
    return CELL_BYTES * cells + int(text_sizes(texts).sum())
