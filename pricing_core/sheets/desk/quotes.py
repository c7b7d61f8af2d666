"""The curves of any day of a quote sheet, under the names that they have on the valuation date."""

from datetime import date
from functools import partial
from typing import Any, NamedTuple

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.book.readings import Reading
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.sheets.cells.values import Cell, CellError, shown
from pricing_core.sheets.quotes.sheet import QuoteSheet, SheetCurve
from pricing_core.sheets.reading.fields import Field, decimal_mark
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.roles import FACTOR, role
from pricing_core.sheets.trades.positions import parse_factor

_DEFAULTED = role("defaulted", "defaulted|default", "flag is has")
_FLAGS = dict.fromkeys(("y", "yes", "true", "1"), True) | dict.fromkeys(("n", "no", "false", "0"), False)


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
            columns = {name: own for name, own in table.assign([FACTOR, _DEFAULTED]).items() if own in table.unused}
        self._factors, self._defaults = None, None
        if column := columns.get("factor"):
            parse = partial(parse_factor, header=column.header, mark=decimal_mark(table, [column]))
            self._factors = Field(table, column, "factor", parse)
        if column := columns.get("defaulted"):
            self._defaults = Field(table, column, "defaulted", _flag)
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
        table, factors, defaults = self._sheet.table, self._factors, self._defaults
        row = int(table.row_numbers.searchsorted(own.row))
        with Inside("quotes"):
            has_defaulted = bool(defaults and defaults.get(row))
            if defaults and has_defaulted and own.identity.is_index:
                raise table.error(row, defaults.column, "is of an index, which does not default. Lower its Factor.")
            return Quoted(own.curve, factors.get(row) if factors else None, has_defaulted)

    def account(self) -> tuple[Reading, list[Notice]]:
        self._sheet.days.skip_others(*self._read)
        return self._sheet.reading(self._day), self._sheet.notices(self.curves)


def _flag(cell: Cell) -> bool:
    if (flag := _FLAGS.get(shown(cell).lower())) is None:
        raise CellError("is neither `yes` nor `no`.")
    return flag


def _key(identity: Identity) -> Identity:
    return identity._replace(ticker=identity.ticker.casefold())


def _unversioned(identity: Identity) -> Identity:
    return identity._replace(series=identity.series.partition("V")[0])
