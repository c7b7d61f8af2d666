"""The lognormal process of Black and Karasinski (1991), which has no closed form."""

import itertools
from functools import cache
from math import ceil, log
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field
from scipy.interpolate import CubicHermiteSpline, CubicSpline
from scipy.special import roots_hermitenorm

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.errors import UnsupportedModelError
from pricing_core.base.limits import spend
from pricing_core.base.schema import NonNegativeParameter, PositiveParameter, doc
from pricing_core.dates.calendar import Calendar
from pricing_core.processes.base import InfiniteExpectationError, Kicks, Process, Transform, Weight
from pricing_core.processes.ornstein_uhlenbeck import Driven, OrnsteinUhlenbeck

_NODE_COUNTS = (16, 24, 36, 54, 80, 120, 180, 270, 400, 600)
_MAX_REFINEMENTS = 14


class Lognormal(Process):
    """d ln x = kappa (ln theta - ln x) dt + sigma dW. It is always positive."""

    type: Literal["lognormal"] = Field("lognormal", description="The kind of process.")
    initial: PositiveParameter = doc("x today, a year, as a decimal.")
    kappa: NonNegativeParameter = doc("The speed of mean reversion of ln x, a year; 0 is valid.")
    theta: PositiveParameter = doc("The long-run median of x, a year, as a decimal.")
    sigma: NonNegativeParameter = doc("The relative volatility: 0.6 is 60% over a year; 0 is valid.")

    def dynamics(self, calendar: Calendar) -> "Exponentiated":
        return Exponentiated(OrnsteinUhlenbeck.constant(log(self.initial), self.kappa, log(self.theta), self.sigma))

    def rate_levels(self) -> dict[str, float]:
        return {"initial": self.initial, "theta": self.theta}


class _Stretch(NamedTuple):
    """A transform between two kicks, shaped (time, weight)."""

    times: Floats
    log: Numbers
    mean: Numbers


