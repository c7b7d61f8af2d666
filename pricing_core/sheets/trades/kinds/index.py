"""The rows of indices: standard contracts whose notional is before the index's factor."""

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.sheets.trades.face import AFTER_FACTOR
from pricing_core.sheets.trades.kinds.base import MatchedTrades, TermColumns
from pricing_core.sheets.trades.kinds.cds import CdsRows


class IndexRows(CdsRows):
    kind = "index"

    @staticmethod
    def claims(matched: MatchedTrades) -> Bools:
        return matched.is_on_index

    def terms(self) -> TermColumns:
        return {"index": self.matched.names} | self.contract_terms(self.bought / self._factors_stated_twice())

    def _factors_stated_twice(self) -> Floats:
        """Each row's factor where the quotes give it too, and otherwise 1. The market applies that of the quotes."""
        (names, codes), amounts = self.matched.names, self.trades.amounts
        quoted = np.array([self.matched.quoted_factors.get(name, np.nan) for name in names])[codes]
        if amounts.notionals.column.header.words & AFTER_FACTOR:
            cause = "may hold the index's factor already. Give the original notional."
            self.faults.add_at(quoted < 1, amounts.notionals.column, cause)
        if amounts.factors is None:
            return np.ones(quoted.size)
        column, traded = amounts.factors.column, amounts.factors.of_rows(1.0)
        is_twice = column.filled & ~np.isnan(quoted)
        self.faults.add_at(is_twice & (np.abs(traded - quoted) > 1e-9), column, "is not the factor in the quotes.")
        return np.where(is_twice, traded, 1.0)
