"""The distribution of the number of default events, when the intensity runs on after each one."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.errors import UnsupportedModelError
from pricing_core.base.fields import Integer, doc
from pricing_core.base.limits import checkpoint, require_work
from pricing_core.base.notebook.tables import Tables, of_columns
from pricing_core.base.notices import tolerance_not_reached
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Calendar, Holidays, Time, ValuationDate
from pricing_core.numerics.inversion import Circle
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_dates import MAX_LOADED_DATES
from pricing_core.single_name.model import Model

_POINTS_PER_PASS = 128
# The relative tolerance of the mean and the variance.
_TOLERANCE = 1e-6


class DefaultCounts(Result):
    """The distribution of the number of events up to a time."""

    time: float = doc("Years.")
    probabilities: list[float] = doc("The probabilities of 0, 1, ... `max_count` events.")
    mean: float = doc("The mean number of events, counts above `max_count` included.")
    variance: float = doc("Its variance, counts above `max_count` included.")

    def _tables(self) -> Tables:
        return {"counts": of_columns(counts=range(len(self.probabilities)), probabilities=self.probabilities)}


@pricer
def default_counts(
    model: Model,
    time: Annotated[Time, doc("The horizon in years, or an ISO date.")],
    max_count: Annotated[Integer, Field(ge=0, le=10_000, description="The largest count to report.")],
    *,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> DefaultCounts:
    """The distribution of the number of default events of a Poisson or Cox process.

    Each default date adds at most one event.

    >>> counts = pc.default_counts(pc.CreditModel(intensity=pc.FlatCurve(rate=0.2)), 5, max_count=2)
    >>> [round(probability, 4) for probability in counts.probabilities]
    [0.3679, 0.3679, 0.1839]
    """
    calendar = Calendar(valuation_date, holidays)
    horizon = calendar.time(time, "time")
    credit = model.build(calendar, discounting=False)
    circle = Circle(max_count + 1, oversampling=8, aliasing=1e-13)
    # A default date that loads on the intensity doubles the terms of each expectation.
    terms = 2 ** min(sum(kick.time <= horizon for kick in credit.dates.kicks.values()), MAX_LOADED_DATES)
    require_work(terms * credit.transform_cost(horizon, 1, circle.log_points.size), "Lower `max_count`.", "max_count")
    if credit.rate_loading < 0:
        # Only a real weight shows that an expectation is infinite, and z = -1 is the worst point of the circle.
        credit.expectation(np.array([horizon]), 0.0, 2.0)
    # E[z^N] is the undiscounted value of a claim of which each event takes the share 1 - z.
    generating = np.exp(_log_value(credit, horizon, -np.expm1(circle.log_points)))
    warnings = credit.notices(horizon)
    if not np.abs(generating).max() < 1e3:
        message = "This intensity is negative too often for counts to have a law. Lower `sigma`, or use `cir`."
        raise UnsupportedModelError(message, "model", "intensity")
    probabilities = circle.probabilities(generating)
    # Only rounding is cleared; a negative intensity may give truly negative values, with its warning.
    probabilities[(probabilities < 0) & (probabilities > -100 * credit.accuracy)] = 0
    mean, variance, error = _moments(credit, horizon)
    if error > _TOLERANCE:
        warnings += tolerance_not_reached("The mean or the variance, as a share of itself,", error)
    return DefaultCounts(
        time=horizon, probabilities=probabilities.tolist(), mean=mean, variance=variance, warnings=warnings
    )


def _log_value(credit: Credit, horizon: float, losses: Numbers) -> Numbers:
    logs = []
    for start in range(0, losses.size, _POINTS_PER_PASS):
        part = losses[start : start + _POINTS_PER_PASS, None]
        checkpoint()
        logs.append(credit.expectation(np.array([horizon]), 0.0, part).log[:, 0])
    return np.concatenate(logs)


class _Moments(NamedTuple):
    mean: float
    variance: float
    # The larger relative error of the two.
    error: float


def _moments(credit: Credit, horizon: float) -> _Moments:
    # So small a step escapes an ODE solver's error control, so it gives only the scale.
    scale = float(_log_value(credit, horizon, np.array([-1e-20j]))[0].imag * 1e20)
    estimate = _moments_from(credit, horizon, 0.25 / max(abs(scale), 1))
    if estimate.error <= _TOLERANCE / 10 or credit.dates.kicks:
        return estimate
    # Under a heavy tail no ordinary step is small enough.
    return min(estimate, _moments_from(credit, horizon, 1e-25), key=lambda moments: moments.error)


def _moments_from(credit: Credit, horizon: float, first_step: float) -> _Moments:
    """The moments from the factorial cumulants: at an imaginary loss -iε the log is iε k1 - ε² k2 / 2 + ..."""
    steps = first_step / 2.0 ** np.arange(12)
    logs = _log_value(credit, horizon, -1j * steps)
    mean, mean_error = _extrapolated(logs.imag / steps)
    excess, excess_error = _extrapolated(-2 * logs.real / steps**2)
    variance = mean + excess
    return _Moments(mean, variance, max(mean_error / (abs(mean) + 1e-9), excess_error / (abs(variance) + 1e-9)))


def _extrapolated(estimates: Floats) -> tuple[float, float]:
    """The steadiest Richardson extrapolation (Ridders) for halving steps and an even error, and its last change."""
    best, least_change = float(estimates[-1]), np.inf
    for order in range(1, 5):
        estimates = estimates[1:] + np.diff(estimates) / (4**order - 1)
        changes = np.nan_to_num(np.abs(np.diff(estimates)), nan=np.inf)
        if changes.min() < least_change:
            best, least_change = float(estimates[changes.argmin() + 1]), changes.min()
    return best, least_change
