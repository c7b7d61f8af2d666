"""A book's bonds marked to their prices. A price fixes a live bond's spread x, and is all that one in default has."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.failures import Failures, failure_of
from pricing_core.base.models import unchecked_copy
from pricing_core.base.notices import Notice, check_price_units
from pricing_core.book.failures import invalid_position
from pricing_core.book.kinds.base import Holding
from pricing_core.book.kinds.bond_pricing import LiveBonds
from pricing_core.book.kinds.bond_schedules import BondSchedules
from pricing_core.book.terms import Terms
from pricing_core.dates.calendar import Calendar
from pricing_core.instruments.bonds.terms import check_bond_units
from pricing_core.market.built import BuiltMarket, Factors
from pricing_core.market.factors.bond_spread import BOND_BASIS, DEFAULTED_PRICE, ISSUER_SPREAD
from pricing_core.market.inputs import Market
from pricing_core.tables.coded import Coded, coded, coded_together

_POINTS = 100.0
_TWO_PRICES = "The market's `prices` have this `security` too. Give one price."
_NO_PRICE = "A bond of an `issuer` needs a price: its `security` in the market's `prices`, or a `clean_price`."
_PRICE_HELD = Notice(
    code="price_held",
    message="A bond has a price only at the start, so its spread is held, or in default its price. Its P&L is not the "
    "change in its mark. Give its `security`, and both days' `prices`.",
)

_FACE_IN_DEFAULT = Notice(
    code="no_default_date",
    message="A bond in default has redemptions or coupons in kind, and all that are dated up to today count as made. "
    "Give its name's curve a `default_date`, or leave out of its terms those that it missed.",
)
_DEFAULTED_PRICE_HELD = Notice(
    code="price_held", message="A bond in default keeps today's value in every scenario, whatever its past prices did."
)


class MarkedBonds(Holding):
    """The bonds' terms, and the risk factors that their prices put into a market. Prices are per unit of face."""

    @classmethod
    def is_priced_only_at_start(cls, terms: Terms, start: Market, end: Market) -> Bools:
        at_start, at_end = (np.array([name in day.prices for name in terms.cells("security")]) for day in (start, end))
        return np.asarray((at_start | ~np.isnan(terms.numbers("clean_price"))) & ~at_end)

    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        terms = self.terms
        # Positions in the same bond and currency share its schedule.
        bonds_as_traded, codes = _as_traded(terms, market.calendar)
        firsts, self.bonds = coded_together(codes, market.currency_of[self.curves])
        distinct_bonds = [bonds_as_traded[code] for code in codes[firsts].tolist()]
        self.schedules = BondSchedules(distinct_bonds, self.curves[firsts], market.calendar)
        self.maturity_dates = self.schedules.maturity_dates[self.bonds]
        self.faces = np.array([bond.face for bond in distinct_bonds])[self.bonds]
        self.held = terms.signed_notionals()
        self.stated_recoveries = terms.numbers("recovery")
        self.is_on_curve = market.sections[self.curves] == "curves"
        self.is_issuer_bond = market.sections[self.curves] == "issuers"
        self._securities = terms.cells("security")
        self._stated_prices = terms.numbers("clean_price") / self.faces
        # The market's price or else the position's; NaN without either.
        listed = self._listed_prices(market)
        self.start_prices = np.where(np.isnan(listed), self._stated_prices, listed)
        self._is_marked_defaulted = terms.cells("defaulted").astype(bool)
        self.notices += check_bond_units(distinct_bonds)
        self._is_flat_at_start = self.has_claim(market)
        is_overdue = self._is_flat_at_start & (self.maturity_dates <= np.datetime64(market.calendar.today))
        self.require_schedules(market, np.flatnonzero(~is_overdue), failures)
        self._start_day = market.calendar.today
        for place, stated in enumerate(terms.cells("currency").tolist()):
            if stated and stated != (code := market.currencies[market.currency_of[self.curves[place]]].code):
                self.fail([place], failures, f"The bond's curve is in {code}. Give it as an `issuer` bond.", "currency")

    def fail(self, places: Ints | list[int], failures: Failures, message: str, field: str) -> None:
        for row in self.rows[places].tolist():
            failures.setdefault(row, invalid_position(row, message, field))

    def require_schedules(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> None:
        """A chosen position whose bond has no schedule on the market's day fails. One in default needs no fixing."""
        if errors := self.schedules.on(market.calendar.today).errors:
            is_flat = self.has_claim(market)
            for place in chosen[np.isin(self.bonds[chosen], list(errors))].tolist():
                row, error = int(self.rows[place]), errors[self.bonds[place]]
                if not (is_flat[place] and error.faults[0].path == ("floating", "fixing")):
                    failures[row] = failure_of(error, "positions", row, "bond")

    def on_curves(self, market: BuiltMarket, live: Ints) -> LiveBonds:
        return LiveBonds(market, self.schedules, self.bonds[live], self.curves[live])

    def face_factors(self, market: BuiltMarket, chosen: Ints) -> Floats:
        """The face outstanding per unit of original face. It stays as it is from the day of a default on."""
        factors = self.schedules.on(market.calendar.today).factors[self.bonds[chosen]]
        for flat in np.flatnonzero(self.has_claim(market)[chosen]).tolist():
            place = chosen[flat]
            bond = self.schedules.bonds[self.bonds[place]]
            last_day = self._start_day if self._is_flat_at_start[place] else market.calendar.today
            if default_date := market.default_dates[self.curves[place]].item():
                last_day = default_date - timedelta(1)
            elif not market.unmoved and (bond.redemptions or bond.paid_in_kind_until):
                self.notices.append(_FACE_IN_DEFAULT)
            factors[flat] = self.schedules.factor_in_default(self.bonds[place], last_day)
        return factors

    def has_claim(self, market: BuiltMarket) -> Bools:
        """A bond in default trades flat and does not mature, unless it was repaid before the default."""
        was_repaid = market.default_dates[self.curves] > self.maturity_dates
        return np.asarray(self._is_marked_defaulted | (market.is_defaulted[self.curves] & ~was_repaid))

    def is_mere_claim(self, market: BuiltMarket) -> Bools:
        return self.has_claim(market)

    def spreads(self, market: BuiltMarket) -> Floats:
        """Each bond's x on this market."""
        spreads = np.empty(self.rows.size)
        spreads[self.is_issuer_bond] = ISSUER_SPREAD.factors(market).levels
        spreads[~self.is_issuer_bond] = BOND_BASIS.factors(market).levels
        return spreads

    def marked(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> BuiltMarket:
        is_live = ~self.has_claim(market)
        is_live_issuer_bond = self.is_issuer_bond & is_live
        has_two_prices = ~np.isnan(self._listed_prices(market)) & ~np.isnan(self._stated_prices)
        self.fail(chosen[has_two_prices[chosen]], failures, _TWO_PRICES, "clean_price")
        self.fail(chosen[(is_live_issuer_bond & np.isnan(self.start_prices))[chosen]], failures, _NO_PRICE, "security")
        unpriced_spreads = np.where(is_live & ~self.is_issuer_bond, 0.0, np.nan)
        factors = self._factors(market, chosen, self.start_prices, unpriced_spreads, failures)
        lacks_recovery = is_live_issuer_bond & np.isnan(self.stated_recoveries) & ~np.isin(self.rows, list(failures))
        issuers = frozenset(self.curves[lacks_recovery].tolist())
        return replace(market, factors={**market.factors, **factors}, issuers_without_recovery=issuers)

    def marked_at_end(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints, failures: Failures) -> BuiltMarket:
        prices, is_flat = self._listed_prices(end), self.has_claim(end)
        is_held = np.isnan(prices) & ~np.isnan(self.start_prices) & (self._is_flat_at_start == is_flat)
        if is_held[chosen].any():
            self.notices.append(_PRICE_HELD)
        prices = np.where(is_held & is_flat, self.start_prices, prices)
        factors = self._factors(end, chosen, prices, self.spreads(start), failures)
        return replace(end, factors={**end.factors, **factors})

    def implied_factors(self, past: BuiltMarket, chosen: Ints) -> Mapping[object, Factors]:
        prices = self._listed_prices(past)
        if (self._is_flat_at_start & ~np.isnan(prices)).any():
            self.notices.append(_DEFAULTED_PRICE_HELD)
        return self._factors(past, chosen, prices, np.full(self.rows.size, np.nan), Failures())

    def _listed_prices(self, market: BuiltMarket) -> Floats:
        """Each bond's clean price in the market's `prices`, or NaN."""
        return np.array([market.inputs.prices.get(security, np.nan) / _POINTS for security in self._securities])

    def _factors(
        self, market: BuiltMarket, chosen: Ints, prices: Floats, unpriced_spreads: Floats, failures: Failures
    ) -> dict[object, Factors]:
        """The factors that these clean prices imply for the chosen bonds, by kind."""
        is_flat, spreads = self.has_claim(market), unpriced_spreads.copy()
        if (priced := chosen[~np.isnan(prices[chosen]) & ~is_flat[chosen]]).size:
            spreads[priced] = self._implied_spreads(market, priced, prices[priced], failures)

        def factors_of(is_of_kind: Bools, levels: Floats) -> Factors:
            return Factors(self.curves[is_of_kind], levels[is_of_kind], self._securities[is_of_kind])

        return {
            ISSUER_SPREAD: factors_of(self.is_issuer_bond, spreads),
            BOND_BASIS: factors_of(~self.is_issuer_bond, spreads),
            DEFAULTED_PRICE: Factors(self.curves, np.where(is_flat, prices, np.nan), self._securities),
        }

    def _implied_spreads(self, market: BuiltMarket, priced: Ints, prices: Floats, failures: Failures) -> Floats:
        """A price that no spread gives fails its position, and the error points to where that price was given."""
        self.notices += check_price_units(prices.min(), prices.max())
        is_listed = ~np.isnan(self._listed_prices(market))[priced]
        units = np.where(is_listed, _POINTS, self.faces[priced])
        self.require_schedules(market, priced, failures)
        spreads, errors = self.on_curves(market, priced).implied_spreads(prices, units)
        for place, error in errors.items():
            row, security = int(self.rows[priced[place]]), self._securities[priced[place]]
            path = (*market.root, "prices", security) if is_listed[place] else ("positions", row, "clean_price")
            failures.setdefault(row, failure_of(error, *path))
        return spreads


def _as_traded(terms: Terms, calendar: Calendar) -> Coded:
    """The positions' bonds. A maturity in years counts from the `trade_date`, if there is one."""
    bonds, trade_dates = terms.cells("bond").tolist(), terms.cells("trade_date")
    for place in np.flatnonzero(trade_dates).tolist():
        if isinstance(years := bonds[place].maturity, float):
            bonds[place] = unchecked_copy(bonds[place], maturity=years + calendar.year_fraction(trade_dates[place]))
    return coded(bonds)
