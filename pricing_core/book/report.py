"""A result of a mixed book: a summary and one table, in each format."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import orjson

from pricing_core.base.arrays import Bools, Ints, Numbers
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import Bulk, Format
from pricing_core.base.result import Result
from pricing_core.book.failures import Failure, Failures
from pricing_core.book.groups import labels
from pricing_core.book.holdings import Book
from pricing_core.book.readings import Reading
from pricing_core.tables.as_csv import csv_parts
from pricing_core.tables.as_json import json_items
from pricing_core.tables.as_xlsx import xlsx_parts
from pricing_core.tables.columns import Column, Lists, Table, always, in_parts, objects
from pricing_core.tables.flattening import spread_out, table_of_rows
from pricing_core.tables.reading import Coded

_MOST_TAGS = 50


@dataclass(frozen=True)
class Report(Bulk):
    warnings: list[Notice]
    # The reply, with an empty list under `name`.
    summary: Result
    name: str
    # Its first column names the rows.
    table: Table
    # By row.
    failures: Failures
    # For the formats in which a row stands alone: what each is.
    descriptions: Table = field(default_factory=list)
    # By the name of a column of lists, the header of each of its values.
    headers: Mapping[str, Coded] = field(default_factory=dict)
    readings: Sequence[Reading] = ()

    def __len__(self) -> int:
        return self.table[0].present.size

    def parts(self, form: Format) -> Iterator[bytes]:
        if form == "json":
            return self._as_json()
        if form == "arrow":
            return self._as_arrow()
        sheet = self._flat()
        parts = ([column.of_rows(rows) for column in sheet] for rows in in_parts(len(self)))
        return csv_parts(parts) if form == "csv" else xlsx_parts(parts, self.name.title())

    def sheets(self) -> dict[str, Table]:
        """With one value a cell."""
        summary = self._summary()
        groups = [{"of": "group"} | group for group in summary.get("groups", ())]
        return {self.name: self._flat(), "totals": table_of_rows([*groups, {"of": "book"} | summary["totals"]])}

    def _summary(self) -> dict[str, Any]:
        summary = self.summary.model_copy(update={"warnings": self.warnings, "readings": list(self.readings) or None})
        return summary.model_dump(mode="json", exclude_none=True, exclude={self.name})

    def _as_json(self) -> Iterator[bytes]:
        yield orjson.dumps(self._summary()).removesuffix(b"}") + b',"%s":[' % self.name.encode()
        table = [*self.table, *self._errors()]
        yield from json_items(
            [column.of_rows(rows) for at, column in enumerate(table) if not at or column.present[rows].any()]
            for rows in in_parts(len(self))
        )
        yield b"]}"

    def _as_arrow(self) -> Iterator[bytes]:
        from pricing_core.tables.as_arrow import arrow_parts  # noqa: PLC0415

        (names, *others), (code, pointer, message) = self.table, self._errors()
        # A column has one type, so ids are numbers only if all are.
        is_numbers = set(map(type, names.scalars)) == {int}
        ids = names.scalars.astype(np.int64) if is_numbers else objects(list(map(str, names.scalars)))
        errors = {"error": message, "error_code": code, "error_pointer": pointer}
        table = [names._replace(values=ids), *self.descriptions, *others]
        table += [column._replace(name=name) for name, column in errors.items()]
        metadata = {name: orjson.dumps(value) for name, value in self._summary().items()}
        return arrow_parts(([column.of_rows(rows) for column in table] for rows in in_parts(len(self))), metadata)

    def _flat(self) -> Table:
        (names, *others), (_, _, message) = self.table, self._errors()
        scalars = [column for column in others if not isinstance(column.values, Lists)]
        lists = [part for one in others if one.name in self.headers for part in spread_out(one, self.headers[one.name])]
        return [names, *self.descriptions, *scalars, *lists, message._replace(name="error")]

    def _errors(self) -> Table:
        cells, has_failed = np.full((len(self), len(Failure._fields)), "", object), np.zeros(len(self), bool)
        for row, failure in self.failures.items():
            cells[row], has_failed[row] = failure, True
        return [Column(name, texts, has_failed, "error") for name, texts in zip(Failure._fields, cells.T, strict=True)]


def _labelled(book: Book, name: str, header: str) -> Column:
    texts = objects(labels(book, name))
    return Column(header, texts, texts != "")


def names_of(book: Book) -> Table:
    return [
        always("id", objects([position.id for position in book.positions])),
        _labelled(book, "currency", "currency"),
    ]


def descriptions_of(book: Book) -> Table:
    tags = list(dict.fromkeys(tag for position in book.positions for tag in position.tags or ()))[:_MOST_TAGS]
    own = [
        Column(f"tag_{tag}", texts := objects([(one.tags or {}).get(tag, "") for one in book.positions]), texts != "")
        for tag in tags
    ]
    return [_labelled(book, "type", "type"), _labelled(book, "curve", "curve"), *own]


def merged(name: str, parts: Sequence[tuple[Ints, Numbers]], is_valued: Bools, group: str = "") -> Column:
    """One column of each kind's figures at its rows. A row of a matrix becomes a list, and NaN is no value."""
    counts = np.zeros(is_valued.size, np.int64)
    found = []
    for rows, values in parts:
        grid = values.reshape(rows.size, -1)
        is_there = ~np.isnan(grid) & is_valued[rows, None]
        counts[rows] = is_there.sum(axis=1)
        found.append(grid[is_there] + (0.0 if grid.dtype.kind == "f" else 0))
    owners = np.concatenate([rows.repeat(counts[rows]) for rows, _ in parts])
    cells = np.concatenate(found)[owners.argsort(kind="stable")]
    if parts[0][1].ndim == 2:
        return Column(name, Lists.of(cells, counts), counts > 0, group)
    column = np.zeros(is_valued.size, cells.dtype)
    column[counts > 0] = cells
    return Column(name, column, counts > 0, group)
