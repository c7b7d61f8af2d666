"""Rates with a column a tenor, and a row for each day or currency."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from pricing_core.sheets.cells.dates import is_date
from pricing_core.sheets.cells.values import currency_code, label
from pricing_core.sheets.options import SheetOptions
from pricing_core.sheets.rates.by_rate import CURVE, doubt_of_others
from pricing_core.sheets.rates.layout import Measure, RateLayout, RatePoint, measure_of, skip_without_rates
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, RowsByDay, dates, rows_by_day
from pricing_core.sheets.reading.figures import Figure, is_whole, side_of
from pricing_core.sheets.reading.roles import AS_OF, CURRENCY
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table


class RowADay(RateLayout):
    name = "a column a tenor"

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        tenors = {header.tenor for header in heading.headers.values() if header.tenor and measure_of(header)}
        return doubt_of_others(heading) if len(tenors) > 1 else None

    def __init__(self, table: Table, options: SheetOptions, today: date):
        super().__init__(table, options, today)
        columns, alike = table.assign([AS_OF, CURRENCY, CURVE]), dict[tuple[Measure, str, str | None], list[Column]]()
        for column in table.columns:
            header = column.header
            if header.tenor and not header.tenor.startswith("0") and (measure := measure_of(header)):
                # A plain tenor holds what the title says.
                if header.words <= {"rate"} and self.is_titled_zero_rates:
                    measure = "zero_rate"
                alike.setdefault((measure, header.tenor, header.currency), []).append(column)
        figures = [column for of_tenor in alike.values() for column in of_tenor]
        self.take_unit_from_caption(figures)
        mark = self.decimal_mark(figures)
        self._figures = {
            key: Figure(table, of_tenor, f"{key[1]} {key[0]}", mark)
            for key, of_tenor in alike.items()
            if is_whole(side_of(c.header) for c in of_tenor)
        }
        first = table.columns[0]
        days = columns.get("date") or (
            first if not first.header.tenor and any(map(is_date, first.samples[:1])) else None
        )
        self._days = dates(table, days, "date", today) if days else None
        self._currencies = (
            Field(table, columns["currency"], "currency", currency_code) if "currency" in columns else None
        )
        self._curves = Field(table, columns["curve"], "curve", label) if "curve" in columns else None

    def rows_by_day(self) -> RowsByDay:
        has_rate = np.zeros(self.table.is_live.size, bool)
        for figure in self._figures.values():
            has_rate |= figure.filled
        skip_without_rates(self.table, has_rate)
        self.table.skip_notes()
        return rows_by_day(self.table, self._days, self.table.is_live)

    def points_in(self, row: int) -> Iterator[RatePoint]:
        currency, curve = self._currencies[row] if self._currencies else None, self._curves[row] if self._curves else ""
        for (measure, tenor, own_currency), figure in self._figures.items():
            if figure.filled[row]:
                value = self.value(figure, row, measure)
                yield RatePoint(measure, tenor, value, figure.column_at(row), own_currency or currency, curve)
