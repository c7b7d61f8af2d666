"""The cash flows that a book's bonds have left on any day."""

from datetime import date, timedelta
from math import ceil

import numpy as np

from pricing_core.base.arrays import Floats, Ints, Records
from pricing_core.base.errors import PricingError
from pricing_core.base.limits import checkpoint, current_limits, require_memory
from pricing_core.base.models import unchecked_copy
from pricing_core.dates.calendar import DAYS_A_YEAR, SHORTEST_MATURITY, Calendar
from pricing_core.dates.periods import PAYMENTS_A_YEAR
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.instruments.bonds.lattice_steps import lattice_steps
from pricing_core.instruments.bonds.option_adjusted import needs_lattice
from pricing_core.instruments.bonds.schedules import Schedules, sound_schedules
from pricing_core.instruments.bonds.single_bond import schedule_of, years_to_maturity
from pricing_core.instruments.bonds.terms import Bond, final_maturity, maturity_date
from pricing_core.market.built import BuiltMarket

# An explain holds the flows and the coupon periods of two days.
_DAYS_KEPT, _BYTES_A_COUPON = 2, 300


def coupon_counts(bonds: list[Bond], calendar: Calendar) -> Floats:
    """About how many coupons each bond has left."""
    payments_a_year = [PAYMENTS_A_YEAR.get((bond.floating or bond).frequency, 0) for bond in bonds]
    return np.asarray(years_left(bonds, calendar).clip(0) * payments_a_year + 1)


def years_left(bonds: list[Bond], calendar: Calendar) -> Floats:
    """A bond beyond the limit of years gets no schedule, so it counts as just beyond it."""
    years = [calendar.year_fraction(final_maturity(bond)) for bond in bonds]
    return np.array(years).clip(max=current_limits().years + 1)


class DayOfFlows:
    """The cash flows that bonds have left after one day. Arrays are by bond; only those in `numbers` have flows."""

    def __init__(self, bonds: list[Bond], numbers: list[int], start: Calendar, day: date):
        calendar, dated, parts = start.on(day), [], []
        # By bond, why it has no schedule on that day.
        self.errors: dict[int, PricingError] = {}
        for number in numbers:
            checkpoint()
            bond = bonds[number]
            if isinstance(bond.maturity, float):
                bond = unchecked_copy(bond, maturity=bond.maturity - start.year_fraction(day))
            try:
                if bond.is_dated:
                    years_to_maturity(bond, calendar)
                    dated.append(number)
                else:
                    parts.append((np.array([number]), schedule_of(bond, calendar).flows))
            except PricingError as error:
                self.errors[number] = error.with_traceback(None)
        settlements, holidays = np.full(len(dated), day.toordinal()), calendar.holidays_with(frozenset())
        self._dated, sound, unsound = sound_schedules([bonds[number] for number in dated], settlements, holidays)
        self.errors |= {dated[place]: error for place, error in unsound.items()}
        self._dated_bonds = numbers_dated = np.array(dated, np.int64)[sound]
        self._unprojected_dated = self._dated.cash_flows(np.zeros(self._dated.times.size))
        # Floating coupons are right only once they are `projected`.
        self._unprojected = CashFlows.merged([*parts, (numbers_dated, self._unprojected_dated)], len(bonds))

        self.counts: Ints = np.diff(self._unprojected.offsets)
        # The face outstanding, per unit of original face.
        self.factors = (self.counts > 0).astype(float)
        self.factors[numbers_dated] = self._dated.factors
        self.is_dated, self.is_ex_dividend, self.floats, self.needs_lattice = np.zeros((4, len(bonds)), bool)
        self.is_dated[numbers_dated], self.is_ex_dividend[numbers_dated] = True, self._dated.is_ex_dividend
        self.floats[numbers_dated] = [bond.floating is not None for bond in self._dated.bonds]
        self.needs_lattice[numbers_dated] = [needs_lattice(bond, day.toordinal()) for bond in self._dated.bonds]
        self._long_steps: dict[tuple[int, int], Records] = {}

    def projected(self, market: BuiltMarket, curves: Ints) -> CashFlows:
        """The flows, with each floater's coupons projected in the currency of its curve."""
        if not self.floats.any():
            return self._unprojected
        dated, log_discounts = self._dated, np.zeros(self._dated.times.size)
        currencies = np.where(self.floats, market.currency_of[curves], -1)[self._dated_bonds][dated.owners]
        for number, currency in enumerate(market.currencies):
            rows = np.flatnonzero(currencies == number)
            log_discounts[rows] = -currency.rates.integral(dated.times[rows])
        flows = dated.cash_flows(log_discounts)
        interest, accrued = self._unprojected.interest.copy(), self._unprojected.accrued.copy()
        interest[self.is_dated.repeat(self.counts)], accrued[self.is_dated] = flows.interest, flows.accrued
        return self._unprojected._replace(interest=interest, accrued=accrued)

    def lattice_steps(self, bond: int, flows: CashFlows, days_a_step: int) -> Records:
        """One bond's steps. Those of more than a day are kept, since scenarios ask for them again and again."""
        if (steps := self._long_steps.get((bond, days_a_step))) is None:
            place = int(self._dated_bonds.searchsorted(bond))
            steps = lattice_steps(self._dated, self._unprojected_dated, place, days_a_step)
            if days_a_step > 1:
                self._long_steps[bond, days_a_step] = steps
        if self.floats[bond]:
            # A running coupon in arrears follows the curve.
            running = flows.offsets[bond]
            step = steps["day"].searchsorted(round(flows.times[running] * DAYS_A_YEAR))
            steps["payment"][step] = flows.interest[running] + flows.principal[running]
        return steps


