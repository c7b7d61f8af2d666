"""The schedules of many dated bonds from their settlement on, and the cash flows that they make on a rate curve."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from itertools import chain

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Records
from pricing_core.base.errors import InvalidInputError, PricingError
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.dates.day_numbers import as_dates, as_day_numbers
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.instruments.bonds.coupon_periods import LEG, accrual_fractions, coupon_periods
from pricing_core.instruments.bonds.floating import FloatingTerms
from pricing_core.instruments.bonds.period_terms import apply_terms, check_first_coupon, legs_of
from pricing_core.instruments.bonds.terms import Bond
from pricing_core.numerics.running_sums import running_sums

# A period and the flows that are made from it take about as much memory as this many cells of a grid.
_CELLS_A_PERIOD = 8


class Schedules:
    """The coupon periods that end after each bond's settlement, per unit of the face outstanding then.

    Every bond is dated, and matures after its settlement, which is a day number. If a bond's terms do not fit its
    dates, `errors` says so, and its flows mean nothing.
    """

    def __init__(self, bonds: Sequence[Bond], settlements: Ints, holidays: frozenset[date]):
        self.bonds, self.settlements, self._holidays = bonds, settlements, holidays
        self.errors: dict[int, PricingError] = {}
        days = settlements.tolist()
        legs = map(legs_of, bonds, range(len(bonds)), days)
        self.legs = np.array(list(chain.from_iterable(legs)), LEG)
        most_periods = ((self.legs["end"] - self.legs["since"]) / (30 * self.legs["months"])).sum()
        require_cells(_CELLS_A_PERIOD * most_periods, "Send fewer bonds.")
        self._set_periods(coupon_periods(self.legs))
        self.periods["coupon"] = np.array([bond.coupon or 0.0 for bond in bonds])[self.owners]
        self.periods["outstanding"] = 1
        self.periods["principal"][self.offsets[1:] - 1] = 1
        # By bond, the face outstanding at settlement over the original one.
        self.factors = np.ones(len(bonds))
        self._apply_other_terms(days)
        # By period, the years from settlement to its end, ACT/365F.
        self.times: Floats = (self.periods["end"] - settlements[self.owners]) / DAYS_A_YEAR
        # By bond, the years that have accrued in its running period.
        self.elapsed = self.fractions(self.running, settlements)
        self.is_ex_dividend = self._ex_dividend()

    def _set_periods(self, periods: Records) -> None:
        self.periods, self.owners = periods, periods["bond"].copy()
        self.offsets: Ints = self.owners.searchsorted(np.arange(len(self.bonds) + 1))
        self.running = self.offsets[:-1]

    def periods_of(self, bond: int) -> slice:
        return slice(self.offsets[bond], self.offsets[bond + 1])

    def _apply_other_terms(self, settlements: list[int]) -> None:
        has_past_periods = False
        for number, bond in enumerate(self.bonds):
            is_plain = not (bond.coupon_steps or bond.floating or bond.redemptions or bond.paid_in_kind_until)
            has_past_periods |= not is_plain
            if bond.first_coupon_date or not is_plain:
                checkpoint()
            try:
                if bond.issue_date:
                    self._check_issue(number, bond.issue_date)
                if not is_plain:
                    apply_terms(bond, self.periods[self.periods_of(number)], settlements[number])
            except PricingError as error:
                self.errors[number] = error.with_traceback(None)
        if has_past_periods:
            self._set_periods(self.periods[self.periods["end"] > self.settlements[self.owners]])
            self.factors = self.periods["outstanding"][self.running]
            for face in ("outstanding", "principal"):
                self.periods[face] /= self.factors[self.owners]

    def _check_issue(self, bond: int, issue_date: date) -> None:
        if issue_date > (settlement := date.fromordinal(self.settlements[bond])):
            raise InvalidInputError(f"The bond must be issued by its settlement on {settlement}.", "issue_date")
        if self.bonds[bond].first_coupon_date:
            check_first_coupon(self.legs[self.legs["bond"].searchsorted(bond)])

    def _ex_dividend(self) -> Bools:
        """By bond, whether the buyer misses the running coupon. Missing the next one too is an error."""
        counts = np.array([bond.ex_dividend_days or 0 for bond in self.bonds])
        if not counts.any():
            return counts > 0
        holidays = sorted(self._holidays)

        def misses(periods: Ints) -> Bools:
            last_days = np.busday_offset(as_dates(self.periods["end"][periods]), -counts, "forward", holidays=holidays)
            is_in_cash = ~self.periods["is_in_kind"][periods]
            return np.asarray((counts > 0) & (self.settlements > as_day_numbers(last_days)) & is_in_cash)

        seconds = np.minimum(self.running + 1, self.offsets[1:] - 1)
        for bond in np.flatnonzero(misses(seconds) & (seconds > self.running)).tolist():
            settlement, second_end = as_dates(np.array([self.settlements[bond], self.periods["end"][seconds[bond]]]))
            most = np.busday_count(settlement, second_end, holidays=holidays)
            message = f"The bond would be ex-dividend for two coupons at once. Give from 0 to {most} business days."
            self.errors.setdefault(bond, InvalidInputError(message, "ex_dividend_days"))
        return misses(self.running)

    def fractions(self, periods: Ints, days: Ints) -> Floats:
        """The years from each of these periods' start to its day, on its day count."""
        return accrual_fractions(self.legs, self.periods, periods, days)

    @cached_property
    def floating(self) -> FloatingTerms | None:
        """The terms of the floating periods, if there are any."""
        if not self.periods["is_floating"].any():
            return None
        return FloatingTerms.of(self.bonds, self.periods, self.running, self.elapsed)

    def cash_flows(self, log_discounts: Floats | None = None) -> CashFlows:
        """The flows, with floating coupons projected on ln F from settlement to each period's end."""
        periods, running = self.periods, self.running
        rates = periods["coupon"].copy()
        accruing_rates = rates[running]
        if floating := self.floating:
            assert log_discounts is not None
            rates[floating.periods] = floating.projected_rates(log_discounts)
            accruing_rates = np.where(periods["is_floating"][running], floating.accruing_rates, accruing_rates)
        interest = periods["outstanding"] * rates * periods["length"] * ~periods["is_in_kind"]
        missed = self.is_ex_dividend * interest[running]
        interest[running] -= missed
        accrued = accruing_rates * self.elapsed - missed
        principal, outstanding = periods["principal"].copy(), periods["outstanding"].copy()
        return CashFlows(self.offsets, self.times, interest, principal, outstanding, accrued, np.zeros(accrued.size))

    def yield_times(self, passed: float = 0.0) -> Floats:
        """The years to each period's end on the bond's day count, once `passed` years of the first day are over."""
        years = running_sums(self.offsets, self.periods["length"].copy()) - (self.elapsed + passed)[self.owners]
        # 30/360 can count no days to a coupon that is still to come.
        firsts = years[self.running]
        return np.asarray(years + np.where(firsts <= 1e-12, self.times[self.running] - passed - firsts, 0)[self.owners])

    @property
    def compounding_periods(self) -> Floats:
        """By bond, the years between the compoundings of its yield: those between coupons in its running leg."""
        return np.asarray(self.legs["months"][self.periods["leg"][self.running]] / 12)


def sound_schedules(
    bonds: Sequence[Bond], settlements: Ints, holidays: frozenset[date]
) -> tuple[Schedules, Ints, dict[int, PricingError]]:
    """The schedules of the bonds whose terms fit their dates, those bonds' numbers, and the errors of the others."""
    schedules, numbers = Schedules(bonds, settlements, holidays), np.arange(len(bonds))
    if errors := schedules.errors:
        numbers = np.delete(numbers, list(errors))
        schedules = Schedules([bonds[number] for number in numbers.tolist()], settlements[numbers], holidays)
    return schedules, numbers, errors
