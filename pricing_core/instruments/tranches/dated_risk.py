"""The risk of dated tranches. That to each name comes from the pool's law without it, and needs no repricing."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.instruments.tranches.dated_legs import DatedLegs, Stack
from pricing_core.portfolio.base import Pool
from pricing_core.portfolio.copula_loss import NameSensitivities
from pricing_core.portfolio.copula_pool import CopulaPool
from pricing_core.processes.factor import Factor

_RATE_STEP, _CORRELATION_STEP = 1e-5, 2e-3
# Added to a survival that is divided by.
_LEAST_SURVIVAL = 0.01


class TrancheSlopes(NamedTuple):
    """Of a buyer's pv per unit of original notional, with any hazard scale held. The last axis runs over tranches."""

    by_rate: Floats
    # The rest need a copula, and the next one needs quotes too. It and the last are shaped (entry, tranche).
    by_quotes: Floats | None = None
    by_recovery: Floats | None = None
    by_correlation: Floats | None = None
    by_scale: Floats | None = None
    on_default: Floats | None = None


def tranche_slopes(legs: DatedLegs, pool: Pool, stack: Stack, coupons: Floats, rates: Factor) -> TrancheSlopes:
    def pv_on(bump: float) -> Floats:
        weights = legs.sampling.on_rates(rates.bumped(bump)).through(legs.weights.times, legs.basis)
        return weights.pv_change(legs.lost, legs.gone, coupons) - coupons * weights.full_annuity

    by_rate = (pv_on(_RATE_STEP) - pv_on(-_RATE_STEP)) / (2 * _RATE_STEP)
    if not isinstance(pool, CopulaPool):
        return TrancheSlopes(by_rate)
    weights, names = legs.weights, pool.names
    lost, gone = _curve_slopes(pool, weights.times, stack)
    fine = legs.sampling.fine
    survival = 1 - pool.marginals(fine.times)

    def pv_change(kinked: Floats, lost_by_it: Floats, gone_by_it: Floats) -> Floats:
        """Shaped (entry, tranche). A name's own curve has kinks, so only the response to it is interpolated."""
        on_lost, on_gone = (legs.basis.T @ (own[:, None] * kinked) for own in (fine.on_lost, fine.on_gone))
        return np.asarray(
            np.einsum("te,tek->ek", on_lost, lost_by_it) - coupons * np.einsum("te,tek->ek", on_gone, gone_by_it)
        )

    def through(hazard_sensitivities: Floats) -> Floats:
        return pv_change(survival * hazard_sensitivities, lost.by_default_prob, gone.by_default_prob)

    by_recovery, by_quotes = weights.pv_change(lost.by_recovery, gone.by_recovery, coupons).sum(axis=0), None
    if hazards := names.hazard_sensitivities(fine.times):
        by_quotes, via_rate, via_recovery = (names.hazard_scale * through(slopes) for slopes in hazards)
        by_rate, by_recovery = by_rate + via_rate.sum(axis=0), by_recovery + via_recovery.sum(axis=0)
    paid_at_once = lost.on_default[0] - coupons * weights.accrued * gone.on_default[0]
    # A default now changes a later loss only if the name would have survived until then.
    alive = (1 + _LEAST_SURVIVAL - pool.marginals(weights.times))[..., None]
    later = pv_change(survival + _LEAST_SURVIVAL, lost.on_default / alive, gone.on_default / alive)
    return TrancheSlopes(
        by_rate=by_rate,
        by_quotes=by_quotes,
        by_recovery=by_recovery,
        by_correlation=_by_correlation(legs, pool, stack, coupons),
        by_scale=through(names.cumulative_hazards(fine.times)).sum(axis=0),
        on_default=paid_at_once + later,
    )


def _curve_slopes(pool: CopulaPool, t: Floats, stack: Stack) -> tuple[NameSensitivities, NameSensitivities]:
    """Of `lost` and of `gone`."""
    marginals, correlations = pool.marginals(t), pool.correlations_at(stack.caps)
    lost = NameSensitivities(*map(stack.of, pool.losses.sensitivities(marginals, stack.caps, correlations)))
    # The mean of what is recovered is the same for every cap, and drops out of each tranche.
    kept = map(stack.of, pool.recoveries.sensitivities(marginals, 1 - stack.caps, correlations))
    return lost, NameSensitivities(*(own - other for own, other in zip(lost, kept, strict=True)))


def _by_correlation(legs: DatedLegs, pool: CopulaPool, stack: Stack, coupons: Floats) -> Floats:
    t, own = legs.weights.times, pool.correlations_at(stack.caps)
    low, high = (np.clip(own + step, 0, 1) for step in (-_CORRELATION_STEP, _CORRELATION_STEP))
    lost, written_down = (
        stack.of((curves(t, stack.caps, high) - curves(t, stack.caps, low)) / (high - low))
        for curves in (pool.capped_losses, pool.written_down)
    )
    return legs.weights.pv_change(lost, lost + written_down, coupons)
