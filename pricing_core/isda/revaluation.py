"""The same contracts, valued again and again on other curves: no risk, and each curve walked just once."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints, Records
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.isda import work
from pricing_core.isda.contract import contract_maturing
from pricing_core.isda.credit_curves import CreditCurves
from pricing_core.isda.legs import ACCRUAL_RATE
from pricing_core.isda.timeline import Timeline
from pricing_core.isda.valuation import timeline_with
from pricing_core.numerics.exponentials import decay_over_step
from pricing_core.numerics.kernels import kernel, kernel_part


class Contracts:
    """Contract i is on the curve of index `curve[i]`."""

    def __init__(self, curve: Ints, days: Ints, coupons: Floats):
        self._days, day_codes = np.unique(days, return_inverse=True)
        self._order = np.lexsort((days, curve))
        self._curve, self._day_codes, self._coupons = curve[self._order], day_codes[self._order], coupons[self._order]
        self._curve_count = np.unique(curve).size

    def values(self, curves: CreditCurves) -> Floats:
        """The pv to a buyer of unit notional. The curves must all be built."""
        timeline, found = timeline_with(curves, self._days.tolist()), np.empty(self._order.size)
        for at in work.batches(found.size, work.of_revaluation(timeline, self._curve_count, found.size)):
            found[self._order[at]] = _values(
                timeline,
                curves.curves,
                curves.pieces,
                self._days,
                self._curve[at],
                self._day_codes[at],
                self._coupons[at],
            )
        return found


class _Walk(NamedTuple):
    """As in `legs.py`, but without derivatives, and before the rebate."""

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
    """By curve and then by maturity. Up to its last period, a contract's walk is that of every later one."""
    contracts, steps = [contract_maturing(timeline, day) for day in days], timeline.steps
    found, last_curve = np.empty(coupons.size), -1
    shared = walk = _Walk(0.0, 0, 0, 1.0, 0.0, 0.0)
    for index, coupon in enumerate(coupons):
        curve, contract = curves[on_curve[index]], contracts[day_codes[index]]
        if on_curve[index] != last_curve:
            last_curve = on_curve[index]
            shared = walk = _Walk(0.0, 0, curve["first"], 1.0, 0.0, 0.0)
        if walk.time != contract.years:
            # Where the last coupon but one is observed.
            last_period_begins = (timeline.schedule.periods[contract.last_period]["start"] - 1) / DAYS_A_YEAR
            shared = _walked(steps, pieces, curve["stop"] - 1, contract.last_accrues_from, shared, last_period_begins)
            walk = _walked(steps, pieces, curve["stop"] - 1, contract.last_accrues_from, shared, contract.years)
        annuity = walk.annuity + contract.last_coupon * walk.risky_discount
        found[index] = curve["loss"] * walk.protection - coupon * annuity
    return found


@kernel_part
def _walked(
    steps: Records, pieces: Records, last_piece: int, last_accrues_from: float, walk: _Walk, end: float
) -> _Walk:
    time, index, piece, risky, protection, annuity = walk
    while time < end:
        step, hazard = steps[index], pieces[piece]["hazard"]
        piece_end = pieces[piece]["years"] if piece < last_piece else np.inf
        until = min(step["end"], piece_end, end)
        length, accrued = until - time, time - min(step["accrues_from"], last_accrues_from)
        decay, defaults = decay_over_step((hazard + step["forward"]) * length), hazard * risky * step["bend"] * length
        protection += defaults * decay.zeroth
        annuity += ACCRUAL_RATE * defaults * (accrued * decay.zeroth + length * decay.first)
        time, risky = until, risky * decay.at_end
        piece += until == piece_end
        if until == step["end"]:
            index += 1
            if step["accrues_from"] < last_accrues_from:
                annuity += step["coupon"] * risky
    return _Walk(time, index, piece, risky, protection, annuity)
