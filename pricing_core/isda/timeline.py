"""Time cut into steps, over each of which the forward rate and the coupon period stay the same."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints, Records, record, sorted_distinct
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.base.pricer import not_finite
from pricing_core.curves.flat_forward import Discounting
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar
from pricing_core.isda.schedule import ACCRUAL_BASIS, LONGEST_CLOSURE, STEP_IN, Schedule, following_each, schedule_of
from pricing_core.numerics.kernels import kernel, kernel_part
from pricing_core.numerics.search import count_up_to

STEP = record(
    end=float,
    forward=float,
    # The mean of P over the step, divided by its mean under the constant forward rate.
    convexity=float,
    # The time from which premium has accrued at a default within the step.
    accrues_from=float,
    # If a period ends here: its coupon of 1 a year, discounted from its payment a day later.
    coupon=float,
)
ONE_DAY = 1 / DAYS_A_YEAR
_MAX_CHORD_ERROR, _MAX_HALVINGS = 2e-6, 30


class Discounts(NamedTuple):
    """-ln P at some times from 0 on. It is linear between and beyond them."""

    times: Floats
    integrals: Floats


class Timeline(NamedTuple):
    schedule: Schedule
    discounts: Discounts
    steps: Records
    settlement_discount: float


def timeline_for_hazards(calendar: Calendar, rates: Discounting, maturities: Sequence[int]) -> Timeline:
    """The timeline for contracts that mature on these days, or on any earlier one if the rates are piecewise flat."""
    last_day = max(maturities, default=STEP_IN)
    schedule = _schedule_until(calendar, rates, last_day)
    if rates.is_piecewise_flat:
        # Far enough for the last payment, and for the settlement of the shortest contract.
        horizon = max(last_day + LONGEST_CLOSURE, schedule.settlement_day) / DAYS_A_YEAR
        return _timeline_on_curve(schedule, rates.curve.knots, rates.curve.rates, horizon)
    times = _exact_discount_times(
        schedule, rates, np.array(maturities, np.int64), _log_linear_cuts(rates, last_day / DAYS_A_YEAR)
    )
    integrals = rates.integral(times)
    timeline = _timeline(schedule, Discounts(times, integrals), times[1:][times[1:] <= last_day / DAYS_A_YEAR])
    # ln P sags from its chord like a parabola, whose mean is two thirds of its peak.
    ends = timeline.steps.size + 1
    timeline.steps["convexity"] = np.exp(-2 / 3 * _chord_error(rates, times[:ends], integrals[:ends]))
    return timeline


def timeline_for_any_model(calendar: Calendar, rates: Discounting, maturities: Ints) -> Timeline:
    """A coarse timeline with a step that ends on each maturity, for a model that integrates over each step itself."""
    last_day = int(maturities.max())
    schedule, horizon = _schedule_until(calendar, rates, last_day), last_day / DAYS_A_YEAR
    times = _exact_discount_times(schedule, rates, maturities, np.zeros(1))
    knots = rates.knots[(rates.knots > 0) & (rates.knots < horizon)]
    cuts = sorted_distinct(np.concatenate((maturities / DAYS_A_YEAR, knots)))
    return _timeline(schedule, Discounts(times, rates.integral(times)), cuts)


def _schedule_until(calendar: Calendar, rates: Discounting, day: int) -> Schedule:
    # A year more, for the payments after the last maturity.
    return schedule_of(calendar.today, calendar.holidays_with(rates.holidays), day // DAYS_A_YEAR + 2)


def _exact_discount_times(schedule: Schedule, rates: Discounting, maturities: Ints, others: Floats) -> Floats:
    """The times, in years, at which a contract needs the discount factor exactly."""
    last_day, starts = maturities.max(initial=STEP_IN), schedule.periods["start"]
    starts = starts[(starts > STEP_IN) & (starts <= last_day + 1)]
    payments = following_each(schedule.business_days, maturities)
    days = np.concatenate((starts - 1, starts, maturities, payments, [last_day, schedule.settlement_day]))
    knots = rates.knots[rates.knots < last_day / DAYS_A_YEAR]
    return sorted_distinct(np.concatenate((days / DAYS_A_YEAR, knots, others)))


def _chord_error(rates: Discounting, times: Floats, integrals: Floats) -> Floats:
    return np.asarray(rates.integral((times[1:] + times[:-1]) / 2) - (integrals[1:] + integrals[:-1]) / 2)


def _log_linear_cuts(rates: Discounting, horizon: float) -> Floats:
    """Weekly times, halved wherever ln P departs from its chord by more than `_MAX_CHORD_ERROR`."""
    cuts = np.append(np.arange(0, horizon, 7 * ONE_DAY), horizon)
    for _ in range(_MAX_HALVINGS):
        is_bent = np.abs(_chord_error(rates, cuts, rates.integral(cuts))) > _MAX_CHORD_ERROR
        if not is_bent.any():
            return cuts
        checkpoint()
        require_cells(100 * cuts.size, "Use rates that are less volatile.")
        cuts = np.union1d(cuts, (cuts[1:] + cuts[:-1])[is_bent] / 2)
    raise not_finite("discount curve")


@kernel
def _timeline_on_curve(schedule: Schedule, knots: Floats, forwards: Floats, horizon: float) -> Timeline:
    times, integrals, count = np.zeros(forwards.size + 1), np.zeros(forwards.size + 1), 0
    for piece, forward in enumerate(forwards):
        end = min(knots[piece], horizon) if piece < knots.size else horizon
        if end > times[count]:
            times[count + 1], integrals[count + 1] = end, integrals[count] + forward * (end - times[count])
            count += 1
    return _timeline(schedule, Discounts(times[: count + 1], integrals[: count + 1]), times[1 : count + 1])


@kernel
def _timeline(schedule: Schedule, discounts: Discounts, cuts: Floats) -> Timeline:
    """Builds steps that end at each cut, and where the standard model observes default: a day before each period."""
    starts = schedule.periods["start"]
    steps, count = np.zeros(starts.size + cuts.size, STEP), 0
    time, period = 0.0, count_up_to(starts, STEP_IN) - 1
    for cut in cuts:
        while time < cut:
            step, observed = steps[count], (starts[period + 1] - 1) / DAYS_A_YEAR
            step["end"] = end = min(cut, observed)
            step["forward"] = (rate_integral(discounts, end) - rate_integral(discounts, time)) / (end - time)
            step["convexity"] = 1.0
            step["accrues_from"] = accrual_origin(starts[period])
            if end == observed:
                payment_discount = discount_between(discounts, end, starts[period + 1] / DAYS_A_YEAR)
                step["coupon"] = (starts[period + 1] - starts[period]) / ACCRUAL_BASIS * payment_discount
                period += 1
            time, count = end, count + 1
    settlement_discount = discount_between(discounts, 0.0, schedule.settlement_day / DAYS_A_YEAR)
    return Timeline(schedule, discounts, steps[:count], settlement_discount)


@kernel
def accrual_origin(period_start: int) -> float:
    """Accrual on default counts from a day before the period's start, and adds half a day."""
    return (period_start - 1.5) / DAYS_A_YEAR


@kernel_part
def rate_integral(discounts: Discounts, time: float) -> float:
    times, integrals = discounts
    right = min(count_up_to(times, time), times.size - 1)
    share = (time - times[right - 1]) / (times[right] - times[right - 1])
    integral: float = integrals[right - 1] + share * (integrals[right] - integrals[right - 1])
    return integral


@kernel_part
def discount_between(discounts: Discounts, start: float, end: float) -> float:
    """P(end) / P(start)."""
    factor: float = np.exp(rate_integral(discounts, start) - rate_integral(discounts, end))
    return factor
