"""A standard CDS on its own quotes, by the ISDA model: what a single name and an index share."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.failures import Failures, failure_of
from pricing_core.book.kinds.base import Figures
from pricing_core.book.kinds.claims import WithClaims
from pricing_core.isda.credit_curves import risk_unavailable_error
from pricing_core.isda.marks import BASIS_POINT, RECOVERY_POINT
from pricing_core.isda.revaluation import Contracts
from pricing_core.isda.valuation import MarkOptions, mark_many
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.credit_spread import CS01, CS01_BUCKETS
from pricing_core.market.factors.rates import IR01, IR01_BUCKETS
from pricing_core.market.factors.recovery import RECOVERY01
from pricing_core.tables.columns import Lists

SWAP_MEASURES = CS01, CS01_BUCKETS, IR01, IR01_BUCKETS, RECOVERY01
_RISK_BY_FORMULA = "cs01", "ir01", "recovery01", "jump_to_default"

# Contracts on one curve share all but their last period, and so few of the timeline's steps.
_WORK_A_CONTRACT, _WORK_A_STEP = 0.1, 0.0005


class _InCurrency(NamedTuple):
    currency: int
    # Places among the chosen positions, and their contracts.
    places: Ints
    contracts: Contracts


class Swap(WithClaims):
    """The share of the notional that is alive is valued on the position's own curve, and the rest as claims."""

    _layout_key: object = None
    _layout: list[_InCurrency]

    def valuation_work(self, market: BuiltMarket) -> float:
        steps = max(currency.hazard_curves.timeline.steps.size for currency in market.currencies)
        return _WORK_A_CONTRACT + _WORK_A_STEP * steps

    def values(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> Floats:
        alive = self.bought[chosen] * self.alive_shares(market, chosen) * self.unit_values(market, chosen)
        return np.asarray(alive + self.value_of_claims(market, chosen))

    def unit_values(self, market: BuiltMarket, chosen: Ints) -> Floats:
        """The pv of a unit of protection bought on each position's own curve; 0 if it has defaulted or matured."""
        unit_values = np.zeros(chosen.size)
        for currency, places, contracts in self._running_contracts(market, chosen):
            unit_values[places] = contracts.values(market.currencies[currency].hazard_curves)
        return unit_values

    def _running_currencies(self, market: BuiltMarket, chosen: Ints) -> Ints:
        """The currency of each contract that has neither defaulted nor matured, and -1 for any other."""
        curves = self.curves[chosen]
        has_ended = market.is_defaulted[curves] | (self.days_left(market, chosen) <= 0)
        return np.where(has_ended, -1, market.currency_of[curves])

    def _running_contracts(self, market: BuiltMarket, chosen: Ints) -> list[_InCurrency]:
        """By currency. One scenario after another asks for the same, so the last answer is kept."""
        key = market.calendar.today, *(array.tobytes() for array in (chosen, market.is_defaulted, market.currency_of))
        if key != self._layout_key:
            currencies, self._layout_key, self._layout = self._running_currencies(market, chosen), key, []
            for currency in range(len(market.currencies)):
                if (places := np.flatnonzero(currencies == currency)).size:
                    running = chosen[places]
                    curves, days = market.hazard_curve_of[self.curves[running]], self.days_left(market, running)
                    self._layout.append(_InCurrency(currency, places, Contracts(curves, days, self.coupons[running])))
        return self._layout

    def figures(self, market: BuiltMarket, chosen: Ints, options: MarkOptions, failures: Failures) -> Figures:
        figures: Figures = {name: np.zeros(chosen.size) for name in ("pv", *(_RISK_BY_FORMULA if options.risk else ()))}
        currencies = self._running_currencies(market, chosen)
        bought = self.bought[chosen] * self.alive_shares(market, chosen)
        ended = np.flatnonzero(currencies < 0)
        counts = market.quotes.counts[self.curves[chosen[ended]]]
        buckets = [(ended, Lists.of(np.zeros(counts.sum()), counts))] if ended.size else []
        for number, currency in enumerate(market.currencies):
            if not (places := np.flatnonzero(currencies == number)).size:
                continue
            running = chosen[places]
            curves, days = market.hazard_curve_of[self.curves[running]], self.days_left(market, running)
            marks, counts, is_valued = mark_many(currency.hazard_curves, curves, days, self.coupons[running], options)
            amounts = marks.amounts(bought[places]) | {"accrued_days": marks.accrued_days}
            if marks.quoted_spread is not None:
                amounts["quoted_spread"] = marks.quoted_spread
            if (sensitivities := marks.sensitivities) and sensitivities.by_quote is not None:
                amounts |= marks.risk_amounts(sensitivities, bought[places])
                by_quote = sensitivities.by_quote * (bought[places] * BASIS_POINT).repeat(counts)
                buckets.append((places, Lists.of(by_quote, counts)))
            for name, column in amounts.items():
                if places.size == chosen.size:
                    figures[name] = np.ascontiguousarray(column)
                else:
                    figures.setdefault(name, np.full(chosen.size, np.nan))[places] = column
            for place in running[~is_valued].tolist():
                error, path = risk_unavailable_error("quotes"), market.path_of(self.curves[place])
                failures[int(self.rows[place])] = failure_of(error, *path)
        figures["pv"] += self.value_of_claims(market, chosen)
        if options.risk:
            figures["cs01_buckets"] = Lists.merged(buckets, chosen.size)
            figures["recovery01"] -= RECOVERY_POINT * self.bought[chosen] * self.claimed_shares(market, chosen)
        return figures | {"maturity_date": self.maturity_dates[chosen]}
