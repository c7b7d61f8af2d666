"""The cash flows that a book's bonds have left on any day."""

from datetime import date, timedelta
from math import ceil
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError, PricingError
from pricing_core.base.limits import checkpoint, current_limits, require_memory
from pricing_core.base.models import unchecked_copy
from pricing_core.dates.calendar import DAYS_A_YEAR, SHORTEST_MATURITY, Calendar
from pricing_core.dates.periods import PAYMENTS_A_YEAR
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.instruments.bonds.schedules import sound_schedules
from pricing_core.instruments.bonds.single_bond import schedule_of, years_to_maturity
from pricing_core.instruments.bonds.terms import Bond, final_maturity

# An explain holds the flows of two days, and the coupon periods of one as they are built.
_DAYS_KEPT, _BYTES_A_COUPON = 2, 250


def coupon_counts(bonds: list[Bond], calendar: Calendar) -> Floats:
    """About how many coupons each bond has left."""
    payments_a_year = [PAYMENTS_A_YEAR.get(bond.frequency, 0) for bond in bonds]
    return np.asarray(_years_left(bonds, calendar).clip(0) * payments_a_year + 1)


def _years_left(bonds: list[Bond], calendar: Calendar) -> Floats:
    """A bond beyond the limit of years gets no schedule, so it counts as just beyond it."""
    return np.array([calendar.year_fraction(final_maturity(bond)) for bond in bonds]).clip(
        max=current_limits().years + 1
    )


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
            is_scheduled = (self.maturity_dates > np.datetime64(day)) | (day == self._start.today)
            self._by_day[day] = self._flows(np.flatnonzero(is_scheduled).tolist(), day)
        return self._by_day[day]

    def _flows(self, numbers: list[int], day: date) -> DayOfFlows:
        calendar, dated, parts, errors = self._start.on(day), [], [], dict[int, PricingError]()
        for number in numbers:
            checkpoint()
            bond = self.bonds[number]
            try:
                _require_bullet(bond)
                if bond.is_dated:
                    years_to_maturity(bond, calendar)
                    dated.append(number)
                else:
                    parts.append((np.array([number]), self._flows_of_one(bond, day)))
            except PricingError as error:
                errors[number] = error.with_traceback(None)
        bonds, settlements = [self.bonds[number] for number in dated], np.full(len(dated), day.toordinal())
        schedules, sound, unsound = sound_schedules(bonds, settlements, calendar.holidays_with(frozenset()))
        parts.append((np.array(dated, np.int64)[sound], schedules.cash_flows()))
        errors |= {dated[place]: error for place, error in unsound.items()}
        return DayOfFlows(CashFlows.merged(parts, len(self.bonds)), errors)

    def earned_by_default(self, bond: int, default_date: date) -> tuple[float, float]:
        """From the start to a default, per unit of face: the coupons received, and the interest earned.

        Nothing is paid on the day of the default or later, even a coupon for which the bond was ex-dividend.
        """
        checkpoint()
        terms, today = self.bonds[bond], self._start.today
        last_day = max(default_date, today)
        is_running = last_day < self.maturity_dates[bond].item()
        start = self._flows_of_one(terms, today)
        without_ex_days = unchecked_copy(terms, ex_dividend_days=None)
        never_paid = self._flows_of_one(without_ex_days, max(default_date - timedelta(1), today))
        earned = coupons_due(start) - start.accrued
        if is_running:
            at_default = self._flows_of_one(terms, last_day)
            earned -= coupons_due(at_default) - at_default.accrued
        return (coupons_due(start) - coupons_due(never_paid)).item(), earned.item()

    def _flows_of_one(self, bond: Bond, day: date) -> CashFlows:
        if isinstance(bond.maturity, float):
            bond = unchecked_copy(bond, maturity=bond.maturity - self._start.year_fraction(day))
        return schedule_of(bond, self._start.on(day)).flows


def _require_bullet(bond: Bond) -> None:
    for field in ("perpetual", "floating", "redemptions", "paid_in_kind_until", "calls", "puts"):
        if getattr(bond, field):
            message = "A book takes bonds with fixed coupons that repay at maturity. `bonds/analytics` takes this one."
            raise InvalidInputError(message, field)


def coupons_due(flows: CashFlows) -> Floats:
    """By bond, the sum of its remaining coupons."""
    return flows.totals(flows.interest + flows.continuous_coupons[flows.owners] * flows.times)
