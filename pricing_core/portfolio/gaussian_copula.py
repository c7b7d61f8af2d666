"""The one-factor copula (Li, 2000), with one correlation or a base correlation curve."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pricing_core.base.errors import Inside
from pricing_core.base.fields import Fraction, Number, doc
from pricing_core.base.models import Frozen
from pricing_core.dates.calendar import Calendar
from pricing_core.portfolio.base_correlation import BaseCorrelation
from pricing_core.portfolio.copula_pool import CopulaPool
from pricing_core.portfolio.names import Names, PoolNames
from pricing_core.processes.factor import Factor

DegreesOfFreedom = Annotated[
    Annotated[Number, Field(ge=2.5, le=1_000)] | None,
    doc("Makes it a double-t copula: both factors follow Student's t with so many, scaled to variance 1."),
]
RecoveryFloor = Annotated[
    Annotated[Number, Field(ge=0, lt=1)] | None,
    doc("Makes recovery random: in bad states it falls to this fraction, and each name keeps its mean."),
]


class GaussianCopula(Frozen):
    """Names that default independently once a common factor is known."""

    type: Literal["gaussian_copula"] = Field("gaussian_copula", description="The kind of loss model.")
    names: PoolNames
    correlation: Fraction | None = Field(None, description="Between any two names' latent variables, from 0 to 1.")
    base_correlation: BaseCorrelation | None = Field(None, description="In place of `correlation`; for tranches.")
    degrees_of_freedom: DegreesOfFreedom = None
    recovery_floor: RecoveryFloor = None

    @model_validator(mode="after")
    def _one_correlation(self) -> Self:
        self.require_one_of("correlation", "base_correlation")
        return self

    def build(self, calendar: Calendar, rates: Factor | None) -> CopulaPool:
        names, correlation = Names(self.names, calendar, rates, "loss_model"), self.base_correlation or self.correlation
        with Inside("loss_model"):
            return CopulaPool(names, correlation or 0.0, self.degrees_of_freedom, self.recovery_floor)
