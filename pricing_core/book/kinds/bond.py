"""Fixed-coupon bonds. A live one is worth its flows at its spread x; one in default trades flat."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.notices import Notice, check_price_units, check_units
from pricing_core.book.failures import Failures, invalid_position
from pricing_core.book.kinds.base import Carry, Exposures, Figures, Holding, needs_default_date
from pricing_core.book.kinds.bond_position import BondPosition
from pricing_core.book.kinds.bond_pricing import implied_spreads, on_market
from pricing_core.book.kinds.bond_schedules import BondSchedules, coupon_counts
from pricing_core.book.terms import Terms
from pricing_core.dates.calendar import Calendar
from pricing_core.instruments.bonds.risky_prices import CashFlows
from pricing_core.isda.valuation import MarkOptions
from pricing_core.market.built import BuiltMarket, CurveKey, Factors
from pricing_core.market.factors.base import Measure
from pricing_core.market.factors.bond_spread import BOND_BASIS, DEFAULTED_PRICE, ISSUER_CS01, ISSUER_SPREAD
from pricing_core.market.factors.credit_spread import CS01, CS01_BUCKETS
from pricing_core.market.factors.default import JUMP_TO_DEFAULT
from pricing_core.market.factors.rates import IR01, IR01_BUCKETS
from pricing_core.market.factors.recovery import RECOVERY01
from pricing_core.market.failures import failure_of
from pricing_core.market.rebuilding import recovery_out_of_range
from pricing_core.tables.coded import Coded, coded
from pricing_core.tables.columns import objects

_POINTS = 100.0
_WORK_A_SCHEDULE, _WORK_A_COUPON_DATE, _WORK_A_STEP = 50, 2, 0.02
_PRICE_HELD = Notice(
    code="price_held",
    message="A bond has a price only at the start, so its spread is held, or in default its price. Its P&L is not the "
    "change in its mark. Give its `security`, and both days' `prices`.",
)


class BondHolding(Holding):
    model = BondPosition
    curve_field = "curve", "curves"
    measures = CS01, ISSUER_CS01, CS01_BUCKETS, IR01, IR01_BUCKETS, RECOVERY01, JUMP_TO_DEFAULT

    @classmethod
    def curve_keys(cls, terms: Terms) -> Coded:
        def key(curve: str | None, issuer: str | None, currency: str) -> CurveKey:
            if curve:
                return CurveKey("curves", curve)
            return CurveKey("issuers", issuer, currency) if issuer else CurveKey("riskless", "", currency)

        return coded(list(map(key, *(terms.cells(name) for name in ("curve", "issuer", "currency")))))

    @classmethod
    def setup_work(cls, terms: Terms, calendar: Calendar) -> float:
        return float(
            (_WORK_A_SCHEDULE + _WORK_A_COUPON_DATE * coupon_counts(terms.coded("bond").distinct, calendar)).sum()
        )

    def valuation_work(self, market: BuiltMarket) -> Floats:
        knots = max(currency.rates.knots.size for currency in market.currencies) + market.quotes.counts[self.curves]
        return np.asarray(_WORK_A_STEP * (self._schedules.coupon_counts[self._bonds] + knots))

    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        terms = self.terms
        bonds, self._bonds = terms.coded("bond")
        self._schedules = BondSchedules(bonds, market.calendar)
        self.maturity_dates = self._schedules.maturity_dates[self._bonds]
        self._held, self._faces = terms.signed_notionals(), np.array([bond.face for bond in bonds])[self._bonds]
        self._securities, self._own_recoveries = terms.cells("security"), terms.numbers("recovery")
        self._is_marked_defaulted = terms.cells("defaulted").astype(bool)
        self._sections = market.sections[self.curves]
        self._is_issuers = self._sections == "issuers"
        self.notices += check_units(max(bond.coupon for bond in bonds))
        has_matured = self.maturity_dates <= np.datetime64(market.calendar.today)
        self._flows(market, np.flatnonzero(~(self.has_claim(market) & has_matured)), failures)
        for place, stated in enumerate(terms.cells("currency").tolist()):
            if stated and stated != (code := market.currencies[market.currency_of[self.curves[place]]].code):
                self._fail(place, failures, f"The bond's curve is in {code}. Give it as an `issuer` bond.", "currency")

    def _fail(self, place: int, failures: Failures, message: str, field: str) -> None:
        failures.setdefault(int(self.rows[place]), invalid_position(int(self.rows[place]), message, field))

    def _flows(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> CashFlows:
        """All the distinct bonds' flows on the market's day. A chosen position whose bond has no schedule fails."""
        flows, errors = self._schedules.on(market.calendar.today)
        for place in chosen[np.isin(self._bonds[chosen], list(errors))].tolist() if errors else ():
            failures[int(self.rows[place])] = failure_of(errors[self._bonds[place]], "positions", int(self.rows[place]))
        return flows

    def has_claim(self, market: BuiltMarket) -> Bools:
        """A bond in default trades flat and does not mature, unless it was repaid before the default."""
        was_repaid = market.default_dates[self.curves] > self.maturity_dates
        return np.asarray(self._is_marked_defaulted | (market.is_defaulted[self.curves] & ~was_repaid))

    def _listed_prices(self, market: BuiltMarket) -> Floats:
        """Each bond's clean price per unit of face in the market's `prices`, or NaN."""
        return np.array([market.inputs.prices.get(security, np.nan) / _POINTS for security in self._securities])

    def marked(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> BuiltMarket:
        listed, stated = self._listed_prices(market), self.terms.numbers("clean_price") / self._faces
        self._start_prices = prices = np.where(np.isnan(listed), stated, listed)
        is_live = ~self.has_claim(market)
        for place in np.flatnonzero(~np.isnan(listed + stated)).tolist():
            self._fail(
                place, failures, "The market's `prices` have this `security` too. Give one price.", "clean_price"
            )
        for place in np.flatnonzero(self._is_issuers & is_live & np.isnan(prices)).tolist():
            message = (
                "A bond of an `issuer` needs a price: its `security` in the market's `prices`, or a `clean_price`."
            )
            self._fail(place, failures, message, "security")
        factors = self._factors(market, chosen, prices, np.where(is_live & ~self._is_issuers, 0.0, np.nan), failures)
        lacks_recovery = self._is_issuers & is_live & np.isnan(self._own_recoveries)
        issuers = frozenset(self.curves[chosen[lacks_recovery[chosen]]].tolist())
        return replace(market, factors={**market.factors, **factors}, issuers_without_recovery=issuers)

    def marked_at_end(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints, failures: Failures) -> BuiltMarket:
        prices, was_flat, is_flat = self._listed_prices(end), self.has_claim(start), self.has_claim(end)
        is_held = np.isnan(prices) & ~np.isnan(self._start_prices) & (was_flat == is_flat)
        self.notices += [_PRICE_HELD] if is_held[chosen].any() else []
        prices = np.where(is_held & is_flat, self._start_prices, prices)
        return replace(
            end, factors={**end.factors, **self._factors(end, chosen, prices, self._spreads(start), failures)}
        )

    def implied_factors(self, past: BuiltMarket, chosen: Ints) -> Mapping[object, Factors]:
        return self._factors(past, chosen, self._listed_prices(past), np.full(self.rows.size, np.nan), Failures())

    def _factors(
        self, market: BuiltMarket, chosen: Ints, prices: Floats, unpriced_spreads: Floats, failures: Failures
    ) -> dict[object, Factors]:
        """The factors that these clean prices per unit of face imply for the chosen bonds, by kind."""
        is_flat, spreads = self.has_claim(market), unpriced_spreads.copy()
        if (priced := chosen[~np.isnan(prices[chosen]) & ~is_flat[chosen]]).size:
            self.notices += check_price_units(prices[priced].min(), prices[priced].max())
            bonds = on_market(market, self._flows(market, priced, failures), self._bonds[priced], self.curves[priced])
            is_listed = ~np.isnan(self._listed_prices(market))[priced]
            spreads[priced], errors = implied_spreads(
                bonds, prices[priced], np.where(is_listed, _POINTS, self._faces[priced])
            )
            for place, error in errors.items():
                row, security = int(self.rows[priced[place]]), self._securities[priced[place]]
                path = (*market.root, "prices", security) if is_listed[place] else ("positions", row, "clean_price")
                failures.setdefault(row, failure_of(error, *path))
        return {
            kind: Factors(self.curves[is_of_kind], levels[is_of_kind], self._securities[is_of_kind])
            for kind, is_of_kind, levels in (
                (ISSUER_SPREAD, self._is_issuers, spreads),
                (BOND_BASIS, ~self._is_issuers, spreads),
                (DEFAULTED_PRICE, np.ones(self.rows.size, bool), np.where(is_flat, prices, np.nan)),
            )
        }

    def _spreads(self, market: BuiltMarket) -> Floats:
        spreads = np.empty(self.rows.size)
        spreads[self._is_issuers] = ISSUER_SPREAD.factors(market).levels
        spreads[~self._is_issuers] = BOND_BASIS.factors(market).levels
        return spreads

    def _dirty_prices(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> Floats:
        """Per unit of face."""
        is_flat, prices = self.has_claim(market)[chosen], np.empty(chosen.size)
        live, flat = chosen[~is_flat], chosen[is_flat]
        bonds = on_market(market, self._flows(market, live, failures), self._bonds[live], self.curves[live])
        prices[~is_flat] = bonds.dirty_prices(self._spreads(market)[live])
        prices[is_flat] = DEFAULTED_PRICE.factors(market).levels[flat]
        unpriced = np.flatnonzero(is_flat & np.isnan(prices))
        prices[unpriced] = [self._recovery(market, place, failures) for place in chosen[unpriced].tolist()]
        return prices

    def _recovery(self, market: BuiltMarket, place: int, failures: Failures) -> float:
        """What a default pays. An issuer's bond has its own, which a shock moves as it moves its name's."""
        curve, stated = self.curves[place], self._own_recoveries[place]
        recovery, spec = float(market.recoveries[curve]), market.specs[curve]
        if self._is_issuers[place] and np.isnan(market.auction_prices[curve]):
            if np.isnan(stated) and not (spec and spec.has_defaulted):
                self._fail(place, failures, "A bond in default needs a price or a recovery. Give one.", "recovery")
            recovery += 0 if np.isnan(stated) else stated - (spec.recovery if spec else 0)
        if not 0 <= recovery <= 1:
            failures.setdefault(int(self.rows[place]), recovery_out_of_range(market, curve, recovery))
        return recovery

    def values(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> Floats:
        return np.asarray(self._held[chosen] * self._dirty_prices(market, chosen, failures))

    def figures(self, market: BuiltMarket, chosen: Ints, options: MarkOptions, failures: Failures) -> Figures:
        dirty, is_flat = self._dirty_prices(market, chosen, failures), self.has_claim(market)[chosen]
        accrued = np.where(is_flat, 0, self._schedules.on(market.calendar.today).flows.accrued[self._bonds[chosen]])
        spreads = np.where(np.isnan(self._start_prices), np.nan, self._spreads(market))[chosen]
        is_on_curve = self._sections[chosen] == "curves"
        figures = {
            "pv": self._held[chosen] * dirty,
            "maturity_date": self.maturity_dates[chosen],
            "accrued": np.abs(self._held[chosen]) * accrued,
            "clean_price": self._faces[chosen] * (dirty - accrued),
            "dirty_price": self._faces[chosen] * dirty,
            "spread": np.where(is_on_curve, spreads, np.nan),
            "oas": np.where(is_on_curve, np.nan, spreads),
        }
        return figures | ({"jump_to_default": np.where(is_flat, 0, np.nan)} if options.risk else {})

    def can_bump(self, measure: Measure, chosen: Ints) -> Bools:
        has_recovery = (self._sections[chosen] == "curves") | ~np.isnan(self._own_recoveries[chosen])
        return np.asarray(has_recovery | (measure != JUMP_TO_DEFAULT))

    def exposures(self, market: BuiltMarket, chosen: Ints, figures: Figures) -> Exposures:
        places = np.flatnonzero(self._sections[chosen] != "riskless")
        risky, maturities = chosen[places], objects([str(bond.maturity) for bond in self._schedules.bonds])
        tenors = np.where(
            (self._is_issuers & ~self.has_claim(market))[risky], maturities[self._bonds[risky]], np.array(None)
        )
        jumps = figures["jump_to_default"][places]
        return Exposures(places, self.curves[risky], self._held[risky], np.ones(places.size), jumps, tenors)

    def require_explainable(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints, failures: Failures) -> None:
        is_undated = self.has_claim(end) & ~self.has_claim(start) & np.isnat(end.default_dates[self.curves])
        has_matured = self.maturity_dates <= np.datetime64(end.calendar.today)
        for place in chosen[(is_undated & has_matured)[chosen]].tolist():
            failures[int(self.rows[place])] = needs_default_date(end, self.curves[place])

    def carry(self, start: BuiltMarket, later: BuiltMarket, chosen: Ints) -> Carry:
        (before, _), (after, _) = (self._schedules.on(market.calendar.today) for market in (start, later))
        bonds, is_live = self._bonds[chosen], ~self.has_claim(start)[chosen]
        coupons = (before.coupons_due - after.coupons_due)[bonds]
        cash = is_live * (coupons + (self.maturity_dates[chosen] <= np.datetime64(later.calendar.today)))
        income = is_live * (coupons + (after.accrued - before.accrued)[bonds])
        default_dates = later.default_dates[self.curves[chosen]]
        has_defaulted = is_live & self.has_claim(later)[chosen] & ~np.isnat(default_dates)
        for place in np.flatnonzero(has_defaulted).tolist():
            cash[place], income[place] = self._schedules.earned_by_default(bonds[place], default_dates[place].item())
        return Carry(self._held[chosen] * cash, self._held[chosen] * income, np.where(has_defaulted, 0.0, 1.0))
