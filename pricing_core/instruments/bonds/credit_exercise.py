"""A callable or putable risky bond under a credit model: the issuer calls as its credit improves.

Going back from maturity, on each day V = max(min(V, call), put) + payment. Between days V is discounted at r + λ, and
earns λ × recovery × the face outstanding. A deterministic intensity makes that an exact recursion; a random one goes
on the pricing PDE, which stops on every call and put day.
"""

from math import inf

import numpy as np

from pricing_core.base import work
from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.errors import UnsupportedModelError
from pricing_core.base.limits import checkpoint, require_work
from pricing_core.base.notices import Notice, tolerance_not_reached
from pricing_core.instruments.bonds.daily_flows import DailyFlows
from pricing_core.numerics.cell_means import smoothed_positive_part
from pricing_core.numerics.finite_differences import interpolate, step_back
from pricing_core.pde.engine import graded_times
from pricing_core.pde.grid import Grid, coarse_steps, require_one_factor, rollback_cost
from pricing_core.pde.refinement import GridValue, refined
from pricing_core.processes.dynamics import SharedRate
from pricing_core.processes.parameters import Steps
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_measure import paid_at_default
from pricing_core.single_name.recovery import Convention, ResolvedRecovery, mean_recovery

# The error per unit of face above which a price carries a warning: 0.002 on 100.
_ACCURACY = 2e-5
# Grids are refined until the error is below this share of the price.
_TOLERANCE = 5e-6
_OR_NO_OPTIONS = ", or leave out the bond's calls and puts"


def value_with_options(
    credit: Credit, daily: DailyFlows, recovery: ResolvedRecovery, convention: Convention
) -> tuple[float, list[Notice]]:
    """The dirty price per unit of face, and a warning if it may be off by more than 0.002 on 100.

    The model's own warnings, `credit.notices`, are left to the caller.
    """
    horizon = float(daily.times[-1])
    recovery_of_par = _recovery_of_par(recovery, convention)
    _require_supported(credit, horizon)
    daily = daily._replace(times=credit.dates.snap(daily.times))
    if not credit.intensity.is_random(horizon) or not _is_exercise_day(daily)[1:].any():
        return _exact_value(credit, daily, recovery_of_par), []

    bond = _BondOnGrid(credit, daily, recovery_of_par)
    price, error, _ = refined(bond.value, bond.cost, _TOLERANCE, has_no_steps=True)
    # The grid's error must not give an option that is all but worthless a value of the wrong sign.
    never = np.full(daily.times.size, inf)
    straight_price = _exact_value(credit, daily._replace(calls=never, puts=-never), recovery_of_par)
    if np.isinf(daily.puts).all():
        price = min(price, straight_price)
    if np.isinf(daily.calls).all():
        price = max(price, straight_price)
    return price, [] if error <= _ACCURACY else tolerance_not_reached("The price, per unit of face,", error)


def _recovery_of_par(recovery: ResolvedRecovery, convention: Convention) -> Steps:
    """The mean share of the face outstanding that a default pays, by the time of default."""
    if convention == "zero":
        return Steps.constant(0.0)
    if convention != "par":
        message = f"A bond with calls or puts has no price under `{convention}`. Use `par` or `zero`{_OR_NO_OPTIONS}."
        raise UnsupportedModelError(message, "recovery_convention")
    return recovery if isinstance(recovery, Steps) else Steps.constant(mean_recovery(recovery))


def _require_supported(credit: Credit, horizon: float) -> None:
    if isinstance(credit.rates.dynamics, SharedRate):
        message = "A bond with calls or puts needs rates that are a curve, and an intensity of one factor. Use `cir`"
        raise UnsupportedModelError(f"{message} or `vasicek`{_OR_NO_OPTIONS}.", "model", "intensity")
    if credit.rates.dynamics:
        message = "A bond with calls or puts needs rates that are a curve. Give them as one"
        raise UnsupportedModelError(f"{message}{_OR_NO_OPTIONS}.", "model", "rates")
    require_one_factor(credit, horizon, _OR_NO_OPTIONS)


def _is_exercise_day(daily: DailyFlows) -> Bools:
    return np.isfinite(daily.calls) | np.isfinite(daily.puts)


