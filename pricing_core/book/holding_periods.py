"""When each position is held: from its `trade_date` up to, and not on, its `close_date`."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Numbers
from pricing_core.base.errors import PricingError
from pricing_core.base.failures import Failures
from pricing_core.book.failures import invalid_position
from pricing_core.book.terms import Terms
from pricing_core.isda.maturities import maturity_day
from pricing_core.market.built import BuiltMarket


class Dealing(NamedTuple):
    """The trades that open positions, or those that close them. By row; NaT and NaN where there is none."""

    # `trade` or `close`, with which its two fields begin.
    name: str
    dates: Numbers
    cash: Floats

    @classmethod
    def of(cls, name: str, kinds: Iterable[Terms], count: int) -> "Dealing":
        dates, cash = np.full(count, np.datetime64("NaT", "D")), np.full(count, np.nan)
        for terms in kinds:
            for column, field in ((dates, f"{name}_date"), (cash, f"{name}_cash")):
                if field in terms.columns:
                    column[terms.rows] = terms.cells(field)
        return cls(name, dates, cash)

    def falls_in(self, start: date, end: date) -> Bools:
        """Which are dealt after `start`, up to and including `end`."""
        return np.asarray((self.dates > np.datetime64(start)) & (self.dates <= np.datetime64(end)))


class HoldingPeriods(NamedTuple):
    opening: Dealing
    closing: Dealing

    def is_held_on(self, day: date) -> Bools:
        return np.asarray(~(self.opening.dates > np.datetime64(day)) & ~(self.closing.dates <= np.datetime64(day)))

    def failures(self) -> Failures:
        """The positions whose dates and cash contradict each other."""
        faults = [(self.closing.dates < self.opening.dates, "It must not be before the `trade_date`.", "close_date")]
        for name, dates, cash in self:
            faults.append((np.isnat(dates) & ~np.isnan(cash), f"`{name}_cash` needs its date. Add it.", f"{name}_date"))
        return {
            row: invalid_position(row, message, field)
            for has_fault, message, field in faults
            for row in np.flatnonzero(has_fault).tolist()
        }


def with_tenors_as_traded(terms: Terms, curves: Ints, market: BuiltMarket) -> Terms:
    """The terms with a date in place of each tenor that counts from a `trade_date`."""
    if not ({"maturity", "trade_date"} <= terms.columns.keys() and (trade_dates := terms.cells("trade_date")).any()):
        return terms
    maturities = terms.cells("maturity").copy()
    for place in np.flatnonzero(trade_dates).tolist():
        # A tenor that has no date stays, for its position to fail on.
        with suppress(PricingError):
            maturity, traded = market.series_maturity(curves[place], maturities[place]), trade_dates[place]
            if isinstance(maturity, str):
                maturities[place] = traded + timedelta(maturity_day(maturity, market.calendar.on(traded)))
    return replace(terms, columns={**terms.columns, "maturity": maturities})
