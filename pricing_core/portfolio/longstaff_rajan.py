"""The top-down loss model of Longstaff and Rajan (2008): jumps of a few sizes, each on a CIR intensity."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, inf, log, prod
from typing import Literal

import numpy as np
from pydantic import Field
from scipy.fft import irfft, next_fast_len
from scipy.special import expm1

from pricing_core.base import work
from pricing_core.base.arrays import Floats
from pricing_core.base.fields import NonEmpty, NonNegativeParameter, Number, doc
from pricing_core.base.limits import MAX_CELLS, checkpoint, require_cells
from pricing_core.base.models import Frozen
from pricing_core.base.notices import Notice
from pricing_core.dates.calendar import Calendar
from pricing_core.numerics.exponentials import decay_integral
from pricing_core.numerics.inversion import Circle
from pricing_core.portfolio.base import Distribution, Paths, Pool, substep_count, substeps
from pricing_core.processes.cir import SquareRoot
from pricing_core.processes.factor import Factor
from pricing_core.processes.path_integrals import PathIntegrals

# Outcomes less likely than this at every time are left out: the FFT's own rounding is a tenth of it.
_NEGLIGIBLE = 1e-15
_OVERSAMPLING = 8
_REMEDY = "Lower the intensities or their `sigma`, use fewer factors, or ask for fewer times."


class LossFactor(Frozen):
    """One kind of event. Its intensity follows dx = kappa (theta - x) dt + sigma sqrt(x) dW."""

    jump: Number = Field(ge=0, le=100, description="Each event takes the share 1 - exp(-jump) of what is left.")
    initial: NonNegativeParameter = doc("The intensity today, in events a year.")
    kappa: NonNegativeParameter = doc("The speed of mean reversion, a year; 0 is valid.")
    theta: NonNegativeParameter = doc("The level that the intensity reverts to, in events a year.")
    sigma: NonNegativeParameter = doc("The volatility, which multiplies the square root of x; 0 is valid.")

    def intensity(self) -> SquareRoot:
        return SquareRoot.constant(self.initial, self.kappa, self.theta, self.sigma)

    def largest_count(self, time: float) -> float:
        """About the largest N(time) that has any mass."""
        memory = float(decay_integral(self.kappa, time))
        mean, dispersion = self.theta * time + (self.initial - self.theta) * memory, 1 + (self.sigma * memory) ** 2 / 2
        return float(mean + 8 * (mean * dispersion) ** 0.5 + 9 * dispersion**1.5) if mean > 0 else 2

    def count_distribution(self, t: Floats, enough: float = np.inf) -> Floats:
        """P(N(t) = k), shaped (time, k), for as many k as hold any mass, or for k up to `enough`.

        The FFT folds the mass beyond its size back to the start. That lowers the distribution's mean, which is known,
        so the size doubles until the two agree.
        """
        means = self.theta * t + (self.initial - self.theta) * decay_integral(self.kappa, t)
        mean, wanted, intensity = float(means[-1]), self.largest_count(float(t[-1])), self.intensity()
        while True:  # Bounded by the largest grid.
            if wanted > _OVERSAMPLING * (enough + 1):
                return self._first_counts(t, int(enough) + 1)
            checkpoint()
            require_cells(8 * wanted * t.size, _REMEDY, "loss_model")
            size = 2 * next_fast_len(int(wanted / 2) + 1, real=True)
            weights = -np.expm1(-2j * np.pi / size * np.arange(size // 2 + 1))[:, None]
            logs = intensity.transform(t, weights).log if self.sigma else -weights * means
            pmf = irfft(np.exp(logs.T), size)
            if np.abs(pmf @ np.arange(size) - means).max() <= 1e-13 * size * (1 + mean + size / 100):
                return np.asarray(np.maximum(pmf, 0))
            wanted *= 2

    def _first_counts(self, t: Floats, count: int) -> Floats:
        """P(N(t) = k) for k below `count`, by inversion on a damped circle, where no tail's mass folds back."""
        circle = Circle(count, _OVERSAMPLING, aliasing=1e-14)
        require_cells(8 * circle.size * t.size, _REMEDY, "loss_model")
        logs = self.intensity().transform(t, -np.expm1(circle.log_points)[:, None]).log
        # Without the certainty of no event, rounding is a share of the probability of one.
        pmf = circle.probabilities(expm1(logs.T), is_pmf=True)
        pmf[:, 0] += 1
        return np.maximum(pmf, 0)


