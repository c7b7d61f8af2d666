"""A model on a finite-difference grid: V_t + μ V_y + s² V_yy / 2 + c + λR = (r + λ) V."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from pricing_core.base import work
from pricing_core.base.arrays import Floats, count_before
from pricing_core.base.errors import UnsupportedModelError
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.dates.periods import SAME_TIME
from pricing_core.numerics.finite_differences import ITSELF, derivative_operators
from pricing_core.processes.diffusion import Diffusion
from pricing_core.processes.ornstein_uhlenbeck import ZERO_PROCESS
from pricing_core.single_name.credit import Credit

_COARSEST_CELLS = 40
_CELLS_PER_PASS = 50_000
_LONGEST_STEP = 0.25
# The Feller ratio below which paths pile up at zero.
_PILES_UP_BELOW = 0.25


class TimeStep(NamedTuple):
    """One time step. Coefficients are those of its middle; deterministic ones are exact averages over it."""

    start: float
    end: float
    operator: Floats
    hazard: Floats
    # The state's drift and variance, a year.
    drift: Floats
    variance: Floats

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


def require_one_factor(credit: Credit, horizon: float, otherwise: str = "") -> None:
    if credit.rates.is_random(horizon):
        message = "The grid has one random factor, the intensity, and these rates are a second. Give them as a curve"
        raise UnsupportedModelError(f"{message}{otherwise}.", "model", "rates")
    if (announcements := credit.announcements) and announcements.rate * announcements.probability:
        message = "Announcements move the curve at random, which is a second factor. Remove them"
        raise UnsupportedModelError(f"{message}{otherwise}.", "model", "announcements")
    if (dynamics := credit.intensity.dynamics) and dynamics.diffusion(horizon, horizon, _COARSEST_CELLS) is None:
        message = "The grid has one factor, so it takes no `affine` intensity. Use `cir` or `vasicek`"
        raise UnsupportedModelError(f"{message}{otherwise}.", "model", "intensity")


def _longest_step(credit: Credit) -> float:
    return min(_LONGEST_STEP, 0.5 / max((credit.intensity.dynamics or ZERO_PROCESS).speed, 1))


def coarse_steps(credit: Credit, start: float, end: float, events: float = 0) -> float:
    """About how many steps the coarsest grid takes between two times, if it must also stop at this many events."""
    knots = count_before(credit.knots, end) - count_before(credit.knots, start)
    return max((end - start) / _longest_step(credit), events + knots)


def rollback_cost(steps: float, refinement: int, columns: float = 3) -> float:
    """Work units to roll this many columns of values back over this many steps of the coarsest grid."""
    splits = 1 << refinement
    return steps * splits * (work.PER_PDE_STEP + columns * _COARSEST_CELLS * splits * work.PER_PDE_NODE)


def subdivided(cuts: Floats, parts: int) -> Floats:
    return np.asarray(np.interp(np.arange((cuts.size - 1) * parts + 1) / parts, np.arange(cuts.size), cuts))


def feller_ratio(nodes: Floats, drift: Floats, variance: Floats) -> float:
    has_origin = nodes[0] == 0 == variance[0] < variance[1]
    return float(2 * drift[0] * nodes[1] / variance[1]) if has_origin else np.inf


def _deterministic(diffusion: Diffusion) -> Diffusion:
    """The diffusion with every node at the level of its only path: none may lie across a step or a barrier."""
    path, size = int(np.abs(diffusion.nodes - diffusion.start).argmin()), diffusion.nodes.size
    return diffusion._replace(level=lambda t: diffusion.level(t)[:, [path] * size])


class Grid:
    """A model's nodes and time steps. Each `refinement` halves the cells and the time steps alike."""

    def __init__(self, credit: Credit, focus: float, horizon: float, refinement: int):
        self.credit, self.refinement, self._splits = credit, refinement, 2**refinement
        dynamics = credit.intensity.dynamics or ZERO_PROCESS
        diffusion = dynamics.diffusion(focus, horizon, _COARSEST_CELLS * self._splits)
        assert diffusion is not None
        self.is_random = credit.intensity.is_random(horizon)
        if not self.is_random:
            diffusion = _deterministic(diffusion)
        self._diffusion, self.nodes, self.start = diffusion, diffusion.nodes, diffusion.start
        self._first, self._second = derivative_operators(self.nodes)
        self._longest_step = _longest_step(credit)
        self._dates = {time: position for position, time in enumerate(credit.dates.times.tolist())}

    def cuts(self, start: float, end: float, events: Sequence[float] | Floats) -> Floats:
        """The times of the coarsest grid: the events, the model's knots, and enough between them."""
        times = np.concatenate((self.credit.knots, self.credit.dates.snap(np.asarray(events, dtype=float))))
        times = np.unique(np.concatenate(([start, end], times[(times > start) & (times < end)])))
        counts = np.maximum(np.ceil(np.diff(times) / self._longest_step - 1e-6), 1)
        require_cells(100 * counts.sum(), "Lower `kappa`.", "model")
        return np.interp(np.arange(counts.sum() + 1), np.append(0, counts.cumsum()), times)

    def steps_back(self, cuts: Floats, stops: Floats | None = None) -> Iterator[TimeStep]:
        """The time steps, latest first. They also end at `stops`, which no refinement subdivides."""
        t = subdivided(cuts, self._splits)
        if stops is not None:
            t = np.union1d(t, stops)
        rate, shift = self._average_rates(t, np.diff(t))
        shift, times, size = shift + self.credit.rate_loading * rate, t.tolist(), _CELLS_PER_PASS // self.nodes.size
        for first in reversed(range(0, rate.size, size)):
            checkpoint()
            part = slice(first, first + size)
            middles = (t[1:][part] + t[:-1][part]) / 2
            hazards = self._diffusion.level(middles) + shift[part, None]
            drift, variance = np.broadcast_arrays(*self._diffusion.coefficients(middles))
            operators = drift[:, None] * self._first + variance[:, None] / 2 * self._second
            operators[:, ITSELF] -= hazards + rate[part, None]
            for k in reversed(range(middles.size)):
                yield TimeStep(times[first + k], times[first + k + 1], operators[k], hazards[k], drift[k], variance[k])

    def steps_back_by_cut(self, cuts: Floats) -> Iterator[list[TimeStep]]:
        """The steps of `steps_back`, grouped by the interval between two cuts."""
        steps = self.steps_back(cuts)
        return (list(islice(steps, self._splits)) for _ in cuts[1:])

    def _average_rates(self, t: Floats, widths: Floats) -> Floats:
        integrals = np.array([self.credit.rates.integral(t), self.credit.intensity.shift(t)[0]])
        # Over a step of rounding's length the quotient is noise, and the rate is of no account.
        return np.where(widths > SAME_TIME, np.diff(integrals) / widths, 0.0)

    def intensity(self, t: Floats) -> Floats:
        """The default intensity, shaped (time, node)."""
        credit = self.credit
        shift = credit.intensity.shift(t)[1] + credit.rate_loading * credit.rates.transform(t, 1.0).mean
        return np.asarray(self._diffusion.level(t) + shift[:, None])

    def before_date(self, time: float, values: Floats, at_default: Floats) -> Floats:
        """Across a default date, V(u-) = (1 - Γ) V(u) + Γ R."""
        position = self._dates[time]
        jump = self.credit.dates.jumps[position]
        if kick := self.credit.dates.kicks.get(position):
            jump = jump + kick.loading * self._diffusion.level(np.array([time]))[0]
        return np.asarray(at_default + np.exp(-jump) * (values - at_default))

    def feller_ratio(self, time: float) -> float:
        """Twice the drift at x = 0 over the derivative of the variance there, just before this time.

        Below 1 the paths pile up at zero, and at 0 there is an atom there. Infinite if the state has no such origin.
        """
        drift, variance = (values[0] for values in np.broadcast_arrays(*self._diffusion.coefficients(np.array([time]))))
        return feller_ratio(self.nodes, drift, variance)

    def piles_up(self, time: float) -> bool:
        """Whether so many paths are at zero that the first node stands for them, and not for those around it."""
        return self.feller_ratio(time) < _PILES_UP_BELOW

    def is_default_date(self, time: float) -> bool:
        return time in self._dates
