"""Tranches of one maturity on the standard contract's dates.

The loss distribution is costly, so it is computed at a few times, and a spline fills in the curves. The spline runs in
the square root of the pool's mean loss: on that clock tranches are smooth even where hazards jump.
That fails where the names' hazards jump by different factors. There each stretch between two jumps gets a spline of
its own, and in the last resort the pool is asked at every time.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar
from pricing_core.instruments.tranches.leg_weights import LegWeights, leg_weights
from pricing_core.instruments.tranches.slices import Slice
from pricing_core.portfolio.base import Pool
from pricing_core.portfolio.copula_pool import CopulaPool
from pricing_core.processes.factor import Factor

# The largest estimated error that is accepted in either leg.
TOLERANCE = 5e-6
_STEPS, _STEPS_PER_PIECE = (10, 20), (5, 10, 20, 40)
# About how much larger a tranche's error is than that of the names' own legs.
_LEVERAGE = 3
# In units of work: the most that a grid of times beyond the second may cost.
_MAX_GRID_COST = 400_000
# The share of plain time in the clock, which keeps it running where nobody can default.
_PLAIN_TIME = 1e-6


class TrancheStack:
    """Tranches as differences of equity tranches."""

    def __init__(self, slices: Sequence[Slice]):
        points = np.array([(part.attachment, part.detachment) for part in slices])
        self.caps, position = np.unique(points, return_inverse=True)
        (self._lower, self._upper), self._widths = position.reshape(-1, 2).T, points[:, 1] - points[:, 0]

    def of(self, by_cap: Floats) -> Floats:
        """Turns the last axis from caps, per unit of the pool, into tranches, per unit of each."""
        return np.asarray((by_cap[..., self._upper] - by_cap[..., self._lower]) / self._widths)


class TimeGrid(NamedTuple):
    """Some of the fine times. A row of a basis gives a curve at one fine time from its values at these."""

    times: Floats
    basis: Floats
    # A basis of lower degree, from which the error is estimated.
    rough_basis: Floats
    # The error in a tranche's legs, judging by the names' own curves, which are known at all times.
    estimated_error: float


class Sampling:
    """The times at which a pool is asked, and the legs' weights on its curves there."""

    def __init__(self, calendar: Calendar, rates: Factor, day: int, pool: Pool):
        self._calendar, self._day, self._pool = calendar, day, pool
        self.fine = leg_weights(calendar, rates, day, pool.knots)
        t = self.fine.times
        further = np.maximum.accumulate(np.fmin(pool.mean_loss(t) - pool.realized_loss, 1).clip(min=0))
        self._clock = np.sqrt(further / (further[-1] or 1) + _PLAIN_TIME * t / t[-1])
        self._clock[0] = 0
        self._default_probs, self._shares = further[:, None], np.ones(1)
        if isinstance(pool, CopulaPool):
            self._default_probs, self._shares = pool.marginals(t), pool.names.counts * pool.names.sizes

    def basis(self, steps: int, degree: int = 5) -> tuple[Floats, Floats]:
        """Some of the fine times, about evenly spaced on the clock, and the spline through them at all."""
        chosen, basis = _spline(self._clock, steps, degree)
        return self.fine.times[chosen], basis

    def grids(self) -> Iterator[TimeGrid]:
        """The candidate time grids, from coarse to fine."""
        size = self.fine.times.size
        for steps in _STEPS:
            yield self._grid(*_spline(self._clock, steps, 5), _spline(self._clock, steps, 3)[1])
        for steps in _STEPS_PER_PIECE:
            chosen, basis = self._piecewise_spline(steps, 5)
            if 2 * chosen.size < size:
                yield self._grid(chosen, basis, self._piecewise_spline(steps, 3)[1])
        yield self._grid(np.arange(size), exact := np.eye(size), exact)

    def _piecewise_spline(self, steps: int, degree: int) -> tuple[Ints, Floats]:
        t, knots = self.fine.times, self._pool.knots
        checkpoint()
        require_cells(t.size**2, "Use curves with fewer points.")
        ends = np.unique(np.concatenate(([0], t.searchsorted(knots[knots < t[-1]]), [t.size - 1])))
        basis = np.zeros((t.size, t.size))
        for first, last in pairwise(ends.tolist()):
            # A curve bends most just after a jump, and most of all at the start.
            chosen, piece_basis = _spline(
                np.sqrt(t[first : last + 1] - t[first]), steps if first else 2 * steps, degree
            )
            basis[first : last + 1, first + chosen] = piece_basis
        chosen = np.flatnonzero(basis.any(axis=0))
        return chosen, basis[:, chosen]

    def _grid(self, chosen: Ints, basis: Floats, rough_basis: Floats) -> TimeGrid:
        on_curves = np.array([self.fine.loss_weights, self.fine.reduction_weights / 10])
        missed = on_curves @ basis @ self._default_probs[chosen] - on_curves @ self._default_probs
        estimated_error = _LEVERAGE * float(np.abs(missed).max(axis=0) @ self._shares)
        return TimeGrid(self.fine.times[chosen], basis, rough_basis, estimated_error)

    def on_rates(self, rates: Factor) -> LegWeights:
        """The leg weights on other rates: at the same fine times, if the rates have the same knots."""
        return leg_weights(self._calendar, rates, self._day, self._pool.knots)


