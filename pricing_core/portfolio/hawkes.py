"""The self-exciting loss model of Errais, Giesecke and Goldberg (2010): each loss raises the intensity."""

from math import fsum
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Fraction, Integer, NonEmpty, NonNegativeParameter, Number, doc
from pricing_core.base.limits import require_at_most
from pricing_core.base.models import Frozen
from pricing_core.dates.calendar import Calendar
from pricing_core.portfolio.self_exciting_pool import SelfExcitingPool
from pricing_core.portfolio.self_exciting_process import MAX_LATTICE, SelfExcitingProcess
from pricing_core.processes.factor import Factor


class HawkesPoolTerms(Frozen):
    """What describes the pool, as against its intensity."""

    type: Literal["hawkes"] = Field("hawkes", description="The kind of loss model.")
    name_count: Integer = Field(ge=1, description="The number of names that the pool started with.")
    loss_sizes: NonEmpty[Annotated[Number, Field(gt=0, le=1)]] = Field(
        max_length=100, description="The possible losses at a default, as fractions of one name: multiples of 0.01."
    )
    loss_probabilities: NonEmpty[Fraction] | None = Field(
        None, description="One for each size, adding up to 1; equal by default."
    )
    realized_loss: Number = Field(0.0, ge=0, lt=1, description="The loss so far, as a fraction of the pool.")
    defaults: Integer = Field(0, ge=0, description="The number of defaults so far.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for index, size in enumerate(self.loss_sizes):
            if abs(100 * size - max(round(100 * size), 1)) > 1e-9:
                raise InvalidInputError("A loss size must be a multiple of 0.01.", "loss_sizes", index)
        if (probabilities := self.loss_probabilities) is not None:
            if len(probabilities) != len(self.loss_sizes):
                raise InvalidInputError("Give one probability for each of `loss_sizes`.", "loss_probabilities")
            if abs(fsum(probabilities) - 1) > 1e-9:
                raise InvalidInputError(f"These add up to {fsum(probabilities):.10g}, not 1.", "loss_probabilities")
        if self.defaults >= self.name_count:
            raise InvalidInputError("No name is left: `defaults` must be below `name_count`.", "defaults")
        return self


class Hawkes(HawkesPoolTerms):
    """dλ = kappa (theta - λ) dt + sigma sqrt(λ) dW + delta dM, where M adds up the losses at default."""

    initial: NonNegativeParameter = doc("The pool's intensity today, in defaults a year.")
    kappa: NonNegativeParameter = doc("The speed of mean reversion, a year; 0 gives a birth process.")
    theta: NonNegativeParameter = doc("The level that the intensity reverts to, in defaults a year.")
    delta: NonNegativeParameter = doc("The rise of the intensity for the loss of one whole name; 0 is valid.")
    sigma: NonNegativeParameter = Field(0.0, description="The volatility, which multiplies the square root of λ.")

    def build(self, calendar: Calendar, rates: Factor | None) -> SelfExcitingPool:
        require_at_most(MAX_LATTICE - 1, self.name_count, "names", "loss_model", "name_count")
        process = SelfExcitingProcess(
            initial=self.initial,
            kappa=self.kappa,
            theta=self.theta,
            sigma=self.sigma,
            delta=self.delta,
            sizes=self.loss_sizes,
            probabilities=self.loss_probabilities,
        )
        return SelfExcitingPool(process, self.name_count, self.defaults, self.realized_loss)
