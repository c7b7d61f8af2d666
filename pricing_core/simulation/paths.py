"""Joint paths of one name's short rate and intensity, stepped through time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pricing_core.base import work
from pricing_core.base.arrays import Floats
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.processes.path_integrals import PathIntegrals
from pricing_core.single_name.credit import Credit

REMEDY = "Lower `paths` or `steps_per_year`."


class Levels(NamedTuple):
    """The short rate and the intensity of each path at one time."""

    short_rate: Floats
    intensity: Floats


class Step(NamedTuple):
    """One step of every path; each array has an entry a path."""

    start: float
    end: float
    interest: Floats  # ∫r over the step
    hazard: Floats  # ∫λ over the step
    date_jump: Floats | None  # -ln(1 - Γ) of a default date at its end
    levels: Levels  # at its end
    states: list[Floats]  # of the rates and of the intensity, at its end


class PathSimulator:
    """Steps paths by exact transitions where these exist, and integrates the deterministic parts exactly."""

    def __init__(self, credit: Credit, report_times: Floats, steps_per_year: int | None):
        self._credit, horizon = credit, report_times[-1]
        self._dynamics = credit.rates.dynamics, credit.intensity.dynamics
        speed = max((dynamics.speed for dynamics in self._dynamics if dynamics), default=0.0)
        cuts = np.union1d(report_times, credit.knots[credit.knots <= horizon])
        counts = np.ceil(np.diff(cuts) * (steps_per_year or max(24, 8 * speed)) - 1e-9).clip(min=1)
        require_cells(32 * counts.sum(), REMEDY, "paths")
        parts = [np.linspace(a, b, int(n), endpoint=False) for a, b, n in zip(cuts, cuts[1:], counts, strict=False)]
        self.times = t = np.concatenate([*parts, cuts[-1:]])
        self._shifts = credit.rates.shift(t), credit.intensity.shift(t)
        self._integrals = [PathIntegrals(dynamics, t) if dynamics else None for dynamics in self._dynamics]

    def cost(self, paths: int) -> float:
        """Work units to step this many paths to the horizon. Announcements take one more draw a step."""
        factors = sum(max(dynamics.loading_shape(), default=1) for dynamics in self._dynamics if dynamics)
        draws = 0.5 + factors + bool(self._credit.announcements)
        return float(self.times.size * (work.PER_SIMULATION_STEP + paths * draws * work.PER_DRAW))

    def first_levels(self, paths: int) -> Levels:
        return self._shifted(self._unshifted(self._first_states(paths), 0.0), 0)

    def steps(self, paths: int, random: np.random.Generator) -> Iterator[Step]:
        credit, zeros = self._credit, np.zeros(paths)
        states = self._first_states(paths)
        levels, knots = self._unshifted(states, 0.0), set(credit.knots.tolist())
        dates = {time: position for position, time in enumerate(credit.dates.times.tolist())}
        for k, (start, end) in enumerate(zip(self.times.tolist(), self.times[1:].tolist(), strict=False)):
            checkpoint()
            if start in knots:  # The same state may now stand for another level.
                levels = self._unshifted(states, end)
            if credit.pair:
                states = list(credit.pair.step(states[0], states[1], start, end, random))
            else:
                states = [
                    d.step(s, start, end, random) if d else s for d, s in zip(self._dynamics, states, strict=True)
                ]
            before, levels = levels, self._unshifted(states, end)
            interest, hazard = (
                (integrals.over(k, before[i], levels[i]) if integrals else zeros) + (shifted[k + 1] - shifted[k])
                for i, (integrals, (shifted, _)) in enumerate(zip(self._integrals, self._shifts, strict=True))
            )
            if credit.rate_loading:
                hazard = hazard + credit.rate_loading * interest
            jump = None
            if (position := dates.get(end)) is not None:
                jump = zeros + credit.dates.jumps[position]
                if (kick := credit.dates.kicks.get(position)) and (dynamics := self._dynamics[1]):
                    jump += dynamics.loaded(states[1], kick.loading)
            yield Step(start, end, interest, hazard, jump, self._shifted(levels, k + 1), states)

    def _first_states(self, paths: int) -> list[Floats]:
        return [dynamics.start(paths) if dynamics else np.zeros(paths) for dynamics in self._dynamics]

    def _unshifted(self, states: list[Floats], time: float) -> list[Floats]:
        return [d.level(state, time) if d else state for d, state in zip(self._dynamics, states, strict=True)]

    def _shifted(self, levels: list[Floats], index: int) -> Levels:
        rate, intensity = (level + shift[index] for level, (_, shift) in zip(levels, self._shifts, strict=True))
        return Levels(rate, intensity + self._credit.rate_loading * rate)
