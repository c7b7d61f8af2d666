"""Fixed-coupon bonds. A live one is worth its flows at its spread x; one in default trades flat."""

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.failures import Failures
from pricing_core.book.kinds.base import Carry, Exposures, Figures, needs_default_date
from pricing_core.book.kinds.bond_marks import MarkedBonds
from pricing_core.book.kinds.bond_position import BondPosition
from pricing_core.book.kinds.bond_schedules import coupon_counts, coupons_due
from pricing_core.book.terms import Terms
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.valuation import MarkOptions
from pricing_core.market.built import BuiltMarket, CurveKey
from pricing_core.market.factors.base import Measure
from pricing_core.market.factors.bond_spread import DEFAULTED_PRICE, ISSUER_CS01
from pricing_core.market.factors.credit_spread import CS01, CS01_BUCKETS
from pricing_core.market.factors.default import JUMP_TO_DEFAULT
from pricing_core.market.factors.rates import IR01, IR01_BUCKETS
from pricing_core.market.factors.recovery import RECOVERY01
from pricing_core.market.rebuilding import recovery_out_of_range
from pricing_core.tables.coded import Coded, coded
from pricing_core.tables.columns import objects

_WORK_A_SCHEDULE, _WORK_A_COUPON_DATE, _WORK_A_STEP = 5, 0.2, 0.02


class BondHolding(MarkedBonds):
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
        coupons = coupon_counts(terms.coded("bond").distinct, calendar)
        return float(_WORK_A_SCHEDULE * coupons.size + _WORK_A_COUPON_DATE * coupons.sum())

    def valuation_work(self, market: BuiltMarket) -> Floats:
        knots = max(currency.rates.knots.size for currency in market.currencies) + market.quotes.counts[self.curves]
        return np.asarray(_WORK_A_STEP * (self.schedules.coupon_counts[self.bonds] + knots))

    def _dirty_prices(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> Floats:
        """Each bond's value per unit of face."""
        is_flat = self.has_claim(market)[chosen]
        prices, live = DEFAULTED_PRICE.factors(market).levels[chosen], chosen[~is_flat]
        prices[~is_flat] = self.on_curves(market, live, failures).dirty_prices(self.spreads(market)[live])
        unpriced = np.flatnonzero(is_flat & np.isnan(prices))
        prices[unpriced] = [self._recovery(market, place, failures) for place in chosen[unpriced].tolist()]
        return prices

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

    def values(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> Floats:
        return np.asarray(self.held[chosen] * self._dirty_prices(market, chosen, failures))

    def figures(self, market: BuiltMarket, chosen: Ints, options: MarkOptions, failures: Failures) -> Figures:
        dirty, is_flat = self._dirty_prices(market, chosen, failures), self.has_claim(market)[chosen]
        accrued = np.where(is_flat, 0, self.schedules.on(market.calendar.today).flows.accrued[self.bonds[chosen]])
        spreads = np.where(np.isnan(self.start_prices), np.nan, self.spreads(market))[chosen]
        is_on_curve = self.is_on_curve[chosen]
        figures = {
            "pv": self.held[chosen] * dirty,
            "maturity_date": self.maturity_dates[chosen],
            "accrued": np.abs(self.held[chosen]) * accrued,
            "clean_price": self.faces[chosen] * (dirty - accrued),
            "dirty_price": self.faces[chosen] * dirty,
            "spread": np.where(is_on_curve, spreads, np.nan),
            "oas": np.where(is_on_curve, np.nan, spreads),
        }
        return figures | ({"jump_to_default": np.where(is_flat, 0, np.nan)} if options.risk else {})

    def can_bump(self, measure: Measure, chosen: Ints) -> Bools:
        has_recovery = self.is_on_curve[chosen] | ~np.isnan(self.stated_recoveries[chosen])
        return np.asarray(has_recovery | (measure != JUMP_TO_DEFAULT))

    def exposures(self, market: BuiltMarket, chosen: Ints, figures: Figures) -> Exposures:
        """An issuer's live bond has no buckets, and counts under its maturity. A riskless one is of no name."""
        maturities = objects([str(bond.maturity) for bond in self.schedules.bonds])[self.bonds]
        maturities[~self.is_issuer_bond | self.has_claim(market)] = None
        exposures = Exposures.whole(self.curves[chosen], self.held[chosen], figures["jump_to_default"])
        return exposures._replace(tenors=maturities[chosen]).where((self.is_on_curve | self.is_issuer_bond)[chosen])

    def require_explainable(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints, failures: Failures) -> None:
        is_undated = self.has_claim(end) & ~self.has_claim(start) & np.isnat(end.default_dates[self.curves])
        has_matured = self.maturity_dates <= np.datetime64(end.calendar.today)
        for place in chosen[(is_undated & has_matured)[chosen]].tolist():
            failures[int(self.rows[place])] = needs_default_date(end, self.curves[place])

    def carry(self, start: BuiltMarket, later: BuiltMarket, chosen: Ints) -> Carry:
        (before, _), (after, _) = (self.schedules.on(market.calendar.today) for market in (start, later))
        bonds, is_live = self.bonds[chosen], ~self.has_claim(start)[chosen]
        coupons = (coupons_due(before) - coupons_due(after))[bonds]
        cash = is_live * (coupons + (self.maturity_dates[chosen] <= np.datetime64(later.calendar.today)))
        income = is_live * (coupons + (after.accrued - before.accrued)[bonds])
        default_dates = later.default_dates[self.curves[chosen]]
        has_defaulted = is_live & self.has_claim(later)[chosen] & ~np.isnat(default_dates)
        for place in np.flatnonzero(has_defaulted).tolist():
            cash[place], income[place] = self.schedules.earned_by_default(bonds[place], default_dates[place].item())
        return Carry(self.held[chosen] * cash, self.held[chosen] * income, np.where(has_defaulted, 0.0, 1.0))