def _is_flow_day(daily: DailyFlows) -> Bools:
    """Settlement, maturity, and the days that have a payment or after which the face outstanding changes."""
    is_flow_day = np.append(np.diff(daily.outstanding) != 0, True) | (daily.payments != 0)
    is_flow_day[0] = True
    return np.asarray(is_flow_day)


def _exercised(value: float, call: float, put: float) -> float:
    """The value once the issuer and then the holder have chosen."""
    return max(min(value, call), put)


def _smoothly_exercised(values: Floats, call: float, put: float) -> Floats:
    """`_exercised` on a grid's nodes, averaged over each cell so that no price jumps as a kink passes a node."""
    call_payoff = smoothed_positive_part(values - max(call, put)) if call < inf else 0.0
    put_payoff = smoothed_positive_part(put - values) if put > -inf else 0.0
    return values - call_payoff + put_payoff


def _exact_value(credit: Credit, daily: DailyFlows, recovery: Steps) -> float:
    """The dirty price per unit of face, where no choice depends on a random intensity.

    Every amount is in today's money, so nothing is divided by a survival probability that may be zero.
    """
    matters = _is_flow_day(daily) | _is_exercise_day(daily)
    times, payments, outstanding, calls, puts = (column[matters] for column in daily)
    require_work(times.size * work.PER_EXERCISE_DAY, "Use a shorter term.")
    credit.require_work_for(times)
    risky_discount = np.exp(credit.log_risky_discount(times))
    for strikes in (calls, puts):
        np.multiply(strikes, risky_discount, out=strikes, where=np.isfinite(strikes))
    recovered = outstanding * np.diff(paid_at_default(credit, recovery, times), prepend=0.0)
    value = 0.0
    for call, put, received in np.column_stack((calls, puts, payments * risky_discount + recovered))[::-1].tolist():
        checkpoint()
        value = _exercised(value, call, put) + received
    return value


class _BondOnGrid:
    """A bond with calls or puts on the pricing PDE. Each refinement halves the cells and the steps between its flows.

    Days of exercise are stops besides, so an American call takes steps of a day at most on every grid.
    """

    def __init__(self, credit: Credit, daily: DailyFlows, recovery: Steps):
        self._credit, self._daily, self._recovery = credit, daily, recovery
        self._maturity = float(daily.times[-1])
        is_exercise_day, is_flow_day = _is_exercise_day(daily), _is_flow_day(daily)
        self._stops = daily.times[is_exercise_day]
        # A put leaves a kink in the value, and so does the first of a run of call days.
        follows_call_day = np.append([False, False], np.isfinite(daily.calls[1:-1]))
        is_kink = np.isfinite(daily.puts) | (is_exercise_day & ~follows_call_day)
        kinks = np.union1d(0.0, daily.times[is_kink])
        self._first_exercise = float(kinks[1])
        self._events = np.concatenate((daily.times[is_flow_day], kinks, graded_times(kinks), recovery.knots))

    def cost(self, refinement: int) -> float:
        """Work units for `value`."""
        steps = coarse_steps(self._credit, 0, self._maturity, self._events.size)
        # `rollback_cost` splits each step that it is given, and the stops are never split.
        rollback = rollback_cost(steps + self._stops.size / 2**refinement, refinement)
        return rollback + self._stops.size * work.PER_PDE_EXERCISE

    def value(self, refinement: int) -> GridValue:
        """The dirty price per unit of face on one grid."""
        times, payments, outstanding, calls, puts = (column.tolist() for column in self._daily)
        grid = Grid(self._credit, self._first_exercise, self._maturity, refinement)
        values, day = np.zeros(grid.nodes.size), len(times) - 1
        for step in grid.steps_back(grid.cuts(0.0, self._maturity, self._events), self._stops):
            while times[day - 1] >= step.end:
                day -= 1
            if step.end == times[day]:
                values = _smoothly_exercised(values, calls[day], puts[day]) + payments[day]
            if grid.is_default_date(step.end):
                on_the_date = self._recovery.on_default_at(step.end) * outstanding[day]
                values = grid.before_date(step.end, values, np.asarray(on_the_date))
            at_default = self._recovery.on_default_at(step.middle) * outstanding[day]
            values = step_back(step.operator, values[None], step.hazard * at_default, step.end - step.start)[0]
        return GridValue(_exercised(interpolate(grid.nodes, values, grid.start), calls[0], puts[0]) + payments[0])
