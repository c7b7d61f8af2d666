"""A tranche of an index, under the Gaussian copula of its constituents."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.failures import Failures
from pricing_core.base.notices import distinct
from pricing_core.book.failures import failing_alone, invalid_position
from pricing_core.book.index_pools import defaults_of, pool_of
from pricing_core.book.kinds.base import Carry, Exposures, Figures, OnIndex, as_figures
from pricing_core.book.kinds.index_names import by_name, constituents_of, exposures_through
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
from pricing_core.isda.valuation import MarkOptions
from pricing_core.market.built import BuiltMarket
from pricing_core.market.constituents import settlement_between
from pricing_core.market.factors.base import Measure
from pricing_core.market.factors.correlation import CORRELATION01
from pricing_core.market.factors.credit_spread import CS01, CS01_BUCKETS, CS01_BY_NAME
from pricing_core.market.factors.default import JUMP_TO_DEFAULT_BY_NAME
from pricing_core.market.factors.rates import IR01, IR01_BUCKETS
from pricing_core.market.factors.recovery import RECOVERY01

# Bump size for CS01. The pool's grids adapt, and a smaller one would see them do so.
_SPREAD_STEP = 2e-5
# Tranches of one index and maturity share the pool's loss distribution.
_WORK_A_TRANCHE, _WORK_A_STACK, _WORK_A_NAME = 200, 2_000, 60
_REPORTED = ("pv", "accrued", "par_spread", "upfront", "clean_price", "cash_amount", "outstanding", "expected_loss")


class TranchePosition(DatedTranche, OnIndex):
    """A tranche of one of the market's indices. Its notional and its points are the original ones."""

    type: Literal["tranche"] = Field("tranche", description="The kind of position.")


class _WrittenDown(NamedTuple):
    """What defaults have taken, as shares of each tranche."""

    lost: Floats
    # It pays no more premium: what is lost, and what recoveries have written down.
    gone: Floats


