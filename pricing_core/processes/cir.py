"""The square-root process of Cox, Ingersoll and Ross (1985)."""

from typing import Any, Literal

import numpy as np
from pydantic import Field
from scipy.special import chndtr, gammainc

from pricing_core.base import work
from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.fields import NonNegativeParameter, doc
from pricing_core.base.notices import Notice
from pricing_core.dates.calendar import Calendar
from pricing_core.numerics.exponentials import decay_integral
from pricing_core.numerics.finite_differences import stretched_grid
from pricing_core.processes.base import Process
from pricing_core.processes.cir_transform import square_root_transform
from pricing_core.processes.diffusion import REACH, SAMPLE_SHARES, Diffusion, centred_nodes
from pricing_core.processes.dynamics import Dynamics, InfiniteExpectationError, Kicks, Transform, Weight
from pricing_core.processes.parameters import NonNegativeVarying, Steps, knots_of, largest, pieces


class Cir(Process):
    """dx = kappa (theta - x) dt + sigma sqrt(x) dW. It is never negative."""

    type: Literal["cir"] = Field("cir", description="The kind of process.")
    initial: NonNegativeParameter = doc("x today, a year, as a decimal.")
    kappa: NonNegativeVarying = doc("The speed of mean reversion, a year; 0 is valid.")
    theta: NonNegativeVarying = doc("The level that x reverts to, a year, as a decimal.")
    sigma: NonNegativeVarying = doc("The volatility, which multiplies the square root of x; 0 is valid.")

    def dynamics(self, calendar: Calendar) -> "SquareRoot":
        return SquareRoot(
            self.initial,
            Steps.of(self.kappa, calendar, "kappa"),
            Steps.of(self.theta, calendar, "theta"),
            Steps.of(self.sigma, calendar, "sigma"),
        )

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
        table = self._table(kicks)
        # Under a negative weight the formula passes through complex numbers, although its value is real.
        can_explode = isinstance(weight, float | int) and weight < 0
        weights = np.array(weight + 0.0, dtype=complex if can_explode else None).ravel()
        log, mean = self._transform_in_batches(table, weights, t.ravel())
        if can_explode:
            if not np.isfinite(log).all():
                raise InfiniteExpectationError
            log, mean = log.real, mean.real
        if isinstance(weight, np.ndarray):
            return Transform(log, mean)
        return Transform(log.reshape(t.shape), mean.reshape(t.shape))

    def _transform_in_batches(self, table: Floats, weights: Numbers, t: Floats) -> tuple[Numbers, Numbers]:
        cost = len(table) * weights.size * t.size * work.PER_TRANSFORM_POINT
        if cost < work.PER_BATCH:
            return square_root_transform(self.initial, table, weights, t)
        parts = [square_root_transform(self.initial, table, weights, t[part]) for part in work.batches(t.size, cost)]
        return tuple(np.concatenate(parts, axis=2))

    def _table(self, kicks: Kicks) -> Floats:
        """A row for each piece, with the columns that the kernel names."""
        if not kicks and not self._knots:
            return np.array([(np.inf, self.kappa.values[0], self.theta.values[0], self.sigma.values[0], 0.0)])
        loadings = {kick.time: kick.loading for kick in kicks}
        ends = [*sorted({*self._knots, *loadings}), np.inf]
        return np.array([(end, *self.parameters(end), loadings.get(end, 0.0)) for end in ends])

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
            # There is no closed form here, so the gamma distribution with the same moments stands in.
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
        """A grid whose nodes are evenly spaced in the square root of x, from zero.

        At zero the variance vanishes and the drift points inwards, so the equation needs no boundary condition, whether
        or not Feller's holds.
        """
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
        """The exact transition: a noncentral chi-squared distribution."""
        kappa, theta, sigma = self.parameters(end)
        h = float(decay_integral(kappa, end - start))
        decayed, scale = state * np.exp(-kappa * (end - start)), sigma**2 * h / 2
        if scale <= 1e-12 * (decayed.max() + kappa * theta * h):
            # Too many degrees of freedom for the generators, and by then the distribution is normal.
            deviation = np.sqrt(scale * (2 * decayed + kappa * theta * h))
            return np.asarray(np.abs(decayed + kappa * theta * h + deviation * random.standard_normal(state.size)))
        shape = kappa * theta * h / scale
        if shape > 0.5:
            return np.asarray(scale / 2 * random.noncentral_chisquare(2 * shape, 2 * decayed / scale))
        return np.asarray(scale * random.standard_gamma(shape + random.poisson(decayed / scale)))
