"""A built self-exciting model: its defaults as fractions of a pool of so many names."""

from itertools import pairwise

import numpy as np

from pricing_core.base import work
from pricing_core.base.arrays import Floats
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.base.notices import Notice
from pricing_core.portfolio.base import Distribution, JointDistribution, Paths, Pool, substep_count, substeps
from pricing_core.portfolio.self_exciting_defaults import add_defaults
from pricing_core.portfolio.self_exciting_process import REMEDY, SelfExcitingProcess

# From this probability of more defaults than names, the reply warns of it.
_EXHAUSTED = 0.001
_DEFAULTS_PER_CALL = 2_000_000


class SelfExcitingPool(Pool):
    # Nothing in the model stops its defaults at the size of the pool.
    largest_loss = np.inf
    remedy = REMEDY

    def __init__(self, process: SelfExcitingProcess, name_count: int, defaults: int, realized_loss: float):
        self.name_count, self.defaults_so_far, self.realized_loss = name_count, defaults, realized_loss
        self._process, self._names_left = process, name_count - defaults
        self._speed = max(process.diffusion.speed, process.delta)

    def _loss_of(self, count: Floats) -> Floats:
        """The pool's mean loss after so many further defaults."""
        return self.realized_loss + self._process.mean_size * count / self.name_count

    def mean_loss(self, t: Floats) -> Floats:
        return self._loss_of(self._process.mean_count(t))

    def index_losses(self, t: Floats) -> tuple[Floats, Floats]:
        """The index's expected loss and defaulted share.

        It counts min(N, names left) defaults, each at the mean loss.
        """
        left, count = self._names_left, np.nan_to_num(self._process.mean_count(t), nan=np.inf, posinf=np.inf)
        distribution = Distribution(np.arange(left, dtype=float), self._process.first_points(t, left, counting=True))
        capped = distribution.capped_means(np.array([left], dtype=float))[:, 0]
        # Where the cap takes less than the inversion's own error, the closed form is the better figure.
        count = np.minimum(np.where(count - capped > 1e-8 * capped + 1e-14 * left, capped, count), left)
        return self._loss_of(count), (self.defaults_so_far + count) / self.name_count

    def _as_distribution(self, probabilities: Floats) -> Distribution:
        step = self._process.unit / self.name_count
        return Distribution(self.realized_loss + step * np.arange(probabilities.shape[1]), probabilities)

    def _points_up_to(self, caps: Floats) -> int:
        return int(max(caps.max() - self.realized_loss, 0) * self.name_count / self._process.unit) + 2

    def capped_losses(self, t: Floats, caps: Floats) -> Floats:
        mean = self.mean_loss(t[-1:])[0]

        def holds_the_mean(probabilities: Floats) -> bool:
            distribution = self._as_distribution(probabilities[-1:])
            return bool(mean - distribution.capped_means(distribution.values[-1:])[0, 0] < 1e-10)

        enough = self._points_up_to(caps)
        distribution = self._as_distribution(
            self._process.pmf(t, counting=False, enough=enough, is_complete=holds_the_mean)
        )
        require_cells(distribution.values.size * caps.size, "Ask for fewer tranches.")
        # Mass lost to rounding counts as beyond every cap, which must not lift a mean above the uncapped one.
        return np.fmin(distribution.capped_means(np.minimum(caps, distribution.values[-1])), self.mean_loss(t)[:, None])

    def loss_distribution(self, t: Floats) -> Distribution:
        return self._as_distribution(np.maximum(self._process.pmf(t, counting=False), 0))

    def excess_losses(self, distribution: Distribution, t: Floats, levels: Floats) -> Floats:
        """E[max(L(t) - level, 0)]. The exact mean stands in for the far tail, which the lattice cuts off."""
        rows = zip(self.mean_loss(t), distribution.probabilities, levels, strict=True)
        return np.array([mean - Distribution(distribution.values, pmf).capped_means(row) for mean, pmf, row in rows])

    def count_distribution(self, t: Floats) -> Floats:
        return np.pad(np.maximum(self._process.pmf(t, counting=True), 0), ((0, 0), (self.defaults_so_far, 0)))

    def joint_distribution(self, t: Floats) -> JointDistribution:
        further = self._process.joint_distribution(t)
        losses = self.realized_loss + further.units * self._process.unit / self.name_count
        return JointDistribution(self.defaults_so_far + further.counts, losses, further.probabilities)

    def nth_default(self, t: Floats, ranks: list[int]) -> tuple[Floats, Floats]:
        further = np.array(ranks) - self.defaults_so_far
        at_most = self._process.first_points(t, int(further.max()), counting=True).cumsum(axis=1)
        probability = np.clip(1 - at_most[:, further - 1], 0, 1)
        # A default's size is drawn when it happens, so it is independent of its time.
        return self._process.mean_size * probability, probability

    def cost(self, t: Floats, caps: Floats | None = None) -> float:
        enough = np.inf if caps is None else self._points_up_to(caps)
        # The second solve is for the number of defaults.
        return self._process.pmf_cost(t, enough) + self._process.pmf_cost(t, self._names_left)

    def nth_default_cost(self, t: Floats, ranks: list[int]) -> float:
        return self._process.pmf_cost(t, max(ranks) - self.defaults_so_far)

    def simulation_cost(self, t: Floats, paths: int) -> float:
        draws = (t.size + substep_count(t[-1], self._speed)) * (3 if self._process.sigma else 1)
        return paths * (draws * work.PER_DRAW / 2 + self._mean_defaults(t[-1]) * work.PER_SIMULATED_DEFAULT)

    def simulation_remedy(self, horizon: float) -> str:
        if (mean := self._mean_defaults(horizon)) <= self.name_count:
            return super().simulation_remedy(horizon)
        return (
            f"The intensity explodes: a path has {mean:.3g} defaults on average. Lower `paths`, `delta` or the horizon."
        )

    def _mean_defaults(self, horizon: float) -> float:
        return float(self._process.mean_count(np.array([horizon]))[0])

    def simulate(self, t: Floats, paths: int, shown: int, random: np.random.Generator) -> Paths:
        """Paths by a second-order scheme: half a step of diffusion, the defaults with their feedback, the other half.

        Each of the three parts is drawn exactly.
        """
        process, diffusion = self._process, self._process.diffusion
        sizes, cumulative_probs = process.unit * process.units, process.probabilities.cumsum()
        state, (lost, defaults), counts = diffusion.start(paths), np.zeros((2, paths)), np.zeros((t.size, shown))
        losses, intensities = np.zeros((t.size, paths)), np.full((t.size, shown), process.initial)
        for index in range(1, t.size):
            for start, end in pairwise(substeps(t[index - 1], t[index], self._speed)):
                state = diffusion.step(state, start, (start + end) / 2, random)
                time_left, count = np.full(paths, end - start), _DEFAULTS_PER_CALL
                # The mean number of defaults is booked, and so finite.
                while count == _DEFAULTS_PER_CALL:
                    count = add_defaults(
                        state,
                        lost,
                        defaults,
                        time_left,
                        sizes,
                        cumulative_probs,
                        process.delta,
                        _DEFAULTS_PER_CALL,
                        random,
                    )
                    checkpoint()
                state = diffusion.step(state, (start + end) / 2, end, random)
            losses[index], intensities[index], counts[index] = lost, state[:shown], defaults[:shown]
        return Paths(self.realized_loss + losses / self.name_count, intensities, counts)

    def notices(self, horizon: float) -> list[Notice]:
        beyond = 1 - self._process.first_points(np.array([horizon]), self._names_left + 1, counting=True).sum()
        notices = []
        if beyond > _EXHAUSTED:
            message = (
                f"With probability {beyond:.2%} the model has more defaults than names by time {horizon:.4g}. The "
                "index counts only the names that there are; tranches and the law of the loss take every default."
            )
            notices.append(Notice(code="pool_exhausted", message=message))
        return notices + self._process.diffusion.notices(horizon)
