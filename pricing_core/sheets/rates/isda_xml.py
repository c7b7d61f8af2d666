"""ISDA's rate curves in XML, as Markit publishes them. They state their own conventions."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

import numpy as np

from pricing_core.sheets.cells.values import Cell, CellError, currency_code, shown
from pricing_core.sheets.formats.xml import SECTION
from pricing_core.sheets.options import SheetOptions
from pricing_core.sheets.rates.layout import RateLayout, RatePoint, rate_tenor
from pricing_core.sheets.rates.terms import day_count, frequency, is_swap
from pricing_core.sheets.reading.fields import Field, RowsByDay, dates, rows_by_day
from pricing_core.sheets.reading.figures import Figure
from pricing_core.sheets.reading.headers import letters, word_set
from pricing_core.sheets.reading.search import Heading
from pricing_core.sheets.reading.table import Table

_NEEDED = {"effectiveasof", "currency", "tenor", "parrate", "spotdate", SECTION}


def _day_count(cell: Cell) -> str:
    """A day count. What these files call ACT/365 counts each calendar year at its own length."""
    return "ACT/ACT ISDA" if letters(shown(cell)) == "act365" else day_count(cell)


def _modified_following(cell: Cell) -> None:
    if shown(cell).upper() != "M":
        raise CellError("is not M: the standard curve's dates are modified following.")


class IsdaXml(RateLayout):
    name = "ISDA's rates XML"
    has_gaps = True
    # A floating leg is worth par on any conventions, and a point's date follows from its tenor.
    labels = word_set("snaptime maturitydate floatingdaycountconvention floatingpaymentfrequency")

    @classmethod
    def doubt(cls, heading: Heading) -> int | None:
        return -1 if {header.text.lower() for header in heading.headers.values()} >= _NEEDED else None

    def __init__(self, table: Table, options: SheetOptions, today: date):
        super().__init__(table, options, today)
        columns = {column.header.text.lower(): column for column in table.columns}
        parsers: dict[str, tuple[str, Callable[[Cell], Any]]] = {
            "currency": ("currency", currency_code),
            "tenor": ("tenor", rate_tenor),
            SECTION: ("instrument", lambda cell: shown(cell).lower()),
            "baddayconvention": ("business_days", _modified_following),
            "daycountconvention": ("deposit_day_count", _day_count),
            "fixeddaycountconvention": ("swap_day_count", _day_count),
            "fixedpaymentfrequency": ("swap_frequency", frequency),
        }
        self._fields = {
            name: Field(table, columns[tag], name, parse) for tag, (name, parse) in parsers.items() if tag in columns
        }
        self._days = dates(table, columns["effectiveasof"], "date")
        self._spots = dates(table, columns["spotdate"], "spot_date")
        self._rates = Figure(table, [columns["parrate"]], "rate", ".")

    def rows_by_day(self) -> RowsByDay:
        return rows_by_day(self.table, self._days, self.table.is_live)

    def points_in(self, row: int) -> Iterator[RatePoint]:
        cells = {name: field.get(row) for name, field in self._fields.items()}
        tenor, is_overnight = self._fields["tenor"][row], cells["instrument"] == "ois"
        lag = int(np.busday_count(self._days[row], self._spots[row]))
        if not 0 <= lag <= 10:
            raise self.table.error(row, self._spots.column, "is not within ten weekdays after `effectiveasof`.")
        stated: dict[str, object] = {"benchmark": "overnight" if is_overnight else "ibor", "spot_lag": lag}
        if is_swap(tenor):
            stated |= {name: cells.get(name) for name in ("swap_day_count", "swap_frequency")}
        else:
            stated["deposit_day_count"] = cells.get("swap_day_count" if is_overnight else "deposit_day_count")
        if None in stated.values():
            cause = "does not fit its section: the standard curve has deposits up to a year, and swaps beyond."
            raise self.table.error(row, self._fields["tenor"].column, cause)
        value = self.value(self._rates, row, "rate", "decimal")
        yield RatePoint("rate", tenor, value, self._fields["tenor"].column, self._fields["currency"][row], "", stated)
