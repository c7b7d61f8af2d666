"""A single-name CDS."""

from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.failures import Failures
from pricing_core.base.fields import Label, doc
from pricing_core.book.kinds.base import Exposures, Figures, Position
from pricing_core.book.kinds.claims import NameShares
from pricing_core.book.kinds.swap import SWAP_MEASURES, Swap
from pricing_core.instruments.cds.standard_terms import Trade
from pricing_core.isda.maturities import check_roll
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.default import JUMP_TO_DEFAULT


class _OnCurve(Position):
    curve: Label = doc("A key of the market's `curves`.")


class CdsPosition(Trade, _OnCurve):
    """A standard contract on a single name."""

    type: Literal["cds"] = Field("cds", description="The kind of position.")


class CdsHolding(Swap):
    model = CdsPosition
    curve_field = "curve", "curves"
    measures = (*SWAP_MEASURES, JUMP_TO_DEFAULT)

    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        super().fix_terms(market, failures)
        self.notices += check_roll(self.terms.coded("maturity").distinct, market.calendar.today)

    def index_factors(self, market: BuiltMarket, chosen: Ints) -> Floats:
        return np.ones(chosen.size)

    def unsettled(self, market: BuiltMarket, chosen: Ints, is_flagged: Bools) -> NameShares:
        places = np.flatnonzero(is_flagged[self.curves[chosen]])
        return NameShares(places, names=self.curves[chosen[places]], shares=np.ones(places.size))

    def exposures(self, market: BuiltMarket, chosen: Ints, figures: Figures) -> Exposures:
        return Exposures.whole(self.curves[chosen], -self.bought[chosen], figures["jump_to_default"])
