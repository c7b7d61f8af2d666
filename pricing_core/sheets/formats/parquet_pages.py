"""How large a Parquet file is once unpacked, from the headers of its pages.

pyarrow believes each page's header whatever the footer says, and ends the process if asked about a damaged column.
So the few fields that matter are read here, in Thrift's compact protocol.
"""

from io import BytesIO
from typing import Any

from pricing_core.base.limits import checkpoint

_BOOLEANS, _BYTE, _INTEGERS, _DOUBLE, _BINARY, _LISTS, _STRUCTURE = (1, 2), 3, (4, 5, 6), 7, 8, (9, 10), 12
# The numbers of the fields: of the file, a row group, a column, its metadata and a page.
_ROW_GROUPS, _COLUMNS, _METADATA = 4, 1, 3
_COLUMN_SIZE, _FIRST_DATA, _DICTIONARY = 7, 9, 11
_UNPACKED, _PACKED = 2, 3
_DEEPEST = 12
# The size in bytes of the largest footer, and so of any structure.
LARGEST_STRUCTURE = 2**20


def unpacked_size(data: bytes, footer_size: int) -> int:
    """The size of the unpacked pages, in bytes. A damaged file raises whatever it leads to."""
    stream = BytesIO(data)
    stream.seek(len(data) - 8 - footer_size)
    columns = [column[_METADATA] for group in _structure(stream)[_ROW_GROUPS] for column in group[_COLUMNS]]
    # Columns that overlap would have the same pages read many times.
    if sum(max(column[_COLUMN_SIZE], 0) for column in columns) > len(data):
        raise ValueError
    return sum(_size_of_column(stream, column) for column in columns)


def _size_of_column(stream: BytesIO, column: dict[int, Any]) -> int:
    start, size = min(filter(None, (column[_FIRST_DATA], column.get(_DICTIONARY))), default=0), 0
    stream.seek(start)
    while stream.tell() < start + column[_COLUMN_SIZE]:
        page = _structure(stream)
        if min(page[_UNPACKED], page[_PACKED]) < 0:
            raise ValueError
        size += page[_UNPACKED]
        stream.seek(page[_PACKED], 1)
    return size


def _structure(stream: BytesIO, depth: int = 0, stop: int = 0) -> dict[int, Any]:
    """The fields by their numbers. `stop` is the place in the stream by which the outermost structure must end."""
    checkpoint()
    fields, field, stop = {}, 0, stop or stream.tell() + LARGEST_STRUCTURE
    while byte := stream.read(1)[0]:
        step, kind = divmod(byte, 16)
        field = field + step if step else _signed(stream)
        if stream.tell() > stop:
            raise ValueError
        fields[field] = None if kind in _BOOLEANS else _value(stream, kind, depth + 1, stop)
    return fields


def _value(stream: BytesIO, kind: int, depth: int, stop: int) -> Any:
    if depth > _DEEPEST or stream.tell() > stop:
        raise ValueError
    if kind in _INTEGERS:
        return _signed(stream)
    if kind == _STRUCTURE:
        return _structure(stream, depth, stop)
    if kind in _LISTS:
        size, item = divmod(stream.read(1)[0], 16)
        size = _unsigned(stream) if size == 15 else size
        return [_value(stream, item, depth + 1, stop) for _ in range(size)]
    if kind not in (*_BOOLEANS, _BYTE, _DOUBLE, _BINARY):
        raise ValueError
    return stream.seek(_unsigned(stream) if kind == _BINARY else 8 if kind == _DOUBLE else 1, 1)


def _unsigned(stream: BytesIO) -> int:
    value = 0
    for shift in range(0, 70, 7):
        byte = stream.read(1)[0]
        value |= (byte & 127) << shift
        if byte < 128:
            return value
    raise ValueError


def _signed(stream: BytesIO) -> int:
    value = _unsigned(stream)
    return (value >> 1) ^ -(value & 1)
