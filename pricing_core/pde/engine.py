"""Rolls a claim back on finer and finer grids, until its extrapolated value stands still."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Annotated, NamedTuple, TypeVar

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.fields import Number
from pricing_core.base.limits import work_left
from pricing_core.base.notices import Notice, tolerance_not_reached
from pricing_core.curves.flat_forward import NO_KNOTS
from pricing_core.numerics.cell_means import share_negative, smoothed_positive_part
from pricing_core.numerics.finite_differences import interpolate, step_back
from pricing_core.pde.absorption import Absorption
from pricing_core.pde.barrier import Barrier
from pricing_core.pde.grid import Grid, TimeStep
from pricing_core.pde.underlyings import Sweep, Underlying
from pricing_core.single_name.credit import Credit

Tolerance = Annotated[
    Number, Field(ge=1e-7, le=0.1, description="The grid is refined until the error is below this share of the price.")
]

Value = TypeVar("Value", float, Floats)

_FINEST = 5
# An error that no notional can show: a tenth of a cent on a million.
_NEGLIGIBLE = 1e-9
# After a kink the value changes fastest at first, so the steps back from it start short.
_GRADING = 1 - np.array([1 / 16, 1 / 4, 1 / 2, 3 / 4])


class Contract(ABC):
    """A claim on one name. It ends at `end`, at default, or when it is exercised."""

    end: float
    # How far the underlying looks ahead.
    horizon: float
    exercise_times: Floats
    # A part of the price that is known without the grid.
    known_value = 0.0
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
        """Of the underlying, by the model's formulas: a grid's error must not decide if a barrier is reached."""

    @abstractmethod
    def final_value(self, underlying: Underlying) -> Floats | float: ...

    @abstractmethod
    def exercise_value(self, underlying: Underlying, time: float) -> Floats: ...

    @abstractmethod
    def payments(self, level: Sweep, time: float) -> tuple[Floats | float, Floats | float]:
        """The running payment a year and the payment at default, given the underlying's level."""


class GridValue(NamedTuple):
    value: float
    # An error that comparing grids cannot show.
    unresolved: float = 0.0


class GridPrice(NamedTuple):
    value: float
    error: float
    warnings: list[Notice]


def price_on_grids(credit: Credit, contract: Contract, tolerance: float) -> GridPrice:
    return refined(partial(value_on_grid, credit, contract), tolerance, contract.has_no_steps)


def refined(value_at: Callable[[int], GridValue], tolerance: float, has_no_steps: bool) -> GridPrice:
    """The error estimate is the change of Richardson's extrapolation from one pair of grids to the next."""
    values = [value_at(refinement).value for refinement in range(2)]
    for refinement in range(2, _FINEST + 1):
        work_before = work_left()
        fine, unresolved = value_at(refinement)
        is_last = 8 * (work_before - work_left()) > work_left()
        values.append(fine)
        coarse, middle = values[-3:-1]
        value = extrapolated(middle, fine)
        error = max(_error_estimate(coarse, middle, fine, has_no_steps), unresolved)
        # On the coarsest grids the errors that a step brings can cancel.
        is_trusted = has_no_steps or refinement > 2
        if error <= tolerance * abs(value) + _NEGLIGIBLE and (is_trusted or is_last):
            return GridPrice(value, error, [])
        if is_last:
            break
    return GridPrice(value, error, tolerance_not_reached("The price", error))


def _error_estimate(coarse: float, middle: float, fine: float, has_no_steps: bool) -> float:
    """Two extrapolations can agree by chance, the more so if the changes do not yet shrink by four."""
    earlier, later = middle - coarse, fine - middle
    change = abs(extrapolated(middle, fine) - extrapolated(coarse, middle))
    if abs(earlier - 4 * later) <= abs(later):
        return max(change, abs(later) / (30 if has_no_steps else 3))
    # Changes that shrink slowly add up to many times the last one.
    ratio = min(abs(later / earlier), 0.9) if earlier * later > 0 else 0.0
    return max(change, abs(later) * max(2 * ratio / (1 - ratio), 1), abs(earlier) / 4)


