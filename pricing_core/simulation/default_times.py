"""When each path defaults, and what its bonds then pay."""

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.simulation.paths import Levels, Step
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_dates import Announcements
from pricing_core.single_name.recovery import ConstantRecovery, RandomRecovery


class DefaultsOnPaths:
    """Defaults along a chunk of paths. They are counted on after the first, for recovery of market value."""

    def __init__(self, credit: Credit, size: int, recovery: ConstantRecovery, random: np.random.Generator):
        self._random, self._announcements = random, credit.announcements
        self._recovery = (
            recovery.sample(size, random) if isinstance(recovery, RandomRecovery) else np.full(size, recovery)
        )
        self._interest, self._hazard, self._events, self._discount_at_default = np.zeros((4, size))
        self._threshold = random.standard_exponential(size)
        self._pending = np.zeros(size, dtype=np.int64)
        self.default_time = np.full(size, np.inf)
        self._continuous = np.zeros(size)
        self.was_negative = False

    def advance(self, step: Step) -> None:
        before, self._continuous = self._continuous, self._continuous + step.hazard
        self.was_negative = self.was_negative or bool(step.hazard.min() < -1e-12)
        if (hit := np.flatnonzero(self._continuous > self._threshold)).size:
            self._default(hit, step, (self._threshold[hit] - before[hit]) / step.hazard[hit])
            # Past the first threshold in this step, further events are those of a Poisson process.
            self._events[hit] += self._random.poisson(np.minimum(self._continuous[hit] - self._threshold[hit], 1e9))
            self._threshold[hit] = self._continuous[hit] + self._random.standard_exponential(hit.size)
        self._hazard += step.hazard
        if self._announcements:
            self._announced_dates(step, self._announcements)
        if step.date_jump is not None:
            self.was_negative = self.was_negative or bool(step.date_jump.min() < 0)
            self._default(np.flatnonzero(self._random.standard_exponential(before.size) < step.date_jump), step, 1.0)
            self._hazard += step.date_jump
        self._interest += step.interest

    def _announced_dates(self, step: Step, announcements: Announcements) -> None:
        """Draws announced dates: each waits out an exponential delay, and is then a step of its path's hazard."""
        size, width, random = self._pending.size, step.end - step.start, self._random
        delays = width / max(announcements.mean_delay, 1e-100)
        arrivals, still_waiting = announcements.rate * width, -np.expm1(-delays) / delays
        old, new = (
            random.binomial(self._pending, -np.expm1(-delays)),
            random.poisson(arrivals * (1 - still_waiting), size),
        )
        self._pending += random.poisson(arrivals * still_waiting, size) - old
        due = np.flatnonzero(old + new)
        self._hazard[due] -= (old + new)[due] * np.log1p(-announcements.probability)
        defaults = random.binomial((old + new)[due], announcements.probability)
        hit, defaults = due[defaults > 0], defaults[defaults > 0]
        self._default(hit, step, random.beta(1, defaults))
        self._events[hit] += defaults - 1

    def _default(self, hit: Ints, step: Step, share_of_step: float | Floats) -> None:
        self._events[hit] += 1
        time = step.end - (1 - share_of_step) * (step.end - step.start) + np.zeros(hit.size)
        first = time < self.default_time[hit]
        discount = np.exp(-self._interest[hit] - share_of_step * step.interest[hit])
        self.default_time[hit[first]], self._discount_at_default[hit[first]] = time[first], discount[first]

    def observe(self, levels: Levels) -> dict[str, Floats]:
        alive, discount = (self._events == 0).astype(float), np.exp(-self._interest)
        return {
            "survival": alive,
            "mean_exp_hazard": np.exp(-self._hazard),
            "mean_intensity": levels.intensity,
            "short_rate": levels.short_rate,
            "event_count": self._events.copy(),
            "zero": discount * alive,
            "treasury": discount * (alive + self._recovery * (1 - alive)),
            "par": discount * alive + self._recovery * self._discount_at_default,
            "market_value": discount * self._recovery**self._events,
        }
