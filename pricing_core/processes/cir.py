"""The square-root process of Cox, Ingersoll and Ross (1985)."""

from typing import Any, Literal

import numpy as np
from pydantic import Field
from scipy.special import chndtr, gammainc, log1p

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.schema import NonNegativeParameter, Notice, doc
from pricing_core.dates.calendar import Calendar
from pricing_core.numerics.exponentials import TINY, decay_integral
from pricing_core.numerics.finite_differences import stretched_grid
from pricing_core.processes.base import Dynamics, InfiniteExpectationError, Kicks, Process, Transform, Weight
from pricing_core.processes.diffusion import REACH, SAMPLE_SHARES, Diffusion, centred_nodes
from pricing_core.processes.parameters import NonNegativeVarying, Steps, knots_of, largest, pieces


class Cir(Process):
    """dx = kappa (theta - x) dt + sigma sqrt(x) dW. It is never negative."""

    type: Literal["cir"] = Field("cir", description="The kind of process.")
    initial: NonNegativeParameter = doc("x today, a year, as a decimal.")
    kappa: NonNegativeVarying = doc("The speed of mean reversion, a year; 0 is valid.")
    theta: NonNegativeVarying = doc("The level that x reverts to, a year, as a decimal.")
    sigma: NonNegativeVarying = doc("The volatility, which multiplies the square root of x; 0 is valid.")

    def dynamics(self, calendar: Calendar) -> "SquareRoot":
        parameters = (Steps.of(getattr(self, name), calendar, name) for name in ("kappa", "theta", "sigma"))
        return SquareRoot(self.initial, *parameters)

    def rate_levels(self) -> dict[str, float]:
        return {"initial": self.initial, "theta": largest(self.theta)}


