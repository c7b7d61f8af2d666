"""How a bootstrapped curve's hazards move with its inputs, by the implicit function theorem."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Records
from pricing_core.isda.bootstrap import PAR_SPREAD, UPFRONT
from pricing_core.isda.contract import Contract, contract_maturing
from pricing_core.isda.legs import (
    buyer_value,
    empty_legs,
    flat_hazard_legs,
    integrate_shared_pieces,
    integrate_to_maturity,
    par_spread,
    set_hazard_derivatives,
)
from pricing_core.isda.solver import flat_hazard
from pricing_core.isda.timeline import Timeline
from pricing_core.numerics.kernels import kernel, kernel_part


class Jacobian(NamedTuple):
    """The derivatives of each hazard. An upfront counts as its quoted spread, and without one they are NaN."""

    # Shaped (hazard, quote). No hazard depends on a later quote.
    by_quote: Floats
    # The derivative in a parallel shift of the zero rates.
    by_rate: Floats
    by_recovery: Floats
    is_finite: bool


class _TargetDerivatives(NamedTuple):
    by_spread: float
    by_rate: float
    by_recovery: float


@kernel
def jacobian_of(timeline: Timeline, pieces: Records, loss: float) -> Jacobian:
    """The Jacobian, solved quote by quote from Σ ∂value/∂hazard d hazard = d target - ∂value.

    That identity keeps each quote's value at its target.
    """
    by_quote, by_rate, by_recovery = np.zeros((pieces.size, pieces.size)), np.zeros(pieces.size), np.zeros(pieces.size)
    is_finite, shared = True, empty_legs()
    for index, piece in enumerate(pieces):
        contract, coupon = contract_maturing(timeline, piece["day"]), piece["coupon"]
        shared = integrate_shared_pieces(timeline.steps, contract, pieces, shared)
        state = integrate_to_maturity(timeline.steps, contract, pieces, shared)
        set_hazard_derivatives(pieces, state, loss, coupon)
        if piece["kind"] == PAR_SPREAD:
            # The spread is the coupon, so it lowers the value by the annuity.
            target = _TargetDerivatives(state.legs.annuity, 0.0, 0.0)
        else:
            level = piece["level"]
            spread, value = (coupon, piece["target"]) if piece["kind"] == UPFRONT else (level, 0.0)
            hazard = flat_hazard(timeline.steps, contract, loss, spread, value)
            target = _flat_curve_derivatives(timeline.steps, contract, loss, coupon, hazard)
        by_quote[index, index] = target.by_spread
        by_rate[index] = target.by_rate - buyer_value(state.by_rate, loss, coupon)
        by_recovery[index] = target.by_recovery + state.legs.protection
        for earlier in range(index):
            d_value = pieces[earlier]["d_value"]
            by_rate[index] -= d_value * by_rate[earlier]
            by_recovery[index] -= d_value * by_recovery[earlier]
            for quote in range(earlier + 1):
                by_quote[index, quote] -= d_value * by_quote[earlier, quote]
        # The derivative underflows to zero only where survival does, and then nothing depends on this hazard.
        diagonal = piece["d_value"] if piece["d_value"] != 0 else 1.0
        by_rate[index] /= diagonal
        by_recovery[index] /= diagonal
        is_finite &= np.isfinite(by_rate[index] + by_recovery[index])
        for quote in range(index + 1):
            by_quote[index, quote] /= diagonal
            is_finite &= np.isfinite(by_quote[index, quote])
    return Jacobian(by_quote, by_rate, by_recovery, is_finite)


@kernel_part
def _flat_curve_derivatives(
    steps: Records, contract: Contract, loss: float, coupon: float, hazard: float
) -> _TargetDerivatives:
    """Derivatives of the value at `coupon`, as the flat hazard moves to keep the quoted spread at par."""
    flat = flat_hazard_legs(steps, contract, hazard)
    spread = par_spread(flat.legs, loss)
    # The change in this contract's value per unit change in the par contract's, when the hazard moves both.
    value_ratio = buyer_value(flat.by_last_hazard, loss, coupon) / buyer_value(flat.by_last_hazard, loss, spread)
    return _TargetDerivatives(
        by_spread=value_ratio * flat.legs.annuity,
        by_rate=buyer_value(flat.by_rate, loss, coupon) - value_ratio * buyer_value(flat.by_rate, loss, spread),
        by_recovery=(value_ratio - 1) * flat.legs.protection,
    )
