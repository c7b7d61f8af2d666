"""The curves of any day of a quote sheet, under the names that they have on the valuation date."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.arrays import Ints
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.limits import checkpoint
from pricing_core.base.notices import Notice
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.market.built import CurveKey
from pricing_core.market.history import PastQuotes
from pricing_core.sheets.quotes.past import SheetQuotes, curve_key, quotes_of_days, taken
from pricing_core.sheets.quotes.sheet import QuoteSheet, SheetCurve
from pricing_core.sheets.reading.fields import Field, Value, decimal_mark
from pricing_core.sheets.reading.figures import parse_factor
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.roles import FACTOR
from pricing_core.tables.coded import Coded, rows_by_code
from pricing_core.tables.readings import Reading


class Quoted(NamedTuple):
    """A curve on one day."""

    curve: CdsQuoteCurve
    factor: float | None

    def as_curve(self, currency: str) -> dict[str, Any]:
        return self.curve.model_dump(exclude_none=True) | {"currency": currency}

    def as_index(self, currency: str) -> dict[str, Any]:
        fields = self.curve.model_dump(exclude_none=True, exclude={"type"})
        return fields | {"currency": currency, "factor": self.factor or 1.0}


class QuoteHistory:
    """A quote sheet's curves of the valuation date, which are `now`, and their quotes on its earlier days."""

    def __init__(self, sheet: QuoteSheet, wanted: date | None):
        self._sheet, table = sheet, sheet.table
        self.days = sheet.days.dated
        if (today := wanted or next(reversed(self.days), None)) is None:
            raise InvalidInputError("The quote sheet has no Date column. Give a `valuation_date`.", "valuation_date")
        self.today, self._day = today, sheet.days.serving(today)
        self._read = {self._day}
        with Inside("quotes"):
            column = table.assign([FACTOR]).get("factor")
        self._factors = None
        if column and column in table.unused:
            parse = partial(parse_factor, header=column.header, mark=decimal_mark(table, [column]))
            self._factors = Field(table, column, "factor", parse)
        self.curves = sheet.curves_on(self._day, today)
        self.now = {name: self._quoted(curve) for name, curve in self.curves.items()}
        self._names = {curve_key(curve.identity): name for name, curve in self.curves.items()}
        # Today's indices with a Factor, by their identity without the version.
        self._versions: dict[Identity, list[str]] = defaultdict(list)
        for key, name in self._names.items():
            if self.now[name].factor:
                self._versions[_unversioned(key)].append(name)

    @property
    def earlier_days(self) -> list[date]:
        return [day for day in self.days if self._day and day < min(self._day, self.today)]

    def on(self, day: date) -> dict[str, Quoted]:
        """The day's quotes of today's curves. With a Factor to tell its loss, an index may change its version."""
        self._read.add(day)
        curves = {curve_key(curve.identity): self._quoted(curve) for curve in self._sheet.curves_on(day, day).values()}
        by_series = {_unversioned(key): curve for key, curve in sorted(curves.items()) if curve.factor}
        quoted = {name: curve for key, curve in by_series.items() for name in self._versions.get(key, ())}
        return quoted | {self._names[key]: curve for key, curve in curves.items() if key in self._names}

    def past(self, days: list[date], keys: Mapping[str, CurveKey]) -> PastQuotes:
        """The quotes on these earlier days of today's curves that have `keys`. Versions are matched as in `on`."""
        self._read.update(days)
        quotes = quotes_of_days(self._sheet, days, self.today)
        identities, codes = quotes.identities
        by_identity = {identities[codes[places[0]]]: places for places in rows_by_code(codes)}
        versions = defaultdict(list)
        for identity in sorted(by_identity, reverse=True):
            versions[_unversioned(identity)].append(by_identity[identity])
        chosen = []
        for name in keys:
            identity = curve_key(self.curves[name].identity)
            others = versions[_unversioned(identity)] if self.now[name].factor else []
            chosen.append(self._with_other_versions(quotes, by_identity.get(identity, np.empty(0, np.int64)), others))
        curves = Coded(list(keys.values()), np.arange(len(keys)).repeat([places.size for places in chosen]))
        held = taken(quotes, np.concatenate(chosen))
        return PastQuotes(held.days, curves, held.maturities, held.kinds, held.levels, held.coupons, held.recoveries)

    def _with_other_versions(self, quotes: SheetQuotes, places: Ints, versions: list[Ints]) -> Ints:
        """The places of a curve's quotes, and on each day that it lacks those of the first version with a Factor."""
        for version in versions if self._factors else ():
            checkpoint()
            assert self._factors
            days = quotes.days[version]
            with_factor = days[self._factors.column.filled[quotes.table_rows[version]]]
            places = np.append(places, version[np.isin(days, np.setdiff1d(with_factor, quotes.days[places]))])
        return places

    def _quoted(self, curve: SheetCurve) -> Quoted:
        with Inside("quotes"):
            return Quoted(curve.curve, _of_curve(self._factors, curve.table_rows))

    def account(self) -> tuple[Reading, list[Notice]]:
        self._sheet.days.skip_others(*self._read)
        return self._sheet.reading(self._day), self._sheet.notices(self.curves)


def _of_curve(field: Field[Value] | None, rows: Sequence[int]) -> Value | None:
    """A field's value for a curve. Any of its rows may state it, and those that do must agree."""
    if field is None or not (stating := [row for row in rows if field.column.filled[row]]):
        return None
    first, *others = stating
    for row in others:
        if field[row] != field[first]:
            raise field.table.error(
                row, field.column, f"differs from this curve's in row {field.table.row_numbers[first]}."
            )
    return field[first]


def _unversioned(identity: Identity) -> Identity:
    return identity._replace(series=identity.series.partition("V")[0])