class SquareRoot(Dynamics):
    def __init__(self, initial: float, kappa: Steps, theta: Steps, sigma: Steps):
        self.initial, self.kappa, self.theta, self.sigma = initial, kappa, theta, sigma
        self._knots = knots_of(kappa, theta, sigma)
        if self._knots:
            self.knots = np.array(self._knots)

    @classmethod
    def constant(cls, initial: float, kappa: float, theta: float, sigma: float) -> "SquareRoot":
        return cls(initial, Steps.constant(kappa), Steps.constant(theta), Steps.constant(sigma))

    def parameters(self, up_to: float) -> tuple[float, float, float]:
        return self.kappa.up_to(up_to), self.theta.up_to(up_to), self.sigma.up_to(up_to)

    def transform(self, t: Floats, weight: Weight, kicks: Kicks = ()) -> Transform:
        """exp(a - b x(0)), chained backwards from b = u at t. Its derivative in u gives the mean."""
        can_explode = isinstance(weight, float | int) and weight < 0
        total: tuple[Any, Any, Any, Any] | None = None
        for piece in pieces(t, self._knots, kicks, backwards=True):
            kappa, theta, sigma = self.parameters(piece.end)
            s, pull = piece.elapsed, kappa * theta
            gamma: Any = (kappa**2 + 2 * sigma**2 * weight) ** 0.5 + TINY
            gamma = complex(gamma) if can_explode else gamma
            # Written around h and ln(1 + x)/x, nothing cancels or overflows as kappa or sigma goes to zero,
            # and the logarithm stays on one branch for a complex weight.
            scaled_weight = weight / (gamma + kappa)
            g = sigma**2 * scaled_weight
            u = 0.0 if total is None else total[1] if piece.kick is None else total[1] + piece.kick
            decay = np.expm1(-gamma * s)
            h = decay / -gamma
            decay += 1
            x = (sigma**2 / 2 * u - g) * h - TINY
            if can_explode:
                _refuse_explosion(gamma, kappa + sigma**2 * np.real(u), s, x)
            # NumPy's log1p is quicker, but only SciPy's keeps a small complex argument exact.
            h_log = h * (np.log1p if x.dtype == float else log1p)(x) / x
            shrink = 1 / (1 + x)
            h *= shrink
            decay *= shrink
            a, mean_a, mean_b = 2 * pull * scaled_weight * (h_log - s), pull * h, decay * shrink
            if total is None:
                total = a, weight * h, mean_a, mean_b
            else:
                b = u * decay + (u * g + weight) * h
                total = total[0] + a - pull * u * h_log, b, total[2] + total[3] * mean_a, total[3] * mean_b
        assert total is not None
        a, b, mean_a, mean_b = total
        log, mean = a - b * self.initial, mean_a + mean_b * self.initial
        return Transform(log.real, mean.real) if can_explode else Transform(log, mean)

    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        mean, variance = np.full(t.shape, self.initial), np.zeros(t.shape)
        for piece in pieces(t, self._knots, ()):
            kappa, theta, sigma = self.parameters(piece.end)
            decay, h = np.exp(-kappa * piece.elapsed), decay_integral(kappa, piece.elapsed)
            variance = variance * decay**2 + sigma**2 * h * (mean * decay + kappa * theta * h / 2)
            mean = mean * decay + kappa * theta * h
        return mean, variance

    def probability_below(self, level: Floats, t: Floats) -> Floats:
        mean, variance = self.moments(t)
        kappa, theta, sigma = self.parameters(np.inf)
        positive = np.maximum(level, 0)
        if self._knots or not variance.max() > 1e-4 * mean.max() ** 2:
            # The gamma law with the same moments stands in for a law that has no closed form.
            below: Any = gammainc(mean**2 / variance, positive * mean / variance)
        else:
            scale = sigma**2 * decay_integral(kappa, t) / 4
            degrees = max(4 * kappa * theta / sigma**2, 1e-9)
            below = chndtr(positive / scale, degrees, self.initial * np.exp(-kappa * t) / scale)
        return np.where((variance > 0) & np.isfinite(below), below, mean < level)

    def notices(self, horizon: float) -> list[Notice]:
        for end in (*(knot for knot in self._knots if knot < horizon), horizon):
            kappa, theta, sigma = self.parameters(end)
            if 2 * kappa * theta < sigma**2 * (1 - 1e-12):
                message = (
                    f"2 kappa theta = {2 * kappa * theta:.4g} is below sigma² = {sigma**2:.4g}, so a CIR "
                    "process can touch zero. The prices remain exact."
                )
                return [Notice(code="feller_violated", message=message)]
        return []

    def diffusion(self, focus: float, horizon: float, cells: int) -> Diffusion:
        """Nodes even in the square root of x, from zero. There the variance vanishes and the drift points
        inwards, so the equation needs no boundary condition, whether or not Feller's holds."""
        means, variances = self.moments(np.append(focus, horizon * SAMPLE_SHARES))
        # A process that stays well clear of zero may be a narrow, moving peak; then the grid follows its mean.
        follows_mean = REACH * variances.max() ** 0.5 <= means.min()
        if follows_mean:
            nodes = centred_nodes(variances, cells)
        else:
            # The root of x is nearly normal.
            deviations = np.sqrt(variances / (2 * means + 1e-300))
            top, centre = (np.sqrt(means) + 0.8 * REACH * deviations).max(), (self.initial**0.5 + means[0] ** 0.5) / 2
            width = max(deviations[0], abs(centre - self.initial**0.5), top / 200)
            nodes = stretched_grid(0.0, top, centre, 1.5 * width, cells) ** 2

        def level(t: Floats) -> Floats:
            return (self.moments(t)[0] if follows_mean else np.zeros(t.size))[:, None] + nodes

        def coefficients(t: Floats) -> tuple[Floats, Floats]:
            pull = -nodes if follows_mean else self.theta.column(t) - nodes
            return self.kappa.column(t) * pull, self.sigma.column(t) ** 2 * np.maximum(level(t), 0)

        return Diffusion(nodes, 0.0 if follows_mean else self.initial, level, coefficients)

    @property
    def speed(self) -> float:
        return max(*self.kappa.values, *self.sigma.values)

    def start(self, paths: int) -> Floats:
        return np.full(paths, self.initial)

    def step(self, state: Floats, start: float, end: float, random: np.random.Generator) -> Floats:
        """The exact transition: a noncentral chi-squared law."""
        kappa, theta, sigma = self.parameters(end)
        h = float(decay_integral(kappa, end - start))
        kept, scale = state * np.exp(-kappa * (end - start)), sigma**2 * h / 2
        if scale <= 1e-12 * (kept.max() + kappa * theta * h):
            # Too many degrees of freedom for the generators, and by then the law is normal.
            spread = np.sqrt(scale * (2 * kept + kappa * theta * h))
            return np.asarray(np.abs(kept + kappa * theta * h + spread * random.standard_normal(state.size)))
        shape = kappa * theta * h / scale
        if shape > 0.5:
            return np.asarray(scale / 2 * random.noncentral_chisquare(2 * shape, 2 * kept / scale))
        return np.asarray(scale * random.standard_gamma(shape + random.poisson(kept / scale)))


def _refuse_explosion(gamma: complex, slope: float | Floats, s: Floats, x: Numbers) -> None:
    """Under a negative weight b runs to minus infinity when 1 + x first passes through zero."""
    omega = abs(gamma.imag)
    exploded = omega * s / 2 >= np.arctan2(omega, -slope) if omega else np.real(x) <= -1
    if np.any(exploded):
        raise InfiniteExpectationError