class BondSchedules:
    """Distinct bonds, by their place in `bonds`. A maturity in years counts from the day of the `start` calendar.

    `curves` has a curve of each, in whose currency its coupons float.
    """

    def __init__(self, bonds: list[Bond], curves: Ints, start: Calendar):
        self.bonds, self.curves, self._start = bonds, curves, start
        days = [ceil((years - SHORTEST_MATURITY) * DAYS_A_YEAR) for years in years_left(bonds, start).tolist()]
        self.days_left = np.array(days, np.int64)
        self.maturity_dates = np.datetime64(start.today) + self.days_left
        self.coupon_counts = coupon_counts(bonds, start)
        require_memory(int(_BYTES_A_COUPON * self.coupon_counts.sum()))
        self._by_day: dict[date, DayOfFlows] = {}

    def on(self, day: date) -> DayOfFlows:
        """All bonds' flows after this day. One that has matured since the start has none, and no error."""
        if day not in self._by_day:
            if len(self._by_day) == _DAYS_KEPT:
                self._by_day.popitem()
            is_scheduled = (self.maturity_dates > np.datetime64(day)) | (day == self._start.today)
            self._by_day[day] = DayOfFlows(self.bonds, np.flatnonzero(is_scheduled).tolist(), self._start, day)
        return self._by_day[day]

    def flows_on(self, market: BuiltMarket) -> CashFlows:
        return self.on(market.calendar.today).projected(market, self.curves)

    def alone_on(self, bond: int, day: date) -> DayOfFlows:
        """One bond's flows after this day, as if it never went ex-dividend."""
        is_running = day < self.maturity_dates[bond].item()
        return DayOfFlows([unchecked_copy(self.bonds[bond], ex_dividend_days=None)], [0] * is_running, self._start, day)

    def factor_in_default(self, bond: int, last_day: date) -> float:
        """The face outstanding per unit of original face, if nothing is paid or added after this day."""
        terms = self.bonds[bond]
        if not (terms.redemptions or terms.paid_in_kind_until):
            return 1.0
        day = max(min(last_day, maturity_date(terms) - timedelta(1)), terms.issue_date or date.min)
        return float(Schedules([terms], np.array([day.toordinal()]), frozenset()).factors[0])
