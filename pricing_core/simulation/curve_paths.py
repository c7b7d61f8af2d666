"""Paths of a whole risky forward curve, with its announcements and defaults."""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base import work
from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.fields import doc
from pricing_core.base.limits import require_cells, require_work
from pricing_core.base.models import Output
from pricing_core.simulation.forward_curve import ForwardDynamics
from pricing_core.single_name.credit import Credit

# The weight of a date on which default is certain: infinite for every purpose, yet safe to subtract.
_CERTAIN = 500.0
_REMEDY = "Lower `paths` or `steps`, or ask for fewer maturities."


class Scenario(Output):
    """One path, seen at the horizon."""

    price: list[float] = doc("Of the zero-recovery bond for each maturity; 0 after a default.")
    spread: list[float] | None = Field(None, description="Of that bond; absent after a default.")
    default_time: float | None = Field(None, description="The end of the step in which it defaulted, in years.")
    announced_dates: list[float] = doc("The dates announced up to the horizon, in years.")


class Draw(NamedTuple):
    log_price: Floats  # before default, shaped (maturity, path)
    log_weight: Floats  # the part of the hazard that was negative, which no default can express
    default_time: Floats
    announced_on: Ints  # the path of each announcement
    announced_dates: Floats


class CurvePaths:
    """Paths of I(T): the short rate and hazard already run, plus the forward curve out to T.

    I(T) moves by (ā + ᾱ) dt + (b̄ + β̄) dW until T, so one product of matrices gives it for every T.
    """

    def __init__(
        self, credit: Credit, dynamics: ForwardDynamics, horizon: float, steps: int, maturities: Floats, paths: int
    ):
        dates = credit.dates.times
        self._times = np.union1d(credit.dates.snap(np.linspace(0, horizon, steps + 1)), dates[dates <= horizon])
        self._ends = np.concatenate((self._times, maturities))
        self._horizon, self._announcements = horizon, credit.announcements
        require_cells(3 * dynamics.factor_count * self._times.size * self._ends.size, _REMEDY, "steps")
        middles, widths = (self._times[1:] + self._times[:-1]) / 2, np.diff(self._times)[:, None]
        self._shocks = (dynamics.bond_volatility(middles, self._ends) * widths**0.5).reshape(-1, self._ends.size).T
        arrivals = credit.announcements.rate * horizon if credit.announcements else 0
        self.cells_per_path = int(sum(self._shocks.shape) * 3 + 10 * arrivals)
        require_cells(2 * paths * maturities.size, _REMEDY, "paths")
        require_work(
            paths * (self._shocks.size * work.PER_PRODUCT / 2 + self.cells_per_path * work.PER_CELL), _REMEDY, "paths"
        )
        require_cells(100 * self.cells_per_path, "Lower the announcements' `rate`.", "model", "announcements", "rate")
        drift = (self._shocks**2).sum(axis=1) / 2 + dynamics.announced_drift(horizon, self._ends)
        self._centre = drift - np.maximum(credit.log_risky_discount(self._ends), -_CERTAIN)
        interest = -credit.log_discount(self._ends)
        self._interest, self.discount = interest[: self._times.size], np.exp(-interest[self._times.size - 1])
        self._forward_interest = interest[self._times.size :] - self._interest[-1]
        self._terms = maturities - horizon

    def draw(self, paths: int, random: np.random.Generator) -> Draw:
        exponents = self._centre[:, None] + self._shocks @ random.standard_normal((self._shocks.shape[1], paths))
        owners, dates = np.empty(0, dtype=np.int64), np.empty(0)
        if announcements := self._announcements:
            owners = np.arange(paths).repeat(random.poisson(announcements.rate * self._horizon, paths))
            dates = random.uniform(0, self._horizon, owners.size) + random.exponential(
                announcements.mean_delay, owners.size
            )
            order = self._ends.argsort()
            counts = np.zeros((order.size + 1, paths))
            np.add.at(counts, (self._ends[order].searchsorted(dates), owners), 1)
            exponents[order] += min(-np.log1p(-announcements.probability), _CERTAIN) * counts.cumsum(axis=0)[:-1]
        now = self._times.size - 1
        hazards = np.diff(exponents[: now + 1] - self._interest[:, None], axis=0)
        defaulted = np.maximum(hazards, 0).cumsum(axis=0) > random.standard_exponential(paths)
        default_time = np.where(defaulted[-1], self._times[1:][defaulted.argmax(axis=0)], np.inf)
        return Draw(
            exponents[now] - exponents[now + 1 :], np.maximum(-hazards, 0).sum(axis=0), default_time, owners, dates
        )

    def spread(self, log_price: Floats) -> Floats:
        return np.asarray((-log_price - self._forward_interest) / self._terms)

    def scenario(self, drawn: Draw, path: int) -> Scenario:
        log_price, time = drawn.log_price[:, path], drawn.default_time[path]
        return Scenario(
            price=(np.exp(log_price) * (time == np.inf)).tolist(),
            spread=self.spread(log_price).tolist() if time == np.inf else None,
            default_time=None if time == np.inf else time,
            announced_dates=sorted(drawn.announced_dates[drawn.announced_on == path].tolist()),
        )
