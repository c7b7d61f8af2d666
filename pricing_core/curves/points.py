"""Curves given point by point. Each builds a `FlatForward`, checked for the role that it plays."""

from collections.abc import Sized
from math import log
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import NonEmpty, Number, doc
from pricing_core.base.models import Frozen
from pricing_core.curves.flat_forward import NO_KNOTS, FlatForward
from pricing_core.dates.calendar import Calendar, Time, TimeList

# An interest rate lies within ±1, an intensity is not negative, and a shift of one may be anything.
Role = Literal["rates", "intensity", "shift"]


def check_rate(rate: float, role: Role, *path: str | int) -> None:
    if role == "rates" and abs(rate) > 1:
        message = f"An interest rate of {rate:g} is beyond ±1. It looks like percent or basis points: 4% is 0.04."
        raise InvalidInputError(message, *path)
    if role == "intensity" and rate < 0:
        raise InvalidInputError(f"An intensity of {rate:g} is negative. Use 0 or more.", *path)


def require_same_length(times: list[Time], values: Sized, field: str) -> None:
    if len(times) != len(values):
        message = f"There are {len(times)} times and {len(values)} {field}. Give one for each time."
        raise InvalidInputError(message, field)


def _from_integrals(
    times: list[float], integrals: list[float], order: list[int], role: Role, field: str
) -> FlatForward:
    """The curve whose integral passes through the given points, linearly between them."""
    if times[0] == 0:
        if integrals[0] != 0:
            raise InvalidInputError("A factor at time 0 must be 1.", field, order[0])
        if len(times) == 1:
            raise InvalidInputError("The curve needs a point after time 0.", "times")
        times, integrals, order = times[1:], integrals[1:], order[1:]
    rates, time_before, integral_before = [], 0.0, 0.0
    for time, integral, index in zip(times, integrals, order, strict=True):
        rise = integral - integral_before
        if role == "intensity" and rise < 0:
            # Equal survival probabilities written as zero rates differ by rounding.
            if rise < -1e-14 * integral:
                message = f"Survival rises on the way to time {time:g}, which needs a negative intensity. "
                raise InvalidInputError(message + "It must start at 1 and never rise.", field, index)
            rise = 0.0
        rates.append(rise / (time - time_before))
        time_before, integral_before = time, integral
    return FlatForward(times[:-1], rates)


class FlatCurve(Frozen):
    """One rate for all times."""

    type: Literal["flat"] = Field("flat", description="The kind of curve.")
    rate: Number = doc("A year, continuously compounded, as a decimal: 0.04 is 4%.")

    def build(self, calendar: Calendar, role: Role) -> FlatForward:
        check_rate(self.rate, role, "rate")
        return FlatForward(NO_KNOTS, [self.rate])


class _RatesAtTimes(Frozen):
    times: TimeList = doc("Years or ISO dates, in any order.")
    rates: NonEmpty[Number] = doc("One for each time: a year, continuously compounded, as decimals.")

    @model_validator(mode="after")
    def _one_rate_a_time(self) -> Self:
        require_same_length(self.times, self.rates, "rates")
        return self

    def _sorted(self, calendar: Calendar, role: Role) -> tuple[list[float], Floats, list[int]]:
        times, order = calendar.sorted_points(self.times)
        for index, rate in enumerate(self.rates):
            check_rate(rate, role, "rates", index)
        return times, np.array(self.rates)[order], order


class PiecewiseCurve(_RatesAtTimes):
    """Forward rates or hazard rates: `rates[i]` holds up to `times[i]`, and the last one goes on."""

    type: Literal["piecewise"] = Field("piecewise", description="The kind of curve.")

    def build(self, calendar: Calendar, role: Role) -> FlatForward:
        times, rates, order = self._sorted(calendar, role)
        if times[0] == 0:
            message = "Each rate holds up to its time, so a time of 0 covers nothing. Give the end of each piece."
            raise InvalidInputError(message, "times", order[0])
        return FlatForward(times[:-1], rates)


class ZeroRateCurve(_RatesAtTimes):
    """Zero rates, with flat forward rates between the points and beyond the last."""

    type: Literal["zero_rates"] = Field("zero_rates", description="The kind of curve.")

    def build(self, calendar: Calendar, role: Role) -> FlatForward:
        times, rates, order = self._sorted(calendar, role)
        return _from_integrals(times, (rates * times).tolist(), order, role, "rates")


class FactorCurve(Frozen):
    """Discount factors or survival probabilities, log-linear between the points and beyond the last."""

    type: Literal["factors"] = Field("factors", description="The kind of curve.")
    times: TimeList = doc("Years or ISO dates, in any order.")
    factors: NonEmpty[Number] = doc("One for each time, above 0; the factor at time 0 is 1.")

    @model_validator(mode="after")
    def _one_positive_factor_a_time(self) -> Self:
        require_same_length(self.times, self.factors, "factors")
        if (lowest := min(self.factors)) <= 0:
            raise InvalidInputError("A factor must be above 0.", "factors", self.factors.index(lowest))
        return self

    def build(self, calendar: Calendar, role: Role) -> FlatForward:
        times, order = calendar.sorted_points(self.times)
        integrals = [-log(self.factors[index]) for index in order]
        for time, integral, index in zip(times, integrals, order, strict=True):
            if role == "rates" and abs(integral) > time * (1 + 1e-12):
                message = "This factor implies an interest rate beyond ±1. It looks like percent: 96% is 0.96."
                raise InvalidInputError(message, "factors", index)
        return _from_integrals(times, integrals, order, role, "factors")
