"""The one writer of a bulk result: a summary and a table of rows, in each format."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import orjson

from pricing_core.base.bulk import Bulk, Format
from pricing_core.base.failures import Failures
from pricing_core.base.notebook.frames import Columns
from pricing_core.base.notebook.tables import ERROR_COLUMNS
from pricing_core.base.notices import Notice
from pricing_core.base.result import Result
from pricing_core.tables.as_csv import csv_parts
from pricing_core.tables.as_json import json_items
from pricing_core.tables.as_xlsx import xlsx_parts
from pricing_core.tables.coded import Coded
from pricing_core.tables.columns import Column, Table, as_lists, objects
from pricing_core.tables.flattening import sheet_parts, table_of_rows
from pricing_core.tables.parts import parts_of
from pricing_core.tables.readings import Reading
from pricing_core.tables.sizes import json_size, reserve_output

# The JSON of a summary is held as it is made, and once more within the reply; Arrow's metadata takes a third copy.
_COPIES_OF_A_SUMMARY = 3


@dataclass(frozen=True)
class Report(Bulk):
    warnings: list[Notice]
    # The reply, with an empty list under `name`.
    summary: Result
    name: str
    # The rows under `name`. The first column names them.
    table: Table
    failures: Failures
    # For the formats in which a row stands alone: the columns that say what it is.
    descriptions: Callable[[], Table] = list
    # For a sheet: by the name of a column of lists, the header of each of its values, and what goes before that.
    headers: Callable[[], Mapping[str, Coded]] = dict
    header_prefix: str = ""
    # Tables that join the summary's `totals` by name, as objects that are keyed by their first column.
    keyed_totals: Mapping[str, Table] = field(default_factory=dict)
    readings: Sequence[Reading] = ()

    def __len__(self) -> int:
        return self.table[0].present.size

    def parts(self, form: Format) -> Iterator[bytes]:
        if form == "json":
            return self._as_json()
        if form == "arrow":
            return self._as_arrow()
        parts = self._sheet_parts()
        return csv_parts(parts) if form == "csv" else xlsx_parts(parts, self.name.title())

    def summary_json(self) -> bytes:
        return orjson.dumps(self._summary())

    def rows_json(self) -> bytes:
        return b"[%s]" % b"".join(self._json_rows())

    def row_cells(self) -> dict[tuple[str, ...], list[Any]]:
        return {(c.group, c.name) if c.group else (c.name,): c.as_list() for c in self._with_errors()}

    def row_labels(self) -> Columns:
        return as_lists(self.descriptions())

    def sheets(self) -> dict[str, Iterator[Table]]:
        """The rows, the totals and any contributions, each in parts with one value a cell."""
        summary = self._summary()
        groups = [{"of": "group"} | group for group in summary.get("groups", ())]
        tables = {
            "totals": [*groups, {"of": "book"} | summary["totals"]],
            "contributions": summary.get("contributions"),
        }
        return {self.name: self._sheet_parts()} | {
            name: parts_of(table_of_rows(rows)) for name, rows in tables.items() if rows
        }

    def _summary(self) -> dict[str, Any]:
        """The reply as plain data, without its rows."""
        summary = self.summary.model_copy(update={"warnings": self.warnings, "readings": list(self.readings) or None})
        reserve_output(_COPIES_OF_A_SUMMARY * json_size(summary))
        plain = summary.model_dump(mode="json", exclude_none=True)
        for name, table in self.keyed_totals.items():
            plain["totals"][name] = orjson.Fragment(b"{%s}" % b"".join(json_items(parts_of(table), keyed=True)))
        return plain

    def _as_json(self) -> Iterator[bytes]:
        fields = [b'"%s":%s' % (name.encode(), orjson.dumps(value)) for name, value in self._summary().items()]
        place = fields.index(b'"%s":[]' % self.name.encode())
        yield b"{" + b",".join(fields[: place + 1]).removesuffix(b"]")
        yield from self._json_rows(sum(map(len, fields)))
        yield b",".join([b"]", *fields[place + 1 :]]) + b"}"

    def _json_rows(self, summary_size: int = 0) -> Iterator[bytes]:
        parts = parts_of(self._with_errors(), summary_size)
        return json_items([ids, *(column for column in others if column.present.any())] for ids, *others in parts)

    def _with_errors(self) -> Table:
        return [*self.table, *self._error_columns().values()] if self.failures else self.table

    def _as_arrow(self) -> Iterator[bytes]:
        from pricing_core.tables.as_arrow import arrow_parts  # noqa: PLC0415

        metadata = {name: orjson.dumps(value) for name, value in self._summary().items() if name != self.name}
        errors = self._error_columns()
        ids, *others = self._described()
        table = [
            _of_one_type(ids),
            *others,
            *(errors[part]._replace(name=name) for part, name in ERROR_COLUMNS.items()),
        ]
        return arrow_parts(parts_of(table, sum(map(len, metadata.values()))), metadata)

    def _described(self) -> Table:
        names, *figures = self.table
        return [names, *self.descriptions(), *figures]

    def _sheet_parts(self) -> Iterator[Table]:
        """Lists come after the other figures, and those without headers are left out. Errors come last."""
        headers, errors = self.headers(), self._error_columns()["message"]._replace(name="error")
        scalars = [column for column in self._described() if not column.has_lists]
        lists = [column for column in self.table if column.name in headers]
        return sheet_parts([*scalars, *lists, errors], headers, self.header_prefix)

    def _error_columns(self) -> dict[str, Column]:
        rows, has_failed = list(self.failures), np.zeros(len(self), bool)
        has_failed[rows] = True
        columns = {}
        for part in ("code", "pointer", "message"):
            texts = np.full(len(self), "", object)
            texts[rows] = objects([getattr(failure, part) for failure in self.failures.values()])
            columns[part] = Column(part, texts, has_failed, group="error")
        return columns


def _of_one_type(ids: Column) -> Column:
    """Ids as Arrow needs them: numbers if all are, and otherwise text."""
    kinds = set(map(type, ids.scalars))
    if int not in kinds:
        return ids
    if kinds == {int}:
        return ids._replace(values=ids.scalars.astype(np.int64))
    return ids._replace(values=objects(list(map(str, ids.scalars))))
