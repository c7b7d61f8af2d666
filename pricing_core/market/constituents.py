"""How an index's notional is shared among its names, and which of their defaults are settled."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import InvalidInputError, PricingError
from pricing_core.base.failures import failure_of
from pricing_core.market.built import BuiltMarket, Constituents, CurveKey
from pricing_core.market.inputs import MarketIndex

# Tight, since 123 / 124 is within 7e-5 of 124 / 125, and is the weight after a new default in a seasoned index.
_SAME_FACTOR = 5.1e-7
# The most that quoting a factor to three decimals changes it.
_ROUNDED_FACTOR = 5.1e-4
_NO_NAMES = Constituents(np.empty(0, np.int64), np.empty(0), np.empty(0, bool))


def with_constituents(market: BuiltMarket, earlier: BuiltMarket | None = None) -> BuiltMarket:
    """The market with each index's names and settled losses. What an `earlier` market had settled stays so."""
    constituents, losses, faults = {}, {}, dict(market.faults)
    for curve, index in enumerate(market.specs):
        if not isinstance(index, MarketIndex):
            continue
        losses[curve] = (1 - index.factor) * (1 - index.recovery)
        if index.constituents:
            try:
                before = earlier.constituents.get(curve, _NO_NAMES) if earlier else _NO_NAMES
                names = constituents[curve] = _constituents_of(index, market, before.curves[before.is_settled])
                losses[curve] += float(
                    names.shares * names.is_settled @ (index.recovery - market.recoveries[names.curves])
                )
            except PricingError as error:
                faults[curve] = failure_of(error, *market.path_of(curve))
    return replace(market, constituents=constituents, settled_losses=losses, faults=faults)


def _constituents_of(index: MarketIndex, market: BuiltMarket, settled_before: Ints) -> Constituents:
    names = index.constituents or []
    curves = np.array([market.numbers[CurveKey("curves", name.curve)] for name in names])
    for place, (name, curve) in enumerate(zip(names, curves.tolist(), strict=True)):
        if market.specs[curve] is None:
            raise InvalidInputError(f"There is no curve `{name.curve}`.", "constituents", place, "curve")
        if name.settled and not market.is_defaulted[curve]:
            raise InvalidInputError(f"Mark the curve `{name.curve}` as `defaulted`.", "constituents", place, "settled")
    weights, is_defaulted = np.array([name.weight for name in names]), market.is_defaulted[curves]
    by_default = index.factor < 1 and abs(weights[~is_defaulted].sum() / weights.sum() - index.factor) < _SAME_FACTOR
    inferred = by_default | np.isin(curves, settled_before)
    is_unstated = np.array([name.settled is None for name in names])
    is_settled = is_defaulted & np.where(is_unstated, inferred, [bool(name.settled) for name in names])
    if is_settled.all():
        raise InvalidInputError("Every name is settled, so none is left to make up the `factor`.", "constituents")
    shares = weights * index.factor / weights[~is_settled].sum()
    if (settled := shares[is_settled].sum()) > 1 - index.factor:
        if settled > 1 - index.factor + _ROUNDED_FACTOR:
            raise InvalidInputError("It leaves no room for the weight of the settled names. Lower it.", "factor")
        shares[is_settled] *= (1 - index.factor) / settled
    return Constituents(curves, shares, is_settled)


class Settlement(NamedTuple):
    """The fall in an index's factor between two markets. All shares are of the index's original notional."""

    # The listed names that were settled or removed with the fall, and their shares at the start.
    names: Ints
    shares: Floats
    # The rest of the fall, which pays at the index's own recovery.
    unlisted_share: float
    # Whether the fall is less than those names' shares, beyond the rounding of a factor.
    is_short_of_names: bool


def settlement_between(start: BuiltMarket, end: BuiltMarket, index: int) -> Settlement:
    fall = max(start.index(index).factor - end.index(index).factor, 0)
    before, after = (market.constituents.get(index, _NO_NAMES) for market in (start, end))
    has_left = ~np.isin(before.curves, after.curves[~after.is_settled])
    is_settled_now = has_left & ~before.is_settled & end.is_defaulted[before.curves]
    shares = before.shares[is_settled_now]
    total = float(shares.sum())
    return Settlement(
        names=before.curves[is_settled_now],
        shares=shares * min(fall / (total or 1), 1),
        unlisted_share=max(fall - total, 0),
        is_short_of_names=total > (fall + 2 * _ROUNDED_FACTOR if fall else 0),
    )
