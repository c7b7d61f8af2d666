"""How an index's notional is shared among its names, and which of their defaults are settled."""

from dataclasses import replace

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError, PricingError
from pricing_core.book.built import BuiltMarket, Constituents, Item
from pricing_core.book.failures import failure_of
from pricing_core.book.market import MarketIndex

# Tight, since 123 / 124 is within 7e-5 of 124 / 125, and is the weight after a new default in a seasoned index.
_SAME_FACTOR = 5.1e-7
# Of a factor that is quoted to three decimals.
_ROUNDED_FACTOR = 5.1e-4


def with_constituents(market: BuiltMarket) -> BuiltMarket:
    found, losses, faults = {}, {}, dict(market.faults)
    for item, index in enumerate(market.specs):
        if not isinstance(index, MarketIndex):
            continue
        losses[item] = (1 - index.factor) * (1 - index.recovery)
        if index.constituents:
            try:
                found[item] = names = _constituents_of(index, market)
                losses[item] += _beyond_index(names.shares * names.is_settled, market.recoveries[names.items], index)
            except PricingError as error:
                faults[item] = failure_of(error, *market.root, *market.items[item])
    return replace(market, constituents=found, settled_losses=losses, faults=faults)


def _beyond_index(shares: Floats, recoveries: Floats, index: MarketIndex) -> float:
    """What these names lose beyond the index's recovery."""
    return float(shares @ (index.recovery - recoveries))


def _constituents_of(index: MarketIndex, market: BuiltMarket) -> Constituents:
    names = index.constituents or []
    items = np.array([market.numbers[Item("curves", name.curve)] for name in names])
    for place, (name, item) in enumerate(zip(names, items.tolist(), strict=True)):
        if market.specs[item] is None:
            raise InvalidInputError(f"There is no curve `{name.curve}`.", "constituents", place, "curve")
        if name.settled and not market.is_defaulted[item]:
            raise InvalidInputError(f"Mark the curve `{name.curve}` as `defaulted`.", "constituents", place, "settled")
    weights, is_defaulted = np.array([name.weight for name in names]), market.is_defaulted[items]
    by_default = index.factor < 1 and abs(weights[~is_defaulted].sum() / weights.sum() - index.factor) < _SAME_FACTOR
    is_settled = is_defaulted & np.array([by_default if name.settled is None else name.settled for name in names])
    shares = weights * index.factor / weights[~is_settled].sum()
    if (settled := shares[is_settled].sum()) > 1 - index.factor:
        if settled > 1 - index.factor + _ROUNDED_FACTOR:
            raise InvalidInputError("It leaves no room for the weight of the settled names. Lower it.", "factor")
        shares[is_settled] *= (1 - index.factor) / settled
    return Constituents(items, shares, is_settled)


def with_past_losses(start: BuiltMarket, end: BuiltMarket) -> BuiltMarket:
    """The end's market, in which what was settled at the start stays as it was. Only a fall in a factor adds a loss."""
    losses = dict(end.settled_losses)
    for item in losses.keys() & start.settled_losses.keys():
        index, shares = end.index(item), np.zeros(len(end.items))
        before, now = start.constituents.get(item), end.constituents.get(item)
        # The names that the fall is known to hold: those that had defaulted and have left, and those now settled.
        if before:
            shares[before.items] = before.shares * start.is_defaulted[before.items]
        if now:
            shares[now.items] = now.shares * now.is_settled
        if before:
            shares[before.items[before.is_settled]] = 0
        fall = max(start.index(item).factor - index.factor, 0)
        shares *= min(fall / (shares.sum() or 1), 1)
        recoveries = np.where(end.is_defaulted, end.recoveries, start.recoveries)
        losses[item] = (
            start.settled_losses[item] + fall * (1 - index.recovery) + _beyond_index(shares, recoveries, index)
        )
    return replace(end, settled_losses=losses)
