"""What a book's bonds are worth on any market, per unit of the face outstanding."""

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.failures import Failures
from pricing_core.base.notices import Notice
from pricing_core.book.kinds.base import Figures
from pricing_core.book.kinds.bond_marks import MarkedBonds
from pricing_core.book.kinds.bond_pricing import LiveBonds
from pricing_core.instruments.bonds.option_adjusted import BUMP, is_lattice_coarse
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.bond_spread import DEFAULTED_PRICE
from pricing_core.market.factors.rates import ZERO_RATE
from pricing_core.market.rebuilding import recovery_out_of_range

_NO_RATE_MODEL = Notice(
    code="no_rate_volatility",
    message="Some bonds' calls, puts, floors or caps are valued as if rates were certain, which misstates their risk. "
    "Add their currency to the market's `rate_models`.",
)
_COARSE = Notice(
    code="tolerance_not_reached",
    message="The rate model may misprice a bond by more than 0.002 on 100: the volatility is high, or two exercise "
    "dates are only days away.",
)


class PricedBonds(MarkedBonds):
    _quick_errors: tuple[BuiltMarket, Floats] | None = None

    def dirty_prices(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> Floats:
        """Each bond's value per unit of the face outstanding."""
        is_flat = self.has_claim(market)[chosen]
        prices, live = DEFAULTED_PRICE.factors(market).levels[chosen], chosen[~is_flat]
        self.require_schedules(market, live, failures)
        prices[~is_flat] = self._live_prices(market, live)
        unpriced = np.flatnonzero(is_flat & np.isnan(prices))
        prices[unpriced] = [self._recovery(market, place, failures) for place in chosen[unpriced].tolist()]
        return prices

    def _live_prices(self, market: BuiltMarket, live: Ints) -> Floats:
        """Under a scenario, a bond on a lattice moves from its exact price by as much as on the quick lattice."""
        bonds = self.on_curves(market, live)
        prices = bonds.dirty_prices(self.spreads(market)[live], is_exact=market.unmoved is None)
        if places := bonds.lattices.places:
            if market.unmoved:
                prices[places] += self._errors_of_quick_lattice(market.unmoved, live[places])
            else:
                self._note_lattices(market, bonds, live)
        return prices

    def _errors_of_quick_lattice(self, market: BuiltMarket, chosen: Ints) -> Floats:
        """Each bond's price on the daily lattice less that on the quick one. They are kept for the last market."""
        if self._quick_errors is None or self._quick_errors[0] is not market:
            self._quick_errors = market, np.full(self.rows.size, np.nan)
        errors = self._quick_errors[1]
        if (new := chosen[np.isnan(errors[chosen])]).size:
            bonds, spreads = self.on_curves(market, new), self.spreads(market)[new]
            errors[new] = bonds.dirty_prices(spreads, is_exact=True) - bonds.dirty_prices(spreads, is_exact=False)
        return errors[chosen]

    def _note_lattices(self, market: BuiltMarket, bonds: LiveBonds, live: Ints) -> None:
        places, today = bonds.lattices.places, market.calendar.today.toordinal()
        codes = {market.currencies[number].code for number in market.currency_of[self.curves[live[places]]].tolist()}
        if codes - market.inputs.rate_models.keys():
            self.notices.append(_NO_RATE_MODEL)
        terms = self.schedules.bonds
        if any(
            is_lattice_coarse(bonds.lattices.model_of(place), terms[self.bonds[live[place]]], today) for place in places
        ):
            self.notices.append(_COARSE)

    def _recovery(self, market: BuiltMarket, place: int, failures: Failures) -> float:
        """What a default pays for a bond without a price."""
        curve, stated = self.curves[place], self.stated_recoveries[place]
        recovery, spec = float(market.recoveries[curve]), market.specs[curve]
        if self.is_issuer_bond[place] and np.isnan(market.auction_prices[curve]):
            if not np.isnan(stated):
                # The bond's own recovery, moved by as much as a shock has moved its name's.
                recovery = stated + (recovery - (spec.recovery if spec else 0))
            elif not (spec and spec.has_defaulted):
                self.fail([place], failures, "A bond in default needs a price or a recovery. Give one.", "recovery")
        if not 0 <= recovery <= 1:
            failures.setdefault(int(self.rows[place]), recovery_out_of_range(market, curve, recovery))
        return recovery

    def durations(self, market: BuiltMarket, chosen: Ints, dirty: Floats, is_live: Bools) -> Figures:
        """Spread and effective durations in years, from moves of 10 bp with the hazard rates held."""
        live, spreads = chosen[is_live], self.spreads(market)
        bonds, in_spread = self.on_curves(market, live), np.full(chosen.size, np.nan)
        down, up = (bonds.dirty_prices(spreads[live] + move, is_exact=False) for move in (-BUMP, BUMP))
        in_spread[is_live] = down - up
        in_rates = in_spread.copy()
        if (floats := is_live & self.schedules.on(market.calendar.today).floats[self.bonds[chosen]]).any():
            moved = ([rates.bumped(move) for rates in ZERO_RATE.levels(market)] for move in (-BUMP, BUMP))
            floaters = (self.on_curves(ZERO_RATE.moved(market, rates), chosen[floats]) for rates in moved)
            down, up = (bonds.dirty_prices(spreads[chosen[floats]], is_exact=False) for bonds in floaters)
            in_rates[floats] = down - up
        return {"effective_duration": in_rates / (2 * BUMP * dirty), "spread_duration": in_spread / (2 * BUMP * dirty)}
