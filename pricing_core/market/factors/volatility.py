"""The volatilities of index options: a factor for each index, which shifts its whole surface."""

from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base.fields import doc
from pricing_core.market.factors.base import PERCENTAGE_POINT, Measure
from pricing_core.market.factors.index_parameter import IndexParameter
from pricing_core.market.factors.shock import CurveShock, Shift
from pricing_core.market.inputs import MarketIndex, VolatilityGrid
from pricing_core.market.scenario import Scenario


class Volatility(IndexParameter):
    pnl_part = "volatility"
    fields = ("spread_volatility", "price_volatility")
    subject = "volatilities"

    def mean_level(self, index: MarketIndex, like: MarketIndex) -> float | None:
        volatility = index.spread_volatility if like.price_volatility is None else index.price_volatility
        return float(np.mean(volatility.volatilities)) if isinstance(volatility, VolatilityGrid) else volatility


VOLATILITY = Volatility()
VEGA = Measure("vega", VOLATILITY, PERCENTAGE_POINT, step=1e-5)


class VolatilityShock(CurveShock):
    """Moves the volatilities of indices."""

    sections = ("indices",)

    type: Literal["volatility"] = Field("volatility", description="The kind of shock.")
    absolute: Shift = doc("Added, as a fraction: 0.1 takes 50% to 60%.")

    def apply(self, scenario: Scenario) -> None:
        scenario.levels(VOLATILITY)[self.chosen_curves(scenario.market)] += self.absolute
