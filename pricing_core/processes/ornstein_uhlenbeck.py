"""The Gaussian process dx = (kappa (theta - x) + drift) dt + sigma dW, alone and in correlated pairs."""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.numerics.decay_integrals import integral_of_decay, integral_of_decay_product
from pricing_core.numerics.exponentials import decay_integral
from pricing_core.processes.diffusion import REACH, SAMPLE_SHARES, Diffusion, centred_nodes
from pricing_core.processes.dynamics import Dynamics, JointTransform, Kicks, Pair, Transform, Weight
from pricing_core.processes.parameters import Steps, knots_of, pieces

_NO_DRIFT = Steps.constant(0.0)


class Covariances(NamedTuple):
    """Covariances of a first process with a second. x is a process, and Y the exponent of its transform."""

    x_with_x: Numbers
    x_with_y: Numbers
    y_with_x: Numbers
    y_with_y: Numbers


class OrnsteinUhlenbeck(Dynamics):
    """The dynamics of Vasicek and Ho-Lee. Only a process without mean reversion has a `drift`."""

    can_be_negative = True

    def __init__(self, initial: float, kappa: Steps, theta: Steps, sigma: Steps, drift: Steps = _NO_DRIFT):
        self.initial, self.kappa, self.theta, self.sigma, self.drift = initial, kappa, theta, sigma, drift
        self.knots = np.array(knots_of(kappa, theta, sigma, drift))

    @classmethod
    def constant(cls, initial: float, kappa: float, theta: float, sigma: float) -> "OrnsteinUhlenbeck":
        return cls(initial, Steps.constant(kappa), Steps.constant(theta), Steps.constant(sigma))

    def transform(self, t: Floats, weight: Weight, kicks: Kicks = ()) -> Transform:
        """The exponent Y is normal, so the log is Var Y / 2 - E Y, and the mean is E x - Cov(x, Y)."""
        mean, mean_y = self._means(t, weight, kicks)
        moments = covariances(self, self, t, weight, weight, kicks, kicks)
        return Transform(moments.y_with_y / 2 - mean_y, mean - moments.x_with_y)

    def _means(self, t: Floats, weight: Weight, kicks: Kicks) -> tuple[Floats, Numbers]:
        mean: Any = self.initial
        mean_y: Any = 0.0
        for end, s, kick in pieces(t, knots_of(self.kappa, self.theta, self.drift), kicks):
            kappa, theta, drift = self.kappa.up_to(end), self.theta.up_to(end), self.drift.up_to(end)
            gap_area = (mean - theta) * decay_integral(kappa, s)
            mean_y = mean_y + weight * (gap_area + s * (theta + drift / 2 * s if drift else theta))
            mean = mean - kappa * gap_area + (drift * s if drift else 0.0)
            if kick is not None:
                mean_y = mean_y + kick * mean
        return mean, mean_y

    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        variance: Any = 0.0
        for end, s, _ in pieces(t, knots_of(self.kappa, self.sigma), ()):
            kappa = self.kappa.up_to(end)
            variance = variance + (self.sigma.up_to(end) ** 2 - 2 * kappa * variance) * decay_integral(2 * kappa, s)
        return self._means(t, 0.0, ())[0], np.maximum(variance, 0)

    def correlate(self, intensity: Dynamics, correlation: float) -> Pair | None:
        return GaussianPair(self, intensity, correlation) if isinstance(intensity, OrnsteinUhlenbeck) else None

    def covariance_with_noise(self, t: Floats, kicks: Kicks) -> Floats:
        brownian_motion = OrnsteinUhlenbeck.constant(0.0, 0.0, 0.0, 1.0)
        return covariances(brownian_motion, self, t, wq=1.0, kicks_q=kicks).x_with_y

    def diffusion(self, focus: float, horizon: float, cells: int) -> Diffusion:
        # Discounting by x itself moves the weight down, by up to the deviation of ∫x in deviations of x.
        variance_of_integral = covariances(self, self, np.array([horizon]), wp=1.0, wq=1.0).y_with_y[0]
        return self.centred_diffusion(focus, horizon, cells, REACH + sqrt(variance_of_integral))

    def centred_diffusion(self, focus: float, horizon: float, cells: int, reach: float) -> Diffusion:
        """A grid whose state is x less its mean, so that the nodes follow the process."""
        nodes = centred_nodes(self.moments(np.append(focus, horizon * SAMPLE_SHARES))[1], cells, reach)
        return Diffusion(
            nodes,
            start=0.0,
            level=lambda t: self._means(t, 0.0, ())[0][:, None] + nodes,
            coefficients=lambda t: (-self.kappa.column(t) * nodes, self.sigma.column(t) ** 2),
        )

    @property
    def speed(self) -> float:
        return max(self.kappa.values)

    def start(self, paths: int) -> Floats:
        return np.full(paths, self.initial)

    def step(self, state: Floats, start: float, end: float, random: np.random.Generator) -> Floats:
        return self.shocked(state, start, end, random.standard_normal(state.size))

    def shocked(self, state: Floats, start: float, end: float, shocks: Floats) -> Floats:
        """The exact transition, given standard normal shocks."""
        kappa, s = self.kappa.up_to(end), end - start
        pull = (kappa * self.theta.up_to(end) + self.drift.up_to(end)) * float(decay_integral(kappa, s))
        deviation = self.sigma.up_to(end) * sqrt(decay_integral(2 * kappa, s))
        return np.asarray(state * np.exp(-kappa * s) + pull + deviation * shocks)


