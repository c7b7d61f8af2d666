"""Recovery rates: a factor for each single name, index and issuer."""

from dataclasses import replace
from typing import Literal

from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.fields import Correlation, doc
from pricing_core.isda.marks import RECOVERY_POINT
from pricing_core.market.built import BuiltMarket, Factors
from pricing_core.market.factors.base import BootstrapInput, Measure
from pricing_core.market.factors.default import AUCTION_PRICE
from pricing_core.market.factors.shock import CurveShock
from pricing_core.market.scenario import Scenario


class Recovery(BootstrapInput):
    pnl_part = "credit"

    def factors(self, market: BuiltMarket) -> Factors:
        return replace(super().factors(market), levels=market.quote_recoveries)

    def moved(self, market: BuiltMarket, levels: Floats) -> BuiltMarket:
        return replace(market, quote_recoveries=levels)


RECOVERY = Recovery()
RECOVERY01 = Measure("recovery01", RECOVERY, RECOVERY_POINT, step=1e-5)


class RecoveryShock(CurveShock):
    """Moves recoveries, with the spreads held."""

    type: Literal["recovery"] = Field("recovery", description="The kind of shock.")
    absolute: Correlation = doc("Added, as a fraction: -0.1 takes 40% to 30%.")

    def apply(self, scenario: Scenario) -> None:
        curves = self.chosen_curves(scenario.market)
        for kind in (RECOVERY, AUCTION_PRICE):
            scenario.levels(kind)[curves] += self.absolute
