"""Parquet files, whose column names are the header."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pyarrow as pa
from pyarrow import parquet

from pricing_core.base.errors import LimitExceededError
from pricing_core.base.limits import require_memory, spend
from pricing_core.base.notebook.frames import arrow_names
from pricing_core.sheets.cells.values import Cell
from pricing_core.sheets.formats.damage import reading
from pricing_core.sheets.formats.grid import SMALLER, Grid, Row, require_within_bounds
from pricing_core.sheets.formats.parquet_pages import unpacked_size
from pricing_core.sheets.formats.typed_cells import typed_cell

_PARQUET = "Parquet file"
_CELLS_A_BATCH = 50_000
_LARGEST_FOOTER = 2**20


def parquet_grids(data: bytes, size_limit: int) -> list[Grid]:
    with reading(_PARQUET):
        if (footer_size := int.from_bytes(data[-8:-4], "little")) > _LARGEST_FOOTER:
            raise LimitExceededError("The Parquet file has too many columns or row groups. Save it as CSV.")
        if (size := unpacked_size(data, footer_size)) > size_limit:
            raise LimitExceededError(f"The Parquet file unpacks to more than {size_limit:,} bytes. {SMALLER}")
        require_memory(4 * size + 100 * footer_size)
        file = parquet.ParquetFile(pa.BufferReader(data), thrift_container_size_limit=100_000)
        require_within_bounds(file.metadata.num_rows, file.metadata.num_columns)
        names = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
    return [Grid("parquet", partial(_rows, data, names))]


def _rows(data: bytes, names: list[str]) -> Iterator[Row]:
    with reading(_PARQUET):
        # As dictionaries, a long text that fills a column is held once.
        file, number = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=names), 1
        headers = dict(zip(file.schema_arrow.names, arrow_names(file.schema_arrow), strict=True))
        yield number, [headers[name] for name in names]
        for batch in file.iter_batches(_CELLS_A_BATCH // max(len(names), 1), columns=names, use_threads=False):
            spend(batch.num_rows * (1 + len(names)) / 2, SMALLER)
            require_within_bounds(number + batch.num_rows)
            yield from enumerate(zip(*map(_cells, batch.columns), strict=True), number + 1)
            number += batch.num_rows


def _cells(column: Any) -> list[Cell]:
    if pa.types.is_dictionary(column.type):
        used = column.indices.unique().drop_null()
        cells = dict(zip(used.to_pylist(), _cells(column.dictionary.take(used)), strict=True))
        return [cells.get(index, "") for index in column.indices.to_pylist()]
    if pa.types.is_float32(column.type):  # Its 0.4 is 0.4, and not 0.4000000059604645.
        column = column.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("us", column.type.tz), safe=False)
    return [typed_cell(value) for value in column.to_pylist()]
