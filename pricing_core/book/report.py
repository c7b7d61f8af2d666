"""A result of a mixed book: a summary and one table, in each format."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import orjson

from pricing_core.base.notebook.frames import Columns
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import Bulk, Format
from pricing_core.base.result import Result
from pricing_core.book.failures import Failures
from pricing_core.book.readings import Reading
from pricing_core.book.writing import error_messages, rows_as_arrow, rows_as_json
from pricing_core.tables.as_csv import csv_parts
from pricing_core.tables.as_xlsx import xlsx_parts
from pricing_core.tables.coded import Coded
from pricing_core.tables.columns import Table, as_lists, parts_of
from pricing_core.tables.flattening import spread_out, table_of_rows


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
