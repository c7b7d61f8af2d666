"""Values and risk of many standard contracts on bootstrapped curves, on arrays."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.curves.flat_forward import Discounting
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.bootstrap import CurveGroup
from pricing_core.isda.flat import FlatCurves
from pricing_core.isda.legs import HazardLegs, Legs, LegWeights
from pricing_core.isda.schedule import ACCRUAL_BASIS, Schedules

BASIS_POINT = 1e-4
RECOVERY_POINT = 0.01

# A book has few maturities. One with thousands is cut up, since the weights grow with their square.
_MATURITIES_A_PASS = 64


@dataclass
class Marks:
    """Trades valued for a buyer of unit notional; each array has one entry a trade.

    `slopes` are derivatives of `pv`, shaped (trade, input): each quote, then the rates, then the recovery.
    """

    loss: Floats
    coupon: Floats
    protection: Floats
    annuity: Floats
    accrued_days: Ints
    settlement_day: int
    settlement_discount: float
    quoted_spread: Floats | None = None
    slopes: Floats | None = None

    @classmethod
    def of(cls, legs: Legs, schedules: Schedules, weights: LegWeights, loss: float, coupon: float | Floats) -> "Marks":
        """The marks of one contract for each schedule."""
        ones = np.ones(schedules.maturities.size)
        settlement = schedules.settlement, weights.settlement_discount
        return cls(loss * ones, coupon * ones, legs.protection, legs.annuity, schedules.accrued_days, *settlement)

    def joined(self, later: "Marks", order: Ints) -> "Marks":
        """These trades and then the later ones, taken in `order`."""
        arrays = {f.name: a for f in fields(self) if isinstance(a := getattr(self, f.name), np.ndarray)}
        joined: dict[str, Any] = {name: np.concatenate((a, getattr(later, name)))[order] for name, a in arrays.items()}
        return replace(self, **joined)

    @cached_property
    def clean_value(self) -> Floats:
        return self.loss * self.protection - self.coupon * self.annuity

    @cached_property
    def upfront(self) -> Floats:
        return self.clean_value / self.settlement_discount

    @cached_property
    def par_spread(self) -> Floats:
        return self.loss * self.protection / self.annuity

    @cached_property
    def accrued(self) -> Floats:
        return self.coupon * self.accrued_days / ACCRUAL_BASIS

    @cached_property
    def pv(self) -> Floats:
        return self.clean_value - self.accrued * self.settlement_discount

    @property
    def jump_to_default(self) -> Floats:
        return self.loss - self.accrued - self.pv


class Marker:
    """Marks trades on one trade date and rate curve, and reuses the weights from group to group."""

    def __init__(self, calendar: Calendar, rates: Discounting):
        self._calendar = calendar
        self._rates = rates
        self._last: tuple[tuple[list[int], bytes], HazardLegs] | None = None

    def mark(
        self,
        group: CurveGroup,
        rows: Ints,
        days: Ints,
        loss: Floats,
        coupon: Floats,
        *,
        risk: bool = False,
        quoted_spreads: bool = False,
    ) -> Marks:
        """Trade i is on curve `rows[i]` of the group, and matures `days[i]` after the trade date."""
        maturities = sorted(set(days.tolist()))
        if len(maturities) > _MATURITIES_A_PASS:
            is_early = days < maturities[len(maturities) // 2]
            early, late = (
                self.mark(group, rows[i], days[i], loss[i], coupon[i], risk=risk, quoted_spreads=quoted_spreads)
                for i in (is_early, ~is_early)
            )
            return early.joined(late, np.argsort(np.argsort(~is_early, kind="stable")))
        is_known = set(group.legs.schedules.maturities.tolist()).issuperset(maturities)
        engine = group.legs if is_known else self._legs(maturities, group.knots)
        schedules, weights, order = engine.schedules, engine.weights, engine.schedules.maturities.argsort()
        contract = order[schedules.maturities.searchsorted(days, sorter=order)]
        protection, annuity = (
            group.own_legs(risk=risk) if is_known else engine(group.hazards, slopes=risk, rate_slope=risk)
        )
        legs = Legs(protection[:, rows, contract], annuity[:, rows, contract])
        dates = schedules.accrued_days[contract], schedules.settlement, weights.settlement_discount
        marks = Marks(loss, coupon, legs.protection[0], legs.annuity[0], *dates)
        if quoted_spreads:
            terms = loss, coupon, marks.clean_value, marks.par_spread
            marks.quoted_spread = FlatCurves(engine).quoted_spreads(contract, *terms)
        if risk:
            direct = legs.value(loss, coupon)
            marks.slopes = (direct[1:-1].T[:, None] @ group.sensitivities[rows])[:, 0]
            # The pv includes the accrued, which the clean value leaves out and which rates move too.
            marks.slopes[:, -2] += direct[-1] + coupon * weights.rebate[contract] * weights.settlement_time
            marks.slopes[:, -1] -= marks.protection
        return marks

    def _legs(self, maturities: list[int], knots: Floats) -> HazardLegs:
        key = maturities, knots.tobytes()
        if self._last is None or self._last[0] != key:
            self._last = key, HazardLegs(Schedules(self._calendar, self._rates, maturities), self._rates, knots)
        return self._last[1]
