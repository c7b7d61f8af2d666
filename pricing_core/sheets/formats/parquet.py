"""Parquet files, whose column names are the header."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from pricing_core.base.errors import LimitExceededError
from pricing_core.base.limits import require_memory
from pricing_core.base.notebook.frames import arrow_names
from pricing_core.sheets.cells.values import Cell
from pricing_core.sheets.formats.damage import reading
from pricing_core.sheets.formats.grid import Grid, Row, require_within_bounds
from pricing_core.sheets.formats.parquet_pages import LARGEST_STRUCTURE, unpacked_size
from pricing_core.sheets.formats.typed_cells import typed_cell
from pricing_core.sheets.work import SMALLER, require_work_for_file
from pricing_core.tables.coded import Coded

_PARQUET = "Parquet file"
# The search for the header reads few rows, and a table all.
_CELLS_A_SMALL_BATCH, _CELLS_A_BATCH = 50_000, 500_000


def parquet_grids(data: bytes, size_limit: int) -> list[Grid]:
    with reading(_PARQUET):
        if (footer_size := int.from_bytes(data[-8:-4], "little")) > LARGEST_STRUCTURE:
            raise LimitExceededError("The Parquet file has too many columns or row groups. Save it as CSV.")
        if (size := unpacked_size(data, footer_size)) > size_limit:
            raise LimitExceededError(f"The Parquet file unpacks to more than {size_limit:,} bytes. {SMALLER}")
        require_memory(4 * size + 100 * footer_size)
        file = parquet.ParquetFile(pa.BufferReader(data), thrift_container_size_limit=100_000)
        require_within_bounds(file.metadata.num_rows, file.metadata.num_columns)
        names = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        require_work_for_file(file.metadata.num_rows * len(names), "parquet cell")
        headers = dict(zip(file.schema_arrow.names, arrow_names(file.schema_arrow), strict=True))
    rows = partial(_rows, data, names, [headers[name] for name in names])
    return [Grid("parquet", rows, batches=partial(_batches, data, names, _CELLS_A_BATCH))]


def _rows(data: bytes, names: list[str], header: list[str]) -> Iterator[Row]:
    yield 1, header
    columns = ([[cells[code] for code in codes.tolist()] for cells, codes in batch] for batch in _batches(data, names))
    yield from enumerate((row for batch in columns for row in zip(*batch, strict=True)), 2)


def _batches(data: bytes, names: list[str], size: int = _CELLS_A_SMALL_BATCH) -> Iterator[list[Coded]]:
    with reading(_PARQUET):
        # As dictionaries, a long text that fills a column is held once.
        file, rows = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=names), 1
        for batch in file.iter_batches(size // max(len(names), 1), columns=names, use_threads=False):
            require_within_bounds(rows := rows + batch.num_rows)
            yield list(map(_coded, batch.columns))


def _coded(column: Any) -> Coded:
    """A column's distinct cells in the order of their first use, and the code of each row."""
    if pa.types.is_dictionary(column.type):
        encoded = column.indices.dictionary_encode("encode")
        return Coded(_cells(column.dictionary.take(encoded.dictionary)), encoded.indices.to_numpy())
    try:
        encoded = column.dictionary_encode("encode")
    except pa.ArrowNotImplementedError:
        return Coded(_cells(column), np.arange(len(column)))
    return Coded(_cells(encoded.dictionary), encoded.indices.to_numpy())


def _cells(column: Any) -> list[Cell]:
    if pa.types.is_float32(column.type):  # Its 0.4 is 0.4, and not 0.4000000059604645.
        column = column.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("us", column.type.tz), safe=False)
    return [typed_cell(value) for value in column.to_pylist()]
