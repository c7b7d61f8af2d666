"""Tranches of one maturity on the standard contract's dates.

The pool's law is costly, so it is found at a few times, and a spline gives the curves between them. The spline runs in
the square root of the pool's mean loss: on that clock tranches are smooth even where hazards jump.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from pricing_core.base.arrays import Floats
from pricing_core.dates.calendar import Calendar
from pricing_core.instruments.tranches.leg_weights import LegWeights, leg_weights
from pricing_core.instruments.tranches.spreads import Slice
from pricing_core.portfolio.base import Pool
from pricing_core.processes.factor import Factor

# Of the gap in either leg between a quintic spline and a cubic one, which overstates the error of the first.
_TOLERANCE = 5e-6
_STEPS = (10, 20, 40, 80, 160)
# The share of plain time in the clock, which keeps it running where nobody can default.
_PLAIN_TIME = 1e-3


class Stack:
    """Tranches as differences of equity tranches."""

    def __init__(self, slices: Sequence[Slice]):
        points = np.array([(part.attachment, part.detachment) for part in slices])
        self.caps, position = np.unique(points, return_inverse=True)
        (self._lower, self._upper), self._widths = position.reshape(-1, 2).T, points[:, 1] - points[:, 0]

    def of(self, by_cap: Floats) -> Floats:
        """The last axis goes from caps, per unit of the pool, to tranches, per unit of each."""
        return np.asarray((by_cap[..., self._upper] - by_cap[..., self._lower]) / self._widths)


class Sampling:
    """The times at which a pool is asked, and the legs' weights on its curves there."""

    def __init__(self, calendar: Calendar, rates: Factor, day: int, pool: Pool):
        self._calendar, self._day, self._pool = calendar, day, pool
        self.fine = leg_weights(calendar, rates, day, pool.knots)
        t = self.fine.times
        further = np.maximum.accumulate(np.fmin(pool.mean_loss(t) - pool.realized_loss, 1).clip(min=0))
        self._clock = np.sqrt(further / (further[-1] or 1) + _PLAIN_TIME * t / t[-1])
        self._clock[0] = 0

    def basis(self, steps: int, degree: int = 5) -> tuple[Floats, Floats]:
        """Some of the fine times, about evenly spaced on the clock, and the spline through them at all."""
        clock = self._clock
        chosen = np.unique(clock.searchsorted(np.linspace(0, clock[-1], steps + 1)).clip(max=clock.size - 1))
        spline = make_interp_spline(
            clock[chosen], np.eye(chosen.size), k=min(degree, chosen.size - 1), check_finite=False
        )
        return self.fine.times[chosen], spline(clock)

    def on_rates(self, rates: Factor) -> LegWeights:
        """At the same fine times, if the rates have the same knots."""
        return leg_weights(self._calendar, rates, self._day, self._pool.knots)


class DatedLegs(NamedTuple):
    sampling: Sampling
    basis: Floats
    weights: LegWeights
    # Shaped (time, tranche): the expected share that is lost, and the share that pays no more premium.
    lost: Floats
    gone: Floats
    # What the legs may lack, if they did not settle.
    unresolved: float


def dated_legs(calendar: Calendar, rates: Factor, day: int, pool: Pool, stack: Stack) -> DatedLegs:
    sampling = Sampling(calendar, rates, day, pool)
    for steps in _STEPS:
        times, basis = sampling.basis(steps)
        weights, rough = sampling.fine.through(times, basis), sampling.fine.through(*sampling.basis(steps, degree=3))
        lost = stack.of(pool.capped_losses(times, stack.caps))
        gone = lost + stack.of(pool.written_down(times, stack.caps))
        gaps = weights.protection(lost) - rough.protection(lost), (weights.annuity(gone) - rough.annuity(gone)) / 10
        # Between sparse times two splines can miss the same sudden change.
        is_resolved = np.abs(np.diff(gone, axis=0)).max() < 0.5
        if (error := float(np.abs(gaps).max())) < _TOLERANCE and is_resolved:
            break
    return DatedLegs(sampling, basis, weights, lost, gone, error if error > _TOLERANCE else 0.0)
