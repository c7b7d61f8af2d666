"""A table as an Arrow stream. It is imported at first need, since pyarrow takes a worker 40 MB."""

import io
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from pricing_core.base.arrays import Bools, Numbers
from pricing_core.tables.columns import Column, Table


def arrow_parts(parts: Iterable[Table], metadata: dict[str, bytes]) -> Iterator[bytes]:
    batches = (pa.record_batch({column.name: _array(column) for column in table}) for table in parts)
    first, sink = next(batches), io.BytesIO()
    with pa.ipc.new_stream(sink, first.schema.with_metadata(metadata)) as stream:
        for batch in chain([first], batches):
            stream.write_batch(batch)
            yield sink.getvalue()
            sink.seek(0)
            sink.truncate()
    yield sink.getvalue()


def _array(column: Column) -> Any:
    if not column.has_lists:
        return _flat(column.scalars, None if column.present.all() else ~column.present)
    values, offsets = column.lists
    return pa.ListArray.from_arrays(offsets.astype(np.int32), _flat(values, None), mask=pa.array(~column.present))


def _flat(values: Numbers, absent: Bools | None) -> Any:
    if values.dtype == object and absent is not None and absent.all():
        return pa.nulls(values.size, pa.string())
    return pa.array(values, pa.string() if values.dtype == object else None, mask=absent)
