"""Credit spreads: a factor for each quote of each single name and index. An upfront counts as its quoted spread."""

from dataclasses import replace

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.models import unchecked_copy
from pricing_core.isda.marks import BASIS_POINT
from pricing_core.market.built import BuiltMarket, Factors
from pricing_core.market.factors.base import BootstrapInput, Measure, change
from pricing_core.market.history import FactorHistory, ObservedDays
from pricing_core.market.spread_history import past_spreads
from pricing_core.market.two_days import built_again
from pricing_core.tables.columns import Lists


class CreditSpread(BootstrapInput):
    pnl_part = "credit"

    def factors(self, market: BuiltMarket) -> Factors:
        return Factors(market.quotes.curves, market.quotes.spreads, market.quotes.maturity_dates)

    def moved(self, market: BuiltMarket, levels: Floats) -> BuiltMarket:
        return replace(market, moved_spreads=levels)

    def bump(self, market: BuiltMarket, levels: Floats, curves: Bools, size: float, pillars: slice) -> None:
        quotes = market.quotes
        ranks = np.arange(levels.size) - quotes.firsts[quotes.curves]
        levels[curves[quotes.curves] & np.isin(ranks, np.arange(quotes.counts.max(initial=0))[pillars])] += size

    def pillars(self, market: BuiltMarket) -> Lists:
        quotes = market.quotes
        return Lists.of(quotes.maturity_dates[quotes.places_of(np.arange(len(market.keys)))], quotes.counts)

    def rewound(self, end: BuiltMarket, start: BuiltMarket) -> BuiltMarket:
        """The start's curves whole, with their recoveries and defaults, bootstrapped on the end's rates."""
        on_new_rates = built_again(start, unchecked_copy(start.inputs, rates=end.inputs.rates), start.calendar)
        return replace(on_new_rates, factors=end.factors)

    def history(self, days: ObservedDays) -> FactorHistory:
        by_curve, is_relative = past_spreads(days), days.has_relative_spreads
        places = days.market.quotes.places_of(np.array(list(by_curve), np.int64))

        def replay(spreads: Floats, changes: Floats) -> None:
            change(spreads, places, changes, is_relative=is_relative)

        return FactorHistory("credit spreads", list(by_curve.values()), is_relative, replay, is_optional=False)


CREDIT_SPREAD = CreditSpread()
CS01 = Measure("cs01", CREDIT_SPREAD, BASIS_POINT, step=1e-6)
CS01_BUCKETS = CS01._replace(name="cs01_buckets", by="pillar", header="cs01", pillars_name="cs01_maturities")
CS01_BY_NAME = CS01._replace(name="cs01_by_name", by="constituent", header="cs01_of")
