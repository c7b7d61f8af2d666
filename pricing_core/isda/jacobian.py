"""How a bootstrapped curve's hazards move with its inputs, by the implicit function theorem."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Records
from pricing_core.isda.bootstrap import PAR_SPREAD, UPFRONT
from pricing_core.isda.contract import Contract, contract_maturing
from pricing_core.isda.legs import net, not_begun, on_flat_hazard, par_spread, set_slopes, shared_walk, to_maturity
from pricing_core.isda.solver import flat_hazard
from pricing_core.isda.timeline import Timeline
from pricing_core.numerics.kernels import kernel, kernel_part


class Jacobian(NamedTuple):
    """The derivatives of each hazard. An upfront counts as its quoted spread, and without one they are NaN."""

    # Shaped (hazard, quote). No hazard depends on a later quote.
    by_quote: Floats
    # In a parallel shift of the zero rates.
    by_rate: Floats
    by_recovery: Floats
    is_finite: bool


class _TargetSlopes(NamedTuple):
    by_spread: float
    by_rate: float
    by_recovery: float


@kernel
def jacobian_of(timeline: Timeline, pieces: Records, loss: float) -> Jacobian:
    """Each quote's value stays at its target: Σ ∂value/∂hazard d hazard = d target - ∂value. Solved quote by quote."""
    by_quote, by_rate, by_recovery = np.zeros((pieces.size, pieces.size)), np.zeros(pieces.size), np.zeros(pieces.size)
    is_finite, shared = True, not_begun()
    for index, piece in enumerate(pieces):
        contract, coupon = contract_maturing(timeline, piece["day"]), piece["coupon"]
        shared = shared_walk(timeline.steps, contract, pieces, shared)
        walk = to_maturity(timeline.steps, contract, pieces, shared)
        set_slopes(pieces, walk, loss, coupon)
        if piece["kind"] == PAR_SPREAD:
            # The spread is the coupon, so it lowers the value by the annuity.
            target = _TargetSlopes(walk.legs.annuity, 0.0, 0.0)
        else:
            level = piece["level"]
            spread, value = (coupon, piece["target"]) if piece["kind"] == UPFRONT else (level, 0.0)
            hazard = flat_hazard(timeline.steps, contract, loss, spread, value)
            target = _on_flat_curve(timeline.steps, contract, loss, coupon, hazard)
        by_quote[index, index] = target.by_spread
        by_rate[index] = target.by_rate - net(walk.by_rate, loss, coupon)
        by_recovery[index] = target.by_recovery + walk.legs.protection
        for earlier in range(index):
            slope = pieces[earlier]["slope"]
            by_rate[index] -= slope * by_rate[earlier]
            by_recovery[index] -= slope * by_recovery[earlier]
            for quote in range(earlier + 1):
                by_quote[index, quote] -= slope * by_quote[earlier, quote]
        # The slope underflows to zero only where survival does, and then nothing depends on this hazard.
        own_slope = piece["slope"] if piece["slope"] != 0 else 1.0
        by_rate[index] /= own_slope
        by_recovery[index] /= own_slope
        is_finite &= np.isfinite(by_rate[index] + by_recovery[index])
        for quote in range(index + 1):
            by_quote[index, quote] /= own_slope
            is_finite &= np.isfinite(by_quote[index, quote])
    return Jacobian(by_quote, by_rate, by_recovery, is_finite)


@kernel_part
def _on_flat_curve(steps: Records, contract: Contract, loss: float, coupon: float, hazard: float) -> _TargetSlopes:
    """Of the value at `coupon`, on the flat hazard that keeps a contract at the quoted spread at par."""
    flat = on_flat_hazard(steps, contract, hazard)
    spread = par_spread(flat.legs, loss)
    # What the value gains, for each unit that the hazard must add to the par contract's.
    carry = net(flat.by_last_hazard, loss, coupon) / net(flat.by_last_hazard, loss, spread)
    return _TargetSlopes(
        by_spread=carry * flat.legs.annuity,
        by_rate=net(flat.by_rate, loss, coupon) - carry * net(flat.by_rate, loss, spread),
        by_recovery=(carry - 1) * flat.legs.protection,
    )
