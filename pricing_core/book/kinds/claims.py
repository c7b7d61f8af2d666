"""What a default leaves of a standard contract until its auction: a claim, on which premium has stopped."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.failures import Failures
from pricing_core.book.kinds.base import Carry, needs_default_date
from pricing_core.book.kinds.standard import OnStandardDates
from pricing_core.isda.schedule import ACCRUAL_BASIS
from pricing_core.market.built import BuiltMarket


class NameShares(NamedTuple):
    """Some of the names that positions are written on: an entry for each pair of position and name."""

    # The position's place among those that were chosen, and the name's curve.
    places: Ints
    names: Ints
    # The name's share of the position's notional.
    shares: Floats

    def summed(self, per_unit: Floats | Bools | float, count: int) -> Floats:
        """For each of `count` positions, the sum over its names of their shares times these amounts."""
        return np.bincount(self.places, self.shares * per_unit, count).astype(float)

    def where(self, is_kept: Bools) -> "NameShares":
        return NameShares(self.places[is_kept], self.names[is_kept], self.shares[is_kept])


class WithClaims(OnStandardDates):
    """A contract on one name or many, of whose notional each name has a share."""

    @abstractmethod
    def index_factors(self, market: BuiltMarket, chosen: Ints) -> Floats:
        """The share of each notional that settled defaults have left."""

    @abstractmethod
    def unsettled(self, market: BuiltMarket, chosen: Ints, is_flagged: Bools) -> NameShares:
        """Those of the flagged names that are not settled on this market, with their shares on it."""

    def alive_shares(self, market: BuiltMarket, chosen: Ints) -> Floats:
        factors = self.index_factors(market, chosen)
        if not market.is_defaulted.any():
            return factors
        return np.maximum(factors - self.unsettled(market, chosen, market.is_defaulted).summed(1.0, chosen.size), 0)

    def is_covered(self, market: BuiltMarket, chosen: Ints, defaults: NameShares) -> Bools:
        """Whether each default came by its contract's maturity. One without a date counts as of the valuation date."""
        maturities, dates = self.maturity_dates[chosen[defaults.places]], market.default_dates[defaults.names]
        return np.where(np.isnat(dates), maturities > np.datetime64(market.calendar.today), maturities >= dates)

    def claims(self, market: BuiltMarket, chosen: Ints, defaults: NameShares) -> Floats:
        """What each default is worth to a buyer of unit notional: its loss, less the premium that is still owed.

        Premium is earned up to the default date. What has accrued or was paid for later days comes back.
        """
        positions, today = chosen[defaults.places], np.datetime64(market.calendar.today)
        dates = market.default_dates[defaults.names]
        days_refunded = np.minimum(self.maturity_dates[positions], today) - np.where(np.isnat(dates), today, dates)
        days_owed = self.accrued_days(market, positions) - days_refunded.astype(np.int64)
        claims = 1 - market.recoveries[defaults.names] - self.coupons[positions] * days_owed / ACCRUAL_BASIS
        return np.where(self.is_covered(market, chosen, defaults), claims, 0.0)

    def value_of_claims(self, market: BuiltMarket, chosen: Ints) -> Floats | float:
        if not market.is_defaulted.any():
            return 0.0
        defaults = self.unsettled(market, chosen, market.is_defaulted)
        return self.bought[chosen] * defaults.summed(self.claims(market, chosen, defaults), chosen.size)

    def claimed_shares(self, market: BuiltMarket, chosen: Ints) -> Floats:
        """The share of each notional that has a claim."""
        defaults = self.unsettled(market, chosen, market.is_defaulted)
        return defaults.summed(self.is_covered(market, chosen, defaults), chosen.size)

    def has_claim(self, market: BuiltMarket) -> Bools:
        return self.claimed_shares(market, np.arange(self.rows.size)) > 0

    def maturing(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints) -> Ints:
        """Those of the chosen that mature between the two markets' dates."""
        return chosen[(self.days_left(start, chosen) > 0) & (self.days_left(end, chosen) <= 0)]

    def require_explainable(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints, failures: Failures) -> None:
        maturing = self.maturing(start, end, chosen)
        undated = self.unsettled(start, maturing, end.is_defaulted & np.isnat(end.default_dates))
        for place, name in zip(undated.places.tolist(), undated.names.tolist(), strict=True):
            failures[int(self.rows[maturing[place]])] = needs_default_date(end, name)

    def carry(self, start: BuiltMarket, later: BuiltMarket, chosen: Ints) -> Carry:
        """Coupons are still paid after a default, but no longer earned."""
        carry = self.coupon_carry(start, later, chosen, self.index_factors(start, chosen))
        dated = self.unsettled(start, chosen, later.is_defaulted & ~np.isnat(later.default_dates))
        positions, is_covered = chosen[dated.places], self.is_covered(later, chosen, dated)
        last_day_earned = np.maximum(later.default_dates[dated.names], np.datetime64(start.calendar.today))
        last_day = np.minimum(self.maturity_dates[positions], np.datetime64(later.calendar.today))
        unearned = self.coupons[positions] * (last_day - last_day_earned).astype(np.int64).clip(0) / ACCRUAL_BASIS
        alive = self.alive_shares(start, chosen)
        ended = dated.summed(is_covered & ~start.is_defaulted[dated.names], chosen.size)
        return Carry(
            cash=carry.cash,
            income=carry.income + self.bought[chosen] * dated.summed(unearned, chosen.size),
            surviving=np.maximum(1 - ended / np.where(alive > 0, alive, 1), 0),
        )
