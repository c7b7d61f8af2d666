"""What a claim can depend on: the intensity, or a spread or a price read off the grid."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.dates.periods import ANNUITY_SCALE, SAME_TIME, payment_times
from pricing_core.numerics.finite_differences import step_back
from pricing_core.numerics.quadrature import gauss_legendre
from pricing_core.pde.grid import Grid, TimeStep, subdivided
from pricing_core.single_name.swap_terms import SwapTerms

_STEPS_PER_PASS = 100
# The columns of a `SwapToMaturity`.
_PROTECTION, _PREMIUMS, _ACCRUAL = range(3)


class Sweep(NamedTuple):
    """An underlying during one step: its values in the middle, and how much they rise from start to end."""

    middle: Floats
    change: Floats | float = 0.0

    @property
    def start(self) -> Floats:
        return self.middle - self.change / 2

    @property
    def end(self) -> Floats:
        return self.middle + self.change / 2


class Underlying(ABC):
    """A quantity on the grid's nodes. It is asked for its values in backward order."""

    # Times that the grid must stop at.
    events: Floats = np.empty(0)
    # The times of the coarsest grid, set before the first step.
    cuts: Floats = np.empty(0)

    @abstractmethod
    def at(self, time: float) -> Floats:
        """The values on the nodes once the payments and the default date of that time are past."""

    @abstractmethod
    def over(self, step: TimeStep) -> Sweep:
        """The values on the nodes during the next step back."""

    def jumps_at(self, time: float) -> bool:
        """Whether `at` differs from its values just before."""
        return False

    def skip(self, step: TimeStep) -> None:  # noqa: B027
        """Takes the next step back in place of `over`, where the values are not needed."""


class IntensityLevel(Underlying):
    def __init__(self, grid: Grid):
        self._grid = grid
        # By the end of each step, for the next few steps back.
        self._changes: dict[float, Floats] = {}

    def at(self, time: float) -> Floats:
        return np.asarray(self._grid.intensity(np.array([time]))[0])

    def over(self, step: TimeStep) -> Sweep:
        if step.end not in self._changes:
            t = subdivided(self.cuts, 2**self._grid.refinement)
            t = t[t <= step.end][-_STEPS_PER_PASS:]
            # Inside the step, since a curve may jump at either end.
            early, late = (self._grid.intensity(t[:-1] + share * np.diff(t)) for share in (0.25, 0.75))
            self._changes = dict(zip(t[1:].tolist(), 2 * (late - early), strict=True))
        return Sweep(step.hazard, self._changes[step.end])


class SwapToMaturity(Underlying):
    """The par spread of a swap from now to a fixed maturity. Its legs are rolled back on the same grid.

    The columns are the value of the loss at default, of the premiums as they accrue from their regular period
    starts, and of accruing one year more in the current period. The last takes out what accrued before now.
    """

    def __init__(self, grid: Grid, terms: SwapTerms, maturity: float, now: float):
        self._grid, self._terms = grid, terms
        self._is_continuous = terms.frequency == "continuous"
        maturity = float(grid.credit.dates.snap(np.array([maturity]))[0])
        times = np.array([0, maturity]) if self._is_continuous else payment_times(maturity, terms.frequency)
        self._dates = grid.credit.dates.snap(times)
        self.events = np.append(self._dates, terms.loss.knots)
        self._period = self._dates.size - 1
        self._columns = np.zeros((3, grid.nodes.size))
        for step in grid.steps_back(grid.cuts(now, maturity, self.events)):
            self.skip(step)

    def skip(self, step: TimeStep) -> None:
        self._cross(step.end)
        self._advance(step)

    def jumps_at(self, time: float) -> bool:
        return self._grid.is_default_date(time)

    def _at_default(self, time: float) -> Floats:
        accrues = self._terms.accrual_on_default and not self._is_continuous
        accrued = time - self._dates[self._period]
        return np.array([[self._terms.loss.on_default_at(time)], [accrues * accrued], [accrues]])

    def _cross(self, time: float) -> None:
        if time == self._dates[self._period] and self._period:
            self._period -= 1
            if not self._is_continuous:
                self._columns[_PREMIUMS] += time - self._dates[self._period]
                self._columns[_ACCRUAL] = 1
        if self._grid.is_default_date(time):
            self._columns = self._grid.before_date(time, self._columns, self._at_default(time))

    def _advance(self, step: TimeStep) -> None:
        source = self._at_default(step.middle) * step.hazard
        if self._is_continuous:
            source[_PREMIUMS] = 1
        self._columns = step_back(step.operator, self._columns, source, step.end - step.start)

    def legs(self, time: float) -> tuple[Floats, Floats]:
        protection, premiums, accrual = self._columns
        annuity = premiums - (time - self._dates[self._period]) * accrual
        return protection, ANNUITY_SCALE[self._terms.day_count] * annuity

    def at(self, time: float) -> Floats:
        protection, annuity = self.legs(time)
        return np.asarray(protection / np.maximum(annuity, 1e-12))

    def over(self, step: TimeStep) -> Sweep:
        self._cross(step.end)
        later = self.at(step.end)
        self._advance(step)
        earlier = self.at(step.start)
        return Sweep((later + earlier) / 2, later - earlier)


