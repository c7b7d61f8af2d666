"""E[exp(-w ∫x - kicks)] of a lognormal process at all times, to a stated tolerance.

Time is cut into panels that start short, today and after each kick, and grow. The density is marched through
them with 1, 2, 3, 4, 6, ... times as many steps, and Romberg's extrapolation takes the step to zero. Within a
panel the weighted mean of x is the polynomial through nine samples, and the log is its integral.
"""

from itertools import pairwise
from math import ceil, exp, floor, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from pricing_core.base import work
from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.errors import UnsupportedModelError
from pricing_core.base.limits import require_cells
from pricing_core.numerics.exponentials import decay_integral
from pricing_core.processes.dynamics import Kicks, Transform
from pricing_core.processes.lognormal_density import SPACING, Move, Nodes, Samples, band_width, march, transition

# The bound on the change from one extrapolation to the next, which overstates the error of the later one.
_TOLERANCE = 2e-7
_INTERVALS = 8
_MULTIPLES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
_FINENESSES = (1, 2, 4, 8, 16)
# In standard deviations of z.
_REACH, _FARTHEST = 7.5, 40.0
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(np.linspace(-1, 1, _INTERVALS + 1), _INTERVALS))
_CHEBYSHEV_MEANS = np.array([0.0 if degree % 2 else 1 / (1 - degree**2) for degree in range(_INTERVALS + 1)])
_REMEDY = "Lower `sigma` or `kappa`, or ask for earlier times."


class LogProcess(NamedTuple):
    """d ln x = kappa (level - ln x) dt + sigma dW."""

    initial: float
    kappa: float
    level: float
    sigma: float

    def median(self, t: Floats) -> Floats:
        return np.exp(self.level + (self.initial - self.level) * np.exp(-self.kappa * t))

    def deviation(self, t: float) -> float:
        """The standard deviation of z, the noise in ln x for each unit of sigma."""
        return sqrt(decay_integral(2 * self.kappa, t))

    def speed(self, t: float, weighted_level: float) -> float:
        """The fastest rate of change a year from time t on, where w x is about `weighted_level`."""
        pull = self.kappa * max(abs(self.initial - self.level) * exp(-self.kappa * t), 1)
        return max(pull, self.sigma**2, self.sigma * sqrt(weighted_level), 0.1)


class _Panel(NamedTuple):
    start: float
    width: float
    steps_per_sample: int
    # The loading of a kick at its start.
    loading: float


