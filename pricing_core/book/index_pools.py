"""An index's constituents as a copula's pool, on the market's own curves."""

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import NoSolutionError
from pricing_core.base.models import unchecked_copy
from pricing_core.book.built import BuiltMarket
from pricing_core.curves.points import FlatCurve
from pricing_core.instruments.tranches.index_scaling import scaled_to_value
from pricing_core.isda.valuation import MarkOptions, mark_many
from pricing_core.portfolio.base_correlation import BaseCorrelation
from pricing_core.portfolio.copula_pool import CopulaPool
from pricing_core.portfolio.names import Names, PoolName

_ROUNDING = 1e-12
# For a name whose curve is already built, or which has defaulted.
_UNUSED = FlatCurve(rate=0.0)


def _entries(market: BuiltMarket, item: int) -> tuple[Floats, Floats]:
    """Sizes and recoveries: of each listed name, and last of all the settled defaults together."""
    settled, names = 1 - market.index(item).factor, market.constituents.get(item)
    recovery = 1 - market.settled_losses[item] / (settled or 1)
    if names is None:
        return np.array([settled]), np.array([recovery])
    recoveries = np.where(names.is_settled, 0, market.recoveries[names.items])
    return np.append(names.shares * ~names.is_settled, settled), np.append(recoveries, recovery)


def defaults_of(market: BuiltMarket, item: int, *, with_pending: bool) -> tuple[Floats, Floats]:
    """Their shares of the pool, and their recoveries."""
    sizes, recoveries = _entries(market, item)
    if names := market.constituents.get(item):
        sizes[:-1] *= market.is_defaulted[names.items] & with_pending
    return sizes, recoveries


def pool_of(market: BuiltMarket, item: int, day: int) -> CopulaPool:
    """For tranches that mature on this day."""
    (zone, curve), index = market.curve_of(item), market.index(item)
    if item not in market.constituents:
        raise market.lacks(item, "constituents", "A tranche needs its index's `constituents`.")
    built = {}
    for place, name in enumerate(market.constituents[item].items.tolist()):
        if market.is_defaulted[name]:
            continue
        own_zone, own_curve = market.curve_of(name)
        if own_zone is not zone:
            message = f"`{market.items[name].name}` is in {own_zone.currency}, and the index in {zone.currency}."
            raise market.lacks(item, "constituents", message + " Give it a curve in the index's currency.")
        built[place] = zone.curves, own_curve
    entries = [
        PoolName.model_construct(intensity=_UNUSED, recovery=recovery, notional=size, defaulted=place not in built)
        for place, (size, recovery) in enumerate(np.column_stack(_entries(market, item)).tolist())
        if place < market.constituents[item].items.size or size > _ROUNDING
    ]
    pool = CopulaPool(Names(entries, market.calendar, zone.rates, built=built), _correlation(market, item))
    if not index.scale_constituents:
        return pool
    pieces = zone.curves.pieces_of(curve)
    coupon = float(pieces["coupon"][np.abs(pieces["day"] - day).argmin()])
    wanted = MarkOptions(risk=False, quoted_spread=False)
    value = mark_many(zone.curves, np.array([curve]), np.array([day]), np.array([coupon]), wanted).marks.clean_value
    try:
        return scaled_to_value(pool, float(value[0]), day, coupon, market.calendar, zone.rates).pool
    except NoSolutionError as error:
        raise market.lacks(item, "scale_constituents", error.faults[0].message) from None


def _correlation(market: BuiltMarket, item: int) -> BaseCorrelation:
    if (given := market.index(item).base_correlation) is None:
        raise market.lacks(item, "base_correlation", "A tranche needs its index's `base_correlation`.")
    moved = np.array(given.correlations) + market.correlation_shifts[item]
    if moved.min() < -_ROUNDING or moved.max() > 1 + _ROUNDING:
        message = (
            f"The correlations move to between {moved.min():.6g} and {moved.max():.6g}, and must stay from 0 to 1."
        )
        raise market.lacks(item, "base_correlation", message)
    return unchecked_copy(given, correlations=moved.clip(0, 1).tolist())
