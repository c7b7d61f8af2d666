"""Parameters that are constant, or piecewise constant in time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, Discriminator, Tag, model_validator

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import NonEmpty, NonNegativeParameter, Parameter, doc
from pricing_core.base.limits import checkpoint
from pricing_core.base.models import Frozen
from pricing_core.curves.points import require_same_length
from pricing_core.dates.calendar import Calendar, TimeList
from pricing_core.dates.periods import SAME_TIME
from pricing_core.processes.dynamics import Kicks


class PiecewiseParameter(Frozen):
    """A parameter by time: `values[i]` holds up to `times[i]`, and the last one goes on."""

    times: TimeList = doc("Years or ISO dates, in any order.")
    values: NonEmpty[Parameter] = doc("One for each time, in the parameter's own unit.")

    @model_validator(mode="after")
    def _one_value_a_time(self) -> Self:
        require_same_length(self.times, self.values, "values")
        return self


def _form(value: Any) -> str:
    return "<piecewise>" if isinstance(value, dict | BaseModel) else "<constant>"


_Piecewise = Annotated[PiecewiseParameter, Tag("<piecewise>")]
Varying = Annotated[Annotated[Parameter, Tag("<constant>")] | _Piecewise, Discriminator(_form)]
NonNegativeVarying = Annotated[Annotated[NonNegativeParameter, Tag("<constant>")] | _Piecewise, Discriminator(_form)]


def largest(parameter: float | PiecewiseParameter) -> float:
    return max(map(abs, parameter.values)) if isinstance(parameter, PiecewiseParameter) else abs(parameter)


def knots_and_order(times: Sequence[float | date], calendar: Calendar) -> tuple[list[float], list[int]]:
    """The knots of `{times, values}` from the calendar's `now` on, and the index of the value in each piece."""
    years, order = calendar.sorted_points(times)
    if years[0] == 0:
        raise InvalidInputError("Each value holds up to its time, so 0 covers nothing.", "times", order[0])
    past = bisect_right(years[:-1], calendar.now)
    return [year - calendar.now for year in years[past:-1]], order[past:]


class Steps(NamedTuple):
    """A quantity that steps in time, counted from the calendar's `now`. Plain lists, since most hold a single value."""

    knots: list[float]
    values: list[float]

    @classmethod
    def constant(cls, value: float) -> "Steps":
        return cls([], [value])

    @classmethod
    def of(cls, parameter: float | PiecewiseParameter, calendar: Calendar, field: str, signed: bool = False) -> "Steps":
        if isinstance(parameter, float | int):
            return cls([], [parameter])
        with Inside(field):
            knots, order = knots_and_order(parameter.times, calendar)
            if not signed and (lowest := min(parameter.values)) < 0:
                raise InvalidInputError(f"`{field}` may not be negative.", "values", parameter.values.index(lowest))
        return cls(knots, [parameter.values[index] for index in order])

    def up_to(self, time: float) -> float:
        """The value in force just before `time`."""
        return self.values[bisect_left(self.knots, time)]

    def on_default_at(self, time: float) -> float:
        """The value for a default at `time`, which may have passed a knot by rounding."""
        return self.up_to(time - SAME_TIME)

    def column(self, t: Floats) -> Floats:
        return np.array(self.values)[np.searchsorted(self.knots, t), None]


def knots_of(*parameters: Steps) -> list[float]:
    return sorted({knot for parameter in parameters for knot in parameter.knots})


class Piece(NamedTuple):
    """A stretch of time with constant parameters and no kick before its end."""

    end: float
    # How much of the piece lies before each time asked.
    elapsed: Floats
    # The loading of the kick at its end, for each time that reaches it.
    kick: Floats | None


def pieces(t: Floats, knots: Sequence[float], kicks: Kicks, *, backwards: bool = False) -> Iterator[Piece]:
    """The pieces between knots and kicks, over which closed forms are chained. A piece after a time adds nothing."""
    checkpoint()
    if not knots and not kicks:
        yield Piece(np.inf, t, None)
        return
    loadings = {kick.time: kick.loading for kick in kicks}
    ends = [*sorted({*knots, *loadings}), np.inf]
    # The last piece is the one that the latest time lies in, with that piece's own parameters.
    ends = ends[: bisect_right(ends, t.max()) + 1]
    spans = list(zip([0.0, *ends], ends, strict=False))
    for start, end in reversed(spans) if backwards else spans:
        checkpoint()
        elapsed = np.minimum(np.maximum(t - start, 0), end - start)
        yield Piece(end, elapsed, np.where(t >= end, loadings[end], 0.0) if end in loadings else None)
