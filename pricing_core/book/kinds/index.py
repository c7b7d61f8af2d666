"""A CDS index."""

from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats, Ints
from pricing_core.book.built import BuiltMarket
from pricing_core.book.kinds.base import OnIndex
from pricing_core.book.kinds.standard import OnOwnQuotes, Shares
from pricing_core.instruments.cds.standard_terms import Trade


class IndexPosition(Trade, OnIndex):
    """A standard contract on an index's own quotes. Its notional is before the index's `factor`."""

    type: Literal["index"] = Field("index", description="The kind of position.")


class IndexHolding(OnOwnQuotes[IndexPosition]):
    def shares(self, market: BuiltMarket, at: Ints) -> Shares:
        indices, codes = np.unique(self.items[at], return_inverse=True)
        alive, defaulted, loss = np.array([market.standing(item) for item in indices.tolist()])[codes].T
        return Shares(alive, defaulted, loss)

    def settled(self, start: BuiltMarket, end: BuiltMarket, at: Ints) -> Floats:
        fall = self.accruing(start, at) - self.accruing(end, at)
        return np.asarray(self.bought[at] * fall * (1 - end.recoveries[self.items[at]]))