class Exponentiated(Driven):
    """The weighted law of ln x is carried forwards on Gauss-Hermite nodes that move with its mean and spread.

    In Hermite polynomials the transition is exact. The weight is applied by the trapezoidal rule, and two
    step sizes extrapolate to fourth order. Nodes and steps grow until the result stands still.
    """

    accuracy = 1e-7

    def level(self, state: Floats) -> Floats:
        return np.exp(state)

    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        centre, variance = self.driver.moments(t)
        mean = np.exp(centre + variance / 2)
        return mean, mean**2 * np.expm1(variance)

    def probability_below(self, level: Floats, t: Floats) -> Floats:
        return self.driver.probability_below(np.log(np.maximum(level, 0)), t)

    def transform(self, t: Floats, weight: Weight, kicks: Kicks = ()) -> Transform:
        weights = np.ravel(weight)
        shape = np.broadcast_shapes(np.shape(weight), t.shape)
        kicks = [kick for kick in kicks if kick.time <= t.max()]
        if not kicks and not weights.any():
            return Transform(np.zeros(shape), np.broadcast_to(self.moments(t)[0], shape))
        if weights.real.min() < 0 < self.driver.sigma.values[0]:
            raise InfiniteExpectationError
        cuts = [0.0, *(kick.time for kick in kicks), float(t.max())]
        logs, means = np.empty((2, t.size, weights.size), dtype=np.result_type(weights, float))
        for stretch in self._converged(cuts, weights, kicks):
            after = t >= stretch.times[0]
            if stretch.times[-1] - stretch.times[0] < 1e-9:
                logs[after] = stretch.log[0] - weights * stretch.mean[0] * (t[after, None] - stretch.times[0])
                means[after] = stretch.mean[0]
            else:
                logs[after] = CubicHermiteSpline(stretch.times, stretch.log, -weights * stretch.mean)(t[after])
                means[after] = CubicSpline(stretch.times, stretch.mean)(t[after])
        return Transform(logs.T.reshape(shape), means.T.reshape(shape))

    def _converged(self, cuts: list[float], weights: Numbers, kicks: Kicks) -> list[_Stretch]:
        variance = float(self.driver.moments(np.array(cuts[-1:]))[1][0])
        size = min(int(np.searchsorted(_NODE_COUNTS, 30 * variance)), len(_NODE_COUNTS) - 3) or 1
        steps = np.array([max(ceil((b - a) * max(6, 8 * self.speed)), 4) for a, b in itertools.pairwise(cuts)])
        for _ in range(_MAX_REFINEMENTS):
            coarse = self._march(cuts, steps, _NODE_COUNTS[size], weights, kicks)
            if not _gap(coarse, self._march(cuts, steps, _NODE_COUNTS[size - 1], weights, kicks)) < 2e-6:
                if (size := size + 1) == len(_NODE_COUNTS):
                    break
                continue
            fine = self._march(cuts, 2 * steps, _NODE_COUNTS[size], weights, kicks)
            fine = [_Stretch(*(values[::2] for values in stretch)) for stretch in fine]
            if (gap := _gap(coarse, fine)) < 2e-4:
                return [_extrapolated(*pair) for pair in zip(coarse, fine, strict=True)]
            steps *= 2 if gap < 8e-4 else 4
        raise UnsupportedModelError(
            "The lognormal process spreads too widely by this horizon for its grid to converge. Lower `sigma`, "
            "raise `kappa`, ask for earlier times, or use `cir`.",
            "model",
            rooted=True,
        )

    def _march(self, cuts: list[float], steps: Numbers, size: int, weights: Numbers, kicks: Kicks) -> list[_Stretch]:
        cells = int(steps.sum()) * size * weights.size
        cost = 8 * steps.sum() + cells * (0.03 + size / 3000) * (3 if np.iscomplexobj(weights) else 1)
        spend(cost, "Lower `sigma` or `kappa`, or ask for earlier times.", cells=4 * cells)
        nodes, root_weights, basis = _hermite(size)
        kappa = self.driver.kappa.values[0]
        density = np.outer(root_weights, np.ones_like(weights))
        log_scale = np.zeros_like(weights, dtype=density.dtype)
        stretches = []
        for index, count in enumerate(steps):
            times = np.linspace(cuts[index], cuts[index + 1], count + 1)
            step = times[1] - times[0]
            centre, variance = self.driver.moments(times)
            deviation = np.sqrt(variance)
            levels = np.exp(np.minimum(centre[:, None] + deviation[:, None] * nodes, 300))
            if index:
                density = density * np.exp(-kicks[index - 1].loading * levels[0])[:, None]
            memory = np.where(deviation[1:] > 0, np.exp(-kappa * step) * deviation[:-1] / deviation[1:], 1)
            damping = (memory[:, None] ** np.arange(size))[:, :, None]
            # Half a step's weight. The median's share is kept apart, so that the density stays in range.
            medians = np.minimum(np.exp(centre), 1 / (step + 1e-9))
            halves = np.exp(-step / 2 * (levels - medians[:, None])[:, :, None] * weights)
            path = np.empty((count + 1, *density.shape), dtype=density.dtype)
            path[0] = density
            for k in range(count):
                density = path[k + 1] = halves[k + 1] * (basis.T @ (damping[k] * (basis @ (halves[k] * density))))
            totals = root_weights @ path
            areas = step * (medians.cumsum() - (medians + medians[0]) / 2)
            logs = log_scale + np.log(totals) - areas[:, None] * weights
            stretches.append(_Stretch(times, logs, ((root_weights * levels)[:, None] @ path)[:, 0] / totals))
            density, log_scale = density / totals[-1], logs[-1]
        return stretches


@cache
def _hermite(size: int) -> tuple[Floats, Floats, Floats]:
    """Nodes, the square roots of their weights, and the orthogonal map to Hermite coefficients."""
    nodes = np.asarray(roots_hermitenorm(size)[0], dtype=float)
    basis = np.zeros((size + 1, size))
    basis[1] = np.exp(-(nodes**2) / 4)
    for degree in range(1, size):
        basis[degree + 1] = (nodes * basis[degree] - np.sqrt(degree - 1) * basis[degree - 1]) / np.sqrt(degree)
    keep = basis[1] > 0
    basis = basis[1:] / np.where(keep, np.linalg.norm(basis, axis=0), 1)
    return nodes, basis[0], basis


def _gap(first: list[_Stretch], second: list[_Stretch]) -> float:
    """The largest relative difference. A generating function may pass through zero, so there it is absolute."""
    gaps = []
    for a, b in zip(first, second, strict=True):
        if np.iscomplexobj(a.log):
            gaps.append(np.abs(np.exp(a.log) - np.exp(b.log)).max())
        else:
            gaps += [(np.abs(a.log - b.log) / (1 - a.log.clip(max=0))).max(), np.abs(a.mean / b.mean - 1).max()]
    return float(np.max(gaps))


def _extrapolated(coarse: _Stretch, fine: _Stretch) -> _Stretch:
    change = fine.log - coarse.log
    if np.iscomplexobj(change):
        change = change - 2j * np.pi * np.round(change.imag / (2 * np.pi))
    mean = fine.mean + (fine.mean - coarse.mean) / 3
    # Only a generating function underflows without failing `_gap`, and then it is as good as zero.
    return _Stretch(coarse.times, np.nan_to_num(fine.log + change / 3, nan=-700, neginf=-700), np.nan_to_num(mean))
