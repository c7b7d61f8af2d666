"""A tranche of an index, under the Gaussian copula of its constituents."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.notices import distinct
from pricing_core.book.built import BuiltMarket
from pricing_core.book.constituents import settlement_between
from pricing_core.book.failures import Failure, Failures, failing_alone
from pricing_core.book.index_pools import defaults_of, pool_of
from pricing_core.book.kinds.base import Carry, Figures, OnIndex, as_figures
from pricing_core.book.kinds.standard import OnStandardDates
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.instruments.tranches.dated import (
    WIPED_OUT,
    DatedTranche,
    leg_notices,
    tranche_risk,
    tranche_valuation,
)
from pricing_core.instruments.tranches.dated_legs import TrancheStack, dated_legs
from pricing_core.instruments.tranches.dated_risk import tranche_sensitivities
from pricing_core.isda.schedule import ACCRUAL_BASIS

_REPORTED = ("pv", "accrued", "par_spread", "upfront", "clean_price", "cash_amount", "outstanding", "expected_loss")


class TranchePosition(DatedTranche, OnIndex):
    """A tranche of one of the market's indices. Its notional and its points are the original ones."""

    type: Literal["tranche"] = Field("tranche", description="The kind of position.")


class _SoFar(NamedTuple):
    """What defaults have taken, as shares of each tranche."""

    lost: Floats
    # It pays no more premium: what is lost, and what recoveries have written down.
    gone: Floats


class TrancheHolding(OnStandardDates[TranchePosition]):
    more_risk = ("correlation01",)
    # The pool's grids adapt, and a smaller step would see them do so.
    spread_step = 2e-5

    def _stacks(self, market: BuiltMarket, at: Ints) -> Iterator[tuple[int, int, list[int]]]:
        """Each index and maturity, with the places of its tranches."""
        found = defaultdict(list)
        for place, day in zip(at.tolist(), self.days(market, at).tolist(), strict=True):
            found[int(self.items[place]), day].append(place)
        return ((item, day, places) for (item, day), places in found.items())

    def _so_far(self, market: BuiltMarket, at: Ints, *, with_pending: bool) -> _SoFar:
        """By the defaults that are settled, and `with_pending` by those too that are still to be."""
        lost, gone = np.zeros((2, self.rows.size))
        for item, _, places in self._stacks(market, at):
            stack = TrancheStack([self.positions[place] for place in places])
            sizes, recoveries = defaults_of(market, item, with_pending=with_pending)
            lost[places] = stack.of(np.minimum(sizes @ (1 - recoveries), stack.caps))
            gone[places] = lost[places] + stack.of(np.maximum(sizes @ recoveries + stack.caps - 1, 0))
        return _SoFar(lost[at], gone[at])

    def accruing(self, market: BuiltMarket, at: Ints) -> Floats:
        """The share of the notional on which the coupon accrues. A default ends that when it is settled."""
        return 1 - self._so_far(market, at, with_pending=False).gone

    def require_explainable(self, start: BuiltMarket, end: BuiltMarket, at: Ints, failures: Failures) -> None:
        for item, _, places in self._stacks(start, at[self.days(end, at) <= 0]):
            if end.specs[item] is None or item not in start.constituents:
                continue
            names = start.constituents[item].items
            is_new = end.is_defaulted[names] & ~start.is_defaulted[names]
            came_too_late = end.default_dates[names] > self.ends[places[0]]
            if (is_new & ~came_too_late).any() or settlement_between(start, end, item).unlisted_share > WIPED_OUT:
                message = "The tranche matures in a period with a new default. End the period before its maturity."
                rows = self.rows[places].tolist()
                failures |= {row: Failure("invalid_input", f"/positions/{row}/maturity", message) for row in rows}

    def carry(self, start: BuiltMarket, later: BuiltMarket, at: Ints) -> Carry:
        carry = self.coupon_carry(start, later, at, self.accruing(start, at))
        in_all, settled = self._so_far(start, at, with_pending=True), self._so_far(start, at, with_pending=False)
        # A loss that was due at the start is paid by maturity.
        paid = np.where(self.days(later, at) > 0, 0, self.bought[at] * (in_all.lost - settled.lost))
        return carry._replace(cash=carry.cash + paid)

    def settled(self, start: BuiltMarket, end: BuiltMarket, at: Ints) -> Floats:
        paid, is_running = np.zeros(at.size), self.days(end, at) > 0
        before, after = (self._so_far(market, at[is_running], with_pending=False).lost for market in (start, end))
        paid[is_running] = self.bought[at[is_running]] * (after - before)
        return paid

    def figures(self, market: BuiltMarket, at: Ints, failures: Failures) -> Figures:
        in_all, settled = self._so_far(market, at, with_pending=True), self._so_far(market, at, with_pending=False)
        is_left = 1 - in_all.gone >= WIPED_OUT
        found: dict[int, dict[str, Any]] = {place: {"pv": 0, "outstanding": 0} for place in at[~is_left].tolist()}
        for item, day, places in self._stacks(market, at[is_left]):
            with failing_alone(self.rows[places].tolist(), failures):
                own, rates = [self.positions[place] for place in places], market.rates_of(item)
                pool = pool_of(market, item, day)
                legs = dated_legs(market.calendar, rates, day, pool, TrancheStack(own))
                self.notices = distinct(self.notices + leg_notices(legs, pool) + pool.notices(day / DAYS_A_YEAR))
                for number, (place, tranche) in enumerate(zip(places, own, strict=True)):
                    valuation = tranche_valuation(legs, number, tranche, market.calendar.today, day, None)
                    found[place] = {name: getattr(valuation, name) for name in _REPORTED}
        figures = as_figures(found, at, "pv")
        accrued = self.coupons[at] * self.accrued_days(market, at) / ACCRUAL_BASIS
        figures["pv"] += self.bought[at] * (in_all.lost - settled.lost - accrued * (in_all.gone - settled.gone))
        return figures | {"maturity_date": self.ends[at]}

    def curves_read(self, market: BuiltMarket, item: int) -> list[int]:
        names = market.constituents[item].items if item in market.constituents else self.items[:0]
        living = [int(name) for name in names[~market.is_defaulted[names]]]
        return [*living, item] if market.index(item).scale_constituents else living

    def known_risk(self, market: BuiltMarket, at: Ints, failures: Failures) -> Figures:
        """The formulas hold the hazards' scale, and know nothing of a default that is still to be settled."""
        found: dict[int, dict[str, Any]] = {}
        for item, day, places in self._stacks(market, at[self.accruing(market, at) >= WIPED_OUT]):
            if market.index(item).scale_constituents or market.standing(item).defaulted:
                continue
            with failing_alone(self.rows[places].tolist(), failures):
                pool, rates = pool_of(market, item, day), market.rates_of(item)
                stack, listed = (
                    TrancheStack([self.positions[place] for place in places]),
                    market.constituents[item].items.size,
                )
                legs = dated_legs(market.calendar, rates, day, pool, stack)
                slopes = tranche_sensitivities(legs, pool, stack, self.coupons[places], rates)
                for number, place in enumerate(places):
                    risk = dict(tranche_risk(slopes, number, self.bought[place], pool, None))
                    found[place] = {name: risk[name] for name in ("cs01", "ir01", "recovery01", "correlation01")} | {
                        "cs01_by_name": risk["cs01_by_name"][:listed],
                        "jump_to_default_by_name": risk["jump_to_default"][:listed],
                    }
        return as_figures(found, at)
