"""Values and risk of many standard contracts on bootstrapped curves, on arrays."""

from dataclasses import dataclass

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

    @property
    def clean_value(self) -> Floats:
        return self.loss * self.protection - self.coupon * self.annuity

    @property
    def upfront(self) -> Floats:
        return self.clean_value / self.settlement_discount

    @property
    def par_spread(self) -> Floats:
        return self.loss * self.protection / self.annuity

    @property
    def accrued(self) -> Floats:
        return self.coupon * self.accrued_days / ACCRUAL_BASIS

    @property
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
        self._last: tuple[tuple[bytes, bytes], HazardLegs] | None = None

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
        maturities, contract = np.unique(days, return_inverse=True)
        legs = np.empty((2, 1 + risk * (group.hazards.shape[1] + 1), days.size))
        accrued_days, spreads, rebate_slope = np.empty_like(days), np.empty(days.size), np.empty(days.size)
        for start in range(0, maturities.size, _MATURITIES_A_PASS):
            engine = self._legs(maturities[start : start + _MATURITIES_A_PASS], group.knots)
            trades = np.flatnonzero(contract // _MATURITIES_A_PASS == start // _MATURITIES_A_PASS)
            curves, curve = np.unique(rows[trades], return_inverse=True)
            own = contract[trades] - start
            protection, annuity = engine(group.hazards[curves], slopes=risk, rate_slope=risk)
            legs[:, :, trades] = protection[:, curve, own], annuity[:, curve, own]
            accrued_days[trades] = engine.schedules.accrued_days[own]
            rebate_slope[trades] = -engine.weights.rebate[own] * engine.weights.settlement_time
            if quoted_spreads:
                terms = loss[trades], coupon[trades]
                values = Legs(*legs[:, 0, trades]).value(*terms)
                spreads[trades] = FlatCurves(engine.schedules, self._rates).quoted_spreads(own, *terms, values)
        settlement = group.schedules.settlement, group.legs.weights.settlement_discount
        marks = Marks(loss, coupon, legs[0, 0], legs[1, 0], accrued_days, *settlement)
        if quoted_spreads:
            marks.quoted_spread = spreads
        if risk:
            direct = Legs(*legs[:, 1:]).value(loss, coupon)
            marks.slopes = (direct[:-1].T[:, None] @ group.sensitivities[rows])[:, 0]
            marks.slopes[:, -2] += direct[-1] - coupon * rebate_slope
            marks.slopes[:, -1] -= marks.protection
        return marks

    def _legs(self, maturities: Ints, knots: Floats) -> HazardLegs:
        key = maturities.tobytes(), knots.tobytes()
        if self._last is None or self._last[0] != key:
            self._last = key, HazardLegs(Schedules(self._calendar, maturities.tolist()), self._rates, knots)
        return self._last[1]
