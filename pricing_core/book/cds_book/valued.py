"""A valued book in columns, and its layout in each format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import orjson

from pricing_core.base.arrays import Bools
from pricing_core.base.notebook.frames import Columns
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import Bulk, Format
from pricing_core.book.cds_book.terms import Totals
from pricing_core.book.cds_book.trades import TradeColumns
from pricing_core.book.failures import Failures
from pricing_core.book.readings import Reading
from pricing_core.book.writing import error_messages, rows_as_arrow, rows_as_json
from pricing_core.tables.as_csv import csv_parts
from pricing_core.tables.as_json import json_items
from pricing_core.tables.as_xlsx import xlsx_parts
from pricing_core.tables.coded import Coded
from pricing_core.tables.columns import Column, Table, always, as_lists, named
from pricing_core.tables.flattening import sheet_parts
from pricing_core.tables.parts import parts_of


@dataclass(frozen=True)
class ValuedBook(Bulk):
    """What `BookValuation` holds, without an object for each trade."""

    name = "trades"

    warnings: list[Notice]
    currency: str | None
    trades: TradeColumns
    is_valued: Bools
    # The fields of a `Valuation`, with a row for every trade.
    valuations: Table
    failures: Failures
    totals: Totals
    # Each curve's name, and the fields of its `Totals`.
    by_curve: Table
    readings: Sequence[Reading] = ()

    def parts(self, form: Format) -> Iterator[bytes]:
        if form == "json":
            return self._as_json()
        if form == "arrow":
            return self._as_arrow()
        return csv_parts(self._sheet_parts()) if form == "csv" else xlsx_parts(self._sheet_parts())

    def row_labels(self) -> Columns:
        _, *labels = self._names()
        return as_lists(labels)

    def _as_json(self) -> Iterator[bytes]:
        currency = b'"currency":%s,' % orjson.dumps(self.currency) if self.currency else b""
        yield b'{"warnings":%s,%s"trades":[' % (self._warnings_as_json(), currency)
        yield from rows_as_json([always("id", self.trades.ids), *self.valuations], self.failures)
        yield b'],"totals":'
        yield from self._totals_as_json()
        yield b',"readings":%s}' % self._readings_as_json() if self.readings else b"}"

    def _readings_as_json(self) -> bytes:
        return orjson.dumps([reading.model_dump(exclude_none=True) for reading in self.readings])

    def _warnings_as_json(self) -> bytes:
        return orjson.dumps([dict(notice) for notice in self.warnings])

    def _totals_as_json(self) -> Iterator[bytes]:
        yield self.totals.model_dump_json(exclude_none=True).encode().removesuffix(b"}") + b',"by_curve":{'
        yield from json_items(parts_of(self.by_curve), keyed=True)
        yield b"}}"

    def _as_arrow(self) -> Iterator[bytes]:
        metadata = {"warnings": self._warnings_as_json(), "totals": b"".join(self._totals_as_json())}
        if self.readings:
            metadata["readings"] = self._readings_as_json()
        return rows_as_arrow([*self._names(), *self.valuations], self.failures, metadata)

    def _names(self) -> Table:
        curves = named(self.by_curve, "name").scalars[self.trades.curves.codes]
        currency = Column("currency", np.full(curves.size, self.currency, object), self.is_valued & bool(self.currency))
        return [always("id", self.trades.ids), always("curve", curves), currency]

    def _sheet_parts(self) -> Iterator[Table]:
        table = [*self._names(), *(column for column in self.valuations if not column.has_lists)]
        errors = error_messages(self.failures, len(self.trades))
        if self.totals.risk is None:
            return parts_of([*table, errors])
        buckets = named(self.valuations, "cs01_buckets")
        return sheet_parts([*table, buckets, errors], {buckets.name: self._dates_of(buckets)}, prefix="cs01_")

    def _dates_of(self, buckets: Column) -> Coded:
        """The date of each bucket of each trade. The distinct dates ascend."""
        maturities = named(self.by_curve, "cs01_maturities").lists
        days, codes = np.unique(maturities.values, return_inverse=True)
        rows, places = buckets.lists.places()
        return Coded([str(day) for day in days], codes[maturities.offsets[self.trades.curves.codes][rows] + places])
