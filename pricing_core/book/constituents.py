"""How an index's notional is shared among its names, and which of their defaults are settled."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import InvalidInputError, PricingError
from pricing_core.book.built import BuiltMarket, Constituents, Item
from pricing_core.book.failures import failure_of
from pricing_core.book.market import MarketIndex

# Tight, since 123 / 124 is within 7e-5 of 124 / 125, and is the weight after a new default in a seasoned index.
_SAME_FACTOR = 5.1e-7
# Of a factor that is quoted to three decimals.
_ROUNDED_FACTOR = 5.1e-4
_NO_NAMES = Constituents(np.empty(0, np.int64), np.empty(0), np.empty(0, bool))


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


class Settlement(NamedTuple):
    """The fall in an index's factor between two markets. All shares are of the index's original notional."""

    # The listed names that were settled or removed with the fall, and their shares at the start.
    names: Ints
    shares: Floats
    # The rest of the fall, which pays at the index's own recovery.
    unlisted_share: float
    # Whether the fall is less than those names' shares, beyond the rounding of a factor.
    is_short_of_names: bool


def settlement_between(start: BuiltMarket, end: BuiltMarket, item: int) -> Settlement:
    fall = max(start.index(item).factor - end.index(item).factor, 0)
    if (before := start.constituents.get(item)) is None:
        # Only the end lists the names, so only it can give their shares.
        before = end.constituents.get(item, _NO_NAMES)
        could_be_new = start.index(item).factor == 1
        before = before._replace(is_settled=before.is_settled & (not could_be_new))
    after = end.constituents.get(item, _NO_NAMES)
    has_left = ~np.isin(before.items, after.items[~after.is_settled])
    is_settled_now = has_left & ~before.is_settled & end.is_defaulted[before.items]
    names, shares = before.items[is_settled_now], before.shares[is_settled_now]
    total = float(shares.sum())
    return Settlement(
        names=names,
        shares=shares * min(fall / (total or 1), 1),
        unlisted_share=max(fall - total, 0),
        is_short_of_names=total > fall + 2 * _ROUNDED_FACTOR,
    )


def with_past_defaults(start: BuiltMarket, end: BuiltMarket) -> BuiltMarket:
    """The end's market, which remembers the start's defaults. Only a fall in a factor adds to the settled losses."""
    is_dropped = start.is_defaulted & np.array([spec is None for spec in end.specs], bool)
    end = replace(
        end,
        is_defaulted=end.is_defaulted | is_dropped,
        recoveries=np.where(is_dropped, start.recoveries, end.recoveries),
        default_dates=np.where(np.isnat(end.default_dates), start.default_dates, end.default_dates),
    )
    losses = dict(end.settled_losses)
    for item in losses.keys() & start.settled_losses.keys():
        names, shares, unlisted_share, _ = settlement_between(start, end, item)
        new_losses = shares @ (1 - end.recoveries[names]) + unlisted_share * (1 - end.index(item).recovery)
        losses[item] = start.settled_losses[item] + float(new_losses)
    return replace(end, settled_losses=losses)
