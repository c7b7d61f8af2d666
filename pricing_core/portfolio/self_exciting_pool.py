"""A built self-exciting model: its defaults as fractions of a pool of so many names."""

from itertools import pairwise

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import LimitExceededError
from pricing_core.base.limits import spend, work_left
from pricing_core.base.notices import Notice
from pricing_core.portfolio.base import JointLaw, Law, Paths, Pool, substep_count, substeps
from pricing_core.portfolio.self_exciting_defaults import add_defaults
from pricing_core.portfolio.self_exciting_process import SelfExcitingProcess

# From this chance of more defaults than names, the reply warns of it.
_EXHAUSTED = 0.001
_DEFAULTS_A_CALL, _UNITS_A_DEFAULT = 2_000_000, 0.05
_EXPLODES = "Lower `paths`, `delta` or the horizon."


class SelfExcitingPool(Pool):
    # Nothing in the model stops its defaults at the size of the pool.
    largest_loss = np.inf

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
        """The index has only so many names: it counts min(N, names left), each with the mean loss."""
        left, count = self._names_left, np.nan_to_num(self._process.mean_count(t), nan=np.inf, posinf=np.inf)
        law = Law(np.arange(left, dtype=float), self._process.first_points(t, left, counting=True))
        capped = law.capped_means(np.array([left], dtype=float))[:, 0]
        # Where the cap takes less than the inversion's own error, the closed form is the better figure.
        count = np.minimum(np.where(count - capped > 1e-8 * capped + 1e-14 * left, capped, count), left)
        return self._loss_of(count), (self.defaults_so_far + count) / self.name_count

    def _as_law(self, probabilities: Floats) -> Law:
        step = self._process.unit / self.name_count
        return Law(self.realized_loss + step * np.arange(probabilities.shape[1]), probabilities)

    def capped_losses(self, t: Floats, caps: Floats) -> Floats:
        mean = self.mean_loss(t[-1:])[0]

        def holds_the_mean(probabilities: Floats) -> bool:
            law = self._as_law(probabilities[-1:])
            return bool(mean - law.capped_means(law.values[-1:])[0, 0] < 1e-10)

        enough = int(max(caps.max() - self.realized_loss, 0) * self.name_count / self._process.unit) + 2
        law = self._as_law(self._process.law(t, counting=False, enough=enough, is_complete=holds_the_mean))
        spend(law.values.size * caps.size / 100, "Ask for fewer tranches.", cells=law.values.size * caps.size)
        # Mass lost to rounding counts as beyond every cap, which must not lift a mean above the uncapped one.
        return np.fmin(law.capped_means(np.minimum(caps, law.values[-1])), self.mean_loss(t)[:, None])

    def loss_law(self, t: Floats) -> Law:
        return self._as_law(np.maximum(self._process.law(t, counting=False), 0))

    def excess_losses(self, law: Law, t: Floats, levels: Floats) -> Floats:
        """The exact mean stands in for the far tail, which the lattice cuts off."""
        rows = zip(self.mean_loss(t), law.probabilities, levels, strict=True)
        return np.array([mean - Law(law.values, chances).capped_means(row) for mean, chances, row in rows])

    def count_law(self, t: Floats) -> Floats:
        return np.pad(np.maximum(self._process.law(t, counting=True), 0), ((0, 0), (self.defaults_so_far, 0)))

    def joint_law(self, t: Floats) -> JointLaw:
        further = self._process.joint_law(t)
        losses = self.realized_loss + further.units * self._process.unit / self.name_count
        return JointLaw(self.defaults_so_far + further.counts, losses, further.probabilities)

    def nth_default(self, t: Floats, ranks: list[int]) -> tuple[Floats, Floats]:
        further = np.array(ranks) - self.defaults_so_far
        at_most = self._process.first_points(t, int(further.max()), counting=True).cumsum(axis=1)
        chance = np.clip(1 - at_most[:, further - 1], 0, 1)
        # A default's size is drawn when it happens, so it is independent of its time.
        return self._process.mean_size * chance, chance

    def path_cost(self, t: Floats) -> float:
        return (t.size + substep_count(t[-1], self._speed)) / (6 if self._process.sigma else 15)

    def require_simulable(self, horizon: float, paths: int) -> None:
        mean = float(self._process.mean_count(np.array([horizon]))[0])
        if not paths * mean * _UNITS_A_DEFAULT <= work_left():
            message = f"The intensity explodes: a path has {mean:.3g} defaults on average. {_EXPLODES}"
            raise LimitExceededError(message, "paths")

    def simulate(self, t: Floats, paths: int, shown: int, random: np.random.Generator) -> Paths:
        """Exact diffusion for half a step, exact defaults with their feedback, and the other half: second order."""
        process, diffusion = self._process, self._process.diffusion
        sizes, chances = process.unit * process.units, process.chances.cumsum()
        state, (lost, defaults), counts = diffusion.start(paths), np.zeros((2, paths)), np.zeros((t.size, shown))
        losses, intensities = np.zeros((t.size, paths)), np.full((t.size, shown), process.initial)
        for index in range(1, t.size):
            for start, end in pairwise(substeps(t[index - 1], t[index], self._speed)):
                state = diffusion.step(state, start, (start + end) / 2, random)
                time_left, count = np.full(paths, end - start), _DEFAULTS_A_CALL
                while count == _DEFAULTS_A_CALL:  # Bounded by the work budget.
                    count = add_defaults(
                        state, lost, defaults, time_left, sizes, chances, process.delta, _DEFAULTS_A_CALL, random
                    )
                    spend(count * _UNITS_A_DEFAULT, _EXPLODES, "paths")
                state = diffusion.step(state, (start + end) / 2, end, random)
            losses[index], intensities[index], counts[index] = lost, state[:shown], defaults[:shown]
        return Paths(self.realized_loss + losses / self.name_count, intensities, counts)

    def notices(self, horizon: float) -> list[Notice]:
        beyond = 1 - self._process.first_points(np.array([horizon]), self._names_left + 1, counting=True).sum()
        found = []
        if beyond > _EXHAUSTED:
            message = (
                f"With probability {beyond:.2%} the model has more defaults than names by time {horizon:.4g}. The "
                "index counts only the names that there are; tranches and the law of the loss take every default."
            )
            found.append(Notice(code="pool_exhausted", message=message))
        return found + self._process.diffusion.notices(horizon)
