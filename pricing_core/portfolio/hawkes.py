"""The self-exciting loss model of Errais, Giesecke and Goldberg (2010): each loss raises the intensity."""

from collections.abc import Callable
from itertools import pairwise
from math import fsum
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.fft import fftfreq, irfft2, rfftfreq
from scipy.special import expm1

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.fields import Fraction, Integer, NonEmpty, NonNegativeParameter, Number, doc
from pricing_core.base.limits import require_at_most, spend, work_left
from pricing_core.base.models import Frozen
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import not_finite
from pricing_core.dates.calendar import Calendar
from pricing_core.numerics.exponentials import decay_moments
from pricing_core.numerics.inversion import Circle
from pricing_core.numerics.ode import BlowUpError, solve_in_step
from pricing_core.portfolio.base import JointLaw, Law, Paths, Pool, substep_count, substeps
from pricing_core.portfolio.self_exciting_defaults import add_defaults
from pricing_core.processes.cir import SquareRoot
from pricing_core.processes.factor import Factor

MAX_LATTICE = 131_072
_FIRST_LATTICE = 1_024
_EXHAUSTED = 0.001
_DEFAULTS_A_CALL, _UNITS_A_DEFAULT = 2_000_000, 0.05
_EXPLODES = "Lower `paths`, `delta` or the horizon."
# Of the differential equations behind an inversion.
_TOLERANCE = 1e-9
# About how often those equations are evaluated.
_SLOPES_A_LAW = 1_000
_REMEDY = "Use `loss_sizes` with a larger common unit, such as multiples of 0.05, a lower `delta`, or earlier times."


