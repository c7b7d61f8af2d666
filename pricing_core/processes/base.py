"""The fields that every process has."""

from abc import abstractmethod
from typing import Annotated, Self

from pydantic import Field, model_validator

from pricing_core.base.errors import InvalidInputError, UnsupportedModelError
from pricing_core.base.models import Frozen
from pricing_core.curves.par_yields import ParYieldCurve
from pricing_core.curves.points import FactorCurve, FlatCurve, PiecewiseCurve, ZeroRateCurve
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.rate_quotes import RateQuoteCurve
from pricing_core.processes.dynamics import (
    Dynamics,
    SharedRate,
)

PointCurve = FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve
QuotedRateCurve = RateQuoteCurve | ParYieldCurve
Curve = PointCurve | QuotedRateCurve | CdsQuoteCurve
AnyCurve = Annotated[Curve, Field(discriminator="type")]


class Process(Frozen):
    """The parameters of a process."""

    shift: AnyCurve | None = Field(None, description="A curve that is added to the process.")
    fit_to: AnyCurve | None = Field(
        None, description="A curve that the process then matches exactly, by a deterministic shift."
    )

    @model_validator(mode="after")
    def _one_shift(self) -> Self:
        if self.shift is not None and self.fit_to is not None:
            raise InvalidInputError("`fit_to` chooses the shift. Give `shift` or `fit_to`, not both.", "shift")
        return self

    @abstractmethod
    def dynamics(self, calendar: Calendar) -> Dynamics:
        """The built process, which starts from `initial` at the calendar's `now` and counts its times from then."""

    @property
    def drives_rates(self) -> bool:
        """Whether, as an intensity, it adds a part to the short rate."""
        return False

    def short_rate(self, base: Dynamics | None, calendar: Calendar) -> SharedRate:
        """The short rate of an intensity that `drives_rates`: the `base` dynamics of the rates plus its part."""
        raise UnsupportedModelError("This process has no part in the short rate. Use `affine` with `rate_weights`.")

    def rate_levels(self) -> dict[str, float]:
        """By field, the largest size of each parameter that is itself a level of x: a check on units."""
        return {}
