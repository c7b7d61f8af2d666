"""A valued book in columns, and its layout in each format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import orjson

from pricing_core.base.arrays import Bools, Ints, Numbers
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import Bulk, Format
from pricing_core.book.failures import Failure
from pricing_core.book.readings import Reading
from pricing_core.book.terms import Totals
from pricing_core.book.trades import TradeColumns
from pricing_core.tables.as_csv import csv_parts
from pricing_core.tables.as_json import json_items
from pricing_core.tables.as_xlsx import xlsx_parts
from pricing_core.tables.columns import Column, Lists, Table, always, in_parts, named, objects

_MAX_BUCKET_COLUMNS = 100


@dataclass(frozen=True)
class ValuedBook(Bulk):
    """What `BookValuation` holds, without an object for each trade."""

    warnings: list[Notice]
    currency: str | None
    trades: TradeColumns
    is_valued: Bools
    # The fields of a `Valuation`, with a row for every trade.
    valuations: Table
    # By the trade's position.
    failures: dict[int, Failure]
    totals: Totals
    # Each curve's name, and the fields of its `Totals`.
    by_curve: Table
    readings: Sequence[Reading] = ()

    def parts(self, form: Format) -> Iterator[bytes]:
        if form == "json":
            return self._as_json()
        if form == "arrow":
            return self._as_arrow()
        days = np.unique(self._bucket_dates.values)
        sheets = (self._sheet(rows, days) for rows in in_parts(len(self.trades)))
        return csv_parts(sheets) if form == "csv" else xlsx_parts(sheets)

    def _as_json(self) -> Iterator[bytes]:
        currency = b'"currency":%s,' % orjson.dumps(self.currency) if self.currency else b""
        yield b'{"warnings":%s,%s"trades":[' % (self._warnings_as_json(), currency)
        yield from json_items(
            [
                always("id", self.trades.ids[rows]),
                *(column.of_rows(rows) for column in self.valuations if column.present[rows].any()),
                *(self._errors(rows) if self.failures else ()),
            ]
            for rows in in_parts(len(self.trades))
        )
        yield b'],"totals":'
        yield from self._totals_as_json()
        yield b',"readings":%s}' % self._readings_as_json() if self.readings else b"}"

    def _readings_as_json(self) -> bytes:
        return orjson.dumps([reading.model_dump(exclude_none=True) for reading in self.readings])

    def _warnings_as_json(self) -> bytes:
        return orjson.dumps([dict(notice) for notice in self.warnings])

    def _totals_as_json(self) -> Iterator[bytes]:
        yield self.totals.model_dump_json(exclude_none=True).encode().removesuffix(b"}") + b',"by_curve":{'
        parts = in_parts(len(self.trades.curves.distinct))
        yield from json_items(([column.of_rows(rows) for column in self.by_curve] for rows in parts), keyed=True)
        yield b"}}"

    def _as_arrow(self) -> Iterator[bytes]:
        from pricing_core.tables.as_arrow import arrow_parts  # noqa: PLC0415

        # A column has one type, so ids are numbers only if all are.
        ids, kinds = self.trades.ids, set(map(type, self.trades.ids))
        if int in kinds:
            ids = ids.astype(np.int64) if kinds == {int} else objects(list(map(str, ids)))

        def table(rows: slice) -> Table:
            code, pointer, message = self._errors(rows)
            errors = (
                message._replace(name="error"),
                code._replace(name="error_code"),
                pointer._replace(name="error_pointer"),
            )
            return [*self._names(ids, rows), *(column.of_rows(rows) for column in self.valuations), *errors]

        metadata = {"warnings": self._warnings_as_json(), "totals": b"".join(self._totals_as_json())}
        if self.readings:
            metadata["readings"] = self._readings_as_json()
        return arrow_parts(map(table, in_parts(len(self.trades))), metadata)

    def _sheet(self, rows: slice, bucket_days: Numbers) -> Table:
        columns = [column.of_rows(rows) for column in self.valuations]
        table = [*self._names(self.trades.ids, rows), *(c for c in columns if not isinstance(c.values, Lists))]
        for column in columns:
            if isinstance(column.values, Lists):
                table += self._buckets(column.values, self.trades.curves.codes[rows], bucket_days)
        return [*table, named(self._errors(rows), "message")._replace(name="error")]

    def _buckets(self, buckets: Lists, curves: Ints, days: Numbers) -> Table:
        """Each date has a column. Curves with too many dates between them share one cell of pairs."""
        row, place = buckets.places()
        dates = self._bucket_dates.values[self._bucket_dates.offsets[curves[row]] + place]
        if days.size > _MAX_BUCKET_COLUMNS:
            pairs = [f"{day}:{cs01}" for day, cs01 in zip(dates.tolist(), buckets.values.tolist(), strict=True)]
            cells = [" ".join(pairs[start:stop]) for start, stop in pairwise(buckets.offsets.tolist())]
            return [always("cs01_buckets", objects(cells))]
        grid = np.full((days.size, curves.size), np.nan)
        grid[days.searchsorted(dates), row] = buckets.values
        return [Column(f"cs01_{day}", cells, ~np.isnan(cells)) for day, cells in zip(days, grid, strict=True)]

    @property
    def _bucket_dates(self) -> Lists:
        """By curve."""
        for name, dates, *_ in self.by_curve:
            if name == "cs01_maturities" and isinstance(dates, Lists):
                return dates
        return Lists(np.empty(0, "datetime64[D]"), np.zeros(1, np.int64))

    def _names(self, ids: Numbers, rows: slice) -> Table:
        curves, is_valued = named(self.by_curve, "name").scalars[self.trades.curves.codes[rows]], self.is_valued[rows]
        currency = Column("currency", np.full(curves.size, self.currency, object), is_valued & bool(self.currency))
        return [always("id", ids[rows]), always("curve", curves), currency]

    def _errors(self, rows: slice) -> Table:
        has_failed = ~self.is_valued[rows]
        cells = np.full((has_failed.size, len(Failure._fields)), "", object)
        for row in np.flatnonzero(has_failed).tolist():
            cells[row] = self.failures[rows.start + row]
        return [Column(name, texts, has_failed, "error") for name, texts in zip(Failure._fields, cells.T, strict=True)]
