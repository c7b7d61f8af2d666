"""Default: for each single name and issuer, whether it has defaulted, and the price at which its auction settles."""

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Fraction, Label, NonEmpty, doc
from pricing_core.market.built import BuiltMarket, Factors
from pricing_core.market.factors.base import CurveFactorKind, Measure
from pricing_core.market.factors.shock import Reach, Shock, curves_named
from pricing_core.market.scenario import Scenario


class Default(CurveFactorKind):
    """The level is 0 for a name that is alive, and above 0 for one that has defaulted."""

    pnl_part = "credit"

    def factors(self, market: BuiltMarket) -> Factors:
        return replace(super().factors(market), levels=market.is_defaulted.astype(float))

    def moved(self, market: BuiltMarket, levels: Floats) -> BuiltMarket:
        return replace(market, is_defaulted=levels > 0, is_shocked_into_default=(levels > 0) & ~market.is_defaulted)


class AuctionPrice(CurveFactorKind):
    """The level is a fraction of par, or NaN where a default pays the name's own recovery."""

    pnl_part = "credit"

    def factors(self, market: BuiltMarket) -> Factors:
        return replace(super().factors(market), levels=market.auction_prices)

    def moved(self, market: BuiltMarket, levels: Floats) -> BuiltMarket:
        return replace(market, auction_prices=levels)


DEFAULT, AUCTION_PRICE = Default(), AuctionPrice()
JUMP_TO_DEFAULT = Measure("jump_to_default", DEFAULT, unit=1.0, step=None)
JUMP_TO_DEFAULT_BY_NAME = JUMP_TO_DEFAULT._replace(
    name="jump_to_default_by_name", by="constituent", header="jump_to_default_of"
)


class DefaultShock(Shock):
    """Single names or issuers default. An index that lists one jumps as that name's own CDS does, on its share."""

    type: Literal["default"] = Field("default", description="The kind of shock.")
    curves: NonEmpty[Label] = doc("Keys of the market's `curves`, or issuers of bonds.")
    recovery: Fraction | None = Field(None, description="As a fraction; by default each curve's or bond's own.")

    @property
    def reach(self) -> Reach:
        return Reach(names=self.curves)

    def apply(self, scenario: Scenario) -> None:
        market, auction_prices = scenario.market, scenario.levels(AUCTION_PRICE)
        curves = curves_named(market, self.curves, "curves", "issuers")
        scenario.levels(DEFAULT)[curves] = 1
        if self.recovery is not None:
            auction_prices[curves] = self.recovery
        for issuer in sorted(market.issuers_without_recovery.intersection(curves)):
            if np.isnan(auction_prices[issuer]):
                message = f"A bond of `{market.keys[issuer].name}` has no `recovery`. Give it one, or give one here."
                raise InvalidInputError(message, "recovery")
