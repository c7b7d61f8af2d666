"""The same contracts, valued again and again on other curves: no risk, and each curve walked just once."""

import numpy as np

from pricing_core.base.arrays import Floats, Ints, Records
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.isda import work
from pricing_core.isda.contract import contract_maturing
from pricing_core.isda.credit_curves import CreditCurves
from pricing_core.isda.legs import extended, from_today, net, not_begun
from pricing_core.isda.timeline import Timeline
from pricing_core.isda.valuation import timeline_with
from pricing_core.numerics.kernels import kernel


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


@kernel
def _values(
    timeline: Timeline, curves: Records, pieces: Records, days: Ints, on_curve: Ints, day_codes: Ints, coupons: Floats
) -> Floats:
    """By curve and then by maturity. Up to its last period, a contract's walk is that of every later one."""
    contracts, steps = [contract_maturing(timeline, day) for day in days], timeline.steps
    found, shared, shared_piece, walk = np.empty(coupons.size), not_begun(), 0, not_begun()
    for index, coupon in enumerate(coupons):
        curve, contract = curves[on_curve[index]], contracts[day_codes[index]]
        is_new_curve = index == 0 or on_curve[index] != on_curve[index - 1]
        if is_new_curve or shared.time == 0:
            shared, shared_piece = from_today(contract), curve["first"]
        if is_new_curve or walk.time != contract.years:
            walk = shared
        # Where the last coupon but one is observed.
        piece, shared_end = shared_piece, (timeline.schedule.periods[contract.last_period]["start"] - 1) / DAYS_A_YEAR
        while walk.time < contract.years:
            piece_end = pieces[piece]["years"] if piece < curve["stop"] - 1 else np.inf
            end = min(piece_end, shared_end if walk.time < shared_end else contract.years)
            walk = extended(steps, contract, walk, end, pieces[piece]["hazard"])
            piece += end == piece_end
            if end == shared_end:
                shared, shared_piece = walk, piece
        found[index] = net(walk.legs, curve["loss"], coupon) - coupon * contract.rebate
    return found
