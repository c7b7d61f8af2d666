"""A fixed-coupon bond, with recovery of par."""

from datetime import date, timedelta
from math import ceil
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field
from scipy.optimize import brentq

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.errors import Inside, InvalidInputError, NoSolutionError
from pricing_core.base.fields import Amount, doc
from pricing_core.base.limits import require_memory, spend
from pricing_core.base.models import unchecked_copy
from pricing_core.base.notices import check_price_units, check_units, distinct
from pricing_core.base.wording import workable_range
from pricing_core.book.built import BuiltMarket
from pricing_core.book.failures import Failures, failing_alone
from pricing_core.book.kinds.base import Carry, Figures, Holding, OnCurve, as_figures, needs_default_date
from pricing_core.dates.calendar import DAYS_A_YEAR, SHORTEST_MATURITY, Calendar
from pricing_core.instruments.bonds.basis import require_price_of_face
from pricing_core.instruments.bonds.flows import schedule_of
from pricing_core.instruments.bonds.terms import Bond
from pricing_core.numerics.exponentials import decay_integral

# What a price may imply, a year.
_LOWEST_SPREAD, _HIGHEST_SPREAD = -1.0, 100.0
_BYTES_A_SCHEDULE, _BYTES_A_COUPON = 1_000, 20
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


class _Schedule(NamedTuple):
    """What is left of a bond on one day, per unit of face. Times are in years from that day."""

    maturity: float
    times: Floats
    amounts: Floats
    continuous_coupon: float
    accrued: float

    @property
    def coupons_due(self) -> float:
        return float(self.amounts.sum() + self.continuous_coupon * self.maturity)


def _schedule_of(bond: Bond, calendar: Calendar) -> _Schedule:
    with Inside("bond"):
        flows, accrued, *_ = schedule_of(bond, calendar)
    spend(150 + 4 * flows.times.size, _REMEDY)
    return _Schedule(float(flows.maturities[0]), flows.times, flows.amounts, flows.continuous_coupon, accrued)


class BondHolding(Holding[BondPosition]):
    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        self._start = market.calendar
        self._held = np.array([one.notional if one.side == "buy" else -one.notional for one in self.positions])
        self._spreads = np.zeros(self.rows.size)
        self._schedules: dict[tuple[int, date], _Schedule] = {}
        self._coupon_count = 0
        self.notices += check_units(max(position.bond.coupon for position in self.positions))
        for place, position in enumerate(self.positions):
            with failing_alone([int(self.rows[place])], failures):
                self._fix_maturity(place, market)
                if position.clean_price is not None:
                    if not market.is_defaulted[self.items[place]]:
                        price = position.clean_price / position.bond.face
                        self.notices = distinct(self.notices + check_price_units(price, price))
                    self._spreads[place] = self._spread_for(position.clean_price, place, market)

    def _fix_maturity(self, place: int, market: BuiltMarket) -> None:
        maturity, item = self.positions[place].bond.maturity, self.items[place]
        if isinstance(maturity, date) and maturity <= self._start.today:
            self.ends[place] = maturity
            if market.is_defaulted[item] and not market.default_dates[item] > self.ends[place]:
                return
        years = self._schedule(place, self._start).maturity
        self.ends[place] = self._start.today + timedelta(ceil((years - SHORTEST_MATURITY) * DAYS_A_YEAR))

    def _bond_on(self, place: int, day: date) -> Bond:
        """The bond's terms, with a maturity in years counted from this day."""
        bond = self.positions[place].bond
        if isinstance(bond.maturity, date):
            return bond
        return unchecked_copy(bond, maturity=bond.maturity - self._start.year_fraction(day))

    def _schedule(self, place: int, calendar: Calendar) -> _Schedule:
        if (key := (place, calendar.today)) not in self._schedules:
            schedule = self._schedules[key] = _schedule_of(self._bond_on(place, calendar.today), calendar)
            self._coupon_count += schedule.times.size
            require_memory(_BYTES_A_SCHEDULE * len(self._schedules) + _BYTES_A_COUPON * self._coupon_count)
        return self._schedules[key]

    def _dirty_price(self, place: int, market: BuiltMarket, spread: float) -> float:
        """Per unit of face."""
        zone, curve = market.curve_of(item := int(self.items[place]))
        recovery = float(market.recoveries[item])
        if market.is_defaulted[item]:
            return recovery
        flows, hazards, rates = (
            self._schedule(place, market.calendar),
            zone.curves.hazard_curve(curve),
            zone.rates.curve,
        )
        end = flows.maturity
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
        face, accrued = self.positions[place].bond.face, self._schedule(place, market.calendar).accrued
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
        return (
            0.0
            if has_ended or market.is_defaulted[self.items[place]]
            else self._schedule(place, market.calendar).accrued
        )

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

    def has_claim(self, market: BuiltMarket) -> Bools:
        """A defaulted bond does not mature, unless it was repaid before the default."""
        return np.asarray(market.is_defaulted[self.items] & ~(market.default_dates[self.items] > self.ends))

    def require_explainable(self, start: BuiltMarket, end: BuiltMarket, at: Ints, failures: Failures) -> None:
        is_undated = end.is_defaulted & ~start.is_defaulted & np.isnat(end.default_dates)
        for place in at[is_undated[self.items[at]] & (self.ends[at] <= np.datetime64(end.calendar.today))].tolist():
            failures[int(self.rows[place])] = needs_default_date(end, self.items[place])

    def carry(self, start: BuiltMarket, later: BuiltMarket, at: Ints) -> Carry:
        cash, income, surviving = np.array([self._carry_of(place, start, later) for place in at.tolist()]).T
        return Carry(self._held[at] * cash, self._held[at] * income, surviving)

    def _carry_of(self, place: int, start: BuiltMarket, later: BuiltMarket) -> tuple[float, float, float]:
        """The fields of `Carry`, per unit of face."""
        if start.is_defaulted[item := self.items[place]]:
            return 0.0, 0.0, 1.0
        default_date = later.default_dates[item]
        if not (later.is_defaulted[item] and default_date <= self.ends[place]):
            coupons, income = self._earned_until(place, later.calendar)
            return coupons + float(self.ends[place] <= np.datetime64(later.calendar.today)), income, 1.0
        if (day := default_date.item()) <= start.calendar.today:
            return 0.0, 0.0, 0.0
        _, income = self._earned_until(place, start.calendar.on(day))
        # Nothing is paid on the day of the default or later, even a coupon for which the bond was ex-dividend.
        eve = day - timedelta(1)
        unpaid = _schedule_of(unchecked_copy(self._bond_on(place, eve), ex_dividend_days=None), start.calendar.on(eve))
        return self._schedule(place, start.calendar).coupons_due - unpaid.coupons_due, income, 0.0

    def _earned_until(self, place: int, calendar: Calendar) -> tuple[float, float]:
        """From the start to the calendar's day: the coupons received, and those plus the change in accrued interest."""
        before = self._schedule(place, self._start)
        if self.ends[place] <= np.datetime64(calendar.today):
            return before.coupons_due, before.coupons_due - before.accrued
        after = self._schedule(place, calendar)
        coupons = before.coupons_due - after.coupons_due
        return coupons, coupons + after.accrued - before.accrued
