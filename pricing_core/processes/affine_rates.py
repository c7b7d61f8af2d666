"""An intensity and a short rate that are weighted sums of affine factors."""

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.notices import Notice
from pricing_core.processes.affine_factors import AffineFactors, Weights
from pricing_core.processes.dynamics import Dynamics, JointTransform, Kicks, Pair, SharedRate, Transform, Weight
from pricing_core.processes.ornstein_uhlenbeck import STANDING_STILL


class WeightedFactors(Dynamics):
    accuracy = consistency = 1e-10

    def __init__(self, factors: AffineFactors, weights: Weights):
        self.factors, self.weights, self.knots = factors, weights, weights.knots
        self.can_be_negative = bool(np.where(factors.is_root, weights.vectors < 0, weights.vectors != 0).any())

    def loading_shape(self) -> tuple[int, ...]:
        return (self.factors.size,)

    def transform(self, t: Floats, weight: Weight, kicks: Kicks = ()) -> Transform:
        return Transform(*self.factors.transform(t, [self.weights], [weight], kicks))

    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        return self.factors.moments(t, self.weights, self.weights)

    def notices(self, horizon: float) -> list[Notice]:
        factors = self.factors
        for i in np.flatnonzero(factors.is_root):
            if 2 * factors.drift[0, i] < factors.covariance[1 + i, i, i] * (1 - 1e-12):
                message = f"Square-root factor {i} can touch zero, since twice its drift there is below its variance."
                return [Notice(code="feller_violated", message=message + " The prices remain exact.")]
        return []

    @property
    def speed(self) -> float:
        return self.factors.speed

    def start(self, paths: int) -> Floats:
        return np.tile(self.factors.initial, (paths, 1))

    def step(self, state: Floats, start: float, end: float, random: np.random.Generator) -> Floats:
        return self.factors.step(state, end - start, random)

    def level(self, state: Floats, time: float = 0.0) -> Floats:
        return self.loaded(state, self.weights.up_to(time))

    def loaded(self, state: Floats, loading: float | Floats) -> Floats:
        return np.asarray(state.dot(loading))


class RateOnFactors(SharedRate):
    """The rates' own process, if any, plus an independent `shared` part. The own state is column 0."""

    consistency = 1e-10

    def __init__(self, own: Dynamics | None, shared: WeightedFactors, intensity: Weights):
        self.own, self.shared = own or STANDING_STILL, shared
        self.accuracy = max(self.own.accuracy, shared.accuracy)
        self.knots = np.union1d(self.own.knots, shared.knots)
        self.can_be_negative = shared.can_be_negative or (own is not None and own.can_be_negative)
        self.pair = _SameFactors(self.own, shared, intensity)

    def transform(self, t: Floats, weight: Weight, kicks: Kicks = ()) -> Transform:
        own, shared = self.own.transform(t, weight), self.shared.transform(t, weight)
        return Transform(own.log + shared.log, own.mean + shared.mean)

    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        mean, variance = np.add(self.own.moments(t), self.shared.moments(t))
        return mean, variance

    def notices(self, horizon: float) -> list[Notice]:
        return self.own.notices(horizon)

    @property
    def speed(self) -> float:
        return max(self.own.speed, self.shared.speed)

    def start(self, paths: int) -> Floats:
        return np.column_stack((self.own.start(paths), self.shared.start(paths)))

    def step(self, state: Floats, start: float, end: float, random: np.random.Generator) -> Floats:
        return self.pair.step(state, state[:, 1:], start, end, random)[0]

    def level(self, state: Floats, time: float = 0.0) -> Floats:
        return self.own.level(state[:, 0], time) + self.shared.level(state[:, 1:], time)


class _SameFactors(Pair):
    def __init__(self, own: Dynamics, shared: WeightedFactors, intensity: Weights):
        self._own, self._factors, self._weights = own, shared.factors, (shared.weights, intensity)

    def transform(self, t: Floats, rate_weight: Weight, weight: Weight, kicks: Kicks) -> JointTransform:
        log, rate, intensity = self._factors.transform(t, self._weights, [rate_weight, weight], kicks)
        own = self._own.transform(t, rate_weight)
        return JointTransform(log + own.log, rate + own.mean, intensity)

    def step(
        self, rate: Floats, intensity: Floats, start: float, end: float, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
        factors = self._factors.step(intensity, end - start, random)
        return np.column_stack((self._own.step(rate[:, 0], start, end, random), factors)), factors

    def covariance(self, t: Floats) -> Floats:
        return self._factors.moments(t, *self._weights)[1]
