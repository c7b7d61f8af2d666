"""Payments of a par spread that is fixed a period ahead. One pass over the grid serves all of them."""

from collections.abc import Callable

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.dates.periods import ANNUITY_SCALE, payment_times
from pricing_core.numerics.finite_differences import interpolation_weights, step_back
from pricing_core.pde.grid import Grid, coarse_steps, rollback_cost
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.swap_terms import SwapTerms

# The values that each fixing has on the grid: the legs of its swap, and its own payment.
PROTECTION, ANNUITY, PAYMENT = range(3)


def fixings_cost(credit: Credit, times: Floats, tenor: float, refinement: int) -> float:
    """Work units for `FixingsOnGrid`. A swap's two legs are rolled back over its tenor, and a payment back to today."""
    end = float(times[-1])
    columns = times.size * (2 * tenor + end / 2) / (end + tenor)
    return rollback_cost(coarse_steps(credit, 0, end + tenor, times.size * (1 + tenor / end)), refinement, columns)


class FixingsOnGrid:
    """Fixing k reads at `times[k]` the spread of a fresh swap, and pays a function of it at `times[k + 1]`."""

    def __init__(self, grid: Grid, terms: SwapTerms, times: Floats, tenor: float):
        self._grid, self._terms = grid, terms
        self._swap_dates = payment_times(tenor, terms.frequency)
        self._premiums = np.diff(self._swap_dates)
        self._fixed_at, self._paid_at = self._on_grid(times[:-1]), self._on_grid(times[1:])
        count, size = self._fixed_at.size, grid.nodes.size
        require_cells(4 * count * max(self._swap_dates.size, 3 * size), "Use a shorter `maturity` or `tenor`.")
        # Shaped (fixing, premium).
        self._premiums_at = self._on_grid(times[:-1, None] + self._swap_dates[1:])
        self._starts = np.array([self._fixed_at, self._fixed_at, np.zeros(count)])
        self._ends = np.array([self._premiums_at[:, -1], self._premiums_at[:, -1], self._paid_at])
        self._values, self._accrual = np.zeros((3, count, size)), np.zeros((3, count, 1))
        self._accrual[ANNUITY] = 1

    def _on_grid(self, times: Floats) -> Floats:
        """Rounds times, so that swaps whose dates differ only by rounding share them."""
        return self._grid.credit.dates.snap(times.round(10))

    def values_today(self, paid: Callable[[Floats, float], Floats]) -> Floats:
        """Today's value of each payment. `paid` takes the spread on the nodes, and the time of the fixing."""
        grid, values = self._grid, self._values
        dates = np.concatenate((self._fixed_at, self._paid_at, self._premiums_at.ravel()))
        cuts = grid.cuts(0.0, dates.max(), np.append(dates, self._terms.loss.knots))
        # Nothing is fixed or paid between two cuts.
        for end, steps in zip(cuts[:0:-1].tolist(), grid.steps_back_by_cut(cuts), strict=True):
            checkpoint()
            self._fix_and_pay(end, paid)
            live = (self._starts < end) & (end <= self._ends)
            columns, at_default, accrual = values[live], self._at_default(end)[live], self._accrual[live]
            if grid.is_default_date(end):
                columns = grid.before_date(end, columns, at_default)
            for step in steps:
                source = (at_default - (end - step.middle) * accrual) * step.hazard
                columns = step_back(step.operator, columns, source, step.end - step.start)
            values[live] = columns
        return np.asarray(values[PAYMENT] @ interpolation_weights(grid.nodes, grid.start))

    def _fix_and_pay(self, time: float, paid: Callable[[Floats, float], Floats]) -> None:
        protection, annuity, payment = self._values
        for fixing in np.flatnonzero(self._fixed_at == time):
            premium = ANNUITY_SCALE[self._terms.day_count] * np.maximum(annuity[fixing], 1e-12)
            payment[fixing] *= paid(protection[fixing] / premium, time)
        payment[self._paid_at == time] = 1
        annuity += ((self._premiums_at == time) @ self._premiums)[:, None]

    def _at_default(self, time: float) -> Floats:
        """Payments at default, (value, fixing, 1): the swaps' loss and accrued premium, and 0 for the payments."""
        period = (self._premiums_at < time).sum(axis=1)
        amounts = self._accrual * (time - self._fixed_at - self._swap_dates[period])[:, None]
        amounts[PROTECTION] = self._terms.loss.on_default_at(time)
        return np.asarray(amounts)
