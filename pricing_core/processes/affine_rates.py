"""An intensity and a short rate that are weighted sums of affine factors."""

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.notices import Notice
from pricing_core.processes.affine_factors import AffineFactors, Weights
from pricing_core.processes.dynamics import Dynamics, JointTransform, Kicks, Pair, SharedRate, Transform, Weight
from pricing_core.processes.ornstein_uhlenbeck import ZERO_PROCESS


class WeightedFactors(Dynamics):
    has_closed_form = False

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
    """A short rate: the `base` process of `rates`, if any (state column 0), plus an independent `shared` part."""

    consistency = 1e-10

    def __init__(self, base: Dynamics | None, shared: WeightedFactors, intensity: Weights):
        self.base, self.shared = base or ZERO_PROCESS, shared
        self.accuracy = max(self.base.accuracy, shared.accuracy)
        self.knots = np.union1d(self.base.knots, shared.knots)
        self.can_be_negative = shared.can_be_negative or (base is not None and base.can_be_negative)
        self.pair = _SameFactors(self.base, shared, intensity)

    def transform(self, t: Floats, weight: Weight, kicks: Kicks = ()) -> Transform:
        base, shared = self.base.transform(t, weight), self.shared.transform(t, weight)
        return Transform(base.log + shared.log, base.mean + shared.mean)

    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        mean, variance = np.add(self.base.moments(t), self.shared.moments(t))
        return mean, variance

    def notices(self, horizon: float) -> list[Notice]:
        return self.base.notices(horizon)

    @property
    def speed(self) -> float:
        return max(self.base.speed, self.shared.speed)

    def start(self, paths: int) -> Floats:
        return np.column_stack((self.base.start(paths), self.shared.start(paths)))

    def step(self, state: Floats, start: float, end: float, random: np.random.Generator) -> Floats:
        return self.pair.step(state, state[:, 1:], start, end, random)[0]

    def level(self, state: Floats, time: float = 0.0) -> Floats:
        return self.base.level(state[:, 0], time) + self.shared.level(state[:, 1:], time)


class _SameFactors(Pair):
    def __init__(self, base: Dynamics, shared: WeightedFactors, intensity: Weights):
        self._base, self._factors, self._weights = base, shared.factors, (shared.weights, intensity)

    def transform(self, t: Floats, rate_weight: Weight, weight: Weight, kicks: Kicks) -> JointTransform:
        log, rate, intensity = self._factors.transform(t, self._weights, [rate_weight, weight], kicks)
        base = self._base.transform(t, rate_weight)
        return JointTransform(log + base.log, rate + base.mean, intensity)

    def step(
        self, rate: Floats, intensity: Floats, start: float, end: float, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
        factors = self._factors.step(intensity, end - start, random)
        return np.column_stack((self._base.step(rate[:, 0], start, end, random), factors)), factors

    def covariance(self, t: Floats) -> Floats:
        return self._factors.moments(t, *self._weights)[1]