class LongstaffRajan(Frozen):
    """L = 1 - (1 - realized_loss) exp(-the sum of jump N), with an independent Cox count N for each factor."""

    type: Literal["longstaff_rajan"] = Field("longstaff_rajan", description="The kind of loss model.")
    factors: NonEmpty[LossFactor] = Field(
        max_length=5, description="One to five: typically single firms, sectors and the economy."
    )
    realized_loss: Number = Field(0.0, ge=0, lt=1, description="The loss so far, as a fraction of the pool.")

    def build(self, calendar: Calendar, rates: Factor | None) -> "JumpPool":
        return JumpPool(self.factors, self.realized_loss)


class JumpPool(Pool):
    remedy = _REMEDY

    def __init__(self, factors: Sequence[LossFactor], realized_loss: float):
        self._factors, self.realized_loss, self._outstanding = factors, realized_loss, 1 - realized_loss

    def _exponent_distributions(self, t: Floats, reach: float) -> list[Distribution]:
        """For each factor, the distribution of jump times N as far as `reach`; the longest first."""
        distributions = []
        for factor in self._factors:
            if factor.jump:
                counts = factor.count_distribution(t, max(reach, 0) / factor.jump)
                distributions.append(_pruned(factor.jump * np.arange(counts.shape[1], dtype=float), counts, reach))
        return sorted(distributions, key=lambda distribution: -distribution.values.size)

    def capped_losses(self, t: Floats, caps: Floats) -> Floats:
        """E[min(L(t), cap)], with the factors split into two halves.

        Against the running sums of one half, each outcome of the other needs only a look-up, where a full sum would
        take the product of their sizes.
        """
        result = np.empty((t.size, caps.size))
        partial = caps < 1
        if not partial.all():
            result[:, ~partial] = self.index_losses(t)[0][:, None]
        if not partial.any():
            return result
        caps = caps[partial]
        reaches = np.log(self._outstanding / (1 - caps))
        halves = [_point_mass_at_zero(t), _point_mass_at_zero(t)]
        for distribution in self._exponent_distributions(t, reaches.max()):
            halves.sort(key=lambda half: half.values.size)
            halves[0] = _convolved(halves[0], distribution, reaches.max())
        short, long = sorted(halves, key=lambda half: half.values.size)
        require_cells(2 * t.size * short.values.size * caps.size, _REMEDY, "loss_model")
        sums = np.zeros((2, t.size, long.values.size + 1))
        np.cumsum([long.probabilities, long.probabilities * np.exp(-long.values)], axis=2, out=sums[:, :, 1:])
        within = sums[:, :, long.values.searchsorted(reaches - short.values[:, None])]
        weights = np.array([short.probabilities, short.probabilities * np.exp(-short.values)])
        probability, remaining = (weights[:, :, None] @ within)[:, :, 0]
        result[:, partial] = caps - (self._outstanding * remaining - (1 - caps) * probability)
        return result

    def _log_remaining(self, t: Floats) -> Floats:
        """ln E[exp(-jump N)], shaped (factor, time)."""
        return np.array([f.intensity().transform(t, float(-np.expm1(-f.jump))).log for f in self._factors])

    def index_losses(self, t: Floats) -> tuple[Floats, Floats]:
        losses = self.realized_loss - self._outstanding * np.expm1(self._log_remaining(t).sum(axis=0))
        return losses, losses

    def factor_losses(self, t: Floats) -> Floats:
        """The expected loss by factor. Each step's loss is shared in proportion to the factors' loss rates over it."""
        logs = self._log_remaining(t)
        steps = np.diff(logs, axis=1, prepend=0.0)
        losses = -self._outstanding * np.diff(np.expm1(logs.sum(axis=0)), prepend=0.0)
        return np.asarray(np.nan_to_num(steps / steps.sum(axis=0) * losses).cumsum(axis=1).T)

    def loss_distribution(self, t: Floats) -> Distribution:
        total = _point_mass_at_zero(t)
        for distribution in self._exponent_distributions(t, np.inf):
            total = _convolved(total, distribution, np.inf)
        return Distribution(self.realized_loss - self._outstanding * np.expm1(-total.values), total.probabilities)

    def cost(self, t: Floats, caps: Floats | None = None) -> float:
        """Each factor's counts are inverted, and the factors are then convolved: for caps, in two halves."""
        cap = 1.0 if caps is None else float(caps.max(where=caps < 1, initial=0))
        reach = max(log(self._outstanding / (1 - cap)), 0) if cap < 1 else inf
        counts = [min(f.largest_count(float(t[-1])), 1 + reach / f.jump) for f in self._factors if f.jump]
        outcomes = prod(counts) ** (1 if caps is None else ceil(len(counts) / 2) / max(len(counts), 1))
        inverted, convolved = (min(size * t.size, MAX_CELLS) for size in (sum(counts), outcomes))
        inversions = len(counts) * t.size * work.PER_LOSS_DISTRIBUTION / 4 + inverted * work.PER_INVERTED_POINT
        return inversions + convolved * 4 * work.PER_CELL

    def simulation_cost(self, t: Floats, paths: int) -> float:
        steps = sum(t.size + substep_count(t[-1], factor.intensity().speed) for factor in self._factors)
        return steps * (work.PER_SIMULATION_STEP + paths * work.PER_DRAW)

    def simulate(self, t: Floats, paths: int, shown: int, random: np.random.Generator) -> Paths:
        exponents, (intensities, jumps) = np.zeros((t.size, paths)), np.zeros((2, t.size, shown))
        for factor in self._factors:
            process = factor.intensity()
            state, counts = process.start(paths), np.zeros(paths)
            intensities[0] += factor.initial
            for index in range(1, t.size):
                integral = np.zeros(paths)
                cuts = substeps(t[index - 1], t[index], process.speed)
                integrals = PathIntegrals(process, cuts)
                for step, (start, end) in enumerate(pairwise(cuts)):
                    checkpoint()
                    before, state = state, process.step(state, start, end, random)
                    integral += integrals.over(step, before, state)
                counts += random.poisson(integral)
                exponents[index] += factor.jump * counts
                intensities[index] += state[:shown]
                jumps[index] += counts[:shown]
        return Paths(self.realized_loss - self._outstanding * np.expm1(-exponents), intensities, jumps)

    def notices(self, horizon: float) -> list[Notice]:
        return [
            Notice(code=notice.code, message=f"Factor {number}, with jumps of {factor.jump:g}: {notice.message}")
            for number, factor in enumerate(self._factors, start=1)
            for notice in factor.intensity().notices(horizon)
        ]


def _point_mass_at_zero(t: Floats) -> Distribution:
    return Distribution(np.zeros(1), np.ones((t.size, 1)))


def _pruned(values: Floats, probabilities: Floats, reach: float) -> Distribution:
    keep = (values <= reach) & (probabilities.max(axis=0) > _NEGLIGIBLE)
    return Distribution(values[keep], probabilities[:, keep])


def _convolved(first: Distribution, second: Distribution, reach: float) -> Distribution:
    """The distribution of the sum of two independent variables, as far as `reach`."""
    pairs, times = first.values.size * second.values.size, len(first.probabilities)
    checkpoint()
    require_cells(pairs, _REMEDY, "loss_model")
    values = np.add.outer(first.values, second.values)
    likely = np.outer(first.probabilities.max(axis=0), second.probabilities.max(axis=0)) > _NEGLIGIBLE
    left, right = np.nonzero(likely & (values <= reach))
    require_cells(left.size * times, _REMEDY, "loss_model")
    order = values[left, right].argsort(kind="stable")
    left, right = left[order], right[order]
    return Distribution(values[left, right], first.probabilities[:, left] * second.probabilities[:, right])
