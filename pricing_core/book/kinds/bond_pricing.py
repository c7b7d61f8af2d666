"""A book's bonds on a market: their prices at given spreads, and the spreads that their quoted prices imply."""

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import InvalidInputError, NoSolutionError, PricingError
from pricing_core.base.wording import workable_range
from pricing_core.book.kinds.bond_lattices import Lattices
from pricing_core.book.kinds.bond_schedules import BondSchedules
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.instruments.bonds.option_adjusted import BUMP, implied_spread
from pricing_core.instruments.bonds.price_checks import is_of_another_face
from pricing_core.instruments.bonds.risky_prices import (
    HIGHEST_SPREAD,
    LOWEST_SPREAD,
    PiecewiseRates,
    RiskyBonds,
)
from pricing_core.market.built import BuiltMarket

# In years, for the first step of a search.
_USUAL_DURATION = 4.0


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


class LiveBonds:
    """Some positions on one market, by their place among `bonds`. Prices are per unit of the face outstanding."""

    def __init__(self, market: BuiltMarket, schedules: BondSchedules, bonds: Ints, curves: Ints):
        self._without_options = on_market(market, schedules.flows_on(market), bonds, curves)
        self.lattices = Lattices(market, schedules, self._without_options, curves)
        self.accrued = self._without_options.flows.accrued[bonds]

    def dirty_prices(self, spreads: Floats, *, is_exact: bool) -> Floats:
        """The dirty prices at these spreads. Without `is_exact`, those of bonds with options suit only differences."""
        prices = self._without_options.dirty_prices(spreads)
        for place in self.lattices.places:
            prices[place] = self.lattices.pricer(place, is_exact=is_exact)(spreads.item(place))
        return prices

    def implied_spreads(self, clean_prices: Floats, units: Floats) -> tuple[Floats, dict[int, PricingError]]:
        """The spread that gives each clean price, or NaN and an error, which quotes prices in `units`."""
        plain, accrued = self._without_options, self.accrued
        lowest, unspread, highest = (
            plain.dirty_prices(np.full(accrued.size, spread)) for spread in (HIGHEST_SPREAD, 0.0, LOWEST_SPREAD)
        )
        dirty, errors = clean_prices + accrued, dict[int, PricingError]()
        is_too_large = is_of_another_face(dirty, unspread)
        is_solvable = (lowest < dirty) & (dirty < highest) & ~is_too_large
        for place in np.flatnonzero(~is_solvable).tolist():
            low, high = (units[place] * (bound[place] - accrued[place]) for bound in (lowest, highest))
            errors[place] = (
                InvalidInputError(f"The price is over ten times the face, which here is {units[place]:g}.")
                if is_too_large[place]
                else NoSolutionError(
                    f"No spread gives this price. Prices {workable_range(max(low, 0), high)} would fit."
                )
            )
        spreads = np.where(is_solvable, plain.implied_spreads(np.where(is_solvable, dirty, unspread)), np.nan)
        for place in (place for place in self.lattices.places if is_solvable[place]):
            spreads[place] = self._on_lattice(place, dirty.item(place), spreads.item(place))
            if np.isnan(spreads[place]):
                errors[place] = NoSolutionError("No spread gives this price. Check it against the calls and puts.")
        return spreads, errors

    def _on_lattice(self, place: int, dirty_price: float, guess: float) -> float:
        """The quick lattice gives the exact one a start, and the slope there."""
        roughly = self.lattices.pricer(place, is_exact=False)
        guess = np.nan_to_num(implied_spread(roughly, dirty_price, guess, _USUAL_DURATION), nan=guess).item()
        duration = np.log(roughly(guess - BUMP / 10) / dirty_price) / (BUMP / 10)
        exactly = self.lattices.pricer(place, is_exact=True)
        return implied_spread(exactly, dirty_price, guess, duration if duration > 0 else _USUAL_DURATION)
