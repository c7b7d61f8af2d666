"""What a process supplies: its transform, its moments and its paths."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from pricing_core.base import work
from pricing_core.base.arrays import Floats, Numbers, count_before
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.curves.flat_forward import NO_KNOTS
from pricing_core.processes.diffusion import Diffusion

# One number, or a column of them: the results then have a row for each.
Weight = complex | Numbers


class Kick(NamedTuple):
    """A point mass in a transform: at `time` its exponent gains `loading` × the process (a vector, for a vector)."""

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
    has_closed_form = True

    @abstractmethod
    def transform(self, t: Floats, weight: Weight, kicks: Kicks = ()) -> Transform: ...

    def transform_cost(self, horizon: float, times: int, weights: int) -> float:
        """Work units for `transform` at this many times up to `horizon`, with this many weights."""
        pieces = 1 + count_before(self.knots, horizon)
        solve = (
            work.PER_NUMERICAL_SOLVE
            + (pieces - 1) * work.PER_SOLVER_RESTART
            + pieces * weights * work.PER_SOLVED_WEIGHT
        )
        return (0 if self.has_closed_form else solve) + pieces * times * weights * work.PER_TRANSFORM_POINT

    @abstractmethod
    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance of x(t)."""

    def probability_below(self, level: Floats, t: Floats) -> Floats:
        """P(x(t) < level), for warnings. The default is the normal distribution with the same moments."""
        mean, variance = self.moments(t)
        return normal_probability_below(level, mean, variance)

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
        """The amount that a kick with this loading adds to the exponent, on each path."""
        return loading * self.level(state)


class Pair(ABC):
    """A short rate and an intensity that move together."""

    @abstractmethod
    def transform(self, t: Floats, rate_weight: Weight, weight: Weight, kicks: Kicks) -> JointTransform:
        """The joint transform of the short rate and the intensity. The kicks load on the intensity."""

    @abstractmethod
    def step(
        self, rate: Floats, intensity: Floats, start: float, end: float, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """A draw of both states at `end`."""

    def covariance(self, t: Floats) -> Floats:
        """The covariance of rate and intensity at each time, for warnings; zero where there is no formula."""
        return np.zeros(t.shape)


class SharedRate(Dynamics):
    """The random part of a short rate that moves with the intensity's own factors."""

    pair: Pair


def normal_probability_below(level: Floats, mean: Floats, variance: Floats) -> Floats:
    return np.where(variance > 0, ndtr((level - mean) / np.sqrt(variance)), mean < level)
