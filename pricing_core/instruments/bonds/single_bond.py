"""One bond's cash flows, whether its maturity is a date or a number of years."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.limits import current_limits
from pricing_core.dates.calendar import Calendar
from pricing_core.dates.periods import PAYMENTS_A_YEAR
from pricing_core.instruments.bonds.cash_flows import CashFlows, level_flows
from pricing_core.instruments.bonds.schedules import Schedules
from pricing_core.instruments.bonds.spreads import Discounted, YieldBasis
from pricing_core.instruments.bonds.terms import Bond, final_maturity


class BondSchedule(NamedTuple):
    """The flows of one bond, and its coupon periods if it is dated."""

    flows: CashFlows
    dated: Schedules | None

    @property
    def accrued(self) -> float:
        return float(self.flows.accrued[0])

    def yield_basis(self, bond: Bond, payments: Discounted) -> YieldBasis:
        """A dated bond's yield is on its own day count, and is simple in its last period."""
        if self.dated is None:
            times, period = payments.times, 1 / PAYMENTS_A_YEAR.get(bond.frequency, np.inf)
        else:
            times = self.dated.yield_times(passed=self.dated.times[0] - self.flows.times[0])
            period = times[0] if times.size == 1 else self.dated.compounding_periods[0]
        return YieldBasis.of(payments.offsets, payments.amounts, times, np.array([period]))


def require_dated(bond: Bond) -> None:
    if not bond.is_dated:
        field = "maturity" if isinstance(bond.maturity, float) else "frequency"
        raise InvalidInputError("This needs a maturity that is a date, and coupons on dates.", field)


def years_to_maturity(bond: Bond, calendar: Calendar) -> float:
    """From the valuation date. A maturity that has passed, or lies beyond the limits, is refused."""
    maturity, longest = final_maturity(bond), current_limits().years
    if bond.perpetual and calendar.year_fraction(maturity) > longest:
        message = f"This perpetual is valued up to {maturity}, which is beyond the limit of {longest:g} years."
        raise LimitExceededError(f"{message} Give a `maturity` within it instead.", "perpetual")
    return calendar.maturity(maturity, "perpetual" if bond.perpetual else "maturity")


def schedule_of(bond: Bond, calendar: Calendar, log_discount: Callable[[Floats], Floats] | None = None) -> BondSchedule:
    """A bond's flows after the calendar's `now`, from which their times count. A floater needs ln F at such times."""
    maturity = years_to_maturity(bond, calendar) - calendar.now
    if not bond.is_dated:
        return BondSchedule(level_flows(np.array([maturity]), bond.coupon or 0.0, bond.frequency), None)
    settlement = calendar.day_now
    dated = Schedules([bond], np.array([settlement.toordinal()]), calendar.holidays_with(frozenset()))
    if dated.errors:
        raise dated.errors[0]
    # A given time may lie within its day.
    times = dated.times - (calendar.now - calendar.year_fraction(settlement))
    flows = dated.cash_flows(log_discount(times) if log_discount and bond.floating else None)
    return BondSchedule(flows._replace(times=times), dated)
