"""Dates with a default probability of their own (Gehmlich and Schmidt), known or yet to be announced."""

from collections.abc import Iterator, Sequence
from copy import copy
from itertools import product
from math import inf, log1p
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.errors import Inside, InvalidInputError, LimitExceededError, UnsupportedModelError
from pricing_core.base.fields import Fraction, NonNegativeParameter, doc
from pricing_core.base.models import Frozen
from pricing_core.dates.calendar import Calendar, Time
from pricing_core.dates.periods import SAME_TIME, snapped
from pricing_core.numerics.exponentials import decay_integral
from pricing_core.processes.affine import Vector, number_or_vector
from pricing_core.processes.dynamics import Dynamics, Kick, Weight

# With a partial loss each loaded date doubles the number of terms.
MAX_LOADED_DATES = 12

Loading = Annotated[
    Annotated[NonNegativeParameter, Tag("<number>")] | Annotated[Vector, Tag("<vector>")],
    Discriminator(number_or_vector),
]


class DefaultDate(Frozen):
    """Given survival so far, default on this date has probability 1 - exp(-jump - loading X)."""

    time: Time = doc("Years or an ISO date, after time 0.")
    jump: NonNegativeParameter | None = Field(None, description="The step of the cumulative hazard.")
    probability: Fraction | None = Field(None, description="In place of `jump`: 1 - exp(-jump), as a fraction.")
    loading: Loading | None = Field(
        None,
        description="Years: multiplies the intensity process X, without its shift, on that date. "
        "For `affine`, one number for each factor.",
    )

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.jump is not None and self.probability is not None:
            raise InvalidInputError("Give `jump` or `probability`, not both.", "probability")
        return self

    @property
    def hazard_step(self) -> float:
        if self.probability is None:
            return self.jump or 0.0
        return inf if self.probability == 1 else -log1p(-self.probability)


class Announcements(Frozen):
    """Default dates that are yet to be announced."""

    rate: NonNegativeParameter = doc("The mean number of announcements a year.")
    mean_delay: NonNegativeParameter = doc("The mean time from an announcement to its date, in years.")
    probability: Fraction = doc("The default probability on each such date, as a fraction.")

    def hazard(self, t: Floats, age: float = 0.0) -> tuple[Floats, Floats]:
        """The hazard that announcements add from `age` to `age` + t: its integral, and its rate."""
        limit, speed = self.rate * self.probability, 1 / max(self.mean_delay, 1e-100)
        shortfall = np.exp(-speed * age) * decay_integral(speed, t)
        return limit * (t - shortfall), limit * speed * decay_integral(speed, age + t)


class DefaultDates:
    """A model's default dates in ascending order."""

    def __init__(self, dates: Sequence[DefaultDate], calendar: Calendar, dynamics: Dynamics | None):
        times, order = calendar.sorted_points([d.time for d in dates], "default_dates") if dates else ([], [])
        self.order = order
        self.times = np.array(times)
        self.jumps = np.array([dates[index].hazard_step for index in order])
        # By position in `times`.
        self.kicks: dict[int, Kick] = {}
        for position, index in enumerate(order):
            with Inside("default_dates", index):
                if times[position] < SAME_TIME:
                    raise InvalidInputError("A default date must be after the valuation date (time 0).", "time")
                loading = _checked_loading(dates[index].loading, dynamics)
            if loading is not None and self.jumps[position] < inf:
                self.kicks[position] = Kick(times[position], loading)

    def __bool__(self) -> bool:
        return bool(self.order)

    def snap(self, t: Floats) -> Floats:
        """Moves times that miss a default date only by rounding onto it, so that they fall after its step."""
        return snapped(t, self.times)

    def after(self, time: float) -> "DefaultDates":
        """The dates still to come at `given.time`, counted from then. A name alive on a date has survived it."""
        dates, past = copy(self), int(self.times.searchsorted(time + SAME_TIME, "right"))
        if (certain := self.times[:past][self.jumps[:past] == inf]).size:
            message = (
                f"Default is certain at time {certain[0]:g}, so the name cannot be alive then or later. "
                "Give an earlier time, or lower that default date's `probability`."
            )
            raise InvalidInputError(message, "given", "time", rooted=True)
        dates.order, dates.times, dates.jumps = self.order[past:], self.times[past:] - time, self.jumps[past:]
        dates.kicks = {
            index - past: Kick(kick.time - time, kick.loading) for index, kick in self.kicks.items() if index >= past
        }
        return dates

    def fixed_log(self, t: Floats, loss: Weight) -> Numbers:
        """ln of the product of 1 - loss Γ over the dates up to t that have no loading."""
        is_whole = isinstance(loss, float) and loss == 1
        logs: Any = -self.jumps if is_whole else np.log(1 + loss * np.expm1(-self.jumps))
        logs[..., list(self.kicks)] = 0
        totals = np.concatenate((np.zeros_like(logs[..., :1]), logs.cumsum(axis=-1)), axis=-1)
        return np.asarray(totals[..., self.times.searchsorted(t, "right")])

    def loaded_terms(self, t: Floats, loss: Weight) -> Iterator[tuple[list[Kick], Any]]:
        """The terms of the product of (1 - loss) + loss exp(-jump - loading X) over the loaded dates.

        Each term is some of the kicks, and the log of its coefficient.
        """
        dates = [(kick, self.jumps[index]) for index, kick in self.kicks.items() if kick.time <= t.max()]
        choices = (bool(loss),) if isinstance(loss, float) and loss in (0, 1) else (True, False)
        if len(choices) ** len(dates) > 2**MAX_LOADED_DATES:
            raise LimitExceededError(
                f"Recovery of market value and default counts take at most {MAX_LOADED_DATES} dates with a "
                "`loading`. Use `par` or `treasury`, or fewer loaded dates.",
                "model",
                "default_dates",
                rooted=True,
            )
        for chosen in product(choices, repeat=len(dates)):
            taken = [date for date, is_taken in zip(dates, chosen, strict=True) if is_taken]
            coefficient = np.log(loss ** len(taken) * (1 - loss) ** (len(dates) - len(taken)))
            yield [kick for kick, _ in taken], coefficient - sum(jump * (t >= kick.time) for kick, jump in taken)

    def without_jumps(self) -> "DefaultDates":
        dates = copy(self)
        dates.jumps = np.zeros(self.jumps.size)
        return dates


def _checked_loading(loading: float | list[float] | None, dynamics: Dynamics | None) -> float | Floats | None:
    if loading is None or not np.any(loading):
        return None
    if dynamics is None:
        message = "A plain curve takes no loading. Use `jump`, or a process such as `cir` with `fit_to` the curve."
        raise UnsupportedModelError(message, "loading")
    if np.shape(loading) != (shape := dynamics.loading_shape()):
        raise InvalidInputError(f"Give {f'a list of {shape[0]} numbers' if shape else 'one number'}.", "loading")
    return np.array(loading) if isinstance(loading, list) else loading


NO_DEFAULT_DATES = DefaultDates((), Calendar(), None)
