"""Revaluation of fixed contracts on moved curves, without risk, integrating each curve only once."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints, Records
from pricing_core.base.work import batches
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.isda import work
from pricing_core.isda.contract import contract_maturing
from pricing_core.isda.credit_curves import CreditCurves
from pricing_core.isda.legs import ACCRUAL_RATE
from pricing_core.isda.timeline import Timeline
from pricing_core.isda.valuation import timeline_covering
from pricing_core.numerics.exponentials import decay_over_step
from pricing_core.numerics.kernels import kernel, kernel_part


class Contracts:
    """Standard contracts to be valued repeatedly. Contract i is on the curve of index `curve[i]`."""

    def __init__(self, curve: Ints, days: Ints, coupons: Floats):
        self._days, day_codes = np.unique(days, return_inverse=True)
        self._order = np.lexsort((days, curve))
        self._curve, self._day_codes, self._coupons = curve[self._order], day_codes[self._order], coupons[self._order]
        self._curve_count = np.unique(curve).size

    def values(self, curves: CreditCurves) -> Floats:
        """The pv to a buyer of unit notional. The curves must all be built."""
        timeline, values = timeline_covering(curves, self._days.tolist()), np.empty(self._order.size)
        for batch in batches(values.size, work.revaluation_cost(timeline, self._curve_count, values.size)):
            values[self._order[batch]] = _values(
                timeline,
                curves.curves,
                curves.pieces,
                self._days,
                self._curve[batch],
                self._day_codes[batch],
                self._coupons[batch],
            )
        return values


class _LegState(NamedTuple):
    """A `LegState` without derivatives, and without the rebate of accrued premium."""

    time: float
    step: int
    piece: int
    risky_discount: float
    protection: float
    annuity: float


@kernel
def _values(
    timeline: Timeline, curves: Records, pieces: Records, days: Ints, on_curve: Ints, day_codes: Ints, coupons: Floats
) -> Floats:
    """Values of contracts sorted by curve and maturity. Later ones reuse a contract's legs up to its last period."""
    contracts, steps = [contract_maturing(timeline, day) for day in days], timeline.steps
    values, last_curve = np.empty(coupons.size), -1
    shared = state = _LegState(0.0, 0, 0, 1.0, 0.0, 0.0)
    for index, coupon in enumerate(coupons):
        curve, contract = curves[on_curve[index]], contracts[day_codes[index]]
        if on_curve[index] != last_curve:
            last_curve = on_curve[index]
            shared = state = _LegState(0.0, 0, curve["first"], 1.0, 0.0, 0.0)
        if state.time != contract.years:
            # Where the last coupon but one is observed.
            last_period_begins = (timeline.schedule.periods[contract.last_period]["start"] - 1) / DAYS_A_YEAR
            shared = _integrate_legs(
                steps, pieces, curve["stop"] - 1, contract.last_accrues_from, shared, last_period_begins
            )
            state = _integrate_legs(
                steps, pieces, curve["stop"] - 1, contract.last_accrues_from, shared, contract.years
            )
        annuity = state.annuity + contract.last_coupon * state.risky_discount
        values[index] = curve["loss"] * state.protection - coupon * annuity
    return values


@kernel_part
def _integrate_legs(
    steps: Records, pieces: Records, last_piece: int, last_accrues_from: float, state: _LegState, end: float
) -> _LegState:
    time, index, piece, risky_discount, protection, annuity = state
    while time < end:
        step, hazard = steps[index], pieces[piece]["hazard"]
        piece_end = pieces[piece]["years"] if piece < last_piece else np.inf
        until = min(step["end"], piece_end, end)
        length, accrued = until - time, time - min(step["accrues_from"], last_accrues_from)
        decay, defaults = (
            decay_over_step((hazard + step["forward"]) * length),
            hazard * risky_discount * step["convexity"] * length,
        )
        protection += defaults * decay.zeroth
        annuity += ACCRUAL_RATE * defaults * (accrued * decay.zeroth + length * decay.first)
        time, risky_discount = until, risky_discount * decay.at_end
        piece += until == piece_end
        if until == step["end"]:
            index += 1
            if step["accrues_from"] < last_accrues_from:
                annuity += step["coupon"] * risky_discount
    return _LegState(time, index, piece, risky_discount, protection, annuity)
