"""The lognormal process of Black and Karasinski (1991), which has no closed form."""

from math import log
from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base import work
from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.fields import NonNegativeParameter, PositiveParameter, doc
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.base.pricer import not_finite
from pricing_core.dates.calendar import Calendar
from pricing_core.numerics.quadrature import panel_rule
from pricing_core.processes.base import Process
from pricing_core.processes.driven import GaussianDriven
from pricing_core.processes.dynamics import InfiniteExpectationError, Kicks, Transform, Weight
from pricing_core.processes.lognormal_transform import LognormalTransform, LogProcess
from pricing_core.processes.ornstein_uhlenbeck import OrnsteinUhlenbeck

# An imaginary weight this small asks for moments. They come from a tail that no grid reaches.
_INFINITESIMAL = 1e-19
_MAX_CACHED = 16
# The fewest steps that the density's grids take between them, in the time 1 / kappa.
_STEPS_PER_REVERSION = 12


class Lognormal(Process):
    """d ln x = kappa (ln theta - ln x) dt + sigma dW. It is always positive."""

    type: Literal["lognormal"] = Field("lognormal", description="The kind of process.")
    initial: PositiveParameter = doc("x today, a year, as a decimal.")
    kappa: NonNegativeParameter = doc("The speed of mean reversion of ln x, a year; 0 is valid.")
    theta: PositiveParameter = doc("The long-run median of x, a year, as a decimal.")
    sigma: NonNegativeParameter = doc("The relative volatility: 0.6 is 60% over a year; 0 is valid.")

    def dynamics(self, calendar: Calendar) -> "LognormalDynamics":
        return LognormalDynamics(LogProcess(log(self.initial), self.kappa, log(self.theta), self.sigma))

    def rate_levels(self) -> dict[str, float]:
        return {"initial": self.initial, "theta": self.theta}


class LognormalDynamics(GaussianDriven):
    accuracy = 1e-7
    has_closed_form = False

    def __init__(self, process: LogProcess):
        super().__init__(OrnsteinUhlenbeck.constant(*process))
        self._process = process
        # An instrument asks for the same transform again and again, at other times.
        self._transforms: dict[tuple[object, ...], LognormalTransform] = {}

    def level(self, state: Floats, time: float = 0.0) -> Floats:
        return np.exp(state)

    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        centre, variance = self.driver.moments(t)
        mean = np.exp(centre + variance / 2)
        return mean, mean**2 * np.expm1(variance)

    def probability_below(self, level: Floats, t: Floats) -> Floats:
        return self.driver.probability_below(np.log(np.maximum(level, 0)), t)

    def transform_cost(self, horizon: float, times: int, weights: int) -> float:
        steps = _STEPS_PER_REVERSION * self._process.kappa * horizon
        return super().transform_cost(horizon, times, weights) + weights * steps * work.PER_DENSITY_STEP

    def transform(self, t: Floats, weight: Weight, kicks: Kicks = ()) -> Transform:
        weights = np.ravel(weight) + 0.0
        shape, horizon = np.broadcast_shapes(np.shape(weight), t.shape), float(t.max())
        kicks = [kick for kick in kicks if kick.time <= horizon]
        if not kicks and not (weights.any() and horizon):
            return Transform(np.zeros(shape), np.broadcast_to(self.moments(t)[0], shape))
        if weights.real.min() < 0 < self._process.sigma:
            raise InfiniteExpectationError
        if not kicks and np.iscomplexobj(weights) and np.abs(weights).max() < _INFINITESIMAL:
            return Transform(
                self._cumulant_series(t, weights).reshape(shape), np.broadcast_to(self.moments(t)[0], shape)
            )
        key = (weights.tobytes(), *kicks)
        if (cached := self._transforms.get(key)) is None or cached.horizon < horizon:
            if len(self._transforms) == _MAX_CACHED:
                self._transforms.clear()
            cached = self._transforms[key] = LognormalTransform(self._process, weights, kicks, horizon)
        checkpoint()
        require_cells(45 * t.size * weights.size, "Ask for fewer times.")
        log, mean = cached.evaluate(t)
        return Transform(log.reshape(shape), mean.reshape(shape))

    def _cumulant_series(self, t: Floats, weights: Numbers) -> Numbers:
        """-w E[∫x] + w² Var[∫x] / 2, shaped (weight, time)."""
        means, variances = np.transpose([self._moments_of_integral(end) for end in t.tolist()])
        return np.asarray(np.outer(weights**2 / 2, variances) - np.outer(weights, means))

    def _moments_of_integral(self, end: float) -> Floats:
        """The mean and the variance of ∫x, by Gauss panels that shrink towards both ends of each axis."""
        halvings = 0.5 ** np.arange(1, 3 + np.log2(1 + end * self._process.speed(0, 0)))
        cuts, previous = np.union1d(np.append(0, halvings), np.append(1, 1 - halvings)), np.zeros(2)
        for order in (6, 10, 16, 24, 40):
            shares, weights = (values.ravel() for values in panel_rule(cuts, order))
            checkpoint()
            require_cells(4 * shares.size**2, "Ask for an earlier time.")
            later = end * shares
            earlier = np.outer(later, shares)
            decay = np.exp(-self._process.kappa * (later[:, None] - earlier))
            covariances = self.moments(earlier)[0] * np.expm1(self.driver.moments(earlier)[1] * decay)
            weighted_means = end * weights * self.moments(later)[0]
            moments = np.array([weighted_means.sum(), 2 * (weighted_means * later) @ covariances @ weights])
            if np.allclose(moments, previous, rtol=1e-8, atol=0):
                return moments
            previous = moments
        raise not_finite("variance")
