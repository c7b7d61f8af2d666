"""Bonds. A live one is worth its flows at its spread x; one in default trades flat."""

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.failures import Failures, failure_of
from pricing_core.base.notices import Notice
from pricing_core.book.kinds.base import Carry, Exposures, Figures, needs_default_date
from pricing_core.book.kinds.bond_carry import earned_by_default, earnings
from pricing_core.book.kinds.bond_position import BondPosition
from pricing_core.book.kinds.bond_schedules import coupon_counts, years_left
from pricing_core.book.kinds.bond_values import PricedBonds
from pricing_core.book.kinds.bond_yields import yield_figures
from pricing_core.book.terms import Terms
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar
from pricing_core.instruments.bonds.terms import final_maturity, has_rate_limits
from pricing_core.isda.valuation import MarkOptions
from pricing_core.market.built import BuiltMarket, CurveKey
from pricing_core.market.factors.base import Measure
from pricing_core.market.factors.bond_spread import ISSUER_CS01
from pricing_core.market.factors.credit_spread import CS01, CS01_BUCKETS
from pricing_core.market.factors.default import JUMP_TO_DEFAULT
from pricing_core.market.factors.rates import IR01, IR01_BUCKETS
from pricing_core.market.factors.recovery import RECOVERY01
from pricing_core.tables.coded import Coded, coded
from pricing_core.tables.columns import objects

_WORK_A_SCHEDULE, _WORK_A_COUPON_DATE, _WORK_A_STEP = 5, 0.2, 0.02
# For a bond with options: to solve for its spread, for each day to run; and one quick price, with each day to run.
_WORK_TO_SOLVE_A_DAY, _WORK_A_LATTICE, _WORK_A_LATTICE_DAY = 0.2, 20, 0.012

_FIXING_HELD = Notice(
    code="fixing_held",
    message="A floating coupon is reset in the period. Its `fixing` serves for the new period too, so its accrued "
    "interest is off by the change in the index.",
)