class LognormalTransform:
    """The transform up to `horizon`, for several weights at once."""

    def __init__(self, process: LogProcess, weights: Numbers, kicks: Kicks, horizon: float):
        self.horizon, self._process, self._weights = horizon, process, weights
        self._kicks = {kick.time: float(kick.loading) for kick in kicks if kick.time <= horizon}
        self._is_complex = np.iscomplexobj(weights)
        times = horizon * np.linspace(0, 1, 33) ** 2
        heaviest = float(np.abs(weights).max())
        self._weighted_level = heaviest * float(process.median(times).max())
        # Where survival is unlikely, the paths that make it lie far down: at a cost of up to this in the log.
        exponent = heaviest * np.trapezoid(process.median(times), times)
        exponent += sum(loading * process.median(np.array(time)) for time, loading in self._kicks.items())
        self._reach_down = min(sqrt(_REACH**2 + 2 * exponent), _FARTHEST)
        for fineness in _FINENESSES:
            self._panels = self._make_panels(fineness)
            self._samples = self._extrapolated()
            # By panel, weight and degree.
            self._means = self._samples.mean @ _TO_CHEBYSHEV.T
            # Either of the last two coefficients can be small by accident.
            roughness = np.abs(self._means[..., -2:]) @ [0.1, 1] / np.abs(self._samples.mean).min(axis=-1)
            # A generating function may pass through zero, where its mean has a pole; it is read at a panel's end.
            if self._is_complex or roughness.max() < _TOLERANCE:
                return
        raise _not_converged()

    def evaluate(self, t: Floats) -> Transform:
        """The transform at the times t, shaped (weight, time)."""
        starts, widths, *_ = np.array(self._panels).T
        panel = starts.searchsorted(t, "right") - 1
        share, means = (t - starts[panel]) / widths[panel], self._means[panel]
        mean = np.einsum("twd,td->wt", means, chebyshev.chebvander(2 * share - 1, _INTERVALS))
        # The mean of the polynomial up to `share`, by a Gauss rule, which keeps the digits of a short time.
        nodes, gauss = np.polynomial.legendre.leggauss(5)
        averages = gauss / 2 @ chebyshev.chebvander(share[:, None] * (nodes + 1) - 1, _INTERVALS)
        area = np.einsum("twd,td->wt", means, averages) * share * widths[panel]
        at_start = self._log_at_ends(self._samples) - self._log_increments(self._samples)
        at_start[0] = 0  # Exactly, so that a tiny default probability keeps its digits.
        log = at_start[panel].T - self._weights[:, None] * area
        if self._is_complex:
            whole = -self._weights * widths[:, None] * (self._means @ _CHEBYSHEV_MEANS)
            log += (self._log_increments(self._samples) - whole)[panel].T * share
        return Transform(log, mean)

    def _log_increments(self, samples: Samples) -> Numbers:
        """The change of the log over each panel. For a real weight it is the exact integral of `evaluate`'s mean."""
        if self._is_complex:
            return np.asarray(samples.log[..., -1] - samples.log[..., 0])
        widths = np.array([[panel.width] for panel in self._panels])
        return np.asarray(-self._weights * widths * (samples.mean @ _TO_CHEBYSHEV.T @ _CHEBYSHEV_MEANS))

    def _log_at_ends(self, samples: Samples) -> Numbers:
        return np.asarray((samples.log[..., 0] + self._log_increments(samples)).cumsum(axis=0))

    def _make_panels(self, fineness: int) -> list[_Panel]:
        panels, kick_times = [], [0.0, *self._kicks]
        for kick_time, end in pairwise([*kick_times, self.horizon]):
            shortest = 1 / self._process.speed(kick_time, self._weighted_level)
            edges = [kick_time]
            while edges[-1] < end:  # The widths grow geometrically.
                edges.append(edges[-1] + max(shortest, (edges[-1] - kick_time) / 2) / fineness)
            if kick_time == kick_times[-1] and end - kick_time < shortest / (20 * fineness):
                # A sliver would need fine nodes; the start of a whole panel serves as well.
                edges = [kick_time, kick_time + shortest / fineness]
            else:
                edges = list(kick_time + (np.array(edges) - kick_time) * (end - kick_time) / (edges[-1] - kick_time))
            for start, stop in pairwise(edges):
                steps = ceil(2 * (stop - start) * self._process.speed(start, self._weighted_level) / _INTERVALS)
                panels.append(
                    _Panel(start, stop - start, steps, self._kicks.get(start, 0.0) if start == kick_time else 0.0)
                )
        return panels

    def _extrapolated(self) -> Samples:
        """Samples extrapolated to a zero step, shaped (panel, weight, time). The error is a series in step²."""
        runs: list[Samples] = []
        best = None
        for count, multiple in enumerate(_MULTIPLES, start=1):
            runs.append(self._marched(multiple))
            before, best = best, _extrapolate_to_zero_step(runs[-4:], _MULTIPLES[:count][-4:])
            if before is not None and count > 2 and self._change(before, best) < _TOLERANCE:
                return best
        raise _not_converged()

    def _change(self, before: Samples, after: Samples) -> float:
        first, second = self._log_at_ends(before), self._log_at_ends(after)
        if self._is_complex:
            return float(np.abs(np.exp(first) - np.exp(second)).max())
        in_log = np.abs(first - second) / np.maximum(np.abs(second) / 30, 1)
        return float(np.max([in_log.max(), np.abs(before.mean / after.mean - 1).max()]))

    def _marched(self, multiple: int) -> Samples:
        """Samples from `multiple` times the basic steps. Each panel's log counts from the previous panel's end.

        A panel that starts with a kick therefore starts at the log of that kick.
        """
        process, weights = self._process, self._weights
        counts = [_INTERVALS * panel.steps_per_sample * multiple for panel in self._panels]
        deviations = [process.deviation(panel.width / count) for panel, count in zip(self._panels, counts, strict=True)]
        source, densities, panel_samples = Nodes(0, 1, 1.0), np.ones((weights.size, 1), weights.dtype), []
        for index, (panel, count, deviation) in enumerate(zip(self._panels, counts, deviations, strict=True)):
            step = panel.width / count
            nodes = self._nodes(panel, step, SPACING * deviation)
            # The last nodes are the source of the next panel's first step, which may be a much shorter one.
            last = self._nodes(panel, step, SPACING * min(deviations[index : index + 2]))
            node_pairs = (source, nodes), (nodes, nodes), (nodes, last)
            band_sizes = [start.size * band_width(end, deviation) for start, end in node_pairs]
            require_cells(max(count, *band_sizes, last.size * weights.size), _REMEDY)
            medians = process.median(panel.start + step * np.arange(count + 1))
            source_ratios = self._ratios(source)
            kick = np.zeros(weights.size)
            if panel.loading:
                exponents = panel.loading * medians[0] * source_ratios
                densities = densities * np.exp(exponents[0] - exponents)
                kick = np.log(densities.sum(axis=1)) - exponents[0]
                densities /= densities.sum(axis=1, keepdims=True)
            decay = exp(-process.kappa * step)
            entering, inner = (
                Move(transition(*pair, decay, deviation), self._ratios(nodes)) for pair in node_pairs[:2]
            )
            leaving = inner if last == nodes else Move(transition(nodes, last, decay, deviation), self._ratios(last))
            moves = entering, inner, leaving
            cost = weights.size * count * (work.PER_DENSITY_STEP + band_sizes[1] * work.PER_PRODUCT)
            marched = [
                march(densities[rows], weights[rows], source_ratios, moves, medians, step, count // _INTERVALS)
                for rows in work.batches(weights.size, cost)
            ]
            samples = Samples(*np.concatenate([part for part, _ in marched], axis=1))
            densities = np.concatenate([part for _, part in marched])
            if not self._is_complex and not densities[:, 0].max() < 1e-8:
                raise _not_converged()  # The surviving paths have left the grid.
            panel_samples.append(Samples(samples.log + kick[:, None], samples.mean))
            source = last
        return Samples(np.array([part.log for part in panel_samples]), np.array([part.mean for part in panel_samples]))

    def _ratios(self, nodes: Nodes) -> Floats:
        """The ratio of x to its median at each node."""
        return np.exp(np.minimum(self._process.sigma * nodes.values, 600))

    def _nodes(self, panel: _Panel, step: float, spacing: float) -> Nodes:
        process, end = self._process, panel.start + panel.width
        deviation = process.deviation(end)
        # The mean of x comes from `sigma` deviations further up, unless the weight has wiped those paths out.
        top = deviation * (_REACH + process.sigma * deviation)
        if process.sigma and (lightest := float(np.abs(self._weights).min())):
            medians = process.median(np.array([panel.start, end]))
            cutoff = max(100 / (lightest * step), 1e3 * medians.max())
            top = min(top, max(log(cutoff / medians.min()) / process.sigma, 0))
        first = floor(-self._reach_down * deviation / spacing)
        return Nodes(first, ceil(top / spacing) - first + 1, spacing)


def _extrapolate_to_zero_step(runs: list[Samples], multiples: tuple[int, ...]) -> Samples:
    """Lagrange's polynomial in the squared step, at zero."""
    squares = 1 / np.square(multiples)
    shares = [np.prod([other / (other - square) for other in squares if other != square]) for square in squares]
    finest = runs[-1]
    gaps = np.array([run.log - finest.log for run in runs])
    if np.iscomplexobj(gaps):
        gaps -= 2j * np.pi * np.round(gaps.imag / (2 * np.pi))
    return Samples(finest.log + np.tensordot(shares, gaps, 1), np.tensordot(shares, [run.mean for run in runs], 1))


def _not_converged() -> UnsupportedModelError:
    message = "The lognormal process makes default so nearly certain that its grid does not converge."
    return UnsupportedModelError(
        f"{message} Lower its level, ask for earlier times, or use `cir`.", "model", rooted=True
    )
