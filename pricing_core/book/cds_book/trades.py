"""A book's trades as columns."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np
from pydantic import WrapValidator

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.fields import Items
from pricing_core.book.cds_book.terms import BookTrade
from pricing_core.book.failures import Failure
from pricing_core.tables.coded import Coded
from pricing_core.tables.columns import objects
from pricing_core.tables.rows import Rows


@dataclass(frozen=True)
class TradeColumns:
    ids: Numbers
    curves: Coded
    maturities: Coded
    coupons: Floats
    # The notional of protection bought.
    positions: Floats
    # By position, the trades that could not be read. Their other columns mean nothing.
    refusals: dict[int, Failure] = field(default_factory=dict)

    def __len__(self) -> int:
        return self.ids.size

    @classmethod
    def of(cls, trades: "TradeColumns | Sequence[BookTrade]") -> "TradeColumns":
        return trades if isinstance(trades, TradeColumns) else cls.of_rows([dict(trade) for trade in trades])

    @classmethod
    def of_rows(cls, trades: Any) -> "TradeColumns":
        rows = Rows(BookTrade, trades)
        sides = rows.coded_column("side")
        signs = np.array([1.0 if side == "buy" else -1.0 for side in sides.distinct])[sides.codes]
        return cls(
            ids=objects(rows.column("id")),
            curves=rows.coded_column("curve"),
            maturities=rows.coded_column("maturity"),
            coupons=np.array(rows.column("coupon"), dtype=float),
            positions=signs * np.array(rows.column("notional"), dtype=float),
        )


def _as_columns(trades: Any, as_models: Callable[[Any], Any]) -> Any:
    if isinstance(trades, TradeColumns):
        return trades
    with suppress(ValueError, TypeError, KeyError):
        return TradeColumns.of_rows(trades)
    # They are models already, or there is a fault for this to name.
    return as_models(trades)


# Callers give a list. Plain rows arrive as `TradeColumns`, without a model for each.
BookTrades = Annotated[Items[BookTrade], WrapValidator(_as_columns)]
