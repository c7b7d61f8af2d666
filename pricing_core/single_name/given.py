"""A future time and state, from which a model is seen."""

from datetime import date
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Parameter, doc
from pricing_core.base.models import Frozen
from pricing_core.base.validation import validated
from pricing_core.curves.points import check_rate
from pricing_core.dates.calendar import Calendar, Time
from pricing_core.processes.affine import Vector, number_or_vector
from pricing_core.processes.base import Curve, Process

State = Annotated[
    Annotated[Parameter, Tag("<number>")] | Annotated[Vector, Tag("<vector>")], Discriminator(number_or_vector)
]


class Given(Frozen):
    """The name is alive at `time`, and each process stands at its state. A curve takes no state."""

    time: Time = doc("Years or an ISO date.")
    state: State | None = Field(
        None, description="Of the intensity process, without its shift, in the unit and shape of its `initial`."
    )
    rate_state: Parameter | None = Field(None, description="The same for the process of `rates`.")

    def restarted_intensity(self, intensity: Curve | Process) -> Process | None:
        return _restarted(intensity, self.state, "state", "The intensity")

    def restarted_rates(self, rates: Curve | Process | None) -> Process | None:
        process = _restarted(rates, self.rate_state, "rate_state", "The short rate")
        if process:
            check_rate(process.rate_levels().get("initial", 0.0), "rates", "given", "rate_state")
        return process


FutureState = Annotated[
    Given | None,
    doc(
        "A future time and state: the reply is as seen from there. Times still count from today, and must be later. "
        "Shifts, parameters and default dates stay today's."
    ),
]


def calendar_at(given: Given | None, valuation_date: date | None, holidays: list[date] | None) -> Calendar:
    calendar = Calendar(valuation_date, holidays)
    return calendar.at(calendar.time(given.time, "given", "time")) if given else calendar


def _restarted(spec: Curve | Process | None, state: Any, field: str, subject: str) -> Process | None:
    """The process with `state` as its start. Its own bounds on `initial` then hold for the state too."""
    if not isinstance(spec, Process):
        if state is not None:
            raise InvalidInputError(f"{subject} is no process, so it has no state. Remove `{field}`.", "given", field)
        return None
    kind, today = vars(spec)["type"], vars(spec)["initial"]
    if state is None or _length(state) != _length(today):
        shape = f"a list of {len(today)} numbers" if isinstance(today, list) else "one number"
        message = f"{subject} is a `{kind}` process. Give its `{field}` at `time`: {shape}, like its `initial`."
        raise InvalidInputError(message, "given", field)
    try:
        return validated(type(spec), vars(spec) | {"initial": state})
    except InvalidInputError as error:
        path, message = error.faults[0]
        raise InvalidInputError(message, "given", field, *path[1:]) from None


def _length(state: float | list[float]) -> int | None:
    return len(state) if isinstance(state, list) else None
