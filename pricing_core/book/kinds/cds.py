"""A single-name CDS."""

from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.book.built import BuiltMarket
from pricing_core.book.failures import Failures
from pricing_core.book.kinds.base import OnCurve
from pricing_core.book.kinds.standard import Defaults, OnOwnQuotes
from pricing_core.instruments.cds.standard_terms import Trade
from pricing_core.isda.maturities import check_roll


class CdsPosition(Trade, OnCurve):
    """A standard contract on a single name."""

    type: Literal["cds"] = Field("cds", description="The kind of position.")


class CdsHolding(OnOwnQuotes[CdsPosition]):
    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        super().fix_terms(market, failures)
        self.notices += check_roll((position.maturity for position in self.positions), market.calendar.today)

    def factors(self, market: BuiltMarket, at: Ints) -> Floats:
        return np.ones(at.size)

    def defaults(self, market: BuiltMarket, at: Ints, is_defaulted: Bools) -> Defaults:
        places = np.flatnonzero(is_defaulted[self.items[at]])
        return Defaults(places, names=self.items[at[places]], shares=np.ones(places.size))
