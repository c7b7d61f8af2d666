"""What a process supplies, and the fields that every process has."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtr

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.errors import InvalidInputError, UnsupportedModelError
from pricing_core.base.models import Frozen
from pricing_core.base.notices import Notice
from pricing_core.curves.flat_forward import NO_KNOTS
from pricing_core.curves.points import FactorCurve, FlatCurve, PiecewiseCurve, ZeroRateCurve
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.rate_quotes import RateQuoteCurve
from pricing_core.processes.diffusion import Diffusion

PointCurve = FlatCurve | PiecewiseCurve | FactorCurve | ZeroRateCurve
Curve = PointCurve | RateQuoteCurve | CdsQuoteCurve
AnyCurve = Annotated[Curve, Field(discriminator="type")]

# One number, or a column of them: the results then have a row for each.
Weight = complex | Numbers


class Kick(NamedTuple):
    """At `time` the exponent of a transform takes `loading` times the process (a vector, for a vector)."""

    time: float
    loading: float | Floats


Kicks = Sequence[Kick]


class Transform(NamedTuple):
    """With Y = weight ∫x + the kicks up to t: ln E[exp(-Y)], and E[x(t) exp(-Y)] / E[exp(-Y)]."""

    log: Numbers
    mean: Numbers


class JointTransform(NamedTuple):
    """A `Transform` of the short rate and the intensity together, with the weighted mean of each."""

    log: Numbers
    rate: Numbers
    intensity: Numbers


class InfiniteExpectationError(InvalidInputError):
    def __init__(self) -> None:
        super().__init__(
            "An expectation is infinite within the horizon asked, so there is no price. Bring `rate_loading` "
            "or any negative weight or loading closer to 0, lower `sigma`, or ask for earlier times.",
            "model",
            rooted=True,
        )


class Dynamics(ABC):
    """A process x(t) with its dates resolved, before any shift."""

    # Times at which a parameter jumps.
    knots: Floats = NO_KNOTS
    # The error of `transform`.
    accuracy = 1e-12
    # How far its log may be from the integral of its mean; quadrature asks for no more than this.
    consistency = 1e-12
    can_be_negative = False

    @abstractmethod
    def transform(self, t: Floats, weight: Weight, kicks: Kicks = ()) -> Transform: ...

    @abstractmethod
    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance of x(t)."""

    def probability_below(self, level: Floats, t: Floats) -> Floats:
        """P(x(t) < level), for warnings. The default is the normal law with the same moments."""
        mean, variance = self.moments(t)
        return normal_chance_below(level, mean, variance)

    def loading_shape(self) -> tuple[int, ...]:
        return ()

    def notices(self, horizon: float) -> list[Notice]:
        return []

    def correlate(self, intensity: "Dynamics", correlation: float) -> "Pair | None":
        """These dynamics as the short rate, correlated with an intensity; None if there is no method."""
        return None

    def covariance_with_noise(self, t: Floats, kicks: Kicks) -> Floats | None:
        """Cov(W(t), ∫x + the kicks up to t), where W drives x; None unless the two are jointly normal."""
        return None

    def diffusion(self, focus: float, horizon: float, cells: int) -> Diffusion | None:
        """A grid that holds the process up to `horizon` and resolves it at `focus`; None with several factors."""
        return None

    @property
    @abstractmethod
    def speed(self) -> float:
        """The fastest rate of change a year, which sets the steps of simulations."""

    @abstractmethod
    def start(self, paths: int) -> Floats:
        """The state of each path at time 0."""

    @abstractmethod
    def step(self, state: Floats, start: float, end: float, random: np.random.Generator) -> Floats:
        """A draw of the state at `end`; no knot lies between the two times."""

    def level(self, state: Floats, time: float = 0.0) -> Floats:
        """x as a function of the state, in the piece that ends at `time` or holds it."""
        return state

    def loaded(self, state: Floats, loading: float | Floats) -> Floats:
        """What a kick takes."""
        return loading * self.level(state)


class Pair(ABC):
    """A short rate and an intensity that move together."""

    @abstractmethod
    def transform(self, t: Floats, rate_weight: Weight, weight: Weight, kicks: Kicks) -> JointTransform:
        """The kicks take the intensity."""

    @abstractmethod
    def step(
        self, rate: Floats, intensity: Floats, start: float, end: float, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """A draw of both states at `end`."""

    def covariance(self, t: Floats) -> Floats:
        """Of the two at each time, for warnings; zero where there is no formula."""
        return np.zeros(t.shape)


class SharedRate(Dynamics):
    """The random part of a short rate that moves with the intensity's own factors."""

    pair: Pair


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
        """It starts from the field `initial` at the calendar's `now`, and counts its times from then."""

    @property
    def drives_rates(self) -> bool:
        """Whether, as an intensity, it adds a part to the short rate."""
        return False

    def short_rate(self, own: Dynamics | None, calendar: Calendar) -> SharedRate:
        """If it `drives_rates`: the rates' own dynamics with that part."""
        raise UnsupportedModelError("This process has no part in the short rate. Use `affine` with `rate_weights`.")

    def rate_levels(self) -> dict[str, float]:
        """By field, the largest size of each parameter that is itself a level of x: a check on units."""
        return {}


def normal_chance_below(level: Floats, mean: Floats, variance: Floats) -> Floats:
    return np.where(variance > 0, ndtr((level - mean) / np.sqrt(variance)), mean < level)
