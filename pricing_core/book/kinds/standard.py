"""What positions on the standard contract's dates share: their maturities, their coupons and their marks."""

from abc import abstractmethod
from collections.abc import Hashable, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.errors import Inside, PricingError
from pricing_core.base.limits import spend
from pricing_core.base.notices import check_units
from pricing_core.book.built import BuiltMarket
from pricing_core.book.failures import Failure, Failures, failing_alone, failure_of
from pricing_core.book.kinds.base import Carry, Figures, Holding, Terms, needs_default_date
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.contract import accrued_days_of
from pricing_core.isda.credit_curves import risk_unavailable_error
from pricing_core.isda.marks import BASIS_POINT, RECOVERY_POINT
from pricing_core.isda.maturities import maturity_day
from pricing_core.isda.revaluation import Contracts
from pricing_core.isda.schedule import ACCRUAL_BASIS
from pricing_core.isda.valuation import ManyMarks, MarkOptions, mark_many
from pricing_core.tables.coded import Coded, coded

_VALUE, _RISK = MarkOptions(risk=False, quoted_spread=False), MarkOptions(risk=True, quoted_spread=False)


def maturity_days(maturities: Coded, calendar: Calendar) -> tuple[Ints, dict[int, PricingError]]:
    """For each trade; 0 where its maturity has an error, which is given by the maturity's code."""
    days, errors = np.zeros(len(maturities.distinct), np.int64), {}
    for code, maturity in enumerate(maturities.distinct):
        try:
            days[code] = maturity_day(maturity, calendar)
        except PricingError as error:
            errors[code] = error.with_traceback(None)
    return days[maturities.codes], errors


class OnStandardDates(Holding[Terms]):
    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        self.coupons = np.array([position.coupon for position in self.positions])
        # The notional of protection bought.
        self.bought = np.array([position.position for position in self.positions])
        self.notices += check_units(self.coupons.max(initial=0))
        maturities = coded(self._maturities(market, failures))
        days, errors = maturity_days(maturities, market.calendar)
        self.ends = np.datetime64(market.calendar.today) + days
        if not errors:
            return
        for code, maturity in enumerate(maturities.distinct):
            if code in errors and isinstance(maturity, date):
                self.ends[maturities.codes == code] = min(maturity, market.calendar.today)
        has_passed = np.array([isinstance(m, date) and m <= market.calendar.today for m in maturities.distinct])
        is_claim = has_passed[maturities.codes] & self.has_claim(market)
        for place in np.flatnonzero((days == 0) & ~is_claim).tolist():
            row = int(self.rows[place])
            failures[row] = failure_of(errors[maturities.codes[place]], "positions", row, "maturity")

    def _maturities(self, market: BuiltMarket, failures: Failures) -> list[Hashable]:
        """Each position's maturity, with a tenor on an index series as its date."""
        maturities = [position.maturity for position in self.positions]
        if market.items[self.items[0]].section == "indices":
            for place, (item, row) in enumerate(zip(self.items.tolist(), self.rows.tolist(), strict=True)):
                with failing_alone([row], failures), Inside("maturity"):
                    maturities[place] = market.series_maturity(item, maturities[place])
        return maturities

    def days(self, market: BuiltMarket, at: Ints) -> Ints:
        return (self.ends[at] - np.datetime64(market.calendar.today)).astype(np.int64)

    def accrued_days(self, market: BuiltMarket, at: Ints) -> Ints:
        """0 after maturity."""
        days, found = self.days(market, at), np.zeros(at.size, np.int64)
        for zone, own in market.by_zone(self.items[at]):
            found[own] = accrued_days_of(zone.curves.timeline, days[own])
        return np.where(days > 0, found, 0)

    def coupon_carry(self, start: BuiltMarket, later: BuiltMarket, at: Ints, accruing: Floats) -> Carry:
        """The carry of the premium leg on the share `accruing` of each notional, if none of it defaults."""
        premium_a_day = -self.bought[at] * self.coupons[at] * accruing / ACCRUAL_BASIS
        days_earned = self.days(start, at).clip(0, (later.calendar.today - start.calendar.today).days)
        days_paid = days_earned - (self.accrued_days(later, at) - self.accrued_days(start, at))
        return Carry(cash=premium_a_day * days_paid, income=premium_a_day * days_earned, surviving=np.ones(at.size))