class ConstantTenor(Underlying):
    """A figure of a fresh contract of one tenor, solved at two Gauss points an interval and linear through them.

    Each time has a contract of its own. The error is of fourth order, so the intervals are halved at every second
    refinement only.
    """

    def __init__(self, grid: Grid, tenor: float):
        self._grid, self._tenor = grid, tenor
        # The figure jumps or bends when a knot enters the contract's life; a spread soars just before a default date.
        before_dates = grid.credit.dates.times[:, None] - tenor * np.array([1 / 2, 1 / 4, 1 / 8])
        self.events = np.concatenate((grid.credit.knots - tenor, before_dates.ravel()))
        self._samples: tuple[int, Floats, Floats] | None = None

    def jumps_at(self, time: float) -> bool:
        """Whether a default date leaves the contract's life at this time, or enters it."""
        return any(map(self._grid.is_default_date, self._grid.credit.dates.snap(np.array([time, time + self._tenor]))))

    @cached_property
    def _intervals(self) -> Floats:
        return subdivided(self.cuts, 2 ** (self._grid.refinement // 2))

    def over(self, step: TimeStep) -> Sweep:
        cuts = self._intervals
        index = max(int(cuts.searchsorted(step.middle)), 1)
        start, width = cuts[index - 1], max(cuts[index] - cuts[index - 1], SAME_TIME)
        early, late = gauss_legendre(2)[0]
        if self._samples is None or self._samples[0] != index:
            self._samples = index, self.at(start + early * width), self.at(start + late * width)
        _, first, second = self._samples
        trend = (second - first) / ((late - early) * width)
        return Sweep(first + trend * (step.middle - start - early * width), trend * (step.end - step.start))


class ConstantTenorSpread(ConstantTenor):
    def __init__(self, grid: Grid, terms: SwapTerms, tenor: float):
        super().__init__(grid, tenor)
        self._terms = terms
        self.events = np.concatenate((self.events, terms.loss.knots, np.subtract(terms.loss.knots, tenor)))

    def at(self, time: float) -> Floats:
        return SwapToMaturity(self._grid, self._terms, time + self._tenor, time).at(time)


class ConstantTenorZero(ConstantTenor):
    """The price of a risky zero without recovery."""

    def at(self, time: float) -> Floats:
        grid, zero = self._grid, np.zeros(1)
        maturity = float(grid.credit.dates.snap(np.array([time + self._tenor]))[0])
        values = np.ones((1, grid.nodes.size))
        for step in grid.steps_back(grid.cuts(time, maturity, ())):
            if grid.is_default_date(step.end):
                values = grid.before_date(step.end, values, zero)
            values = step_back(step.operator, values, zero, step.end - step.start)
        return np.asarray(values[0])


class ConstantTenorSurvival(ConstantTenorZero):
    """The survival probability over the tenor: the risky zero over the riskless one, as rates are deterministic."""

    def at(self, time: float) -> Floats:
        now, later = self._grid.credit.log_discount(np.array([time, time + self._tenor]))
        return np.asarray(super().at(time) * np.exp(now - later))
