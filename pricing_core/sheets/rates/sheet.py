"""A sheet of interest rates, of any number of days and currencies."""

from datetime import date, timedelta
from typing import Any

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.limits import checkpoint
from pricing_core.base.notices import Notice
from pricing_core.dates.tenors import add_months, split_tenor
from pricing_core.sheets.cells.numbers import CURRENCIES
from pricing_core.sheets.cells.values import shown
from pricing_core.sheets.files import Files, Source
from pricing_core.sheets.options import SheetOptions
from pricing_core.sheets.rates.catalog import EXPECTED, LAYOUTS
from pricing_core.sheets.rates.curve import RateCurve, RateFile, on_conventions
from pricing_core.sheets.rates.government import refuse_government_layout, require_swap_rates
from pricing_core.sheets.rates.json_file import JsonRates, is_json
from pricing_core.sheets.rates.layout import RatePoint
from pricing_core.sheets.reading.days import Days
from pricing_core.sheets.reading.roles import CURRENCY
from pricing_core.sheets.reading.search import find_table
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.reading.unread import account_for_unread
from pricing_core.tables.readings import Reading


def rate_file(data: Source, files: Files, options: SheetOptions, today: date) -> RateFile:
    if isinstance(data, bytes) and is_json(data):
        return JsonRates(data, options)
    return RateSheet(data, files, options, today)


class RateSheet:
    def __init__(self, data: Source, files: Files, options: SheetOptions, today: date):
        self._options = options
        with Inside("rates"):
            grids = files.grids(data)
            try:
                located = find_table(grids, LAYOUTS, "rates", options.rates_worksheet, EXPECTED)
            except InvalidInputError:
                refuse_government_layout(grids if options.rates_worksheet is None else ())
                raise
            files.require_unclaimed(located.heading, "rates")
            self.table = Table(located, "rates", options)
            self._layout = located.layout(self.table, options, today)
            self._days = Days(self.table, self._layout.rows_by_day())
            if not self._days.rows:
                raise InvalidInputError("No row has a rate.")
        above = shown(self.table.stated_above(CURRENCY) or "").upper()
        is_stated = self.table.assign([CURRENCY]) or any(column.header.currency for column in self.table.columns)
        self._currency = above if above in CURRENCIES and not is_stated else None
        # By valuation date: the day that serves for it, and its points with their rows.
        self._read: dict[date, tuple[date | None, list[tuple[int, RatePoint]]]] = {}
        self._rows_used: set[int] = set()

    @property
    def days(self) -> list[date]:
        return self._days.dated

    def _points_on(self, today: date) -> list[tuple[int, RatePoint]]:
        if today not in self._read:
            day, points = self._days.serving(today, or_earlier=True), list[tuple[int, RatePoint]]()

            def read(row: int) -> None:
                for point in self._layout.points_in(row):
                    points.append((row, point._replace(currency=point.currency or self._currency)))

            with Inside("rates"):
                self._days.read(day, read)
            self._read[today] = day, points
        return self._read[today][1]

    def currencies_on(self, today: date) -> list[str]:
        return sorted({point.currency for _, point in self._points_on(today) if point.currency})

    def curve_on(self, today: date, currency: str | None) -> RateCurve:
        points, stated = self._points_on(today), self.currencies_on(today)
        checkpoint()
        with Inside("rates"):
            if stated and currency not in stated:
                raise InvalidInputError(f"The rates are in {', '.join(stated)}. Give one of these as `currency`.")
            points = self._of_one_curve(
                [(row, point) for row, point in points if not stated or point.currency == currency]
            )
            values, conventions = self._values_and_conventions(points, today)
            measure = points[0][1].measure
            notices = require_swap_rates(self.table, points) if measure == "rate" else []
        self._rows_used |= {row for row, _ in points}
        if measure == "rate":
            rates: dict[str, Any] = {
                "type": "rate_quotes",
                "quotes": [{"tenor": t, "rate": r} for t, r in values.items()],
            }
        else:
            kind, field = ("factors", "factors") if measure == "factor" else ("zero_rates", "rates")
            rates = {"type": kind, "times": list(values), field: list(values.values())}
        curve = on_conventions(rates, conventions, currency, self._options)
        curve.notices.extend(notices)
        if measure != "factor" and 0 < max(map(abs, values.values())) < 0.001:
            curve.notices.append(
                Notice(code="check_units", message="Every interest rate is below 0.1%. Check their unit.")
            )
        return curve

    def _of_one_curve(self, points: list[tuple[int, RatePoint]]) -> list[tuple[int, RatePoint]]:
        """The points of the curve that discounts.

        Names that never share a time are one curve, as the deposits and the swaps of a benchmark are.
        """
        names = list(dict.fromkeys(point.curve for _, point in points))
        wanted = {name.strip().casefold() for name in (self._options.rate_curve or "").split(",")} - {""}
        chosen = [(row, point) for row, point in points if point.curve.casefold() in wanted] or points
        overlaps = len({point.time for _, point in chosen}) < len({(point.curve, point.time) for _, point in chosen})
        if overlaps or (wanted and chosen is points and len(names) > 1):
            listed = ", ".join(name[:40] for name in names[:10])
            raise InvalidInputError(f"There are the curves {listed}. Give the one that discounts as `rate_curve`.")
        # Where a curve is given twice, its discount factors leave least to assume.
        measure = min(point.measure for _, point in chosen)
        return [(row, point) for row, point in chosen if point.measure == measure]

    def _values_and_conventions(
        self, points: list[tuple[int, RatePoint]], today: date
    ) -> tuple[dict[Any, float], dict[str, Any]]:
        values: dict[Any, float] = {}
        conventions: dict[str, Any] = {}
        for row, point in points:
            time = point.time
            if point.measure != "rate" and isinstance(time, str):
                months, days = split_tenor(time) or (0, 0)
                time = add_months(today, months) + timedelta(days)
            if time in values:
                raise self.table.error(row, point.column, "is given twice. Remove one.")
            values[time] = point.value
            for field, value in point.conventions.items():
                if field != "currency" and conventions.setdefault(field, value) != value:
                    raise self.table.error(
                        row, point.column, f"has another {field.replace('_', ' ')} than the rows above it."
                    )
        return values, conventions

    def account(self) -> tuple[Reading, list[Notice]]:
        days = [day for day, _ in self._read.values()]
        self._days.skip_others(*days)
        unused = {row for _, points in self._read.values() for row, _ in points} - self._rows_used
        self.table.note_unread(self.table.row_numbers[sorted(unused)].tolist(), "is of another currency or curve")
        with Inside("rates"):
            account_for_unread(self.table, "^units?$|compounding", labels=self._layout.labels)
        return self.table.reading(self._layout.name, max(filter(None, days), default=None)), self.table.notices