class HawkesPoolTerms(Frozen):
    """What describes the pool, as against its intensity."""

    type: Literal["hawkes"] = Field("hawkes", description="The kind of loss model.")
    name_count: Integer = Field(ge=1, description="The number of names that the pool started with.")
    loss_sizes: NonEmpty[Annotated[Number, Field(gt=0, le=1)]] = Field(
        max_length=100, description="The possible losses at a default, as fractions of one name: multiples of 0.01."
    )
    loss_probabilities: NonEmpty[Fraction] | None = Field(
        None, description="One for each size, adding up to 1; equal by default."
    )
    realized_loss: Number = Field(0.0, ge=0, lt=1, description="The loss so far, as a fraction of the pool.")
    defaults: Integer = Field(0, ge=0, description="The number of defaults so far.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for index, size in enumerate(self.loss_sizes):
            if abs(100 * size - max(round(100 * size), 1)) > 1e-9:
                raise InvalidInputError("A loss size must be a multiple of 0.01.", "loss_sizes", index)
        if (chances := self.loss_probabilities) is not None:
            if len(chances) != len(self.loss_sizes):
                raise InvalidInputError("Give one probability for each of `loss_sizes`.", "loss_probabilities")
            if abs(fsum(chances) - 1) > 1e-9:
                raise InvalidInputError(f"These add up to {fsum(chances):.10g}, not 1.", "loss_probabilities")
        if self.defaults >= self.name_count:
            raise InvalidInputError("No name is left: `defaults` must be below `name_count`.", "defaults")
        return self


class Hawkes(HawkesPoolTerms):
    """dλ = kappa (theta - λ) dt + sigma sqrt(λ) dW + delta dM, where M adds up the losses at default."""

    initial: NonNegativeParameter = doc("The pool's intensity today, in defaults a year.")
    kappa: NonNegativeParameter = doc("The speed of mean reversion, a year; 0 gives a birth process.")
    theta: NonNegativeParameter = doc("The level that the intensity reverts to, in defaults a year.")
    delta: NonNegativeParameter = doc("The rise of the intensity for the loss of one whole name; 0 is valid.")
    sigma: NonNegativeParameter = Field(0.0, description="The volatility, which multiplies the square root of λ.")

    def build(self, calendar: Calendar, rates: Factor | None) -> "SelfExcitingPool":
        require_at_most(MAX_LATTICE - 1, self.name_count, "names", "loss_model", "name_count")
        return SelfExcitingPool(self)


class SelfExcitingPool(Pool):
    # Nothing in the model stops its defaults at the size of the pool.
    largest_loss = np.inf

    def __init__(self, spec: Hawkes):
        self._spec, self.defaults_so_far, self.name_count = spec, spec.defaults, spec.name_count
        self.realized_loss = spec.realized_loss
        self._diffusion = SquareRoot.constant(spec.initial, spec.kappa, spec.theta, spec.sigma)
        self._speed = max(self._diffusion.speed, spec.delta)
        cents, position = np.unique(np.rint(100 * np.array(spec.loss_sizes)).astype(np.int64), return_inverse=True)
        chances = np.bincount(position, spec.loss_probabilities)
        self._chances = chances / chances.sum()
        # Each size is a whole number of lattice units.
        common = int(np.gcd.reduce(cents))
        self._units, self._unit = cents // common, common / 100
        self._mean_size = float(self._chances @ self._units) * self._unit
        self._names_left = spec.name_count - spec.defaults

    def _mean_count(self, t: Floats) -> Floats:
        """In closed form, whether the feedback is damped, critical or explosive."""
        spec = self._spec
        zeroth, first, _ = decay_moments((spec.kappa - spec.delta * self._mean_size) * t)
        return np.asarray(spec.initial * t * zeroth + spec.kappa * spec.theta * t * t * (zeroth - first))

    def mean_loss(self, t: Floats) -> Floats:
        return self.realized_loss + self._mean_size * self._mean_count(t) / self.name_count

    def index_losses(self, t: Floats) -> tuple[Floats, Floats]:
        """The index has only so many names: it counts min(N, names left), each with the mean loss."""
        count = np.nan_to_num(self._mean_count(t), nan=np.inf, posinf=np.inf)
        law = Law(np.arange(self._names_left, dtype=float), self._invert(t, self._names_left, counting=True))
        capped = law.capped_means(np.array([self._names_left], dtype=float))[:, 0]
        # Where the cap takes less than the inversion's own error, the closed form is the better figure.
        count = np.where(count - capped > 1e-8 * capped + 1e-14 * self._names_left, capped, count)
        count = np.minimum(count, self._names_left)
        lost = self.realized_loss + self._mean_size * count / self.name_count
        return lost, (self.defaults_so_far + count) / self.name_count

    def _invert(self, t: Floats, size: int, *, counting: bool) -> Floats:
        """The first `size` probabilities of the number of defaults, or of the loss in lattice units."""
        if size > MAX_LATTICE:
            message = f"The law of the loss needs a lattice of more than {MAX_LATTICE:,} points. {_REMEDY}"
            raise LimitExceededError(message, "loss_model", rooted=True)
        # More points magnify rounding less, and cost little on a short lattice.
        circle = Circle(size, oversampling=4 if size < 256 else 2, aliasing=1e-10)
        exponents = np.ones(self._units.size) if counting else self._units
        law = circle.probabilities(
            self._generating_less_one(t, exponents[:, None], circle.log_points[None]), is_law=True
        )
        law[:, 0] += 1
        return law

    def _generating_less_one(self, t: Floats, marks: Numbers, log_points: Numbers) -> Numbers:
        """E[exp(Σ mark · point)] - 1, where the sum is over the defaults; shaped (time, point).

        `marks` has a row for each loss size, and `log_points` a column for each point. Without the certainty of no
        default, an inversion's errors are a share of the default probability.
        """
        spec, points = self._spec, log_points.shape[1]
        spend(points * t.size / 8, _REMEDY, "loss_model", cells=points * max(4 * t.size, len(marks) / 2))
        weights = self._chances[:, None] * np.exp(marks @ log_points)
        gaps = np.diff(self._units, prepend=0).tolist()

        def slope(state: Numbers) -> Numbers:
            spend(self._work_a_slope(points), _REMEDY, "loss_model")
            b = state[:points]
            # E[exp((u + delta b) size)] by Horner's rule, for a single exponential.
            base, total = np.exp(spec.delta * self._unit * b), 0
            for weight, gap in zip(weights[::-1], gaps[::-1], strict=True):
                total = (total + weight) * (base if gap == 1 else base**gap)
            return np.concatenate((total - 1 + b * (spec.sigma**2 / 2 * b - spec.kappa), spec.kappa * spec.theta * b))

        try:
            states = solve_in_step(slope, np.zeros(2 * points, dtype=complex), t, _TOLERANCE)
        except BlowUpError:
            raise not_finite("law of the loss") from None
        return np.asarray(expm1(spec.initial * states[:, :points] + states[:, points:]))

    def _work_a_slope(self, points: int) -> float:
        return 25 + points * (0.06 + len(self._units) / 100)

    def _grown(self, t: Floats, enough: float, is_complete: Callable[[Floats], bool], *, counting: bool) -> Floats:
        """The lattice grows until it has `enough` points or holds the whole law."""
        mean = float(self._mean_count(t[-1:])[0]) * (1 if counting else self._mean_size / self._unit)
        size = min(max(_FIRST_LATTICE, 2 * np.nan_to_num(mean)), enough, 2 * MAX_LATTICE)
        while not is_complete(law := self._invert(t, int(size), counting=counting)) and size < enough:
            size = min(3 * size, enough, MAX_LATTICE if size < MAX_LATTICE else np.inf)
        return law

    def _as_law(self, probabilities: Floats) -> Law:
        step = self._unit / self._spec.name_count
        return Law(self._spec.realized_loss + step * np.arange(probabilities.shape[1]), probabilities)

    def capped_losses(self, t: Floats, caps: Floats) -> Floats:
        spec, mean = self._spec, self.mean_loss(t[-1:])[0]

        def is_complete(probabilities: Floats) -> bool:
            law = self._as_law(probabilities[-1:])
            return bool(mean - law.capped_means(law.values[-1:])[0, 0] < 1e-10)

        enough = int(max(caps.max() - spec.realized_loss, 0) * spec.name_count / self._unit) + 2
        law = self._as_law(self._grown(t, enough, is_complete, counting=False))
        spend(law.values.size * caps.size / 100, "Ask for fewer tranches.", cells=law.values.size * caps.size)
        # Mass lost to rounding counts as beyond every cap, which must not lift a mean above the uncapped one.
        return np.fmin(law.capped_means(np.minimum(caps, law.values[-1])), self.mean_loss(t)[:, None])

    def loss_law(self, t: Floats) -> Law:
        return self._as_law(np.maximum(self._grown(t, np.inf, _holds_all_mass, counting=False), 0))

    def excess_losses(self, law: Law, t: Floats, levels: Floats) -> Floats:
        """The exact mean stands in for the far tail, which the lattice cuts off."""
        rows = zip(self.mean_loss(t), law.probabilities, levels, strict=True)
        return np.array([mean - Law(law.values, chances).capped_means(row) for mean, chances, row in rows])

    def count_law(self, t: Floats) -> Floats:
        law = self._grown(t, np.inf, _holds_all_mass, counting=True)
        return np.pad(np.maximum(law, 0), ((0, 0), (self.defaults_so_far, 0)))

    def joint_law(self, t: Floats) -> JointLaw:
        """Each default adds 1 to the count, and some steps to what the loss exceeds the smallest size by.

        The lattice holds the whole law, so a plain FFT in both inverts it.
        """
        excess = self._units - self._units[0]
        step = max(int(np.gcd.reduce(excess)), 1)
        most_defaults, most_units = (
            _largest_outcome(self._grown(t[-1:], np.inf, _holds_all_mass, counting=counting))
            for counting in (True, False)
        )
        shape = most_defaults + 1, min(most_defaults * int(excess[-1]), most_units) // step + 1
        points = shape[0] * (shape[1] // 2 + 1)
        if _SLOPES_A_LAW * self._work_a_slope(points) > work_left():
            message = f"The joint law needs a lattice of {shape[0]:,} counts by {shape[1]:,} losses."
            raise LimitExceededError(f"{message} Remove `joint`, or ask for earlier times.", "joint")
        frequencies = np.meshgrid(fftfreq(shape[0]), rfftfreq(shape[1]), indexing="ij")
        marks = np.column_stack((np.ones(excess.size), excess // step))
        values = self._generating_less_one(t, marks, -2j * np.pi * np.reshape(frequencies, (2, -1)))
        law = irfft2(values.reshape(t.size, shape[0], -1), shape).reshape(t.size, -1)
        law[:, 0] += 1
        counts, steps = np.indices(shape).reshape(2, -1)
        losses = self.realized_loss + (counts * self._units[0] + steps * step) * self._unit / self.name_count
        return JointLaw(self.defaults_so_far + counts, losses, law * (steps * step <= counts * excess[-1]))

    def nth_default(self, t: Floats, ranks: list[int]) -> tuple[Floats, Floats]:
        # A default's size is drawn when it happens, so it is independent of its time.
        further = np.array(ranks) - self.defaults_so_far
        chance = np.clip(1 - self._invert(t, int(further.max()), counting=True).cumsum(axis=1)[:, further - 1], 0, 1)
        return self._mean_size * chance, chance

    def path_cost(self, t: Floats) -> float:
        return (t.size + substep_count(t[-1], self._speed)) / (6 if self._spec.sigma else 15)

    def require_simulable(self, horizon: float, paths: int) -> None:
        mean = float(self._mean_count(np.array([horizon]))[0])
        if not paths * mean * _UNITS_A_DEFAULT <= work_left():
            message = f"The intensity explodes: a path has {mean:.3g} defaults on average. {_EXPLODES}"
            raise LimitExceededError(message, "paths")

    def simulate(self, t: Floats, paths: int, shown: int, random: np.random.Generator) -> Paths:
        """Exact diffusion for half a step, exact defaults with their feedback, and the other half: second order."""
        spec, diffusion = self._spec, self._diffusion
        sizes, chances = self._unit * self._units, self._chances.cumsum()
        state, (lost, defaults), counts = diffusion.start(paths), np.zeros((2, paths)), np.zeros((t.size, shown))
        losses, intensities = np.zeros((t.size, paths)), np.full((t.size, shown), spec.initial)
        for index in range(1, t.size):
            for start, end in pairwise(substeps(t[index - 1], t[index], self._speed)):
                state = diffusion.step(state, start, (start + end) / 2, random)
                time_left, count = np.full(paths, end - start), _DEFAULTS_A_CALL
                while count == _DEFAULTS_A_CALL:  # Bounded by the work budget.
                    count = add_defaults(
                        state, lost, defaults, time_left, sizes, chances, spec.delta, _DEFAULTS_A_CALL, random
                    )
                    spend(count * _UNITS_A_DEFAULT, _EXPLODES, "paths")
                state = diffusion.step(state, (start + end) / 2, end, random)
            losses[index], intensities[index], counts[index] = lost, state[:shown], defaults[:shown]
        return Paths(spec.realized_loss + losses / spec.name_count, intensities, counts)

    def notices(self, horizon: float) -> list[Notice]:
        beyond = 1 - self._invert(np.array([horizon]), self._names_left + 1, counting=True).sum()
        found = []
        if beyond > _EXHAUSTED:
            message = (
                f"With probability {beyond:.2%} the model has more defaults than names by time {horizon:.4g}. The "
                "index counts only the names that there are; tranches and the law of the loss take every default."
            )
            found.append(Notice(code="pool_exhausted", message=message))
        return found + self._diffusion.notices(horizon)


def _holds_all_mass(probabilities: Floats) -> bool:
    return bool(1 - probabilities[-1].sum() < 1e-9)


def _largest_outcome(probabilities: Floats) -> int:
    """Beyond it there is no more mass than rounding."""
    return int(np.flatnonzero(probabilities[-1, ::-1].cumsum()[::-1] > 1e-11)[-1])
