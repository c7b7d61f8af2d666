"""Values and risk of standard contracts on bootstrapped curves."""

from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Records, record
from pricing_core.base.limits import require_memory
from pricing_core.isda import work
from pricing_core.isda.contract import contract_maturing
from pricing_core.isda.credit_curves import CreditCurve, CreditCurves, no_risk
from pricing_core.isda.jacobian import jacobian_of
from pricing_core.isda.legs import net, not_begun, set_slopes, shared_walk, to_maturity
from pricing_core.isda.marks import Marks, Slopes
from pricing_core.isda.solver import quoted_spread
from pricing_core.isda.timeline import Timeline, timeline_for_hazards
from pricing_core.numerics.kernels import kernel

_TRADE = record(
    curve=int,
    day=int,
    loss=float,
    coupon=float,
    first_bucket=int,
    # What the kernel finds.
    protection=float,
    annuity=float,
    accrued_days=float,
    quoted_spread=float,
    is_valued=bool,
    by_all_quotes=float,
    by_rate=float,
    by_recovery=float,
)
# The slopes, the amounts made of them, and those as text.
_BYTES_A_BUCKET = 60


class Wanted(NamedTuple):
    risk: bool
    quoted_spread: bool


class ManyMarks(NamedTuple):
    marks: Marks[Floats]
    bucket_counts: Ints
    # False for a trade that was left out, and for one whose curve has none of the risk that was wanted.
    is_valued: Bools


def mark_many(curves: CreditCurves, curve: Ints, days: Ints, coupons: Floats, wanted: Wanted) -> ManyMarks:
    """Trade i is on the built curve of index `curve[i]`, and takes its recovery. An index of -1 leaves it out."""
    live, curve_and_day = np.flatnonzero(curve >= 0), curve * (days.max(initial=0) + 1) + days
    timeline = timeline_with(curves, np.unique(days[live]).tolist())
    order = live[curve_and_day[live].argsort()]
    # An index of -1 finds the appended zero.
    sizes = np.append(curves.quote_counts, 0)[curve]
    counts = sizes if wanted.risk else np.zeros_like(sizes)
    require_memory(_BYTES_A_BUCKET * int(counts.sum()))
    trades, buckets = np.zeros(days.size, _TRADE), np.zeros(counts.sum())
    trades["curve"], trades["day"], trades["coupon"] = curve, days, coupons
    trades["loss"], trades["first_bucket"] = np.append(curves.curves["loss"], 0)[curve], counts.cumsum() - counts
    is_new = np.diff(curve_and_day[order], prepend=-1) != 0
    total = work.of_walks(timeline, days[order[is_new]]) + work.of_buckets(sizes) + (curves.work if wanted.risk else 0)
    total += work.of_quoted_spreads(timeline, days[live]) if wanted.quoted_spread else 0
    for batch in work.batches(order.size, total):
        searches = _mark(timeline, curves.curves, curves.pieces, trades, order[batch], wanted, buckets)
        work.book_searches(timeline, searches)
    is_valued = trades["is_valued"].copy()
    if not is_valued[live].all():
        buckets, counts = buckets[is_valued.repeat(counts)], np.where(is_valued, counts, 0)
    return ManyMarks(_as_marks(trades, buckets, timeline, wanted), counts, is_valued)


def mark_one(curve: CreditCurve, day: int, loss: float, coupon: float, wanted: Wanted) -> Marks[float]:
    timeline = timeline_with(curve, [day])
    trades, buckets = np.zeros(1, _TRADE), np.zeros(curve.pieces.size)
    trade = trades[0]
    trade["day"], trade["loss"], trade["coupon"] = day, loss, coupon
    for _ in work.batches(1, work.of_a_bootstrap(timeline, buckets.size)):
        _mark(timeline, curve.curves, curve.pieces, trades, np.zeros(1, np.int64), wanted, buckets)
    if not trade["is_valued"]:
        raise no_risk("risk")
    return _as_marks(dict(zip(_TRADE.names or (), trade.item(), strict=True)), buckets, timeline, wanted)


def timeline_with(curves: CreditCurves, days: list[int]) -> Timeline:
    """The bootstrap's own, if it serves."""
    if curves.rates.is_piecewise_flat and max(days, default=0) <= max(curves.days, default=0):
        return curves.timeline
    return timeline_for_hazards(curves.calendar, curves.rates, curves.days + days)


def _as_marks(found: Any, buckets: Floats, timeline: Timeline, wanted: Wanted) -> Marks[Any]:
    return Marks(
        loss=found["loss"],
        coupon=found["coupon"],
        protection=found["protection"],
        annuity=found["annuity"],
        accrued_days=found["accrued_days"],
        settlement_day=timeline.schedule.settlement_day,
        settlement_discount=timeline.settlement_discount,
        quoted_spread=found["quoted_spread"] if wanted.quoted_spread else None,
        slopes=Slopes(found["by_rate"], found["by_recovery"], found["by_all_quotes"], buckets) if wanted.risk else None,
    )


@kernel
def _mark(
    timeline: Timeline,
    curves: Records,
    all_pieces: Records,
    trades: Records,
    order: Ints,
    wanted: Wanted,
    buckets: Floats,
) -> int:
    """Returns how many quoted spreads needed the slow search.

    `order` is by curve and then by maturity, so that trades share a Jacobian, and a walk or most of one.
    """
    last_curve, searches, shared, walk = -1, 0, not_begun(), not_begun()
    jacobian = jacobian_of(timeline, all_pieces[:0], np.float64(1))
    for index in order:
        trade = trades[index]
        curve, loss, coupon = curves[trade["curve"]], trade["loss"], trade["coupon"]
        pieces = all_pieces[curve["first"] : curve["stop"]]
        if trade["curve"] != last_curve:
            last_curve, shared, walk = trade["curve"], not_begun(), not_begun()
            # It walks over the pieces too, so it comes before any trade does.
            if wanted.risk:
                jacobian = jacobian_of(timeline, pieces, curve["loss"])

        contract = contract_maturing(timeline, trade["day"])
        if walk.time != contract.years:
            shared = shared_walk(timeline.steps, contract, pieces, shared)
            walk = to_maturity(timeline.steps, contract, pieces, shared)
        trade["protection"], trade["annuity"] = walk.legs
        trade["accrued_days"] = contract.accrued_days
        if wanted.quoted_spread:
            trade["quoted_spread"], was_searched_for = quoted_spread(timeline.steps, contract, loss, coupon, walk.legs)
            searches += was_searched_for
        trade["is_valued"] = jacobian.is_finite
        if not (wanted.risk and jacobian.is_finite):
            continue

        # The pv includes the accrued, which the clean value leaves out and which rates move too.
        trade["by_rate"] = net(walk.by_rate, loss, coupon) + coupon * contract.rebate * contract.settlement_time
        trade["by_recovery"] = -walk.legs.protection
        # The chain rule, through each hazard.
        set_slopes(pieces, walk, loss, coupon)
        for hazard in range(walk.stretches):
            slope = pieces[hazard]["slope"]
            trade["by_rate"] += slope * jacobian.by_rate[hazard]
            trade["by_recovery"] += slope * jacobian.by_recovery[hazard]
            for quote in range(hazard + 1):
                buckets[trade["first_bucket"] + quote] += slope * jacobian.by_quote[hazard, quote]
        for quote in range(pieces.size):
            trade["by_all_quotes"] += buckets[trade["first_bucket"] + quote]
    return searches
