"""The risk of dated tranches. Risk to a name comes from the loss distribution without it, and needs no repricing."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.instruments.tranches.dated_legs import DatedLegs, TrancheStack
from pricing_core.portfolio.base import Pool
from pricing_core.portfolio.copula_loss import NameSensitivities
from pricing_core.portfolio.copula_pool import CopulaPool
from pricing_core.processes.factor import Factor

_RATE_STEP, _CORRELATION_STEP = 1e-5, 2e-3
# Added to a survival that is divided by.
_LEAST_SURVIVAL = 0.01


class TrancheSensitivities(NamedTuple):
    """Derivatives of a buyer's pv per unit of original notional, at a fixed hazard scale; tranches on the last axis."""

    by_rate: Floats
    # The rest need a copula, and `by_quotes` needs quotes too. It and `on_default` are shaped (entry, tranche).
    by_quotes: Floats | None = None
    by_recovery: Floats | None = None
    by_correlation: Floats | None = None
    by_scale: Floats | None = None
    on_default: Floats | None = None


def tranche_sensitivities(
    legs: DatedLegs, pool: Pool, stack: TrancheStack, coupons: Floats, rates: Factor
) -> TrancheSensitivities:
    def pv_on(bump: float) -> Floats:
        weights = legs.sampling.on_rates(rates.bumped(bump)).through(legs.weights.times, legs.basis)
        return weights.pv_change(legs.losses, legs.reductions, coupons) - coupons * weights.full_annuity

    by_rate = (pv_on(_RATE_STEP) - pv_on(-_RATE_STEP)) / (2 * _RATE_STEP)
    if not isinstance(pool, CopulaPool):
        return TrancheSensitivities(by_rate)
    weights, names = legs.weights, pool.names
    losses, reductions = _curve_sensitivities(pool, weights.times, stack)
    fine = legs.sampling.fine
    survival_prob = 1 - pool.marginals(fine.times)

    def pv_change(kinked: Floats, loss_response: Floats, reduction_response: Floats) -> Floats:
        """The pv change by (entry, tranche). A name's curve has kinks, so only the response to it is interpolated."""
        loss_weights, reduction_weights = (
            legs.basis.T @ (leg[:, None] * kinked) for leg in (fine.loss_weights, fine.reduction_weights)
        )
        return np.asarray(
            np.einsum("te,tek->ek", loss_weights, loss_response)
            - coupons * np.einsum("te,tek->ek", reduction_weights, reduction_response)
        )

    def through(hazard_sensitivities: Floats) -> Floats:
        return pv_change(survival_prob * hazard_sensitivities, losses.by_default_prob, reductions.by_default_prob)

    by_recovery, by_quotes = weights.pv_change(losses.by_recovery, reductions.by_recovery, coupons).sum(axis=0), None
    if hazards := names.hazard_sensitivities(fine.times):
        by_quotes, via_rate, via_recovery = (names.hazard_scale * through(moves) for moves in hazards)
        by_rate, by_recovery = by_rate + via_rate.sum(axis=0), by_recovery + via_recovery.sum(axis=0)
    paid_at_once = losses.on_default[0] - coupons * weights.accrued * reductions.on_default[0]
    # A default now changes a later loss only if the name would have survived until then.
    alive = (1 + _LEAST_SURVIVAL - pool.marginals(weights.times))[..., None]
    later = pv_change(survival_prob + _LEAST_SURVIVAL, losses.on_default / alive, reductions.on_default / alive)
    return TrancheSensitivities(
        by_rate=by_rate,
        by_quotes=by_quotes,
        by_recovery=by_recovery,
        by_correlation=_by_correlation(legs, pool, stack, coupons),
        by_scale=through(names.cumulative_hazards(fine.times)).sum(axis=0),
        on_default=paid_at_once + later,
    )


def _curve_sensitivities(
    pool: CopulaPool, t: Floats, stack: TrancheStack
) -> tuple[NameSensitivities, NameSensitivities]:
    """The sensitivities of the tranches' expected losses, and of their notional reductions."""
    marginals, correlations = pool.marginals(t), pool.correlations_at(stack.caps)
    losses = NameSensitivities(*map(stack.of, pool.losses.sensitivities(marginals, stack.caps, correlations)))
    # The mean of what is recovered is the same for every cap, and drops out of each tranche.
    kept = map(stack.of, pool.recoveries.sensitivities(marginals, 1 - stack.caps, correlations))
    return losses, NameSensitivities(*(loss - recovery for loss, recovery in zip(losses, kept, strict=True)))


def _by_correlation(legs: DatedLegs, pool: CopulaPool, stack: TrancheStack, coupons: Floats) -> Floats:
    t, correlations = legs.weights.times, pool.correlations_at(stack.caps)
    low, high = (np.clip(correlations + step, 0, 1) for step in (-_CORRELATION_STEP, _CORRELATION_STEP))
    losses, written_down = (
        stack.of((curves(t, stack.caps, high) - curves(t, stack.caps, low)) / (high - low))
        for curves in (pool.capped_losses, pool.written_down)
    )
    return legs.weights.pv_change(losses, losses + written_down, coupons)
