"""A kind of factor that shifts some fields of each index in parallel, such as its volatility surface."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.models import unchecked_copy
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.base import CurveFactorKind, change
from pricing_core.market.history import FactorHistory, ObservedDays, PastLevels
from pricing_core.market.inputs import MarketIndex


class IndexParameter(CurveFactorKind):
    # The fields of `MarketIndex` that it shifts, and what a warning calls them.
    fields: tuple[str, ...]
    subject: str

    @abstractmethod
    def mean_level(self, index: MarketIndex, like: MarketIndex) -> float | None:
        """The one number whose change a historical scenario repeats; None if the index has none of `like`'s sort."""

    def rewound(self, end: BuiltMarket, start: BuiltMarket) -> BuiltMarket:
        specs = list(end.specs)
        for curve, (before, after) in enumerate(zip(start.specs, end.specs, strict=True)):
            if isinstance(before, MarketIndex) and after:
                specs[curve] = unchecked_copy(after, **{field: getattr(before, field) for field in self.fields})
        return end if specs == end.specs else replace(end, specs=specs)

    def history(self, days: ObservedDays) -> FactorHistory:
        market, names = days.market, {}
        for curve, (key, today) in enumerate(zip(market.keys, market.specs, strict=True)):
            if isinstance(today, MarketIndex) and self.mean_level(today, today) is not None:
                indices = [inputs.indices.get(key.name) for inputs in days.markets]
                levels = np.array([[self.mean_level(index, today) if index else None] for index in indices], float)
                names[curve] = PastLevels(f"the {self.subject} of {key.name}", levels)

        def replay(shifts: Floats, changes: Floats) -> None:
            change(shifts, list(names), changes, is_relative=False)

        return FactorHistory(self.subject, list(names.values()), False, replay)
