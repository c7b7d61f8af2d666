"""What a product is given to read its rows from, and what it gives back."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Numbers
from pricing_core.sheets.quotes.sheet import SheetCurve
from pricing_core.sheets.trades.maturities import Underlying
from pricing_core.sheets.trades.table import TradeTable
from pricing_core.tables.coded import Coded

# By the name of a position's field, a value for every row of the table. Only the product's sound rows are used.
TermColumns = dict[str, Coded | Numbers]


@dataclass
class MatchedTrades:
    """A table of trades, each matched to its curve. The arrays have a place for each row of the table."""

    trades: TradeTable
    curves: Mapping[str, SheetCurve]
    # Whether the book takes CDS alone. It then counts an index as one, and its tenors stay tenors.
    is_cds_only: bool
    # The name of each row's curve, with the codes of the table's `identities`; and its currency, if that is known.
    names: Coded
    currencies: Numbers
    is_bond: Bools
    # The traded curves that are indices, and the factors that the quotes give.
    indices: set[str]
    quoted_factors: Mapping[str, float]

    @cached_property
    def is_on_index(self) -> Bools:
        return np.asarray(np.array([name in self.indices for name in self.names.distinct])[self.names.codes])

    @cached_property
    def protection(self) -> tuple[Floats, Coded]:
        """The notional of protection that each row buys, and its maturity.

        CDS and indices share them, since the signs of all their notionals together show what a sign means.
        """
        trades, faults = self.trades, self.trades.faults
        underlyings = [
            Underlying.of(name, traded, self.curves.get(name), is_index=name in self.indices)
            for name, traded in zip(self.names.distinct, trades.identities.distinct, strict=True)
        ]
        with faults.among(~self.is_bond):
            bought = trades.amounts.bought(faults, self.currencies)
            faults.add_invalid(trades.coupons, "coupon")
            return bought, trades.maturities.of_rows(faults, Coded(underlyings, self.names.codes))


class Product(ABC):
    """A kind of position, as the rows of a sheet state it."""

    # The position's `type` in a book.
    kind: ClassVar[str]

    def __init__(self, matched: MatchedTrades):
        """A product is made only for a sheet that has rows of it, and may fail the rows of other products."""
        self.matched, self.trades, self.faults = matched, matched.trades, matched.trades.faults

    @staticmethod
    @abstractmethod
    def claims(matched: MatchedTrades) -> Bools:
        """The rows that are of this product, unless an earlier one in the catalog has claimed them."""

    @abstractmethod
    def terms(self) -> TermColumns:
        """Reads its rows, and adds their faults. While it runs, no other row can fail."""


def notional_and_side(amounts: Floats) -> TermColumns:
    """The columns of signed amounts."""
    return {"notional": np.abs(amounts), "side": Coded(["buy", "sell"], (amounts < 0).astype(np.int64))}
