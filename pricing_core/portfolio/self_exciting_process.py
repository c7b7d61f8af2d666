"""The count and the loss of self-exciting defaults from today on, by inverting their generating function.

It is exp(a + b λ(0)), where b' = -kappa b + sigma² b² / 2 + E[exp(mark + delta b size)] - 1 and a' = kappa theta b.
Nothing here knows the size of the pool.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.fft import fftfreq, irfft2, rfftfreq
from scipy.special import expm1

from pricing_core.base import work
from pricing_core.base.arrays import Floats, Ints, Numbers
from pricing_core.base.errors import LimitExceededError
from pricing_core.base.limits import require_cells
from pricing_core.base.pricer import not_finite
from pricing_core.numerics.exponentials import decay_integral, decay_moments
from pricing_core.numerics.inversion import Circle
from pricing_core.numerics.ode import BlowUpError, solve_in_step
from pricing_core.processes.cir import SquareRoot

MAX_LATTICE = 131_072
_FIRST_LATTICE = 1_024
# The tolerance of the differential equations behind an inversion.
_TOLERANCE = 1e-9
# About how often those equations are evaluated: at least, and more for each unit of time over their shortest scale.
_LEAST_EVALUATIONS, _EVALUATIONS_PER_TIME_SCALE = 200, 2
# About how far the distribution reaches, in squares of the mean number of defaults that one default sets off.
_CLUSTERS_IN_TAIL = 25
# The most points times loss sizes that the joint distribution is solved on.
_MAX_JOINT_TERMS = 3_000_000
REMEDY = "Use `loss_sizes` with a larger common unit, such as multiples of 0.05, a lower `delta`, or earlier times."


class Outcomes(NamedTuple):
    """Pairs of a number of defaults and a loss in lattice units. The probabilities are shaped (time, outcome)."""

    counts: Ints
    units: Ints
    probabilities: Floats


def _holds_all_mass(probabilities: Floats) -> bool:
    return bool(1 - probabilities[-1].sum() < 1e-9)


def _largest_outcome(probabilities: Floats) -> int:
    """The last point beyond which there is no more mass than rounding."""
    return int(np.flatnonzero(probabilities[-1, ::-1].cumsum()[::-1] > 1e-11)[-1])


class SelfExcitingProcess:
    """Distributions of a Hawkes process, (time, point). A point is a default if `counting`, else a `unit` of loss."""

    def __init__(
        self,
        *,
        initial: float,
        kappa: float,
        theta: float,
        sigma: float,
        delta: float,
        sizes: list[float],
        probabilities: list[float] | None,
    ):
        """The sizes are multiples of 0.01 of one name. Without `probabilities` they are equally likely."""
        self.initial, self.kappa, self.theta, self.sigma, self.delta = initial, kappa, theta, sigma, delta
        # The intensity between defaults.
        self.diffusion = SquareRoot.constant(initial, kappa, theta, sigma)
        cents, position = np.unique(np.rint(100 * np.array(sizes)).astype(np.int64), return_inverse=True)
        weights = np.bincount(position, probabilities)
        self.probabilities = weights / weights.sum()
        # Each size is a whole number of lattice units.
        common = int(np.gcd.reduce(cents))
        self.units, self.unit = cents // common, common / 100
        self.mean_size = float(self.probabilities @ self.units) * self.unit

    def mean_count(self, t: Floats) -> Floats:
        """E[N(t)] in closed form, whether the feedback is damped, critical or explosive."""
        zeroth, first, _ = decay_moments((self.kappa - self.delta * self.mean_size) * t)
        return np.asarray(self.initial * t * zeroth + self.kappa * self.theta * t * t * (zeroth - first))

    def first_points(self, t: Floats, size: int, *, counting: bool) -> Floats:
        """The distribution on its first `size` points."""
        if size > MAX_LATTICE:
            message = f"The law of the loss needs a lattice of more than {MAX_LATTICE:,} points. {REMEDY}"
            raise LimitExceededError(message, "loss_model", rooted=True)
        # More points magnify rounding less, and cost little on a short lattice.
        circle = Circle(size, oversampling=4 if size < 256 else 2, aliasing=1e-10)
        marks = np.ones(self.units.size) if counting else self.units
        pmf = circle.probabilities(self._generating_less_one(t, marks[:, None], circle.log_points[None]), is_pmf=True)
        pmf[:, 0] += 1
        return pmf

    def pmf(
        self,
        t: Floats,
        *,
        counting: bool,
        enough: float = np.inf,
        is_complete: Callable[[Floats], bool] = _holds_all_mass,
    ) -> Floats:
        """The distribution, on a lattice that grows until it has `enough` points or is complete."""
        size = self._first_size(t, enough, counting=counting)
        while not is_complete(pmf := self.first_points(t, int(size), counting=counting)) and size < enough:
            size = min(3 * size, enough, MAX_LATTICE if size < MAX_LATTICE else np.inf)
        return pmf

    def _first_size(self, t: Floats, enough: float, *, counting: bool) -> float:
        mean = float(self.mean_count(t[-1:])[0]) * (1 if counting else self.mean_size / self.unit)
        return float(min(max(_FIRST_LATTICE, 2 * np.nan_to_num(mean)), enough, 2 * MAX_LATTICE))

    def pmf_cost(self, t: Floats, enough: float) -> float:
        """Work units for the loss's `pmf`, on a lattice that reaches the largest likely cluster of defaults."""
        feedback = self.delta * self.mean_size
        cluster = 1 + feedback * float(decay_integral(self.kappa - feedback, t[-1]))
        tail = _CLUSTERS_IN_TAIL * cluster * cluster * self.mean_size / self.unit
        first_size = self._first_size(t, enough, counting=False)
        points = min(max(first_size, tail), enough)
        if not points <= MAX_LATTICE:  # It may be refused as too large, which says more than that it is slow.
            points = first_size = _FIRST_LATTICE
        evaluations = _LEAST_EVALUATIONS + _EVALUATIONS_PER_TIME_SCALE * self.kappa * float(t[-1])
        evaluation_cost = work.PER_ODE_EVALUATION + self._terms(points) * work.PER_ODE_TERM
        return evaluations * evaluation_cost + first_size * t.size * work.PER_INVERTED_POINT

    def joint_distribution(self, t: Floats) -> Outcomes:
        """The joint distribution of count and loss, by a plain FFT in both on a lattice that holds all the mass.

        Each default adds 1 to the count, and some steps to what the loss exceeds the smallest size by.
        """
        excess = self.units - self.units[0]
        step = max(int(np.gcd.reduce(excess)), 1)
        most_defaults = _largest_outcome(self.pmf(t[-1:], counting=True))
        most_units = _largest_outcome(self.pmf(t[-1:], counting=False))
        rows, columns = most_defaults + 1, min(most_defaults * int(excess[-1]), most_units) // step + 1
        if self._terms(rows * (columns // 2 + 1)) > _MAX_JOINT_TERMS:
            message = f"The joint law needs a lattice of {rows:,} counts by {columns:,} losses."
            raise LimitExceededError(f"{message} Remove `joint`, or ask for earlier times.", "joint")
        frequencies = np.meshgrid(fftfreq(rows), rfftfreq(columns), indexing="ij")
        marks = np.column_stack((np.ones(excess.size), excess // step))
        values = self._generating_less_one(t, marks, -2j * np.pi * np.reshape(frequencies, (2, -1)))
        pmf = irfft2(values.reshape(t.size, rows, -1), (rows, columns)).reshape(t.size, -1)
        pmf[:, 0] += 1
        counts, steps = np.indices((rows, columns)).reshape(2, -1)
        is_possible = steps * step <= counts * excess[-1]
        return Outcomes(counts, counts * self.units[0] + steps * step, pmf * is_possible)

    def _generating_less_one(self, t: Floats, marks: Numbers, log_points: Numbers) -> Numbers:
        """E[exp(Σ mark · point)] - 1, where the sum is over the defaults; shaped (time, point).

        `marks` has a row for each loss size, and `log_points` a column for each point. Without the certainty of no
        default, an inversion's errors are a share of the default probability.
        """
        points = log_points.shape[1]
        require_cells(points * max(4 * t.size, len(marks) / 2), REMEDY, "loss_model")
        weights = self.probabilities[:, None] * np.exp(marks @ log_points)
        gaps = np.diff(self.units, prepend=0).tolist()

        def derivative(state: Numbers) -> Numbers:
            b = state[:points]
            # E[exp((u + delta b) size)] by Horner's rule, for a single exponential.
            base, total = np.exp(self.delta * self.unit * b), 0
            for weight, gap in zip(weights[::-1], gaps[::-1], strict=True):
                total = (total + weight) * (base if gap == 1 else base**gap)
            return np.concatenate((total - 1 + b * (self.sigma**2 / 2 * b - self.kappa), self.kappa * self.theta * b))

        try:
            states = solve_in_step(derivative, np.zeros(2 * points, dtype=complex), t, _TOLERANCE)
        except BlowUpError:
            raise not_finite("law of the loss") from None
        b, a = states[:, :points], states[:, points:]
        return np.asarray(expm1(self.initial * b + a))

    def _terms(self, points: float) -> float:
        """The size of one evaluation of the equations. Their other parts weigh as much as six loss sizes."""
        return points * (6 + len(self.units))
