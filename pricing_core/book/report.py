"""A result of a mixed book: a summary and one table, in each format."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import orjson

from pricing_core.base.arrays import Bools, Ints, Numbers
from pricing_core.base.notebook.frames import Columns
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import Bulk, Format
from pricing_core.base.result import Result
from pricing_core.book.failures import Failures
from pricing_core.book.groups import labels, tag_values
from pricing_core.book.holdings import Book
from pricing_core.book.readings import Reading
from pricing_core.book.writing import error_messages, rows_as_arrow, rows_as_json
from pricing_core.tables.as_csv import csv_parts
from pricing_core.tables.as_xlsx import xlsx_parts
from pricing_core.tables.columns import Column, Lists, Table, always, as_lists, objects, parts_of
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
        parts = parts_of(self._flat())
        return csv_parts(parts) if form == "csv" else xlsx_parts(parts, self.name.title())

    def row_labels(self) -> Columns:
        return as_lists(self.descriptions)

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
        yield from rows_as_json(self.table, self.failures)
        yield b"]}"

    def _as_arrow(self) -> Iterator[bytes]:
        metadata = {name: orjson.dumps(value) for name, value in self._summary().items()}
        return rows_as_arrow(self._described(), self.failures, metadata)

    def _described(self) -> Table:
        names, *figures = self.table
        return [names, *self.descriptions, *figures]

    def _flat(self) -> Table:
        """Lists without headers are left out, as is a header that no row has."""
        table = [column for column in self._described() if not column.has_lists]
        for column in self.table:
            if column.name in self.headers:
                table += [own for own in spread_out(column, self.headers[column.name]) if own.present.any()]
        return [*table, error_messages(self.failures, len(self))]


def _texts(header: str, texts: list[str]) -> Column:
    """An empty text is no value."""
    values = objects(texts)
    return Column(header, values, values != "")


def names_of(book: Book) -> Table:
    ids = objects([position.id for position in book.positions])
    return [always("id", ids), _texts("currency", labels(book, "currency"))]


def descriptions_of(book: Book) -> Table:
    table = [_texts(name, labels(book, name)) for name in ("type", "curve")]
    tags = list(dict.fromkeys(tag for position in book.positions for tag in position.tags or ()))
    return table + [_texts(f"tag_{tag}", tag_values(book, tag)) for tag in tags[:_MOST_TAGS]]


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
