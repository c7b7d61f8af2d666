"""The square of a Vasicek process: never negative, yet free to correlate with another of its kind."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.fields import NonNegativeParameter, Parameter, doc
from pricing_core.dates.calendar import Calendar
from pricing_core.numerics.ode import BlowUpError, solve_batch
from pricing_core.processes.base import Process
from pricing_core.processes.driven import GaussianDriven
from pricing_core.processes.dynamics import (
    Dynamics,
    InfiniteExpectationError,
    JointTransform,
    Kick,
    Kicks,
    Pair,
    Transform,
    Weight,
    normal_probability_below,
)
from pricing_core.processes.ornstein_uhlenbeck import ZERO_PROCESS, DrivenPair, OrnsteinUhlenbeck


class QuadraticGaussian(Process):
    """x = X², where dX = kappa (theta - X) dt + sigma dW. An `initial` of 0.2 starts x at 0.04."""

    type: Literal["quadratic_gaussian"] = Field("quadratic_gaussian", description="The kind of process.")
    initial: Parameter = doc("X today: the square root of a rate a year.")
    kappa: NonNegativeParameter = doc("The speed of mean reversion of X, a year; 0 is valid.")
    theta: Parameter = doc("The level that X reverts to.")
    sigma: NonNegativeParameter = doc("The absolute volatility of X over a year; 0 is valid.")

    def dynamics(self, calendar: Calendar) -> "QuadraticGaussianDynamics":
        return QuadraticGaussianDynamics(OrnsteinUhlenbeck.constant(self.initial, self.kappa, self.theta, self.sigma))

    def rate_levels(self) -> dict[str, float]:
        return {"initial": self.initial**2, "theta": self.theta**2}


class QuadraticGaussianDynamics(GaussianDriven):
    has_closed_form = False

    accuracy = consistency = 1e-10

    def level(self, state: Floats, time: float = 0.0) -> Floats:
        return state * state

    def transform(self, t: Floats, weight: Weight, kicks: Kicks = ()) -> Transform:
        joint = SquaredPair(ZERO_PROCESS, self.driver, 0.0).transform(t, 0.0, weight, kicks)
        return Transform(joint.log, joint.intensity)

    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        mean, variance = self.driver.moments(t)
        return mean**2 + variance, 2 * variance * (variance + 2 * mean**2)

    def probability_below(self, level: Floats, t: Floats) -> Floats:
        root, moments = np.sqrt(np.maximum(level, 0)), self.driver.moments(t)
        return normal_probability_below(root, *moments) - normal_probability_below(-root, *moments)

    def correlate(self, intensity: Dynamics, correlation: float) -> Pair | None:
        return (
            SquaredPair(self.driver, intensity.driver, correlation)
            if isinstance(intensity, QuadraticGaussianDynamics)
            else None
        )


class SquaredPair(DrivenPair):
    """Weighting paths by exp(-∫X'QX) keeps X normal, with moments that follow the Kalman-Bucy equations.

    These Riccati equations run forwards, so one solution serves every time. The state is the two means,
    the three covariances and the log of the expectation.
    """

    def transform(self, t: Floats, rate_weight: Weight, weight: Weight, kicks: Kicks) -> JointTransform:
        wr, wx = np.broadcast_arrays(np.ravel(rate_weight), np.ravel(weight))
        state = np.zeros((wx.size, 6), dtype=np.result_type(wr, wx, float))
        state[:, :2] = self.rate.initial, self.intensity.initial
        derivative = self._riccati_equations(wr, wx)
        times, position = np.unique(t, return_inverse=True)
        parts, start = [], 0.0
        try:
            for end, loading in (*(kick for kick in kicks if kick.time <= times[-1]), Kick(np.inf, 0.0)):
                inside = times[(times >= start) & (times < end)]
                states = solve_batch(derivative, state, np.append(inside, min(end, times[-1])) - start)
                parts.append(states[:-1])
                state, start = _kicked(states[-1], float(loading)), end
        except BlowUpError:
            raise InfiniteExpectationError from None
        shape = np.broadcast_shapes(np.shape(rate_weight), np.shape(weight), t.shape)
        mr, mx, vr, vx, _, log = np.concatenate(parts)[position].T.reshape(6, *shape)
        return JointTransform(log, mr * mr + vr, mx * mx + vx)

    def _riccati_equations(self, rate_weights: Numbers, weights: Numbers) -> Any:
        (kr, tr, sr), (kx, tx, sx) = (
            (p.kappa.values[0], p.theta.values[0], p.sigma.values[0]) for p in (self.rate, self.intensity)
        )
        cross_noise = self.correlation * sr * sx
        # For one system, Python's floats are ten times as fast as arrays of one element.
        single = weights.size == 1
        wr, wx = (rate_weights.item(), weights.item()) if single else (rate_weights, weights)

        def derivative(state: Numbers) -> Any:
            mr, mx, vr, vx, cross, _ = state[0].tolist() if single else state.T
            derivatives = (
                kr * (tr - mr) - 2 * (vr * wr * mr + cross * wx * mx),
                kx * (tx - mx) - 2 * (cross * wr * mr + vx * wx * mx),
                sr * sr - 2 * (kr * vr + wr * vr * vr + wx * cross * cross),
                sx * sx - 2 * (kx * vx + wr * cross * cross + wx * vx * vx),
                cross_noise - cross * (kr + kx + 2 * (wr * vr + wx * vx)),
                -wr * (mr * mr + vr) - wx * (mx * mx + vx),
            )
            return derivatives if single else np.transpose(derivatives)

        return derivative


def _kicked(state: Numbers, loading: float) -> Numbers:
    """The state after weighting by exp(-loading X²), where X is the second factor."""
    mr, mx, vr, vx, cross, log = state.T
    shrink = 1 / (1 + 2 * loading * vx)
    gain = 2 * loading * shrink
    log = log + np.log(shrink) / 2 - gain * mx * mx / 2
    return np.transpose([mr - gain * cross * mx, mx * shrink, vr - gain * cross**2, vx * shrink, cross * shrink, log])
