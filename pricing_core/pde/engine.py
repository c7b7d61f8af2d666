"""Rolls a claim back on finer and finer grids, until its extrapolated value stands still."""

from abc import ABC, abstractmethod
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.limits import work_left
from pricing_core.base.schema import Notice, Number
from pricing_core.numerics.finite_differences import (
    absorbing,
    interpolate,
    share_negative,
    smoothed_positive_part,
    step_back,
)
from pricing_core.pde.barrier import Barrier
from pricing_core.pde.grid import Grid
from pricing_core.pde.underlyings import Underlying
from pricing_core.single_name.credit import Credit

Tolerance = Annotated[
    Number, Field(ge=1e-7, le=0.1, description="The grid is refined until the error is below this share of the price.")
]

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
    # Whether `payments` reads the underlying.
    pays_on_level = False
    # Whether the payoff is no rougher than an option's. A step's error depends on where it falls in its cell.
    has_no_steps = True
    barrier: Barrier | None = None
    monitoring_times: Floats | None = None

    @abstractmethod
    def underlying(self, grid: Grid) -> Underlying: ...

    @abstractmethod
    def final_value(self, underlying: Underlying) -> Floats | float: ...

    @abstractmethod
    def exercise_value(self, underlying: Underlying, time: float) -> Floats: ...

    @abstractmethod
    def payments(self, level: Floats, time: float) -> tuple[Floats | float, Floats | float]:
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
    """The error estimate is the change of Richardson's extrapolation from one pair of grids to the next."""
    values = [value_on_grid(credit, contract, refinement).value for refinement in range(2)]
    for refinement in range(2, _FINEST + 1):
        work_before = work_left()
        fine, unresolved = value_on_grid(credit, contract, refinement)
        values.append(fine)
        coarse, middle = values[-3:-1]
        value = extrapolated(middle, fine)
        # Two extrapolations can agree by chance, the more so if the changes do not yet shrink by four.
        is_regular = contract.has_no_steps and abs(middle - coarse - 4 * (fine - middle)) <= abs(fine - middle)
        floor = abs(fine - middle) / 30 if is_regular else max(abs(fine - middle), abs(middle - coarse) / 4)
        error = max(abs(value - extrapolated(coarse, middle)), floor, unresolved)
        if error <= tolerance * abs(value) + _NEGLIGIBLE:
            return GridPrice(value, error, [])
        if 8 * (work_before - work_left()) > work_left():
            break
    message = f"The finest grid leaves an error of about {error:.2g}, which is more than `tolerance` asks."
    return GridPrice(value, error, [Notice(code="tolerance_not_reached", message=message)])


def extrapolated(coarse: float, fine: float) -> float:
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
    underlying.cuts = cuts = grid.cuts(0.0, end, np.concatenate((kinks, graded.ravel(), underlying.events)))

    values = np.zeros((2 if barrier else 1, grid.nodes.size)) + contract.final_value(underlying)
    level = np.zeros(grid.nodes.size)
    jumps, alive, leap = {*credit.knots.tolist(), *underlying.events.tolist(), end}, np.empty(0, dtype=bool), 0.0
    for step in grid.steps_back(cuts):
        if step.end in exercises:
            payoff = contract.exercise_value(underlying, step.end)
            gains = [smoothed_positive_part(payoff - row) for row in values]
            values = values + (gains[0] if barrier and barrier.knocks_in else gains)
        if barrier and step.end in checks:
            values[1] *= share_negative(barrier.beyond(underlying.at(step.end)))
        if watched or contract.pays_on_level:
            level = underlying.over(step)
        else:
            underlying.skip(step)
        if grid.is_default_date(step.end):
            values = grid.before_date(step.end, values, np.asarray(contract.payments(level, step.end)[1]))
        running, at_default = contract.payments(level, step.middle)
        source, width = running + step.hazard * at_default, step.end - step.start
        if watched:
            was_alive, alive = alive, (beyond := watched.beyond(level)) < 0
            # A nearly deterministic path meets the barrier between two steps, on every grid alike.
            if step.end not in jumps and np.count_nonzero(alive != was_alive) > alive.size / 8:
                leap = max(leap, width / step.end)
            inner = step_back(absorbing(step.operator, beyond), values[1:] * alive, source * alive, width)
            values = np.vstack((step_back(step.operator, values[:1], source, width), inner))
        else:
            values = step_back(step.operator, values, source, width)

    plain = interpolate(grid.nodes, values[0], grid.start)
    if barrier is None:
        return GridValue(plain)
    if watched and interpolate(grid.nodes, watched.beyond(underlying.at(0.0)), grid.start) >= 0:
        until_barrier = 0.0
    else:
        until_barrier = _inside(grid, values[1], beyond if watched else np.full(grid.nodes.size, -1.0))
    return GridValue(plain - until_barrier if barrier.knocks_in else until_barrier, leap * abs(until_barrier))


def _inside(grid: Grid, values: Floats, beyond: Floats) -> float:
    """Today's value from the living nodes and the barrier's own zero: across it the value has a kink."""
    edges = np.flatnonzero((beyond[1:] < 0) != (beyond[:-1] < 0))
    shares = beyond[edges] / (beyond[edges] - beyond[edges + 1])
    zeros = grid.nodes[edges] + shares * np.diff(grid.nodes)[edges]
    keep = share_negative(beyond) > 0.6
    nodes = np.concatenate((grid.nodes[keep], zeros))
    order = nodes.argsort()
    return interpolate(nodes[order], np.append(values[keep], 0 * zeros)[order], grid.start) if nodes.size else 0.0
