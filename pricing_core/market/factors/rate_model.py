"""Each currency's model of interest rates, under which bonds' calls, puts, floors and caps are valued."""

from dataclasses import replace

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.base.models import unchecked_copy
from pricing_core.instruments.bonds.rate_model import RateModel
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.base import FactorKind

RateModels = dict[str, RateModel]


class RateVolatility(FactorKind[RateModels]):
    """Its levels are the models, by the ISO code of their currency."""

    pnl_part = "volatility"

    def levels(self, market: BuiltMarket) -> RateModels:
        return dict(market.inputs.rate_models)

    def moved(self, market: BuiltMarket, levels: RateModels) -> BuiltMarket:
        return replace(market, inputs=unchecked_copy(market.inputs, rate_models=levels))

    def touched(self, market: BuiltMarket, levels: RateModels) -> Bools:
        has_moved = [levels.get(code) != market.inputs.rate_models.get(code) for code, *_ in market.currencies]
        return np.asarray(np.array([*has_moved, False])[market.currency_of])

    def rewound(self, end: BuiltMarket, start: BuiltMarket) -> BuiltMarket:
        return end if self.levels(end) == self.levels(start) else self.moved(end, self.levels(start))


RATE_VOLATILITY = RateVolatility()
