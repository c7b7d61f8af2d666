"""Rolls a contract back on a grid, from its end to today."""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.curves.flat_forward import NO_KNOTS
from pricing_core.numerics.cell_means import share_negative, smoothed_positive_part
from pricing_core.numerics.finite_differences import interpolate, step_back
from pricing_core.pde.barrier import Barrier
from pricing_core.pde.barrier_monitor import BarrierMonitor
from pricing_core.pde.grid import Grid, TimeStep, coarse_steps, rollback_cost
from pricing_core.pde.refinement import (
    GridPrice,
    GridValue,
    refined,
)
from pricing_core.pde.underlyings import Sweep, Underlying
from pricing_core.single_name.credit import Credit

# After a kink the value changes fastest at first, so the steps back from it start short.
_GRADING = 1 - np.array([1 / 16, 1 / 4, 1 / 2, 3 / 4])
# The rows of values on the grid: the claim without its barrier, and the part that lives only until that is reached.
# The second is the claim itself if it knocks out, and what it lacks of the first if it knocks in.
_PLAIN, _UNTIL_BARRIER = range(2)


class Contract(ABC):
    """A claim on one name. It ends at `end`, at default, or when it is exercised."""

    end: float
    # How far the underlying looks ahead.
    horizon: float
    exercise_times: Floats
    # A part of the price that is known without the grid.
    known_value = 0.0
    # Whether the underlying is a fresh contract at every time, so that each reading of it is a rollback too.
    has_constant_tenor = False
    # Whether `payments` reads the underlying.
    pays_on_level = False
    # Whether the payoff is no rougher than an option's. A step's error falls less evenly from grid to grid.
    has_no_steps = True
    # Times at which a payment changes.
    knots: Floats = NO_KNOTS
    barrier: Barrier | None = None
    monitoring_times: Floats | None = None

    @abstractmethod
    def underlying(self, grid: Grid) -> Underlying: ...

    @abstractmethod
    def level_today(self, credit: Credit) -> float:
        """Today's underlying by the model's formulas: a grid's error must not decide if a barrier is reached."""

    @abstractmethod
    def final_value(self, underlying: Underlying) -> Floats | float: ...

    @abstractmethod
    def exercise_value(self, underlying: Underlying, time: float) -> Floats: ...

    @abstractmethod
    def payments(self, level: Sweep, time: float) -> tuple[Floats | float, Floats | float]:
        """The running payment a year and the payment at default, given the underlying's level."""


def graded_times(kinks: Floats) -> Floats:
    """Times between the ascending `kinks`, which crowd just before each."""
    return np.ravel(kinks[:-1, None] + np.diff(kinks)[:, None] * _GRADING)


def price_on_grids(credit: Credit, contract: Contract, tolerance: float) -> GridPrice:
    value_at, cost_at = partial(value_on_grid, credit, contract), partial(grid_cost, credit, contract)
    return refined(value_at, cost_at, tolerance, contract.has_no_steps)