class Defaults(NamedTuple):
    """The defaulted names that some positions are written on: one entry for each pair of position and name."""

    # The position's place among those that were asked for.
    places: Ints
    names: Ints
    # The name's share of the position's notional.
    shares: Floats

    def summed(self, per_unit: Floats | Bools | float, count: int) -> Floats:
        """For each of `count` positions, the sum over its names of their shares times these amounts."""
        return np.bincount(self.places, self.shares * per_unit, count).astype(float)


class _InZone(NamedTuple):
    zone: int
    # Their places in `at`.
    own: Ints
    contracts: Contracts


class OnOwnQuotes(OnStandardDates[Terms]):
    """A standard contract on its item's curve, for the share of the notional that is alive."""

    _last_key: object = None
    _layout: list[_InZone]

    @abstractmethod
    def factors(self, market: BuiltMarket, at: Ints) -> Floats:
        """The share of each notional that settled defaults have left."""

    @abstractmethod
    def defaults(self, market: BuiltMarket, at: Ints, is_defaulted: Bools) -> Defaults:
        """Those of the flagged names that are not settled on this market, with their shares on it."""

    def alive_shares(self, market: BuiltMarket, at: Ints) -> Floats:
        factors = self.factors(market, at)
        if not market.is_defaulted.any():
            return factors
        return np.maximum(factors - self.defaults(market, at, market.is_defaulted).summed(1.0, at.size), 0)

    def is_covered(self, market: BuiltMarket, at: Ints, defaults: Defaults) -> Bools:
        """Whether each default came by its contract's maturity. One without a date counts as of the valuation date."""
        maturities, dates = self.ends[at[defaults.places]], market.default_dates[defaults.names]
        return np.where(np.isnat(dates), maturities > np.datetime64(market.calendar.today), maturities >= dates)

    def claims(self, market: BuiltMarket, at: Ints, defaults: Defaults) -> Floats:
        """What each default is worth to a buyer of unit notional: its loss, less the premium that is still owed.

        Premium is earned up to the default date. What has accrued or was paid for later days comes back.
        """
        positions, today = at[defaults.places], np.datetime64(market.calendar.today)
        dates = market.default_dates[defaults.names]
        days_refunded = np.minimum(self.ends[positions], today) - np.where(np.isnat(dates), today, dates)
        days_owed = self.accrued_days(market, positions) - days_refunded.astype(np.int64)
        claims = 1 - market.recoveries[defaults.names] - self.coupons[positions] * days_owed / ACCRUAL_BASIS
        return np.where(self.is_covered(market, at, defaults), claims, 0.0)

    def has_claim(self, market: BuiltMarket) -> Bools:
        everyone = np.arange(self.rows.size)
        defaults = self.defaults(market, everyone, market.is_defaulted)
        return defaults.summed(self.is_covered(market, everyone, defaults), everyone.size) > 0

    def require_explainable(self, start: BuiltMarket, end: BuiltMarket, at: Ints, failures: Failures) -> None:
        maturing = at[(self.days(start, at) > 0) & (self.days(end, at) <= 0)]
        undated = self.defaults(start, maturing, end.is_defaulted & np.isnat(end.default_dates))
        for place, name in zip(undated.places.tolist(), undated.names.tolist(), strict=True):
            failures[int(self.rows[maturing[place]])] = needs_default_date(end, name)

    def carry(self, start: BuiltMarket, later: BuiltMarket, at: Ints) -> Carry:
        carry = self.coupon_carry(start, later, at, self.factors(start, at))
        dated = self.defaults(start, at, later.is_defaulted & ~np.isnat(later.default_dates))
        positions, is_covered = at[dated.places], self.is_covered(later, at, dated)
        last_day_earned = np.maximum(later.default_dates[dated.names], np.datetime64(start.calendar.today))
        days_unearned = np.minimum(self.ends[positions], np.datetime64(later.calendar.today)) - last_day_earned
        unearned = self.coupons[positions] * days_unearned.astype(np.int64).clip(0) / ACCRUAL_BASIS
        alive = self.alive_shares(start, at)
        ended = dated.summed(is_covered & ~start.is_defaulted[dated.names], at.size)
        return Carry(
            cash=carry.cash,
            income=carry.income + self.bought[at] * dated.summed(unearned, at.size),
            surviving=np.maximum(1 - ended / np.where(alive > 0, alive, 1), 0),
        )

    def _marks(self, market: BuiltMarket, at: Ints, wanted: MarkOptions) -> Iterator[tuple[Ints, ManyMarks]]:
        """A zone at a time, with the places in `at` that they are of."""
        items, days, coupons = self.items[at], self.days(market, at), self.coupons[at]
        for zone, own in market.by_zone(items):
            if (own := own[~market.is_defaulted[items[own]] & (days[own] > 0)]).size:
                yield own, mark_many(zone.curves, market.place_of[items[own]], days[own], coupons[own], wanted)

    def _value_of_claims(self, market: BuiltMarket, at: Ints) -> Floats:
        if not market.is_defaulted.any():
            return np.zeros(at.size)
        defaults = self.defaults(market, at, market.is_defaulted)
        return np.asarray(self.bought[at] * defaults.summed(self.claims(market, at, defaults), at.size))

    def unit_values(self, market: BuiltMarket, at: Ints) -> Floats:
        """The pv of a unit of protection bought on each position's own curve; 0 if it has defaulted or matured."""
        unit_values = np.zeros(at.size)
        for zone, own, contracts in self._laid_out(market, at):
            unit_values[own] = contracts.values(market.zones[zone].curves)
        return unit_values

    def values(self, market: BuiltMarket, at: Ints, failures: Failures) -> Floats:
        alive = self.bought[at] * self.alive_shares(market, at) * self.unit_values(market, at)
        return np.asarray(alive + self._value_of_claims(market, at))

    def _laid_out(self, market: BuiltMarket, at: Ints) -> list[_InZone]:
        """By zone. One scenario after another asks for the same, so the last answer is kept."""
        key = market.calendar.today, *(array.tobytes() for array in (at, market.is_defaulted, market.zone_of))
        if key != self._last_key:
            items, days, coupons = self.items[at], self.days(market, at), self.coupons[at]
            zones = np.where(market.is_defaulted[items] | (days <= 0), -1, market.zone_of[items])
            spend(at.size / 3, "Send fewer positions, or fewer scenarios.")
            self._last_key, self._layout = key, []
            for zone in np.unique(zones[zones >= 0]).tolist():
                own = np.flatnonzero(zones == zone)
                contracts = Contracts(market.place_of[items[own]], days[own], coupons[own])
                self._layout.append(_InZone(zone, own, contracts))
        return self._layout

    def figures(self, market: BuiltMarket, at: Ints, failures: Failures) -> Figures:
        alive, found = self.alive_shares(market, at), {"pv": np.zeros(at.size)}
        for own, many in self._marks(market, at, _VALUE):
            for name, amounts in many.marks.amounts(self.bought[at[own]] * alive[own]).items():
                found.setdefault(name, np.full(at.size, np.nan))[own] = amounts
        return found | {
            "pv": found["pv"] + self._value_of_claims(market, at),
            "maturity_date": self.ends[at],
        }

    def known_risk(self, market: BuiltMarket, at: Ints, failures: Failures) -> Figures:
        alive, counts = self.alive_shares(market, at), market.quote_counts[self.items[at]]
        is_quote = np.arange(counts.max(initial=0)) < counts[:, None]
        found = {name: np.zeros(at.size) for name in ("cs01", "ir01", "recovery01")}
        buckets = np.where(is_quote, 0.0, np.nan)
        for own, (marks, sizes, is_valued) in self._marks(market, at, _RISK):
            assert marks.sensitivities
            bought = self.bought[at[own]] * alive[own]
            for name, amounts in marks.risk_amounts(marks.sensitivities, bought).items():
                if name in found:
                    found[name][own] = amounts
            rows, places = np.nonzero(is_quote[own] & is_valued[:, None])
            buckets[own[rows], places] = marks.sensitivities.by_quote * (bought * BASIS_POINT).repeat(sizes)
            failures |= {
                int(self.rows[at[place]]): _no_risk(market, self.items[at[place]]) for place in own[~is_valued]
            }
        defaults = self.defaults(market, at, market.is_defaulted)
        claimed_shares = defaults.summed(self.is_covered(market, at, defaults), at.size)
        found["recovery01"] -= RECOVERY_POINT * self.bought[at] * claimed_shares
        return found | {"cs01_buckets": buckets}


def _no_risk(market: BuiltMarket, item: int) -> Failure:
    return failure_of(risk_unavailable_error("quotes"), *market.root, *market.items[item])
