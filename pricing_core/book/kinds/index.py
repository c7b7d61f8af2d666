"""A CDS index."""

from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.notices import Notice
from pricing_core.book.built import BuiltMarket
from pricing_core.book.kinds.base import OnIndex
from pricing_core.book.kinds.standard import OnOwnQuotes, Shares
from pricing_core.instruments.cds.standard_terms import Trade

_ROUNDING = 1e-12
_OTHER_RECOVERY = Notice(
    code="settled_at_index_recovery",
    message="An index's factor falls, and its `index` positions are paid at the index's recovery. The name that was "
    "settled has another, so their `credit` misses the difference. Options and tranches take the name's own.",
)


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
        for item in np.unique(self.items[at]).tolist():
            at_index_recovery = (start.index(item).factor - end.index(item).factor) * (1 - end.recoveries[item])
            by_names = end.settled_losses[item] - start.settled_losses[item]
            if abs(by_names - at_index_recovery) > _ROUNDING and _OTHER_RECOVERY not in self.notices:
                self.notices.append(_OTHER_RECOVERY)
        return np.asarray(self.bought[at] * fall * (1 - end.recoveries[self.items[at]]))
