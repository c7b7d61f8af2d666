"""The premium leg of a constant-maturity swap: each fixing's mean, on the grid or by replication."""

from functools import partial
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError, UnsupportedModelError
from pricing_core.base.limits import require_work
from pricing_core.base.notices import Notice
from pricing_core.dates.calendar import Calendar
from pricing_core.dates.periods import ANNUITY_SCALE, payment_times
from pricing_core.instruments.cds.replication import Replication
from pricing_core.instruments.cds.spreads import forward_spreads
from pricing_core.numerics.cell_means import smoothed_positive_part
from pricing_core.pde.fixings import FixingsOnGrid, fixings_cost
from pricing_core.pde.grid import Grid, require_one_factor
from pricing_core.pde.payoff_table import Payoff
from pricing_core.pde.refinement import GridValue, extrapolated, refined
from pricing_core.pde.underlyings import Sweep
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.recovery import piecewise_recovery_error
from pricing_core.single_name.swap_terms import SwapTerms

# The largest variance of a log spread. The mean spread under the payment's measure grows like its exponential.
_LARGEST_VARIANCE = 200


class PaidRate(NamedTuple):
    """The rate paid, as a function of the spread."""

    cap: float | None
    table: Payoff | None

    @property
    def kinks(self) -> Floats:
        return self.table.points if self.table else np.array([self.cap or 0.0])

    def at(self, spreads: Floats) -> Floats:
        if self.table:
            return self.table.at(spreads)
        return spreads if self.cap is None else np.minimum(spreads, self.cap)

    def on_grid(self, grid: Grid, spreads: Floats, time: float) -> Floats:
        if self.table:
            return self.table.on_grid(Sweep(spreads), piles_up=grid.piles_up(time))
        return spreads if self.cap is None else self.cap - smoothed_positive_part(self.cap - spreads)


class ExpectedFixings(NamedTuple):
    """For each fixing, the mean rate paid."""

    spreads: Floats
    # The grid's error in the whole leg.
    error: float = 0.0
    warnings: tuple[Notice, ...] = ()


class PremiumLeg:
    def __init__(self, credit: Credit, terms: SwapTerms, end: float, tenor: float, paid: PaidRate, calendar: Calendar):
        self._credit, self._terms, self._tenor, self._paid = credit, terms, tenor, paid
        self.times = credit.dates.snap(payment_times(end, terms.frequency))
        self.horizon = max(calendar.time(float(self.times[-2]) + tenor, "tenor"), end)
        credit.require_work_for(self.times)
        self.accruals = ANNUITY_SCALE[terms.day_count] * np.diff(self.times)
        self.risky = np.exp(credit.log_risky_discount(self.times[1:]))
        self.forwards = forward_spreads(credit, self.times[:-1], tenor, terms)
        if not np.isfinite(self.forwards).all():
            time = self.times[np.isfinite(self.forwards).argmin()]
            message = f"Default is certain, or nearly so, around the fixing at time {time:g}, so it has no spread."
            raise InvalidInputError(f"{message} Choose an earlier maturity.", "maturity")

    def value(self, expected_spreads: Floats) -> float:
        return float((self.accruals * self.risky) @ expected_spreads)

    def by_dynamics(self, tolerance: float) -> ExpectedFixings:
        credit, known = self._credit, self._paid.at(self.forwards)
        if self.forwards.size == 1:
            return ExpectedFixings(known)
        require_one_factor(credit, self.horizon, ", or give a `volatility`")
        if not credit.intensity.is_random(self.times[-2]):
            return ExpectedFixings(known)
        by_grid = []

        def value_at(refinement: int) -> GridValue:
            grid = Grid(credit, self.times[self.forwards.size // 2], self.horizon, refinement)
            later = FixingsOnGrid(grid, self._terms, self.times[1:], self._tenor)
            values = later.values_today(partial(self._paid.on_grid, grid))
            # The first fixing is today's. A last payment that default rules out keeps its forward.
            by_grid.append(np.where(self.risky > 0, np.append(known[0] * self.risky[0], values) / self.risky, known))
            return GridValue(self.value(by_grid[-1]))

        cost_at = partial(fixings_cost, credit, self.times, self._tenor)
        _, error, warnings = refined(value_at, cost_at, tolerance, has_no_steps=self._paid.table is None)
        return ExpectedFixings(extrapolated(by_grid[-2], by_grid[-1]), error, tuple(warnings))

    def by_replication(self, volatility: float) -> ExpectedFixings:
        if self._terms.loss.knots:
            raise piecewise_recovery_error("Replication")
        if self.forwards[1:].min(initial=0) < 0:
            raise UnsupportedModelError("A forward spread is negative, so it has no Black volatility.", "volatility")
        if self._paid == PaidRate(None, None) and volatility**2 * self.times[-2] > _LARGEST_VARIANCE:
            raise InvalidInputError("The expected spreads overflow. Lower it, or give a `cap`.", "volatility")
        replication, paid = Replication(self._credit.rates, self._terms, self._tenor, volatility), self._paid
        require_work(self.forwards.size * replication.fixing_cost, "Use fewer fixings, or a shorter `tenor`.")
        fixings = zip(self.times[:-1], self.forwards, strict=True)
        return ExpectedFixings(np.array([replication.expected(paid.at, paid.kinks, *fixing) for fixing in fixings]))
