"""The cash flows that a book's bonds have left on any day."""

from datetime import date, timedelta
from math import ceil
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, PricingError
from pricing_core.base.limits import checkpoint, current_limits, require_memory
from pricing_core.base.models import unchecked_copy
from pricing_core.dates.calendar import DAYS_A_YEAR, SHORTEST_MATURITY, Calendar
from pricing_core.dates.periods import PAYMENTS_A_YEAR
from pricing_core.instruments.bonds.flows import BondSchedule, schedule_of
from pricing_core.instruments.bonds.risky_prices import CashFlows
from pricing_core.instruments.bonds.terms import Bond

# An explain holds the flows of two days, and each is copied once as it is built.
_DAYS_KEPT, _BYTES_A_COUPON = 2, 80


def coupon_counts(bonds: list[Bond], calendar: Calendar) -> Floats:
    """About how many coupons each bond has left."""
    payments_a_year = [PAYMENTS_A_YEAR.get(bond.frequency, 0) for bond in bonds]
    return np.asarray(_years_left(bonds, calendar).clip(0) * payments_a_year + 1)


def _years_left(bonds: list[Bond], calendar: Calendar) -> Floats:
    """A bond beyond the limit of years gets no schedule, so it counts as just beyond it."""
    return np.array([calendar.year_fraction(bond.maturity) for bond in bonds]).clip(max=current_limits().years + 1)


class DayOfFlows(NamedTuple):
    flows: CashFlows
    # By bond, why it has no schedule on that day.
    errors: dict[int, PricingError]


class BondSchedules:
    """Distinct bonds, by their place in `bonds`. A maturity in years counts from the day of the `start` calendar."""

    def __init__(self, bonds: list[Bond], start: Calendar):
        self.bonds, self._start = bonds, start
        days = [ceil((years - SHORTEST_MATURITY) * DAYS_A_YEAR) for years in _years_left(bonds, start).tolist()]
        self.maturity_dates = np.datetime64(start.today) + np.array(days, np.int64)
        self.coupon_counts = coupon_counts(bonds, start)
        require_memory(int(_BYTES_A_COUPON * self.coupon_counts.sum()))
        self._by_day: dict[date, DayOfFlows] = {}

    def on(self, day: date) -> DayOfFlows:
        """All bonds' flows after this day. One that has matured since the start has none, and no error."""
        if day not in self._by_day:
            if len(self._by_day) == _DAYS_KEPT:
                self._by_day.popitem()
            schedules: list[BondSchedule | None] = [None] * len(self.bonds)
            errors = {}
            is_scheduled = (self.maturity_dates > np.datetime64(day)) | (day == self._start.today)
            for bond in np.flatnonzero(is_scheduled).tolist():
                try:
                    schedules[bond] = self._schedule(self.bonds[bond], day)
                except PricingError as error:
                    errors[bond] = error.with_traceback(None)
            self._by_day[day] = DayOfFlows(CashFlows.of(schedules), errors)
        return self._by_day[day]

    def earned_by_default(self, bond: int, default_date: date) -> tuple[float, float]:
        """From the start to a default, per unit of face: the coupons received, and the interest earned.

        Nothing is paid on the day of the default or later, even a coupon for which the bond was ex-dividend.
        """
        terms, today = self.bonds[bond], self._start.today
        last_day = max(default_date, today)
        is_running = last_day < self.maturity_dates[bond].item()
        start = self._schedule(terms, today)
        at_default = self._schedule(terms, last_day) if is_running else None
        unpaid = self._schedule(unchecked_copy(terms, ex_dividend_days=None), max(default_date - timedelta(1), today))
        flows = CashFlows.of([start, at_default, unpaid])
        due_at_start, due_at_default, never_paid = flows.coupons_due.tolist()
        accrued_at_start, accrued_at_default, _ = flows.accrued.tolist()
        return due_at_start - never_paid, due_at_start - due_at_default + accrued_at_default - accrued_at_start

    def _schedule(self, bond: Bond, day: date) -> BondSchedule:
        checkpoint()
        if not isinstance(bond.maturity, date):
            bond = unchecked_copy(bond, maturity=bond.maturity - self._start.year_fraction(day))
        with Inside("bond"):
            flows, accrued, *_ = schedule_of(bond, self._start.on(day))
        # Without its dates, which would take most of the memory.
        return BondSchedule(flows, accrued, flows.times)