def extrapolated(coarse: Value, fine: Value) -> Value:
    return fine + (fine - coarse) / 3


def value_on_grid(credit: Credit, contract: Contract, refinement: int) -> GridValue:
    """Row 0 is the claim without its barrier. Row 1 is the part that lives only until the barrier is reached:
    the claim itself if it knocks out, and what it lacks of row 0 if it knocks in."""
    barrier, snap = contract.barrier, credit.dates.snap
    exercises, end = set(snap(contract.exercise_times).tolist()), float(snap(np.array([contract.end]))[0])
    checks = set() if contract.monitoring_times is None else set(snap(contract.monitoring_times).tolist())
    watched = barrier if not checks else None
    kinks = np.array(sorted({0.0, end, *exercises, *checks}))
    grid = Grid(credit, min(end, *exercises, np.inf), contract.horizon, refinement)
    underlying = contract.underlying(grid)
    graded = kinks[:-1, None] + np.diff(kinks)[:, None] * _GRADING
    underlying.cuts = cuts = grid.cuts(
        0.0, end, np.concatenate((kinks, graded.ravel(), underlying.events, contract.knots))
    )

    values = np.zeros((2 if barrier else 1, grid.nodes.size)) + contract.final_value(underlying)
    level, watch = Sweep(np.zeros(grid.nodes.size)), _Watch(grid, watched, underlying) if watched else None
    for step in grid.steps_back(cuts):
        if step.end in exercises:
            payoff = contract.exercise_value(underlying, step.end)
            gains = [smoothed_positive_part(payoff - row) for row in values]
            values = values + (gains[0] if barrier and barrier.knocks_in else gains)
        # Watching each step would miss a jump across the barrier at the very time of a payoff.
        jumps_at_payoff = watch and (step.end == end or step.end in exercises) and underlying.jumps_at(step.end)
        if barrier and (step.end in checks or jumps_at_payoff):
            beyond = barrier.beyond(underlying.at(step.end))
            alive = share_negative(beyond)
            if grid.feller_ratio(step.end) == 0:
                alive[0] = beyond[0] < 0  # This node is an atom, and stands for nothing around it.
            values[1] *= alive
        if watch or contract.pays_on_level:
            level = underlying.over(step)
        else:
            underlying.skip(step)
        if grid.is_default_date(step.end):
            values = grid.before_date(step.end, values, np.asarray(contract.payments(Sweep(level.end), step.end)[1]))
        running, at_default = contract.payments(level, step.middle)
        source, width = running + step.hazard * at_default, step.end - step.start
        if watch:
            plain = step_back(step.operator, values[:1], source, width)
            values = np.vstack((plain, watch.step_back(step, level, values[1:], source)))
        else:
            values = step_back(step.operator, values, source, width)

    plain_value = interpolate(grid.nodes, values[0], grid.start)
    if barrier is None:
        return GridValue(plain_value + contract.known_value)
    if watch is None:
        until_barrier = GridValue(interpolate(grid.nodes, values[1], grid.start))
    elif barrier.beyond(np.array(contract.level_today(credit))) >= 0:
        until_barrier = GridValue(0.0)
    else:
        until_barrier = watch.value_today(values[1])
    return until_barrier._replace(value=plain_value - until_barrier.value) if barrier.knocks_in else until_barrier


class _Watch:
    """Rolls back the part of a claim that lives until a barrier, watched continuously, is reached."""

    def __init__(self, grid: Grid, barrier: Barrier, underlying: Underlying):
        self._grid, self._barrier = grid, barrier
        self._jumps = {*grid.credit.knots.tolist(), *underlying.events.tolist()}
        self._absorption: Absorption | None = None
        # The longest step, as a share of the time up to it, in which the barrier passed much of the grid.
        self._leap = 0.0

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
            self._leap = max(self._leap, width / step.end)
        self._absorption = now
        return step_back(now.operator(), values * now.alive, source * now.alive, width)

    def value_today(self, values: Floats) -> GridValue:
        value = self._absorption.value_at(values, self._grid.start) if self._absorption else float(values[0])
        return GridValue(value, self._leap * abs(value))
