"""A barrier that is watched continuously, followed back from step to step."""

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.numerics.finite_differences import step_back
from pricing_core.pde.absorption import Absorption
from pricing_core.pde.barrier import Barrier
from pricing_core.pde.grid import Grid, TimeStep
from pricing_core.pde.underlyings import Sweep, Underlying


class BarrierMonitor:
    """Rolls back the part of a claim that lives until a barrier, watched continuously, is reached."""

    def __init__(self, grid: Grid, barrier: Barrier, underlying: Underlying):
        self._grid, self._barrier = grid, barrier
        self._jumps = {*grid.credit.knots.tolist(), *underlying.events.tolist()}
        self._absorption: Absorption | None = None
        # The longest step, as a share of the time up to it, in which the barrier passed much of the grid.
        self.largest_leap = 0.0

    def step_back(self, step: TimeStep, level: Sweep, values: Floats, source: Floats) -> Floats:
        width = step.end - step.start
        if not self._grid.is_random:
            # The one path meets the barrier at a known share of the step, and is paid until then.
            at_start, at_end = (float(self._barrier.beyond(end)[0]) for end in (level.start, level.end))
            if at_start < 0 and at_end < 0:
                return step_back(step.operator, values, source, width)
            share = at_start / (at_start - at_end) if at_start < 0 else 0.0
            return step_back(step.operator, np.zeros_like(values), source, share * width)
        later, now = self._absorption, Absorption(self._grid.nodes, self._barrier.beyond(level.middle), step)
        # A nearly deterministic path meets the barrier between two steps, on every grid alike.
        if later and step.end not in self._jumps and np.count_nonzero(now.alive != later.alive) > now.alive.size / 8:
            self.largest_leap = max(self.largest_leap, width / step.end)
        self._absorption = now
        return step_back(now.operator(), values * now.alive, source * now.alive, width)

    def value_today(self, values: Floats) -> float:
        return self._absorption.value_at(values, self._grid.start) if self._absorption else float(values[0])
