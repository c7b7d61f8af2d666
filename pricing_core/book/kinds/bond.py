"""A fixed-coupon bond, with recovery of par."""

from datetime import date, timedelta
from math import ceil
from typing import Literal

import numpy as np
from pydantic import Field
from scipy.optimize import brentq

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import Inside, InvalidInputError, NoSolutionError
from pricing_core.base.fields import Amount, doc
from pricing_core.base.limits import spend
from pricing_core.base.models import unchecked_copy
from pricing_core.base.notices import check_units
from pricing_core.base.wording import workable_range
from pricing_core.book.built import BuiltMarket
from pricing_core.book.failures import Failures, failing_alone
from pricing_core.book.kinds.base import Carry, Figures, Holding, OnCurve, as_figures
from pricing_core.dates.calendar import DAYS_A_YEAR, SHORTEST_MATURITY
from pricing_core.instruments.bonds.basis import require_price_of_face
from pricing_core.instruments.bonds.flows import BondSchedule, schedule_of
from pricing_core.instruments.bonds.terms import Bond
from pricing_core.numerics.exponentials import decay_integral

# What a price may imply, a year.
_LOWEST_SPREAD, _HIGHEST_SPREAD = -1.0, 100.0
_REMEDY = "Send fewer bonds, or fewer scenarios."


class BondPosition(OnCurve):
    """A bond of one of the market's names."""

    type: Literal["bond"] = Field("bond", description="The kind of position.")
    bond: Bond = doc("Its terms.")
    notional: Amount = doc("The face amount held, in currency; always positive.")
    side: Literal["buy", "sell"] = doc("Of the bond.")
    clean_price: Amount | None = Field(
        None, description="In the currency of `face`. It fixes a spread on the discount rate, which is then held."
    )


class BondHolding(Holding[BondPosition]):
    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        self._start = market.calendar
        self._held = np.array([one.notional if one.side == "buy" else -one.notional for one in self.positions])
        self._spreads = np.zeros(self.rows.size)
        self._schedules: dict[tuple[int, date], BondSchedule] = {}
        self.notices += check_units(max(position.bond.coupon for position in self.positions))
        for place, position in enumerate(self.positions):
            with failing_alone([int(self.rows[place])], failures):
                years = self._schedule(place, market).flows.maturities[0]
                self.ends[place] = self._start.today + timedelta(ceil((years - SHORTEST_MATURITY) * DAYS_A_YEAR))
                if position.clean_price is not None:
                    self._spreads[place] = self._spread_for(position.clean_price, place, market)

    def _schedule(self, place: int, market: BuiltMarket) -> BondSchedule:
        if (key := (place, market.calendar.today)) not in self._schedules:
            spend(150, _REMEDY)
            bond = self.positions[place].bond
            if not isinstance(bond.maturity, date):
                bond = unchecked_copy(bond, maturity=bond.maturity - self._start.year_fraction(key[1]))
            with Inside("bond"):
                self._schedules[key] = schedule_of(bond, market.calendar)
        return self._schedules[key]

    def _dirty_price(self, place: int, market: BuiltMarket, spread: float) -> float:
        """Per unit of face."""
        zone, curve = market.curve_of(item := int(self.items[place]))
        recovery = float(market.recoveries[item])
        if market.is_defaulted[item]:
            return recovery
        flows, hazards, rates = self._schedule(place, market).flows, zone.curves.hazard_curve(curve), zone.rates.curve
        end = flows.maturities[0]
        cuts = np.unique(np.concatenate(([0, end], hazards.knots, rates.knots)).clip(0, end))
        spend(70 + (cuts.size + flows.times.size) / 10, _REMEDY)
        times = np.append(cuts, flows.times)
        risky = np.exp(-hazards.integral(times) - rates.integral(times) - spread * times)
        hazard = hazards.rate(cuts[1:])
        annuities = risky[: cuts.size - 1] * decay_integral(hazard + rates.rate(cuts[1:]) + spread, np.diff(cuts))
        paid_on_dates = risky[cuts.size - 1] + flows.amounts @ risky[cuts.size :]
        return float(paid_on_dates + (recovery * hazard + flows.continuous_coupon) @ annuities)

    def _spread_for(self, clean_price: float, place: int, market: BuiltMarket) -> float:
        if market.is_defaulted[self.items[place]]:
            message = "The name has defaulted, so its bond is worth the curve's `recovery`. Give the price as that."
            raise InvalidInputError(message, "clean_price")
        face, accrued = self.positions[place].bond.face, self._schedule(place, market).accrued
        dirty = clean_price / face + accrued
        require_price_of_face(dirty, self._dirty_price(place, market, 0.0))
        low, high = (self._dirty_price(place, market, spread) for spread in (_HIGHEST_SPREAD, _LOWEST_SPREAD))
        if not low < dirty < high:
            prices = workable_range(max(face * (low - accrued), 0), face * (high - accrued))
            raise NoSolutionError(f"No spread gives this price. Prices {prices} would fit.", "clean_price")

        def gap(spread: float) -> float:
            return float(np.log(max(self._dirty_price(place, market, spread), 1e-300) / dirty))

        return brentq(gap, _LOWEST_SPREAD, _HIGHEST_SPREAD, xtol=1e-15, maxiter=200)

    def values(self, market: BuiltMarket, at: Ints, failures: Failures) -> Floats:
        prices = [self._dirty_price(place, market, self._spreads[place]) for place in at.tolist()]
        return np.asarray(self._held[at] * prices)

    def _accrued(self, place: int, market: BuiltMarket) -> float:
        has_ended = self.ends[place] <= np.datetime64(market.calendar.today)
        return 0.0 if has_ended or market.is_defaulted[self.items[place]] else self._schedule(place, market).accrued

    def figures(self, market: BuiltMarket, at: Ints, failures: Failures) -> Figures:
        found = {}
        for place, pv in zip(at.tolist(), self.values(market, at, failures).tolist(), strict=True):
            position, dirty, accrued = self.positions[place], pv / self._held[place], self._accrued(place, market)
            found[place] = {
                "pv": pv,
                "accrued": position.notional * accrued,
                "clean_price": position.bond.face * (dirty - accrued),
                "dirty_price": position.bond.face * dirty,
                "spread": None if position.clean_price is None else self._spreads[place],
            }
        return as_figures(found, at, "pv") | {"maturity_date": self.ends[at]}

    def _still_to_pay(self, place: int, market: BuiltMarket) -> float:
        if self.ends[place] <= np.datetime64(market.calendar.today):
            return 0.0
        if market.is_defaulted[item := self.items[place]]:
            return float(market.recoveries[item])
        flows = self._schedule(place, market).flows
        return float(1 + flows.amounts.sum() + flows.continuous_coupon * flows.maturities[0])

    def carry(self, start: BuiltMarket, later: BuiltMarket, at: Ints) -> Carry:
        cash = [self._still_to_pay(place, start) - self._still_to_pay(place, later) for place in at.tolist()]
        change = [self._accrued(place, later) - self._accrued(place, start) for place in at.tolist()]
        return Carry(self._held[at] * cash, self._held[at] * change)
