"""What positions on the standard contract's dates share: their maturities, their coupons and the carry of those."""

from datetime import date

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import PricingError
from pricing_core.base.failures import Failures, failure_of
from pricing_core.base.notices import check_units
from pricing_core.book.kinds.base import Carry, Holding
from pricing_core.isda.contract import accrued_days_of
from pricing_core.isda.maturities import maturity_day
from pricing_core.isda.schedule import ACCRUAL_BASIS
from pricing_core.market.built import BuiltMarket
from pricing_core.tables.coded import coded_together


class OnStandardDates(Holding):
    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        self.coupons = self.terms.numbers("coupon")
        # The notional of protection bought.
        self.bought = self.terms.signed_notionals()
        self.notices += check_units(self.coupons.max(initial=0))
        self._fix_maturities(market, failures)

    def _fix_maturities(self, market: BuiltMarket, failures: Failures) -> None:
        """A contract that has matured fails, unless a default has left it a claim."""
        (maturities, codes), today = self.terms.coded("maturity"), market.calendar.today
        if self.curve_field[1] == "indices":
            first_places, pair_codes = coded_together(codes, self.curves)
            pairs = [(maturities[codes[place]], int(self.curves[place])) for place in first_places]
            codes = pair_codes
        else:
            pairs = [(maturity, -1) for maturity in maturities]
        ends, errors = np.full(len(pairs), np.datetime64("9999-12-31")), {}
        for code, (maturity, index) in enumerate(pairs):
            try:
                maturity = maturity if index < 0 else market.series_maturity(index, maturity)
                ends[code] = np.datetime64(today) + maturity_day(maturity, market.calendar)
            except PricingError as error:
                errors[code] = error.with_traceback(None)
                if isinstance(maturity, date) and maturity <= today:
                    ends[code] = maturity
        self.maturity_dates = ends[codes]
        if errors:
            is_claim = (self.maturity_dates <= np.datetime64(today)) & self.has_claim(market)
            for place in np.flatnonzero(np.isin(codes, list(errors)) & ~is_claim).tolist():
                row = int(self.rows[place])
                failures[row] = failure_of(errors[codes[place]], "positions", row, "maturity")

    def days_left(self, market: BuiltMarket, chosen: Ints) -> Ints:
        return (self.maturity_dates[chosen] - np.datetime64(market.calendar.today)).astype(np.int64)

    def accrued_days(self, market: BuiltMarket, chosen: Ints) -> Ints:
        """The days of premium that have accrued by the step-in date; 0 after maturity."""
        days, accrued_days = self.days_left(market, chosen), np.zeros(chosen.size, np.int64)
        for currency, places in market.by_currency(self.curves[chosen]):
            accrued_days[places] = accrued_days_of(currency.hazard_curves.timeline, days[places])
        return np.where(days > 0, accrued_days, 0)

    def coupon_carry(self, start: BuiltMarket, later: BuiltMarket, chosen: Ints, accruing: Floats) -> Carry:
        """The carry of the premium leg on the share `accruing` of each notional, if none of it defaults."""
        premium_a_day = -self.bought[chosen] * self.coupons[chosen] * accruing / ACCRUAL_BASIS
        days_earned = self.days_left(start, chosen).clip(0, (later.calendar.today - start.calendar.today).days)
        days_paid = days_earned - (self.accrued_days(later, chosen) - self.accrued_days(start, chosen))
        return Carry(cash=premium_a_day * days_paid, income=premium_a_day * days_earned, surviving=np.ones(chosen.size))
