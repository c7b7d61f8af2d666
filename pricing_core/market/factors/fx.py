"""Exchange rates: a factor for each currency, which is its price in the reporting one."""

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.fields import doc
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.base import FactorKind, change
from pricing_core.market.factors.shock import CurrencyShock, Growth, Reach
from pricing_core.market.history import FactorHistory, ObservedDays, PastLevels
from pricing_core.market.scenario import Scenario


class ExchangeRate(FactorKind[Floats]):
    pnl_part = "fx"

    def levels(self, market: BuiltMarket) -> Floats:
        return market.fx.copy()

    def moved(self, market: BuiltMarket, levels: Floats) -> BuiltMarket:
        return replace(market, fx=levels)

    def touched(self, market: BuiltMarket, levels: Floats) -> Bools:
        return np.zeros(len(market.keys), bool)

    def history(self, days: ObservedDays) -> FactorHistory:
        market = days.market
        foreign = {
            number: code
            for number, (code, *_) in enumerate(market.currencies)
            if code != days.reporting_currency and code in market.inputs.fx
        }
        names = [
            PastLevels(f"the price of {code}", np.array([[inputs.fx.get(code, np.nan)] for inputs in days.markets]))
            for code in foreign.values()
        ]

        def replay(prices: Floats, changes: Floats) -> None:
            change(prices, list(foreign), changes, is_relative=True)

        return FactorHistory("exchange rates", names, True, replay)


EXCHANGE_RATE = ExchangeRate()


class FxShock(CurrencyShock):
    """Moves the price of currencies in the reporting one, whose own stays 1."""

    type: Literal["fx"] = Field("fx", description="The kind of shock.")
    relative: Growth = doc("A fraction: -0.1 multiplies by 0.9.")

    @property
    def reach(self) -> Reach:
        return Reach()

    def apply(self, scenario: Scenario) -> None:
        scenario.levels(EXCHANGE_RATE)[self.chosen_currencies(scenario.market)] *= 1 + self.relative