def grid_cost(credit: Credit, contract: Contract, refinement: int) -> float:
    """Work units for `value_on_grid`."""
    checks = contract.monitoring_times
    kinks = 1 + contract.exercise_times.size + (0 if checks is None else checks.size)
    steps = coarse_steps(credit, 0, contract.end, kinks * (1 + _GRADING.size) + contract.knots.size)
    readings: float = kinks if contract.has_constant_tenor else 1
    if contract.has_constant_tenor and (contract.pays_on_level or (contract.barrier and checks is None)):
        readings += 2 * steps * 2 ** (refinement // 2)
    return rollback_cost(steps + readings * coarse_steps(credit, contract.end, contract.horizon), refinement)


def value_on_grid(credit: Credit, contract: Contract, refinement: int) -> GridValue:
    return _Rollback(credit, contract, refinement).value_today()


class _Rollback:
    """One claim on one grid, from its end back to today."""

    def __init__(self, credit: Credit, contract: Contract, refinement: int):
        self._contract, self._barrier, snap = contract, contract.barrier, credit.dates.snap
        self._end = float(snap(np.array([contract.end]))[0])
        self._exercises = set(snap(contract.exercise_times).tolist())
        self._checks = set() if contract.monitoring_times is None else set(snap(contract.monitoring_times).tolist())
        self._grid = grid = Grid(credit, min({self._end, *self._exercises}), contract.horizon, refinement)
        self._underlying = underlying = contract.underlying(grid)
        kinks = np.array(sorted({0.0, self._end, *self._exercises, *self._checks}))
        events = np.concatenate((kinks, graded_times(kinks), underlying.events, contract.knots))
        underlying.cuts = grid.cuts(0.0, self._end, events)
        self._monitor = BarrierMonitor(grid, self._barrier, underlying) if self._barrier and not self._checks else None
        self._unread_level = Sweep(np.zeros(grid.nodes.size))

    def value_today(self) -> GridValue:
        grid, barrier = self._grid, self._barrier
        values = np.zeros((2 if barrier else 1, grid.nodes.size)) + self._contract.final_value(self._underlying)
        for step in grid.steps_back(self._underlying.cuts):
            if step.end in self._exercises:
                values = values + self._exercise_gains(step.end, values)
            if barrier and self._is_checked_at(step.end):
                values[_UNTIL_BARRIER] *= self._share_alive(barrier, step.end)
            values = self._step_back(step, values)
        plain = interpolate(grid.nodes, values[_PLAIN], grid.start)
        if barrier is None:
            return GridValue(plain + self._contract.known_value)
        until = self._until_barrier_today(barrier, values[_UNTIL_BARRIER])
        return until._replace(value=plain - until.value) if barrier.knocks_in else until

    def _exercise_gains(self, time: float, values: Floats) -> Floats:
        payoff = self._contract.exercise_value(self._underlying, time)
        if self._barrier and self._barrier.knocks_in:
            # It cannot be exercised before it is knocked in, so until then it lacks all that the plain one gains.
            return smoothed_positive_part(payoff - values[_PLAIN])
        return np.array([smoothed_positive_part(payoff - row) for row in values])

    def _is_checked_at(self, time: float) -> bool:
        if self._monitor is None:
            return time in self._checks
        # Watching each step would miss a jump across the barrier at the very time of a payoff.
        return (time == self._end or time in self._exercises) and self._underlying.jumps_at(time)

    def _share_alive(self, barrier: Barrier, time: float) -> Floats:
        beyond = barrier.beyond(self._underlying.at(time))
        alive = share_negative(beyond)
        if self._grid.feller_ratio(time) == 0:
            alive[0] = beyond[0] < 0  # This node is an atom, and stands for nothing around it.
        return alive

    def _step_back(self, step: TimeStep, values: Floats) -> Floats:
        """Rolls the values back from the step's end, across any default date there, to its start."""
        if self._monitor or self._contract.pays_on_level:
            level = self._underlying.over(step)
        else:
            level = self._unread_level
            self._underlying.skip(step)
        if self._grid.is_default_date(step.end):
            _, on_the_date = self._contract.payments(Sweep(level.end), step.end)
            values = self._grid.before_date(step.end, values, np.asarray(on_the_date))
        running, at_default = self._contract.payments(level, step.middle)
        source, width = running + step.hazard * at_default, step.end - step.start
        if self._monitor is None:
            return step_back(step.operator, values, source, width)
        plain = step_back(step.operator, values[_PLAIN, None], source, width)
        return np.vstack((plain, self._monitor.step_back(step, level, values[_UNTIL_BARRIER, None], source)))

    def _until_barrier_today(self, barrier: Barrier, values: Floats) -> GridValue:
        if self._monitor is None:
            return GridValue(interpolate(self._grid.nodes, values, self._grid.start))
        if barrier.beyond(np.array(self._contract.level_today(self._grid.credit))) >= 0:
            return GridValue(0.0)
        value = self._monitor.value_today(values)
        return GridValue(value, unresolved=self._monitor.largest_leap * abs(value))
