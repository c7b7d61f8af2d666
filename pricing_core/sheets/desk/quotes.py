"""The curves of any day of a quote sheet, under the names that they have on the valuation date."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.book.readings import Reading
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.sheets.quotes.defaults import DEFAULTED, parse_flag
from pricing_core.sheets.quotes.sheet import QuoteSheet, SheetCurve
from pricing_core.sheets.reading.fields import Field, Value, decimal_mark
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.roles import FACTOR
from pricing_core.sheets.trades.positions import parse_factor


class Quoted(NamedTuple):
    """A curve on one day."""

    curve: CdsQuoteCurve
    factor: float | None
    has_defaulted: bool

    def as_curve(self, currency: str) -> dict[str, Any]:
        return self.curve.model_dump(exclude_none=True) | {"currency": currency, "defaulted": self.has_defaulted}

    def as_index(self, currency: str) -> dict[str, Any]:
        own = self.curve.model_dump(exclude_none=True, exclude={"type"})
        return own | {"currency": currency, "factor": self.factor or 1.0}


class QuoteHistory:
    def __init__(self, sheet: QuoteSheet, wanted: date | None):
        self._sheet, table = sheet, sheet.table
        self.days = sheet.days.dated
        if (today := wanted or next(reversed(self.days), None)) is None:
            raise InvalidInputError("The quote sheet has no Date column. Give a `valuation_date`.", "valuation_date")
        self.today, self._day = today, sheet.days.serving(today)
        self._read = {self._day}
        with Inside("quotes"):
            columns = {name: own for name, own in table.assign([FACTOR, DEFAULTED]).items() if own in table.unused}
        self._factors, self._defaults = None, None
        if column := columns.get("factor"):
            parse = partial(parse_factor, header=column.header, mark=decimal_mark(table, [column]))
            self._factors = Field(table, column, "factor", parse)
        if column := columns.get("defaulted"):
            self._defaults = Field(table, column, "defaulted", parse_flag)
        self.curves = sheet.curves_on(self._day, today)
        self.now = {name: self._quoted(own) for name, own in self.curves.items()}

    @property
    def earlier_days(self) -> list[date]:
        return [day for day in self.days if self._day and day < min(self._day, self.today)]

    def on(self, day: date, used_on: date) -> dict[str, Quoted]:
        """Those of today's curves that the day has. With a Factor to tell its loss, an index may change its version."""
        self._read.add(day)
        curves = {_key(own.identity): self._quoted(own) for own in self._sheet.curves_on(day, used_on).values()}
        by_series = {_unversioned(key): own for key, own in sorted(curves.items()) if own.factor}
        found = {}
        for name, own in self.curves.items():
            key = _key(own.identity)
            if key in curves:
                found[name] = curves[key]
            elif self.now[name].factor and _unversioned(key) in by_series:
                found[name] = by_series[_unversioned(key)]
        return found

    def _quoted(self, own: SheetCurve) -> Quoted:
        defaults = self._defaults
        with Inside("quotes"):
            has_defaulted = bool(_of_curve(defaults, own.table_rows))
            if defaults and has_defaulted and own.identity.is_index:
                row = next(row for row in own.table_rows if defaults.column.filled[row])
                raise defaults.table.error(
                    row, defaults.column, "is of an index, which does not default. Lower its Factor."
                )
            return Quoted(own.curve, _of_curve(self._factors, own.table_rows), has_defaulted)

    def account(self) -> tuple[Reading, list[Notice]]:
        self._sheet.days.skip_others(*self._read)
        return self._sheet.reading(self._day), self._sheet.notices(self.curves)


def _of_curve(field: Field[Value] | None, rows: Sequence[int]) -> Value | None:
    """Any of a curve's rows may state it, and those that do must agree."""
    if field is None or not (stating := [row for row in rows if field.column.filled[row]]):
        return None
    first, *others = stating
    for row in others:
        if field[row] != field[first]:
            raise field.table.error(
                row, field.column, f"differs from this curve's in row {field.table.row_numbers[first]}."
            )
    return field[first]


def _key(identity: Identity) -> Identity:
    return identity._replace(ticker=identity.ticker.casefold())


def _unversioned(identity: Identity) -> Identity:
    return identity._replace(series=identity.series.partition("V")[0])
