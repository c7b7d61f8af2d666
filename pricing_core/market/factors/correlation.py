"""Base correlation: a factor for each index, which shifts its whole skew."""

from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base.fields import Correlation, doc
from pricing_core.market.factors.base import PERCENTAGE_POINT, Measure
from pricing_core.market.factors.index_parameter import IndexParameter
from pricing_core.market.factors.shock import CurveShock
from pricing_core.market.inputs import MarketIndex
from pricing_core.market.scenario import Scenario


class BaseCorrelationShift(IndexParameter):
    pnl_part = "correlation"
    fields = ("base_correlation",)
    subject = "base correlations"

    def mean_level(self, index: MarketIndex, like: MarketIndex) -> float | None:
        if not (index.base_correlation and like.base_correlation):
            return None
        skew = index.base_correlation
        return float(np.interp(like.base_correlation.detachments, skew.detachments, skew.correlations).mean())


BASE_CORRELATION = BaseCorrelationShift()
CORRELATION01 = Measure("correlation01", BASE_CORRELATION, PERCENTAGE_POINT, step=2e-3)


class CorrelationShock(CurveShock):
    """Moves the base correlations of indices."""

    sections = ("indices",)

    type: Literal["correlation"] = Field("correlation", description="The kind of shock.")
    absolute: Correlation = doc("Added, as a fraction: 0.1 takes 0.3 to 0.4.")

    def apply(self, scenario: Scenario) -> None:
        scenario.levels(BASE_CORRELATION)[self.chosen_curves(scenario.market)] += self.absolute
