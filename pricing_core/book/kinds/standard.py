"""What positions on the standard contract's dates share: their maturities, their coupons and their marks."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import PricingError
from pricing_core.base.limits import spend
from pricing_core.base.notices import check_units
from pricing_core.book.built import BuiltMarket
from pricing_core.book.failures import Failure, Failures, failure_of
from pricing_core.book.kinds.base import Carry, Figures, Holding, Terms
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.contract import accrued_days_of
from pricing_core.isda.credit_curves import no_risk
from pricing_core.isda.marks import BASIS_POINT, RECOVERY_POINT
from pricing_core.isda.maturities import maturity_day
from pricing_core.isda.revaluation import Contracts
from pricing_core.isda.schedule import ACCRUAL_BASIS
from pricing_core.isda.valuation import ManyMarks, Wanted, mark_many
from pricing_core.tables.coded import Coded, coded

_VALUE, _RISK = Wanted(risk=False, quoted_spread=False), Wanted(risk=True, quoted_spread=False)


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
        maturities = coded([position.maturity for position in self.positions])
        days, errors = maturity_days(maturities, market.calendar)
        for place in np.flatnonzero(days == 0).tolist():
            row = int(self.rows[place])
            failures[row] = failure_of(errors[maturities.codes[place]], "positions", row, "maturity")
        self.ends = np.datetime64(market.calendar.today) + days
        self.coupons = np.array([position.coupon for position in self.positions])
        # The notional of protection bought.
        self.bought = np.array([position.position for position in self.positions])
        self.notices += check_units(self.coupons.max(initial=0))

    @abstractmethod
    def accruing(self, market: BuiltMarket, at: Ints) -> Floats:
        """The share of the notional on which the coupon accrues. A default ends that when it is settled."""

    @abstractmethod
    def loss_due(self, market: BuiltMarket, at: Ints) -> Floats:
        """Of the defaults that are still to be settled, per unit of notional."""

    def days(self, market: BuiltMarket, at: Ints) -> Ints:
        return (self.ends[at] - np.datetime64(market.calendar.today)).astype(np.int64)

    def accrued_days(self, market: BuiltMarket, at: Ints) -> Ints:
        """0 after maturity."""
        days, found = self.days(market, at), np.zeros(at.size, np.int64)
        for zone, own in market.by_zone(self.items[at]):
            found[own] = accrued_days_of(zone.curves.timeline, days[own])
        return np.where(days > 0, found, 0)

    def carry(self, start: BuiltMarket, later: BuiltMarket, at: Ints) -> Carry:
        a_day = -self.bought[at] * self.coupons[at] * self.accruing(start, at) / ACCRUAL_BASIS
        elapsed = np.minimum((later.calendar.today - start.calendar.today).days, self.days(start, at))
        change = self.accrued_days(later, at) - self.accrued_days(start, at)
        # A loss that was due at the start is paid by maturity.
        paid = np.where(self.days(later, at) > 0, 0, self.bought[at] * self.loss_due(start, at))
        return Carry(cash=a_day * (elapsed - change) + paid, accrued_change=a_day * change)


class Shares(NamedTuple):
    """Of each position's notional: what is alive, what has defaulted and is still to be settled, and its loss."""

    alive: Floats
    defaulted: Floats
    loss: Floats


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
    def shares(self, market: BuiltMarket, at: Ints) -> Shares: ...

    def accruing(self, market: BuiltMarket, at: Ints) -> Floats:
        shares = self.shares(market, at)
        return shares.alive + shares.defaulted

    def loss_due(self, market: BuiltMarket, at: Ints) -> Floats:
        return self.shares(market, at).loss

    def _marks(self, market: BuiltMarket, at: Ints, wanted: Wanted) -> Iterator[tuple[Ints, ManyMarks]]:
        """A zone at a time, with the places in `at` that they are of."""
        items, days, coupons = self.items[at], self.days(market, at), self.coupons[at]
        for zone, own in market.by_zone(items):
            if (own := own[~market.is_defaulted[items[own]]]).size:
                yield own, mark_many(zone.curves, market.place_of[items[own]], days[own], coupons[own], wanted)

    def _of_defaults(self, market: BuiltMarket, at: Ints, shares: Shares) -> Floats:
        if not shares.defaulted.any():
            return np.zeros(at.size)
        accrued = self.coupons[at] * self.accrued_days(market, at) / ACCRUAL_BASIS
        return np.asarray(self.bought[at] * (shares.loss - shares.defaulted * accrued))

    def values(self, market: BuiltMarket, at: Ints, failures: Failures) -> Floats:
        shares = self.shares(market, at)
        pv, bought = self._of_defaults(market, at, shares), self.bought[at] * shares.alive
        for zone, own, contracts in self._laid_out(market, at):
            pv[own] += bought[own] * contracts.values(market.zones[zone].curves)
        return pv

    def _laid_out(self, market: BuiltMarket, at: Ints) -> list[_InZone]:
        """By zone. One scenario after another asks for the same, so the last answer is kept."""
        key = market.calendar.today, *(array.tobytes() for array in (at, market.is_defaulted, market.zone_of))
        if key != self._last_key:
            items, days, coupons = self.items[at], self.days(market, at), self.coupons[at]
            zones = np.where(market.is_defaulted[items], -1, market.zone_of[items])
            spend(at.size / 3, "Send fewer positions, or fewer scenarios.")
            self._last_key, self._layout = key, []
            for zone in np.unique(zones[zones >= 0]).tolist():
                own = np.flatnonzero(zones == zone)
                contracts = Contracts(market.place_of[items[own]], days[own], coupons[own])
                self._layout.append(_InZone(zone, own, contracts))
        return self._layout

    def figures(self, market: BuiltMarket, at: Ints, failures: Failures) -> Figures:
        shares, found = self.shares(market, at), {"pv": np.zeros(at.size)}
        for own, many in self._marks(market, at, _VALUE):
            for name, amounts in many.marks.amounts(self.bought[at[own]] * shares.alive[own]).items():
                found.setdefault(name, np.full(at.size, np.nan))[own] = amounts
        return found | {
            "pv": found["pv"] + self._of_defaults(market, at, shares),
            "maturity_date": self.ends[at],
        }

    def known_risk(self, market: BuiltMarket, at: Ints, failures: Failures) -> Figures:
        shares, counts = self.shares(market, at), market.quote_counts[self.items[at]]
        is_quote = np.arange(counts.max(initial=0)) < counts[:, None]
        found = {name: np.zeros(at.size) for name in ("cs01", "ir01", "recovery01")}
        buckets = np.where(is_quote, 0.0, np.nan)
        for own, (marks, sizes, is_valued) in self._marks(market, at, _RISK):
            assert marks.slopes
            bought = self.bought[at[own]] * shares.alive[own]
            for name, amounts in marks.risk_amounts(marks.slopes, bought).items():
                if name in found:
                    found[name][own] = amounts
            rows, places = np.nonzero(is_quote[own] & is_valued[:, None])
            buckets[own[rows], places] = marks.slopes.by_quote * (bought * BASIS_POINT).repeat(sizes)
            failures |= {
                int(self.rows[at[place]]): _no_risk(market, self.items[at[place]]) for place in own[~is_valued]
            }
        found["recovery01"] -= RECOVERY_POINT * self.bought[at] * shares.defaulted
        return found | {"cs01_buckets": buckets}


def _no_risk(market: BuiltMarket, item: int) -> Failure:
    return failure_of(no_risk("quotes"), *market.root, *market.items[item])
