"""A book's bonds on a market: their prices at given spreads, and the spreads that their quoted prices imply."""

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import InvalidInputError, NoSolutionError, PricingError
from pricing_core.base.wording import workable_range
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.instruments.bonds.price_checks import is_of_another_face
from pricing_core.instruments.bonds.risky_prices import (
    HIGHEST_SPREAD,
    LOWEST_SPREAD,
    PiecewiseRates,
    RiskyBonds,
)
from pricing_core.market.built import BuiltMarket


def on_market(market: BuiltMarket, flows: CashFlows, bonds: Ints, curves: Ints) -> RiskyBonds:
    """These bonds, each on its curve. One whose curve has no hazard rates is discounted on the rates alone."""
    discount_curves = [currency.rates.curve for currency in market.currencies]
    forward_stops = np.cumsum([curve.rates.size for curve in discount_curves])
    currencies = market.currency_of[curves]
    forwards = PiecewiseRates(
        ends=np.concatenate([np.append(curve.knots, np.inf) for curve in discount_curves]),
        rates=np.concatenate([curve.rates for curve in discount_curves]),
        firsts=np.append(0, forward_stops)[currencies],
        stops=forward_stops[currencies],
    )
    pieces = [currency.hazard_curves.pieces for currency in market.currencies]
    hazards = PiecewiseRates(
        ends=np.concatenate([in_currency["years"] for in_currency in pieces]),
        rates=np.concatenate([in_currency["hazard"] for in_currency in pieces]),
        firsts=market.quotes.firsts[curves],
        stops=market.quotes.firsts[curves] + market.quotes.counts[curves],
    )
    return RiskyBonds(flows, bonds, forwards, hazards, market.recoveries[curves])


def implied_spreads(priced: RiskyBonds, clean_prices: Floats, units: Floats) -> tuple[Floats, dict[int, PricingError]]:
    """The spread that gives each clean price per unit of face, or NaN and an error, which quotes prices in `units`."""
    accrued = priced.flows.accrued[priced.bonds]
    lowest, unspread, highest = (
        priced.dirty_prices(np.full(accrued.size, spread)) for spread in (HIGHEST_SPREAD, 0.0, LOWEST_SPREAD)
    )
    dirty, errors = clean_prices + accrued, dict[int, PricingError]()
    is_too_large = is_of_another_face(dirty, unspread)
    is_solvable = (lowest < dirty) & (dirty < highest) & ~is_too_large
    for place in np.flatnonzero(~is_solvable).tolist():
        if is_too_large[place]:
            errors[place] = InvalidInputError(f"The price is over ten times the face, which here is {units[place]:g}.")
        else:
            low, high = (units[place] * (bound[place] - accrued[place]) for bound in (lowest, highest))
            errors[place] = NoSolutionError(
                f"No spread gives this price. Prices {workable_range(max(low, 0), high)} would fit."
            )
    spreads = priced.implied_spreads(np.where(is_solvable, dirty, unspread))
    return np.where(is_solvable, spreads, np.nan), errors
