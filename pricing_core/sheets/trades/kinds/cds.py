"""The rows of standard CDS: all that no other product claims."""

from datetime import date, timedelta

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.errors import PricingError
from pricing_core.base.limits import current_limits
from pricing_core.isda.maturities import days_until
from pricing_core.sheets.trades.coupons import require_likely_coupons
from pricing_core.sheets.trades.kinds.base import MatchedTrades, Product, TermColumns, notional_and_side
from pricing_core.tables.coded import Coded


class CdsRows(Product):
    kind = "cds"

    def __init__(self, matched: MatchedTrades):
        super().__init__(matched)
        self.bought, self._maturities = matched.protection

    @staticmethod
    def claims(matched: MatchedTrades) -> Bools:
        return np.ones(matched.is_bond.size, bool)

    def terms(self) -> TermColumns:
        return {"curve": self.matched.names} | self.contract_terms(self.bought)

    def contract_terms(self, bought: Floats) -> TermColumns:
        """The terms of a standard contract, on a name or an index, that buys so much protection."""
        trades, maturities = self.trades, self._maturities
        if not self.matched.is_cds_only:
            require_likely_coupons(self.faults, trades.coupons, trades.mark, of_bonds=False)
            maturities = Coded([_as_date(maturity, trades.today) for maturity in maturities.distinct], maturities.codes)
        return {"maturity": maturities, "coupon": trades.coupons.of_rows(0.0), **notional_and_side(bought)}


def _as_date(maturity: str | date, today: date) -> str | date:
    """A maturity as a date, so that an explain, which starts earlier, values the same contract."""
    try:
        return today + timedelta(days_until(maturity, today, current_limits().years))
    except PricingError:
        # The book words this fault.
        return maturity
