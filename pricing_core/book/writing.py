"""What the tables of all books share: ids in the first column, and each failed row's error in the last ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pricing_core.base.notebook.tables import ERROR_COLUMNS
from pricing_core.book.failures import Failures
from pricing_core.tables.as_json import json_items
from pricing_core.tables.columns import Column, Table, objects
from pricing_core.tables.parts import parts_of


class _ErrorColumns(NamedTuple):
    code: Column
    pointer: Column
    message: Column


def rows_as_json(table: Table, failures: Failures, other_bytes: int = 0) -> Iterator[bytes]:
    """The items of a list, booked with the `other_bytes` of the same reply. A failed row has an object `error`."""
    if failures:
        table = [*table, *_error_columns(failures, table[0].present.size)]
    parts = parts_of(table, other_bytes)
    return json_items([ids, *(column for column in others if column.present.any())] for ids, *others in parts)


def rows_as_arrow(table: Table, failures: Failures, metadata: dict[str, bytes]) -> Iterator[bytes]:
    from pricing_core.tables.as_arrow import arrow_parts  # noqa: PLC0415

    ids, *others = table
    errors = _error_columns(failures, ids.present.size)
    named = [getattr(errors, field)._replace(name=name) for field, name in ERROR_COLUMNS.items()]
    whole = [_of_one_type(ids), *others, *named]
    return arrow_parts(parts_of(whole, sum(map(len, metadata.values()))), metadata)


def error_messages(failures: Failures, count: int) -> Column:
    """The last column of a sheet."""
    return _error_columns(failures, count).message._replace(name="error")


def _error_columns(failures: Failures, count: int) -> _ErrorColumns:
    rows, has_failed = list(failures), np.zeros(count, bool)
    has_failed[rows] = True

    def column(field: str) -> Column:
        texts = np.empty(count, object)
        texts.fill("")
        texts[rows] = objects([getattr(failure, field) for failure in failures.values()])
        return Column(field, texts, has_failed, group="error")

    return _ErrorColumns(column("code"), column("pointer"), column("message"))


def _of_one_type(ids: Column) -> Column:
    """They are numbers only if all are."""
    kinds = set(map(type, ids.scalars))
    if int not in kinds:
        return ids
    if kinds == {int}:
        return ids._replace(values=ids.scalars.astype(np.int64))
    return ids._replace(values=objects(list(map(str, ids.scalars))))
