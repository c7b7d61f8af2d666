"""The markets of past days, in columns, and the past levels of risk factors that are read from them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import InvalidInputError, NoSolutionError
from pricing_core.base.limits import checkpoint
from pricing_core.isda.credit_curves import as_pieces
from pricing_core.market.building import build_discount_curve, spec_of
from pricing_core.market.built import BuiltMarket, CurveKey, Factors
from pricing_core.market.inputs import Market, MarketDay
from pricing_core.processes.factor import Factor
from pricing_core.tables.coded import Coded, coded


class PastQuotes(NamedTuple):
    """The CDS quotes of live names on past days. Each column has a row a quote, in any order."""

    # Places among the history's days.
    days: Ints
    # Of `CurveKey`, and of tenors or dates.
    curves: Coded
    maturities: Coded
    # `PAR_SPREAD`, `QUOTED_SPREAD` or `UPFRONT`; the spread or the upfront; and what an upfront is quoted with.
    kinds: Ints
    levels: Floats
    coupons: Floats
    recoveries: Floats


@dataclass(frozen=True)
class MarketHistory:
    """The markets of ascending past days. `quotes` has their CDS quotes, which `markets` then need not repeat."""

    days: Sequence[date]
    markets: Sequence[Market]
    quotes: PastQuotes

    @classmethod
    def of(cls, past: Sequence[MarketDay], keys: Sequence[CurveKey]) -> "MarketHistory":
        """The history of these curves, from whole markets in ascending order of date."""
        quoted_keys = [key for key in keys if key.is_quoted]
        rows = [
            (day, key, spec.recovery, quote)
            for day, market_day in enumerate(past)
            for key in quoted_keys
            if (spec := spec_of(key, market_day.market, market_day.valuation_date)) and not spec.has_defaulted
            for quote in spec.quotes
        ]
        days, curves, recoveries, quotes = map(list, zip(*rows, strict=True)) if rows else ([], [], [], [])
        pieces = as_pieces(quotes, days)
        columns = PastQuotes(
            days=pieces["day"],
            curves=coded(curves),
            maturities=coded([quote.maturity for quote in quotes]),
            kinds=pieces["kind"],
            levels=pieces["level"],
            coupons=pieces["coupon"],
            recoveries=np.array(recoveries, float),
        )
        return cls([day.valuation_date for day in past], [day.market for day in past], columns)


@dataclass(frozen=True)
class ObservedDays:
    """A history that ends in today's market. Day numbers count its past days, and then today."""

    history: MarketHistory
    market: BuiltMarket
    reporting_currency: str | None
    # Whether spreads move by their past ratios, and not by their differences.
    has_relative_spreads: bool
    # By past day, the factors that its prices imply, by kind. A factor without a price is NaN.
    implied_factors: Sequence[Mapping[object, Factors]]

    @cached_property
    def days(self) -> list[date]:
        return [*self.history.days, self.market.calendar.today]

    @cached_property
    def markets(self) -> list[Market]:
        return [*self.history.markets, self.market.inputs]

    def rates_on(self, day: int, code: str) -> Factor:
        """The currency's discount curve on a day; for a day without rates, today's as they are written."""
        checkpoint()
        today, curve = self.days[day], self.markets[day].rates.get(code) or self.market.inputs.rates[code]
        try:
            return build_discount_curve(code, curve, self.market.calendar.on(today))
        except (InvalidInputError, NoSolutionError) as error:
            raise type(error)(f"The {code} rates of {today}: {error.faults[0].message}", "history") from None


class PastLevels(NamedTuple):
    """The levels of one name's factors of one kind, on each of the observed days."""

    # What a warning calls them.
    label: str
    # A row a day, and a column a pillar; NaN where the day has none.
    levels: Floats
    # Each column's pillar in years, ascending; and the column of each factor that today's market has.
    pillar_years: Floats = np.zeros(1)
    current_columns: Ints = np.zeros(1, np.int64)


class FactorHistory(NamedTuple):
    """How one kind of factor has moved, and how to move it so again."""

    # What a warning calls the kind, in the plural.
    subject: str
    names: Sequence[PastLevels]
    # Whether a change is a ratio less 1, and not a difference.
    is_relative: bool
    # Changes the kind's levels in place, by one day's changes of all the names' current factors.
    replay: Callable[[Any, Floats], None]
    # Whether a history may well leave this kind out altogether. If not, what is missing counts as gaps.
    is_optional: bool = True