class TrancheHolding(OnStandardDates):
    model = TranchePosition
    keeps_settlements_when_traded = True
    measures = (
        *(measure._replace(step=_SPREAD_STEP) for measure in (CS01, CS01_BUCKETS)),
        *(CS01_BY_NAME, IR01, IR01_BUCKETS, RECOVERY01, CORRELATION01, JUMP_TO_DEFAULT_BY_NAME),
    )

    def fix_terms(self, market: BuiltMarket, failures: Failures) -> None:
        super().fix_terms(market, failures)
        self._tranches: list[TranchePosition] = self.terms.models()

    def valuation_work(self, market: BuiltMarket) -> Floats:
        work = np.zeros(self.rows.size)
        for index, _, places in self._stacks(market, np.arange(self.rows.size)):
            names = market.constituents[index].curves.size if index in market.constituents else 0
            work[places] = _WORK_A_TRANCHE + (_WORK_A_STACK + _WORK_A_NAME * names) / len(places)
        return work

    def _stacks(self, market: BuiltMarket, chosen: Ints) -> Iterator[tuple[int, int, list[int]]]:
        """Each index and maturity, with the places of its tranches."""
        stacks = defaultdict(list)
        for place, day in zip(chosen.tolist(), self.days_left(market, chosen).tolist(), strict=True):
            stacks[int(self.curves[place]), day].append(place)
        return ((index, day, places) for (index, day), places in stacks.items())

    def _written_down(self, market: BuiltMarket, chosen: Ints, *, with_pending: bool) -> _WrittenDown:
        """What the settled defaults have taken of each tranche, and `with_pending` those that await settlement too."""
        lost, gone = np.zeros((2, self.rows.size))
        for index, _, places in self._stacks(market, chosen):
            stack = TrancheStack([self._tranches[place] for place in places])
            sizes, recoveries = defaults_of(market, index, with_pending=with_pending)
            lost[places] = stack.of(np.minimum(sizes @ (1 - recoveries), stack.caps))
            gone[places] = lost[places] + stack.of(np.maximum(sizes @ recoveries + stack.caps - 1, 0))
        return _WrittenDown(lost[chosen], gone[chosen])

    def accruing(self, market: BuiltMarket, chosen: Ints) -> Floats:
        """The share of the notional on which the coupon accrues. A default ends that when it is settled."""
        return 1 - self._written_down(market, chosen, with_pending=False).gone

    def require_explainable(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints, failures: Failures) -> None:
        for index, _, places in self._stacks(start, chosen[self.days_left(end, chosen) <= 0]):
            if end.specs[index] is None or index not in start.constituents:
                continue
            names = start.constituents[index].curves
            is_new = end.is_defaulted[names] & ~start.is_defaulted[names]
            came_too_late = end.default_dates[names] > self.maturity_dates[places[0]]
            if (is_new & ~came_too_late).any() or settlement_between(start, end, index).unlisted_share > WIPED_OUT:
                message = "The tranche matures in a period with a new default. End the period before its maturity."
                rows = self.rows[places].tolist()
                failures |= {row: invalid_position(row, message, "maturity") for row in rows}

    def carry(self, start: BuiltMarket, later: BuiltMarket, chosen: Ints) -> Carry:
        carry = self.coupon_carry(start, later, chosen, self.accruing(start, chosen))
        in_all = self._written_down(start, chosen, with_pending=True)
        settled = self._written_down(start, chosen, with_pending=False)
        # A loss that was due at the start is paid by maturity.
        paid = np.where(self.days_left(later, chosen) > 0, 0, self.bought[chosen] * (in_all.lost - settled.lost))
        return carry._replace(cash=carry.cash + paid)

    def settled(self, start: BuiltMarket, end: BuiltMarket, chosen: Ints) -> Floats:
        paid, is_running = np.zeros(chosen.size), self.days_left(end, chosen) > 0
        before, after = (
            self._written_down(market, chosen[is_running], with_pending=False).lost for market in (start, end)
        )
        paid[is_running] = self.bought[chosen[is_running]] * (after - before)
        return paid

    def figures(self, market: BuiltMarket, chosen: Ints, options: MarkOptions, failures: Failures) -> Figures:
        in_all = self._written_down(market, chosen, with_pending=True)
        settled = self._written_down(market, chosen, with_pending=False)
        is_left = 1 - in_all.gone >= WIPED_OUT
        by_place: dict[int, dict[str, Any]] = {
            place: {"pv": 0, "outstanding": 0} for place in chosen[~is_left].tolist()
        }
        for index, day, places in self._stacks(market, chosen[is_left]):
            with failing_alone(self.rows[places].tolist(), failures):
                tranches, rates = [self._tranches[place] for place in places], market.hazard_curve(index)[0].rates
                pool = pool_of(market, index, day)
                legs = dated_legs(market.calendar, rates, day, pool, TrancheStack(tranches))
                self.notices = distinct(self.notices + leg_notices(legs, pool) + pool.notices(day / DAYS_A_YEAR))
                for number, (place, tranche) in enumerate(zip(places, tranches, strict=True)):
                    valuation = tranche_valuation(legs, number, tranche, market.calendar.today, day, None)
                    by_place[place] = {name: getattr(valuation, name) for name in _REPORTED}
        figures = as_figures(by_place, chosen)
        accrued = self.coupons[chosen] * self.accrued_days(market, chosen) / ACCRUAL_BASIS
        figures["pv"] += self.bought[chosen] * (in_all.lost - settled.lost - accrued * (in_all.gone - settled.gone))
        risk = self._risk(market, chosen, failures) if options.risk else {}
        return risk | figures | {"maturity_date": self.maturity_dates[chosen]}

    def can_bump(self, measure: Measure, chosen: Ints) -> Bools:
        return np.full(chosen.size, measure != CS01_BY_NAME)

    def exposures(self, market: BuiltMarket, chosen: Ints, figures: Figures) -> Exposures:
        pairs = constituents_of(market, self.curves[chosen])
        cs01_by_name = by_name(figures.get("cs01_by_name"), pairs)
        return exposures_through(market, self.curves[chosen], figures, np.zeros(chosen.size), cs01_by_name)

    def curves_read(self, market: BuiltMarket, curve: int) -> list[int]:
        names = market.constituents[curve].curves if curve in market.constituents else self.curves[:0]
        living = [int(name) for name in names[~market.is_defaulted[names]]]
        return [*living, curve] if market.index(curve).scale_constituents or not living else living

    def _risk(self, market: BuiltMarket, chosen: Ints, failures: Failures) -> Figures:
        """The formulas hold the hazards' scale, and know nothing of a default that is still to be settled."""
        by_place: dict[int, dict[str, Any]] = {}
        for index, day, places in self._stacks(market, chosen[self.accruing(market, chosen) >= WIPED_OUT]):
            if market.index(index).scale_constituents or market.default_state(index).defaulted:
                continue
            with failing_alone(self.rows[places].tolist(), failures):
                pool, rates = pool_of(market, index, day), market.hazard_curve(index)[0].rates
                stack = TrancheStack([self._tranches[place] for place in places])
                listed = market.constituents[index].curves.size
                legs = dated_legs(market.calendar, rates, day, pool, stack)
                sensitivities = tranche_sensitivities(legs, pool, stack, self.coupons[places], rates)
                for number, place in enumerate(places):
                    risk = dict(tranche_risk(sensitivities, number, self.bought[place], pool, None))
                    by_place[place] = {name: risk[name] for name in ("cs01", "ir01", "recovery01", "correlation01")} | {
                        "cs01_by_name": risk["cs01_by_name"][:listed],
                        "jump_to_default_by_name": risk["jump_to_default"][:listed],
                    }
        return as_figures(by_place, chosen)
