"""Values and risk of standard contracts on bootstrapped curves."""

from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Records, record
from pricing_core.base.limits import require_memory
from pricing_core.base.work import batches
from pricing_core.isda import work
from pricing_core.isda.contract import contract_maturing
from pricing_core.isda.credit_curves import CreditCurve, CreditCurves, risk_unavailable_error
from pricing_core.isda.jacobian import jacobian_of
from pricing_core.isda.legs import (
    buyer_value,
    empty_legs,
    integrate_shared_pieces,
    integrate_to_maturity,
    set_hazard_derivatives,
)
from pricing_core.isda.marks import Marks, Sensitivities
from pricing_core.isda.solver import quoted_spread
from pricing_core.isda.timeline import Timeline, timeline_for_hazards
from pricing_core.numerics.kernels import kernel

_TRADE = record(
    curve=int,
    day=int,
    loss=float,
    coupon=float,
    first_bucket=int,
    # Set by the kernel.
    protection=float,
    annuity=float,
    accrued_days=float,
    quoted_spread=float,
    is_valued=bool,
    by_all_quotes=float,
    by_rate=float,
    by_recovery=float,
)
# Memory for a CS01 bucket: its sensitivity, its amount, and that amount as text.
_BYTES_PER_BUCKET = 60


class MarkOptions(NamedTuple):
    risk: bool
    quoted_spread: bool


class ManyMarks(NamedTuple):
    marks: Marks[Floats]
    bucket_counts: Ints
    # False for a trade that was left out, and for one whose curve has none of the risk that was wanted.
    is_valued: Bools


def mark_many(curves: CreditCurves, curve: Ints, days: Ints, coupons: Floats, options: MarkOptions) -> ManyMarks:
    """Values many trades, each on the built curve of index `curve[i]` and at its recovery; -1 leaves a trade out."""
    live, curve_and_day = np.flatnonzero(curve >= 0), curve * (days.max(initial=0) + 1) + days
    timeline = timeline_covering(curves, np.unique(days[live]).tolist())
    order = live[curve_and_day[live].argsort()]
    # An index of -1 finds the appended zero.
    sizes = np.append(curves.quote_counts, 0)[curve]
    counts = sizes if options.risk else np.zeros_like(sizes)
    require_memory(_BYTES_PER_BUCKET * int(counts.sum()))
    trades, buckets = np.zeros(days.size, _TRADE), np.zeros(counts.sum())
    trades["curve"], trades["day"], trades["coupon"] = curve, days, coupons
    trades["loss"], trades["first_bucket"] = np.append(curves.curves["loss"], 0)[curve], counts.cumsum() - counts
    is_new = np.diff(curve_and_day[order], prepend=-1) != 0
    total = (
        work.integration_cost(timeline, days[order[is_new]])
        + work.bucket_cost(sizes)
        + (curves.work if options.risk else 0)
    )
    total += work.quoted_spread_cost(timeline, days[live]) if options.quoted_spread else 0
    for batch in batches(order.size, total):
        _mark(timeline, curves.curves, curves.pieces, trades, order[batch], options, buckets)
    is_valued = trades["is_valued"].copy()
    if not is_valued[live].all():
        buckets, counts = buckets[is_valued.repeat(counts)], np.where(is_valued, counts, 0)
    return ManyMarks(_as_marks(trades, buckets, timeline, options), counts, is_valued)


def mark_one(curve: CreditCurve, day: int, loss: float, coupon: float, options: MarkOptions) -> Marks[float]:
    timeline = timeline_covering(curve, [day])
    trades, buckets = np.zeros(1, _TRADE), np.zeros(curve.pieces.size)
    trade = trades[0]
    trade["day"], trade["loss"], trade["coupon"] = day, loss, coupon
    _mark(timeline, curve.curves, curve.pieces, trades, np.zeros(1, np.int64), options, buckets)
    if not trade["is_valued"]:
        raise risk_unavailable_error("risk")
    return _as_marks(dict(zip(_TRADE.names or (), trade.item(), strict=True)), buckets, timeline, options)


def timeline_covering(curves: CreditCurves, days: list[int]) -> Timeline:
    """A timeline for contracts that mature on `days`: that of the bootstrap, if it covers them."""
    if curves.rates.is_piecewise_flat and max(days, default=0) <= max(curves.days, default=0):
        return curves.timeline
    return timeline_for_hazards(curves.calendar, curves.rates, curves.days + days)


def _as_marks(trades: Any, buckets: Floats, timeline: Timeline, options: MarkOptions) -> Marks[Any]:
    return Marks(
        loss=trades["loss"],
        coupon=trades["coupon"],
        protection_leg=trades["protection"],
        risky_annuity=trades["annuity"],
        accrued_days=trades["accrued_days"],
        settlement_day=timeline.schedule.settlement_day,
        settlement_discount=timeline.settlement_discount,
        quoted_spread=trades["quoted_spread"] if options.quoted_spread else None,
        sensitivities=Sensitivities(trades["by_rate"], trades["by_recovery"], trades["by_all_quotes"], buckets)
        if options.risk
        else None,
    )


@kernel
def _mark(
    timeline: Timeline,
    curves: Records,
    all_pieces: Records,
    trades: Records,
    order: Ints,
    options: MarkOptions,
    buckets: Floats,
) -> None:
    """Values the trades in place.

    `order` is by curve and then by maturity, so that trades share a Jacobian, and all or most of their legs.
    """
    last_curve, shared, state = -1, empty_legs(), empty_legs()
    jacobian = jacobian_of(timeline, all_pieces[:0], np.float64(1))
    for index in order:
        trade = trades[index]
        curve, loss, coupon = curves[trade["curve"]], trade["loss"], trade["coupon"]
        pieces = all_pieces[curve["first"] : curve["stop"]]
        if trade["curve"] != last_curve:
            last_curve, shared, state = trade["curve"], empty_legs(), empty_legs()
            # The Jacobian overwrites the pieces' scratch space, so it comes before any trade.
            if options.risk:
                jacobian = jacobian_of(timeline, pieces, curve["loss"])

        contract = contract_maturing(timeline, trade["day"])
        if state.time != contract.years:
            shared = integrate_shared_pieces(timeline.steps, contract, pieces, shared)
            state = integrate_to_maturity(timeline.steps, contract, pieces, shared)
        trade["protection"], trade["annuity"] = state.legs
        trade["accrued_days"] = contract.accrued_days
        if options.quoted_spread:
            trade["quoted_spread"] = quoted_spread(timeline.steps, contract, loss, coupon, state.legs)
        trade["is_valued"] = jacobian.is_finite
        if not (options.risk and jacobian.is_finite):
            continue

        # The pv includes the accrued, which the clean value leaves out and which rates move too.
        trade["by_rate"] = (
            buyer_value(state.by_rate, loss, coupon) + coupon * contract.rebate * contract.settlement_time
        )
        trade["by_recovery"] = -state.legs.protection
        # The chain rule, through each hazard.
        set_hazard_derivatives(pieces, state, loss, coupon)
        for hazard in range(state.pieces_done):
            d_value = pieces[hazard]["d_value"]
            trade["by_rate"] += d_value * jacobian.by_rate[hazard]
            trade["by_recovery"] += d_value * jacobian.by_recovery[hazard]
            for quote in range(hazard + 1):
                buckets[trade["first_bucket"] + quote] += d_value * jacobian.by_quote[hazard, quote]
        for quote in range(pieces.size):
            trade["by_all_quotes"] += buckets[trade["first_bucket"] + quote]
