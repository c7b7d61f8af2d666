"""A row a rate: par rates by tenor, or zero rates or discount factors by time. Strata's yield curves are such."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from pricing_core.sheets.cells.dates import parse_date
from pricing_core.sheets.cells.numbers import is_number, parse_rate
from pricing_core.sheets.cells.tenors import parse_tenor
from pricing_core.sheets.cells.values import Cell, currency_code, label
from pricing_core.sheets.options import DateOrder, SheetOptions
from pricing_core.sheets.rates.layout import Measure, RateLayout, RatePoint, measure_of, rate_tenor, skip_without_rates
from pricing_core.sheets.rates.terms import TERMS, RateTerms
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, RowsByDay, date_order, dates, period_of, rows_by_day
from pricing_core.sheets.reading.figures import Figure, is_whole, parse_unit, side_of
from pricing_core.sheets.reading.headers import Header
from pricing_core.sheets.reading.roles import (
    AS_OF,
    CURRENCY,
    IDENTITY,
    MATURITY,
    NOTIONAL,
    RECOVERY,
    TENOR,
    UNIT,
    role,
    role_of,
    roles_among,
)
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table

CURVE = role("curve", "curve|index|benchmark", "name id", takes_first=True)
_ROLES = [CURRENCY, CURVE, TENOR, role("years", "years|time|t", "year fraction"), MATURITY, AS_OF, UNIT, *TERMS]
_TIMES = ("tenor", "maturity", "years", "date")


def doubt_of_others(heading: Heading) -> int:
    """The doubt that a header is one of rates.

    With names, recoveries or notionals it is more likely a sheet of quotes or of trades.
    """
    roles = roles_among(heading.headers.values(), [*IDENTITY, RECOVERY, NOTIONAL])
    return bool(roles & {"ticker", "name"}) + 5 * bool(roles & {"recovery", "notional"})


def _measure_among(headers: list[Header]) -> Measure | None:
    """What the table's rates are.

    A column that says plainly what it holds goes before one of yields or of bids and asks.
    """
    figures = [header for header in headers if not (header.tenor or role_of(header, _ROLES))]
    rates = [header for header in figures if measure_of(header) == "rate"]
    if any(header.words <= {"rate", "par", "swap", "quote", "mid"} for header in rates):
        return "rate"
    for measure in ("factor", "zero_rate", "rate"):
        if is_whole(side_of(header) for header in figures if measure_of(header) == measure):
            return measure
    return None


class RowARate(RateLayout):
    name = "a row a rate"

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        headers = list(heading.headers.values())
        fits = _measure_among(headers) and roles_among(headers, _ROLES).intersection(_TIMES)
        return doubt_of_others(heading) if fits else None

    def __init__(self, table: Table, options: SheetOptions, today: date):
        super().__init__(table, options, today)
        columns = self._columns = table.assign(_ROLES)
        self._measure = _measure_among([column.header for column in table.columns]) or "rate"
        rate_columns = [
            c
            for c in table.columns
            if measure_of(c.header) == self._measure and not (c.header.tenor or role_of(c.header, _ROLES))
        ]
        self.take_unit_from_caption(rate_columns)
        # A plain Rate holds what the title says.
        is_plain = all(column.header.words <= {"rate"} for column in rate_columns)
        if is_plain and self.is_titled_zero_rates:
            self._measure = "zero_rate"
        mark = self.decimal_mark(list(filter(None, [*rate_columns, columns.get("years")])))
        self._figures = {
            currency: Figure(table, [c for c in rate_columns if c.header.currency == currency], self._measure, mark)
            for currency in dict.fromkeys(column.header.currency for column in rate_columns)
        }
        self._days = self._as_of()
        self._times = self._time_field(mark)
        self._terms = RateTerms(table, columns)
        self._currencies = (
            Field(table, columns["currency"], "currency", currency_code) if "currency" in columns else None
        )
        self._curves = Field(table, columns["curve"], "curve", label) if "curve" in columns else None
        self._units = Field(table, columns["unit"], "unit", parse_unit) if "unit" in columns else None

    def _as_of(self) -> Field[date] | None:
        """The column of the quotes' day, if any.

        Beside a tenor, a plain Date is the day of the quotes if either repeats, and otherwise the point's own.
        """
        column = self._columns.get("date")
        others = [self._columns[role] for role in _TIMES if role != "date" and role in self._columns]
        if column is None or not others:
            return None
        rows = column.filled & others[0].filled
        repeats = any(np.unique(times.codes[rows]).size < rows.sum() for times in (column, others[0]))
        days = partial(dates, self.table, column, "date", self.today)
        if (
            repeats
            or column.header.words != {"date"}
            or (rows.sum() == 1 and self._measure == "rate" and days()[int(rows.argmax())] <= self.today)
        ):
            return days()
        return None

    def _time_field(self, mark: str | None) -> Field[Any]:
        # Quotes go by their tenor, and points of a curve by their date.
        order = _TIMES if self._measure == "rate" else ("maturity", "years", "date", "tenor")
        name = next(role for role in order if role in self._columns and not (role == "date" and self._days))
        column = self._columns[name]
        if self._measure == "rate":
            return Field(
                self.table, column, "tenor", partial(rate_tenor, period=None if name == "years" else period_of(column))
            )
        in_years = name == "years" or period_of(column) == "Y"
        parse = partial(
            _time_of_point, column=column, in_years=in_years, mark=mark, order=date_order(self.table, column)
        )
        return Field(self.table, column, "time", parse)

    def rows_by_day(self) -> RowsByDay:
        table, figures = self.table, self._figures.values()
        has_number = [c.where([is_number(cell) for cell in c.cells]) for figure in figures for c in figure.columns]
        table.skip_summaries(self._times.column)
        table.skip(~np.logical_or.reduce([self._times.is_valid, *has_number]), "is a note")
        skip_without_rates(table, np.logical_or.reduce([figure.filled for figure in figures]))
        return rows_by_day(table, self._days, table.is_live)

    def points_in(self, row: int) -> Iterator[RatePoint]:
        time = self._times[row]
        stated = self._terms.of_row(row, self._measure, time)
        currency = (self._currencies and self._currencies.get(row)) or stated.pop("currency", None)
        if self._currencies and not currency and self._currencies.column.filled[self.table.is_live].any():
            raise self.table.error(row, self._currencies.column, "should give the rate's currency, as others do.")
        unit = self._units.get(row) if self._units else None
        # Strata's files hold decimals.
        unit = unit or self.options.rate_unit or ("decimal" if stated.get("benchmark") == "ibor" else None)
        for own_currency, figure in self._figures.items():
            if figure.filled[row]:
                value, curve = self.value(figure, row, self._measure, unit), self._curves[row] if self._curves else ""
                code = own_currency or (str(currency) if currency else None)
                yield RatePoint(self._measure, time, value, self._times.column, code, curve, stated)


def _time_of_point(
    cell: Cell, column: Column, in_years: bool, mark: str | None, order: DateOrder | None
) -> str | date | float:
    if in_years and is_number(cell) and not parse_tenor(cell):
        return parse_rate(cell, mark).as_decimal("decimal")
    return parse_tenor(cell, column.header.period) or parse_date(cell, order)
