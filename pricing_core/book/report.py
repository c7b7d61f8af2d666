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
from pricing_core.tables.columns import Table, as_lists
from pricing_core.tables.flattening import sheet_parts, table_of_rows
from pricing_core.tables.parts import parts_of
from pricing_core.tables.sizes import json_size, reserve_output

# The JSON of a summary is held as it is made, and once more within the reply; Arrow's metadata takes a third copy.
_COPIES_OF_A_SUMMARY = 3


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
        parts = self._sheet_parts()
        return csv_parts(parts) if form == "csv" else xlsx_parts(parts, self.name.title())

    def row_labels(self) -> Columns:
        return as_lists(self.descriptions)

    def sheets(self) -> dict[str, Iterator[Table]]:
        """The rows and the totals, each in parts with one value a cell."""
        summary = self._summary()
        groups = [{"of": "group"} | group for group in summary.get("groups", ())]
        totals = table_of_rows([*groups, {"of": "book"} | summary["totals"]])
        return {self.name: self._sheet_parts(), "totals": parts_of(totals)}

    def _summary(self) -> dict[str, Any]:
        summary = self.summary.model_copy(update={"warnings": self.warnings, "readings": list(self.readings) or None})
        reserve_output(_COPIES_OF_A_SUMMARY * json_size(summary))
        return summary.model_dump(mode="json", exclude_none=True, exclude={self.name})

    def _as_json(self) -> Iterator[bytes]:
        opening = orjson.dumps(self._summary()).removesuffix(b"}")
        yield from (opening, b',"%s":[' % self.name.encode())
        yield from rows_as_json(self.table, self.failures, len(opening))
        yield b"]}"

    def _as_arrow(self) -> Iterator[bytes]:
        metadata = {name: orjson.dumps(value) for name, value in self._summary().items()}
        return rows_as_arrow(self._described(), self.failures, metadata)

    def _described(self) -> Table:
        names, *figures = self.table
        return [names, *self.descriptions, *figures]

    def _sheet_parts(self) -> Iterator[Table]:
        """Lists come after the other figures. Those without headers are left out."""
        scalars = [column for column in self._described() if not column.has_lists]
        lists = [column for column in self.table if column.name in self.headers]
        return sheet_parts([*scalars, *lists, error_messages(self.failures, len(self))], self.headers)
