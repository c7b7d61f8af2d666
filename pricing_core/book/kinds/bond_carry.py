"""What holding bonds from one day to another brings, per unit of original face."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.book.kinds.bond_schedules import BondSchedules, DayOfFlows
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.market.built import BuiltMarket


class Earnings(NamedTuple):
    """By bond: the coupons and the principal that are received, and the interest that is earned in any form."""

    cash: Floats
    income: Floats


def earnings(before: DayOfFlows, flows: CashFlows, after: DayOfFlows, accrued_after: Floats, years: float) -> Earnings:
    """`flows` are those of the first day. A coupon counts as received once the bond is ex-dividend for it."""
    rank, paid_counts = np.arange(flows.times.size) - flows.offsets[flows.owners], before.counts - after.counts
    interest = flows.totals(flows.interest * (rank < (paid_counts + after.is_ex_dividend)[flows.owners]))
    interest += flows.continuous_coupons * flows.totals(flows.times).clip(max=years)
    interest, principal = (
        before.factors * amounts
        for amounts in (interest, flows.totals(flows.principal * (rank < paid_counts[flows.owners])))
    )
    in_kind = after.factors + principal - before.factors
    return Earnings(
        interest + principal, interest + in_kind + after.factors * accrued_after - before.factors * flows.accrued
    )


def earned_by_default(
    schedules: BondSchedules, bond: int, start: BuiltMarket, default_date: date
) -> tuple[float, float]:
    """One bond's cash and income from the start to its default.

    Nothing is paid on the day of the default or later, even a coupon for which the bond was ex-dividend.
    """
    today, curve = start.calendar.today, schedules.curves[bond : bond + 1]
    before = schedules.alone_on(bond, today)
    flows = before.projected(start, curve)

    def earned_by(day: date) -> Earnings:
        after = schedules.alone_on(bond, max(day, today))
        years = max(start.calendar.year_fraction(day), 0)
        return earnings(before, flows, after, after.projected(start, curve).accrued, years)

    counted_before = schedules.on(today).is_ex_dividend[bond] * before.factors[0] * flows.interest[0]
    return earned_by(default_date - timedelta(1)).cash[0] - counted_before, earned_by(default_date).income[0]
