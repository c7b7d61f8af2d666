"""A table as a Parquet file. It is imported at first need, since pyarrow takes a worker 40 MB."""

import io
from collections.abc import Iterable

import pyarrow as pa
import pyarrow.parquet as pq


def parquet_of(arrow_stream: Iterable[bytes]) -> bytes:
    """A Parquet file with the columns, the types and the metadata of an Arrow stream."""
    output = io.BytesIO()
    pq.write_table(pa.ipc.open_stream(b"".join(arrow_stream)).read_all(), output)
    return output.getvalue()
