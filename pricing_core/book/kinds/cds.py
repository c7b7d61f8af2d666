"""A single-name CDS."""

from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Ints
from pricing_core.book.built import BuiltMarket
from pricing_core.book.failures import Failures
from pricing_core.book.kinds.base import OnCurve
from pricing_core.book.kinds.standard import OnOwnQuotes, Shares
from pricing_core.instruments.cds.standard_terms import Trade
from pricing_core.isda.maturities import check_roll


class CdsPosition(Trade, OnCurve):
    """A standard contract on a single name."""

    type: Literal["cds"] = Field("cds", description="The kind of position.")


class CdsHolding(OnOwnQuotes[CdsPosition]):
    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        super().fix_terms(market, failures)
        self.notices += check_roll((position.maturity for position in self.positions), market.calendar.today)

    def shares(self, market: BuiltMarket, at: Ints) -> Shares:
        if not market.is_defaulted.any():
            return Shares(alive=np.ones(at.size), defaulted=np.zeros(at.size), loss=np.zeros(at.size))
        items = self.items[at]
        defaulted = market.is_defaulted[items].astype(float)
        return Shares(alive=1 - defaulted, defaulted=defaulted, loss=defaulted * (1 - market.recoveries[items]))
