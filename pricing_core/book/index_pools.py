"""An index's constituents as a copula's pool, on the market's own curves."""

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import NoSolutionError
from pricing_core.base.models import unchecked_copy
from pricing_core.curves.points import FlatCurve
from pricing_core.instruments.tranches.index_scaling import scaled_to_value
from pricing_core.isda.valuation import MarkOptions, mark_many
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.correlation import BASE_CORRELATION
from pricing_core.market.failures import MarketError
from pricing_core.portfolio.base_correlation import BaseCorrelation
from pricing_core.portfolio.copula_pool import CopulaPool
from pricing_core.portfolio.names import Names, PoolName

_ROUNDING = 1e-12
# For a name whose curve is already built, or which has defaulted.
_UNUSED = FlatCurve(rate=0.0)


def _entries(market: BuiltMarket, index: int) -> tuple[Floats, Floats]:
    """The size and the recovery of each listed name, and last those of all the settled defaults together."""
    settled, names = 1 - market.index(index).factor, market.constituents.get(index)
    recovery = 1 - market.settled_losses[index] / (settled or 1)
    if names is None:
        return np.array([settled]), np.array([recovery])
    recoveries = np.where(names.is_settled, 0, market.recoveries[names.curves])
    return np.append(names.shares * ~names.is_settled, settled), np.append(recoveries, recovery)


def defaults_of(market: BuiltMarket, index: int, *, with_pending: bool) -> tuple[Floats, Floats]:
    """The shares of the pool that have defaulted, and their recoveries."""
    sizes, recoveries = _entries(market, index)
    if names := market.constituents.get(index):
        sizes[:-1] *= market.is_defaulted[names.curves] & with_pending
    return sizes, recoveries


def pool_of(market: BuiltMarket, index: int, day: int) -> CopulaPool:
    """The index's names under its base correlation, for tranches that mature on this day."""
    currency, curve = market.hazard_curve(index)
    if index not in market.constituents:
        raise MarketError(market.failure(index, "A tranche needs its index's `constituents`.", "constituents"))
    built = {}
    for place, name in enumerate(market.constituents[index].curves.tolist()):
        if market.is_defaulted[name]:
            continue
        name_currency, name_curve = market.hazard_curve(name)
        if name_currency is not currency:
            message = f"`{market.keys[name].name}` is in {name_currency.code}, and the index in {currency.code}."
            raise MarketError(
                market.failure(index, message + " Give it a curve in the index's currency.", "constituents")
            )
        built[place] = currency.hazard_curves, name_curve
    entries = [
        PoolName.model_construct(intensity=_UNUSED, recovery=recovery, notional=size, defaulted=place not in built)
        for place, (size, recovery) in enumerate(np.column_stack(_entries(market, index)).tolist())
        if place < market.constituents[index].curves.size or size > _ROUNDING
    ]
    pool = CopulaPool(Names(entries, market.calendar, currency.rates, built=built), _correlation(market, index))
    if not market.index(index).scale_constituents:
        return pool
    pieces = currency.hazard_curves.pieces_of(curve)
    coupon = float(pieces["coupon"][np.abs(pieces["day"] - day).argmin()])
    options = MarkOptions(risk=False, quoted_spread=False)
    marks, *_ = mark_many(currency.hazard_curves, np.array([curve]), np.array([day]), np.array([coupon]), options)
    try:
        return scaled_to_value(pool, float(marks.clean_value[0]), day, coupon, market.calendar, currency.rates).pool
    except NoSolutionError as error:
        raise MarketError(market.failure(index, error.faults[0].message, "scale_constituents")) from None


def _correlation(market: BuiltMarket, index: int) -> BaseCorrelation:
    if (given := market.index(index).base_correlation) is None:
        raise MarketError(market.failure(index, "A tranche needs its index's `base_correlation`.", "base_correlation"))
    moved = np.array(given.correlations) + BASE_CORRELATION.factors(market).levels[index]
    if moved.min() < -_ROUNDING or moved.max() > 1 + _ROUNDING:
        message = (
            f"The correlations move to between {moved.min():.6g} and {moved.max():.6g}, and must stay from 0 to 1."
        )
        raise MarketError(market.failure(index, message, "base_correlation"))
    return unchecked_copy(given, correlations=moved.clip(0, 1).tolist())
