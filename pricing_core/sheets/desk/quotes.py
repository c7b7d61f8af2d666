"""The curves of any day of a quote sheet, under the names that they have on the valuation date."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.limits import spend
from pricing_core.base.notices import Notice
from pricing_core.book.readings import Reading
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.sheets.formats.grid import SMALLER
from pricing_core.sheets.quotes.sheet import QuoteSheet, SheetCurve
from pricing_core.sheets.reading.fields import Field, Value, decimal_mark
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.roles import FACTOR
from pricing_core.sheets.trades.positions import parse_factor


class Quoted(NamedTuple):
    """A curve on one day."""

    curve: CdsQuoteCurve
    factor: float | None

    def as_curve(self, currency: str) -> dict[str, Any]:
        return self.curve.model_dump(exclude_none=True) | {"currency": currency}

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
            column = table.assign([FACTOR]).get("factor")
        self._factors = None
        if column and column in table.unused:
            parse = partial(parse_factor, header=column.header, mark=decimal_mark(table, [column]))
            self._factors = Field(table, column, "factor", parse)
        self.curves = sheet.curves_on(self._day, today)
        self.now = {name: self._quoted(own) for name, own in self.curves.items()}
        self._names = {_key(curve.identity): name for name, curve in self.curves.items()}
        # Today's indices with a Factor, by their identity without the version.
        self._versions: dict[Identity, list[str]] = defaultdict(list)
        for key, name in self._names.items():
            if self.now[name].factor:
                self._versions[_unversioned(key)].append(name)

    @property
    def earlier_days(self) -> list[date]:
        return [day for day in self.days if self._day and day < min(self._day, self.today)]

    def on(self, day: date, used_on: date) -> dict[str, Quoted]:
        """Those of today's curves that the day has. With a Factor to tell its loss, an index may change its version."""
        self._read.add(day)
        curves = {_key(own.identity): self._quoted(own) for own in self._sheet.curves_on(day, used_on).values()}
        by_series = {_unversioned(key): own for key, own in sorted(curves.items()) if own.factor}
        quoted = {name: curve for key, curve in by_series.items() for name in self._versions.get(key, ())}
        spend(len(quoted), SMALLER)
        return quoted | {self._names[key]: curve for key, curve in curves.items() if key in self._names}

    def _quoted(self, curve: SheetCurve) -> Quoted:
        with Inside("quotes"):
            return Quoted(curve.curve, _of_curve(self._factors, curve.table_rows))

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