class BondHolding(PricedBonds):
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
        bonds = terms.coded("bond").distinct
        coupons = coupon_counts(bonds, calendar)
        with_options = [bond for bond in bonds if bond.calls or bond.puts or has_rate_limits(bond)]
        solving = _WORK_TO_SOLVE_A_DAY * DAYS_A_YEAR * years_left(with_options, calendar).clip(0).sum()
        return float(_WORK_A_SCHEDULE * coupons.size + _WORK_A_COUPON_DATE * coupons.sum() + solving)

    def valuation_work(self, market: BuiltMarket) -> Floats:
        knots = max(currency.rates.knots.size for currency in market.currencies) + market.quotes.counts[self.curves]
        on_lattice = self.schedules.on(market.calendar.today).needs_lattice
        lattices = on_lattice * (_WORK_A_LATTICE + _WORK_A_LATTICE_DAY * self.schedules.days_left)
        return np.asarray(_WORK_A_STEP * (self.schedules.coupon_counts[self.bonds] + knots) + lattices[self.bonds])

    def values(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> Floats:
        return np.asarray(self._faces_held(market, chosen) * self.dirty_prices(market, chosen, failures))

    def _faces_held(self, market: BuiltMarket, chosen: Ints) -> Floats:
        """The face outstanding, negative for a short position."""
        return np.asarray(self.held[chosen] * self.face_factors(market, chosen))

    def figures(self, market: BuiltMarket, chosen: Ints, options: MarkOptions, failures: Failures) -> Figures:
        dirty, is_flat = self.dirty_prices(market, chosen, failures), self.has_claim(market)[chosen]
        accrued = np.where(is_flat, 0, self.schedules.flows_on(market).accrued[self.bonds[chosen]])
        held = self._faces_held(market, chosen)
        spreads = np.where(np.isnan(self.start_prices), np.nan, self.spreads(market))[chosen]
        is_on_curve = self.is_on_curve[chosen]
        figures = {
            "pv": held * dirty,
            "factor": held / self.held[chosen],
            "maturity_date": self.maturity_dates[chosen],
            "accrued": np.abs(held) * accrued,
            "clean_price": self.faces[chosen] * (dirty - accrued),
            "dirty_price": self.faces[chosen] * dirty,
            "spread": np.where(is_on_curve, spreads, np.nan),
            "oas": np.where(is_on_curve, np.nan, spreads),
        }
        is_measured = ~is_flat & (dirty > 0) & self.schedules.on(market.calendar.today).is_dated[self.bonds[chosen]]
        bonds = [self.schedules.bonds[bond] for bond in self.bonds[chosen].tolist()]
        figures |= yield_figures(market, bonds, self.curves[chosen], dirty, np.flatnonzero(is_measured))
        figures |= self.durations(market, chosen, dirty, ~is_flat & (dirty > 0))
        return figures | ({"jump_to_default": np.where(is_flat, 0, np.nan)} if options.risk else {})

    def can_bump(self, measure: Measure, chosen: Ints) -> Bools:
        has_recovery = self.is_on_curve[chosen] | ~np.isnan(self.stated_recoveries[chosen])
        return np.asarray(has_recovery | (measure != JUMP_TO_DEFAULT))

    def exposures(self, market: BuiltMarket, chosen: Ints, figures: Figures) -> Exposures:
        """An issuer's live bond has no buckets, and counts under its maturity. A riskless one is of no name."""
        maturities = objects([str(final_maturity(bond)) for bond in self.schedules.bonds])[self.bonds]
        maturities[~self.is_issuer_bond | self.has_claim(market)] = None
        exposures = Exposures.whole(self.curves[chosen], self._faces_held(market, chosen), figures["jump_to_default"])
        return exposures._replace(tenors=maturities[chosen]).where((self.is_on_curve | self.is_issuer_bond)[chosen])

    def require_explainable(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints, failures: Failures) -> None:
        self.require_schedules(end, chosen[~self.has_claim(end)[chosen]], failures)
        default_dates = end.default_dates[self.curves]
        defaults_in_between = self.has_claim(end) & ~self.has_claim(start) & ~np.isnat(default_dates)
        for place in chosen[defaults_in_between[chosen]].tolist():
            last_day, row = max(default_dates[place].item(), start.calendar.today), int(self.rows[place])
            for error in self.schedules.alone_on(self.bonds[place], last_day).errors.values():
                failures[row] = failure_of(error, "positions", row, "bond")
        is_undated = self.has_claim(end) & ~self.has_claim(start) & np.isnat(end.default_dates[self.curves])
        has_matured = self.maturity_dates <= np.datetime64(end.calendar.today)
        for place in chosen[(is_undated & has_matured)[chosen]].tolist():
            failures[int(self.rows[place])] = needs_default_date(end, self.curves[place])

    def carry(self, start: BuiltMarket, later: BuiltMarket, chosen: Ints) -> Carry:
        before, after = (self.schedules.on(market.calendar.today) for market in (start, later))
        bonds, is_live = self.bonds[chosen], ~self.has_claim(start)[chosen]
        if (is_live & after.floats[bonds] & (after.counts < before.counts)[bonds]).any():
            self.notices.append(_FIXING_HELD)
        years, accrued = start.calendar.year_fraction(later.calendar.today), self.schedules.flows_on(later).accrued
        earned = earnings(before, self.schedules.flows_on(start), after, accrued, years)
        cash, income = is_live * earned.cash[bonds], is_live * earned.income[bonds]
        default_dates = later.default_dates[self.curves[chosen]]
        has_defaulted = is_live & self.has_claim(later)[chosen] & ~np.isnat(default_dates)
        for place in np.flatnonzero(has_defaulted).tolist():
            cash[place], income[place] = earned_by_default(
                self.schedules, bonds[place], start, default_dates[place].item()
            )
        return Carry(self.held[chosen] * cash, self.held[chosen] * income, np.where(has_defaulted, 0.0, 1.0))