def _spline(clock: Floats, steps: int, degree: int) -> tuple[Ints, Floats]:
    chosen = np.unique(clock.searchsorted(np.linspace(0, clock[-1], steps + 1)).clip(max=clock.size - 1))
    spline = make_interp_spline(clock[chosen], np.eye(chosen.size), k=min(degree, chosen.size - 1), check_finite=False)
    return chosen, spline(clock)


class DatedLegs(NamedTuple):
    sampling: Sampling
    basis: Floats
    weights: LegWeights
    # Shaped (time, tranche): the expected share that is lost, and that by which the notional is reduced.
    losses: Floats
    reductions: Floats
    # The estimated error of the legs, if they did not converge.
    unresolved: float


def dated_legs_cost(day: int, pool: Pool, stack: TrancheStack, *, risk: bool = False) -> float:
    """Work units for `dated_legs` on its first grid of times, and with `risk` for the sensitivities too."""
    cost = pool.cost(np.linspace(0, day / DAYS_A_YEAR, _STEPS[0] + 1), stack.caps)
    # The risk to the correlation reprices twice.
    return cost * (3 + pool.losses.risk_multiple if risk and isinstance(pool, CopulaPool) else 1)


def dated_legs(calendar: Calendar, rates: Factor, day: int, pool: Pool, stack: TrancheStack) -> DatedLegs:
    sampling = Sampling(calendar, rates, day, pool)
    grids = sampling.grids()
    legs = _legs_on(next(grids), sampling, pool, stack)
    if legs.unresolved:
        times = legs.weights.times
        most_times = _MAX_GRID_COST / (pool.cost(times, stack.caps) + 1) * times.size
        untried = None
        for grid in grids:
            # The second grid is always allowed.
            if grid.times.size > max(most_times, _STEPS[1] + 1):
                continue
            if grid.estimated_error > TOLERANCE:
                untried = grid if untried is None or grid.estimated_error < untried.estimated_error else untried
            elif not (legs := _legs_on(grid, sampling, pool, stack)).unresolved:
                break
        if untried and untried.estimated_error < legs.unresolved:
            legs = _legs_on(untried, sampling, pool, stack)
    return legs


def _legs_on(grid: TimeGrid, sampling: Sampling, pool: Pool, stack: TrancheStack) -> DatedLegs:
    times, fine = grid.times, sampling.fine
    weights, rough = fine.through(times, grid.basis), fine.through(times, grid.rough_basis)
    losses = stack.of(pool.capped_losses(times, stack.caps))
    reductions = losses + stack.of(pool.written_down(times, stack.caps))
    gaps = (
        weights.protection(losses) - rough.protection(losses),
        (weights.annuity(reductions) - rough.annuity(reductions)) / 10,
    )
    error = max(float(np.abs(gaps).max()), grid.estimated_error)
    # Between sparse times two splines can miss the same sudden change.
    if times.size < fine.times.size and np.abs(np.diff(reductions, axis=0)).max() > 1 / 3:
        error = max(error, 2 * TOLERANCE)
    return DatedLegs(sampling, grid.basis, weights, losses, reductions, error if error > TOLERANCE else 0.0)
