"""Workouts: the dates and prices at which bonds may end, with the payments up to each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.instruments.bonds.exercise import call_days, redemption_amounts
from pricing_core.instruments.bonds.schedules import Schedules
from pricing_core.instruments.bonds.spreads import (
    Compounding,
    Discounted,
    YieldBasis,
)

# Gives ln F from each settlement day to each later day.
LogDiscounts = Callable[[Ints, Ints], Floats]
# More than any day number, so that a bond's number and a day make one key.
_DAYS_IN_A_KEY = 1 << 20
_CELLS_A_PAYMENT = 3


class Workouts(NamedTuple):
    """By workout: the bond's number, the day number, and the clean price per unit of face."""

    bonds: Ints
    days: Ints
    prices: Floats

    def taken(self, rows: Ints) -> "Workouts":
        return Workouts(self.bonds[rows], self.days[rows], self.prices[rows])


def maturities_of(schedules: Schedules) -> Workouts:
    count = len(schedules.bonds)
    return Workouts(np.arange(count), schedules.periods["end"][schedules.offsets[1:] - 1], np.ones(count))


def all_workouts(schedules: Schedules) -> Workouts:
    """Each bond's workouts by ascending day: each call's own date, the first day after notice, and maturity."""
    parts = []
    for number, bond in enumerate(schedules.bonds):
        if bond.calls:
            checkpoint()
            days, prices = call_days(schedules, number, first_only=True)
            parts.append(Workouts(np.full(days.size, number), days, prices))
    workouts = Workouts(*map(np.concatenate, zip(*parts, maturities_of(schedules), strict=True)))
    return workouts.taken(workouts.bonds.argsort(kind="stable"))


class WorkoutPayments:
    """The payments up to each workout. The last one holds its price and the accrued coupon."""

    def __init__(self, schedules: Schedules, flows: CashFlows, workouts: Workouts):
        periods, (bonds, days, prices) = schedules.periods, workouts
        lasts = (schedules.owners * _DAYS_IN_A_KEY + periods["end"]).searchsorted(bonds * _DAYS_IN_A_KEY + days)
        counts = lasts + 1 - schedules.running[bonds]
        require_cells(_CELLS_A_PAYMENT * counts.sum(), "Send fewer bonds, or fewer calls.")
        self._offsets = np.append(0, counts.cumsum())
        rows = np.arange(self._offsets[-1]) + (schedules.running[bonds] - self._offsets[:-1]).repeat(counts)
        finals, is_cut = self._offsets[1:] - 1, days < periods["end"][lasts]

        self._amounts = flows.amounts[rows]
        self._amounts[finals[is_cut]] = 0
        self._amounts[finals] += redemption_amounts(schedules, flows, lasts, days, prices)
        self._days, self._settlements = periods["end"][rows], schedules.settlements[bonds].repeat(counts)
        self._days[finals] = days
        self._times = (self._days - self._settlements) / DAYS_A_YEAR
        self._compounding_periods = schedules.compounding_periods[bonds]

        yield_times = schedules.yield_times()[rows]
        cut_short_by = np.where(is_cut, periods["length"][lasts] - schedules.fractions(lasts, days), 0)
        terms = yield_times[finals] - cut_short_by
        # 30/360 can count no days to a call that is still to come.
        yield_times[finals] = terms = np.where(terms > 1e-12, terms, self._times[finals])
        periods_of_yield = np.where(counts == 1, terms, self._compounding_periods)
        self.yield_basis = YieldBasis.of(self._offsets, self._amounts, yield_times, periods_of_yield)

    def under_z_spread(self, log_discounts: LogDiscounts, compounding: Compounding) -> Discounted:
        on_curve = self._offsets, self._amounts, self._times, log_discounts(self._settlements, self._days)
        return Discounted(*on_curve).compounded(compounding, self._compounding_periods)