ZERO_PROCESS = OrnsteinUhlenbeck.constant(0.0, 0.0, 0.0, 0.0)


class DrivenPair(Pair):
    """Two processes whose states are correlated Ornstein-Uhlenbeck processes."""

    def __init__(self, rate: OrnsteinUhlenbeck, intensity: OrnsteinUhlenbeck, correlation: float):
        self.rate, self.intensity, self.correlation = rate, intensity, correlation

    def step(
        self, rate: Floats, intensity: Floats, start: float, end: float, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
        kappas = self.rate.kappa.up_to(end), self.intensity.kappa.up_to(end)
        both, first, second = decay_integral(np.array([sum(kappas), 2 * kappas[0], 2 * kappas[1]]), end - start)
        # Over a finite step, different speeds of reversion loosen the correlation a little.
        rho = self.correlation * min(both / sqrt(first * second), 1)
        shocks, others = random.standard_normal((2, rate.size))
        return (
            self.rate.shocked(rate, start, end, shocks),
            self.intensity.shocked(intensity, start, end, rho * shocks + sqrt(1 - rho**2) * others),
        )


class GaussianPair(DrivenPair):
    def transform(self, t: Floats, rate_weight: Weight, weight: Weight, kicks: Kicks) -> JointTransform:
        rate, intensity = self.rate.transform(t, rate_weight), self.intensity.transform(t, weight, kicks)
        cross = covariances(self.rate, self.intensity, t, rate_weight, weight, kicks_q=kicks)
        return JointTransform(
            rate.log + intensity.log + self.correlation * cross.y_with_y,
            rate.mean - self.correlation * cross.x_with_y,
            intensity.mean - self.correlation * cross.y_with_x,
        )

    def covariance(self, t: Floats) -> Floats:
        return self.correlation * covariances(self.rate, self.intensity, t).x_with_x


def covariances(
    p: OrnsteinUhlenbeck,
    q: OrnsteinUhlenbeck,
    t: Floats,
    wp: Weight = 0.0,
    wq: Weight = 0.0,
    kicks_p: Kicks = (),
    kicks_q: Kicks = (),
) -> Covariances:
    """Covariances of p and q on one Brownian motion, under the weights wp and wq. p has the kicks of q, or none."""
    xx: Any = None
    for end, s, kick in pieces(t, knots_of(p.kappa, p.sigma, q.kappa, q.sigma), kicks_q):
        kp, kq, noise = p.kappa.up_to(end), q.kappa.up_to(end), p.sigma.up_to(end) * q.sigma.up_to(end)
        hp = decay_integral(kp, s)
        if kp == kq:
            hq, area = hp, integral_of_decay_product(kp, kq, s, hp, hp)
            p_with_hq = q_with_hp = hp * hp / 2
        else:
            hq = decay_integral(kq, s)
            area = integral_of_decay_product(kp, kq, s, hp, hq)
            p_with_hq = integral_of_decay(kq, s, hq) - kp * area
            q_with_hp = hp * hq - p_with_hq
        fresh_xx = noise * decay_integral(kp + kq, s)
        fresh_xy, fresh_yx, fresh_yy = noise * wq * p_with_hq, noise * wp * q_with_hp, noise * wp * wq * area
        if xx is None:
            xx, xy, yx, yy = fresh_xx, fresh_xy, fresh_yx, fresh_yy
        else:
            decay_p, decay_q, carried_xy = 1 - kp * hp, 1 - kq * hq, xy + wq * hq * xx
            yy = yy + wp * hp * carried_xy + wq * hq * yx + fresh_yy
            xy, yx = decay_p * carried_xy + fresh_xy, decay_q * (yx + wp * hp * xx) + fresh_yx
            xx = decay_p * decay_q * xx + fresh_xx
        if kick is not None:
            yy, xy = yy + kick * yx, xy + kick * xx
            if kicks_p:
                yy, yx = yy + kick * xy, yx + kick * xx
    return Covariances(xx, xy, yx, yy)
