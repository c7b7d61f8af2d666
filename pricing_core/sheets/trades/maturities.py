"""The maturity of each CDS or index in a trade sheet, from its date or its tenor."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import checkpoint
from pricing_core.isda.index_series import IndexSeries
from pricing_core.isda.maturities import days_until, historical_roll_maturity
from pricing_core.sheets.quotes.sheet import SheetCurve
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field, dates
from pricing_core.sheets.reading.identity import Identity
from pricing_core.sheets.reading.series import series_maturity, series_maturity_assumed
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.trades.faults import Faults
from pricing_core.sheets.trades.standard_terms import is_spot
from pricing_core.tables.coded import Coded, coded, coded_together


class Underlying(NamedTuple):
    """What a trade is on, as far as the end of a tenor depends on it."""

    name: str
    is_index: bool = False
    # The series that the trade or its quotes state. It is None if either it or its family is not known.
    series: IndexSeries | None = None
    states_series: bool = False
    # Whether the trade states a series, and its curve's tenors count from today's roll for want of one.
    has_rolling_quotes: bool = False

    @classmethod
    def of(cls, name: str, traded: Identity, curve: SheetCurve | None, *, is_index: bool) -> "Underlying":
        """The underlying of a trade that names the identity `traded`, and is valued on `curve`."""
        if curve is None or not is_index:
            return cls(name)
        quoted = curve.identity
        family = quoted.stated_index.family or traded.stated_index.family
        number = traded.stated_index.series if quoted.stated_index.series is None else quoted.stated_index.series
        return cls(
            name,
            is_index=True,
            series=IndexSeries(family, number) if family and number is not None else None,
            states_series=traded.states_series or quoted.states_series,
            has_rolling_quotes=traded.states_series and not quoted.states_series and curve.has_tenors,
        )


class Maturities:
    """The columns Maturity and Tenor, of which the first that a row fills counts."""

    def __init__(self, table: Table, fields: Sequence[Field[str | date]], beginnings: list[Column], today: date):
        """Takes the columns' `fields`.

        `beginnings` are the dates that show a trade to be seasoned; the first that a row has counts.
        """
        self._table, self.fields, self._beginnings, self._today = table, fields, beginnings, today

    def of_rows(self, faults: Faults, underlyings: Coded) -> Coded:
        """Each row's maturity. A tenor stays one only where today's roll gives its end."""
        stated = self._stated(faults)
        is_tenor = np.array([isinstance(maturity, str) for maturity in stated.distinct])[stated.codes]
        kinds = coded([(underlying.is_index, underlying.series) for underlying in underlyings.distinct])
        has_series = np.array([series is not None for _, series in kinds.distinct])[kinds.codes][underlyings.codes]
        self._require_new_trades(faults, is_tenor & ~has_series)
        first_rows, codes = coded_together(stated.codes, kinds.codes[underlyings.codes])
        maturities, causes = [], []
        for row in first_rows:
            checkpoint()
            maturity, cause = stated.distinct[stated.codes[row]], ""
            try:
                maturity = self._resolved(maturity, underlyings.distinct[underlyings.codes[row]])
            except InvalidInputError as error:
                cause = f"the tenor {maturity} has no maturity date. {error.faults[0].message}"
            maturities.append(maturity)
            causes.append(cause)
        faults.add_causes(causes, codes, "maturity")
        self._warn_of_assumed_dates(underlyings, faults.is_sound, is_tenor & ~has_series)
        return Coded(maturities, codes)

    def _stated(self, faults: Faults) -> Coded:
        size = self._table.is_live.size
        values, codes, is_open = list[str | date](), np.zeros(size, np.int64), np.ones(size, bool)
        for field in self.fields:
            rows = is_open if field is self.fields[-1] else is_open & field.column.filled
            faults.add_invalid(field, "maturity", rows)
            codes[rows] = len(values) + field.column.codes[rows]
            values, is_open = values + field.values("1Y"), is_open & ~rows
        return Coded(values, codes)

    def _require_new_trades(self, faults: Faults, counts_from_today: Bools) -> None:
        for column in self._beginnings:
            if (rows := counts_from_today & column.filled).any():
                rows &= ~column.where([is_spot(cell) for cell in column.cells])
                days = dates(self._table, column, "checked")
                faults.add_invalid(days, "maturity", rows)
                is_seasoned = column.where([day < self._today for day in days.values(self._today)])
                cause = "is not the valuation date, from which a tenor counts. Give the maturity date."
                faults.add_at(rows & is_seasoned, column, cause, "maturity")
                counts_from_today = counts_from_today & ~rows

    def _resolved(self, maturity: str | date, underlying: Underlying) -> str | date:
        if underlying.series and isinstance(maturity, str):
            return series_maturity(underlying.series, maturity, self._today)
        return maturity if underlying.is_index else historical_roll_maturity(maturity, self._today)

    def _warn_of_assumed_dates(self, underlyings: Coded, is_sound: Bools, counts_from_today: Bools) -> None:
        def among(rows: Bools) -> list[Underlying]:
            return [underlyings.distinct[code] for code in np.unique(underlyings.codes[rows]).tolist()]

        undated = [traded.name for traded in among(is_sound & counts_from_today) if traded.states_series]
        self._table.notices += series_maturity_assumed(
            undated, "These trades are of a series whose dates are not known"
        )
        unmatched = [
            traded.name for traded in among(is_sound) if traded.has_rolling_quotes and not self._is_newest(traded)
        ]
        self._table.notices += series_maturity_assumed(unmatched, "Trades state a series, but these quotes do not")

    def _is_newest(self, underlying: Underlying) -> bool:
        """Whether today's roll gives the series' own dates."""
        if underlying.series is None:
            return False
        return (underlying.series.maturity_date("5Y") - self._today).days == days_until("5Y", self._today, 10)
