"""One standard contract on a timeline: its periods, and what sets its last one apart."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Ints
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.isda.schedule import ACCRUAL_BASIS, STEP_IN, following
from pricing_core.isda.timeline import Timeline, accrual_origin, discount_between
from pricing_core.numerics.kernels import kernel_part
from pricing_core.numerics.search import count_up_to


class Contract(NamedTuple):
    """The dates of one contract, whose last period ends a day after maturity. Amounts are for a coupon of 1 a year."""

    years: float
    first_period: int
    last_period: int
    last_accrues_from: float
    last_payment_day: int
    # The last coupon, discounted from its payment date to the maturity.
    last_coupon: float
    accrued_days: int
    # Today's value of the accrued, which the seller hands back at settlement.
    rebate: float
    settlement_time: float


@kernel_part
def contract_maturing(timeline: Timeline, day: int) -> Contract:
    schedule = timeline.schedule
    rolls, starts = schedule.periods["roll"], schedule.periods["start"]
    last = min(count_up_to(rolls, day - 1), count_up_to(starts, day)) - 1
    first = min(count_up_to(starts, STEP_IN) - 1, last)
    payment_day, accrued_days = following(schedule.business_days, day), STEP_IN - starts[first]
    payment_discount = discount_between(timeline.discounts, day / DAYS_A_YEAR, payment_day / DAYS_A_YEAR)
    return Contract(
        years=day / DAYS_A_YEAR,
        first_period=first,
        last_period=last,
        last_accrues_from=accrual_origin(starts[last]),
        last_payment_day=payment_day,
        last_coupon=(day + 1 - starts[last]) / ACCRUAL_BASIS * payment_discount,
        accrued_days=accrued_days,
        rebate=accrued_days / ACCRUAL_BASIS * timeline.settlement_discount,
        settlement_time=schedule.settlement_day / DAYS_A_YEAR,
    )


def accrued_days_of(timeline: Timeline, days: Ints) -> Ints:
    """Accrued days of contracts that mature on `days`. All that outlive the step-in date share their first period."""
    at_step_in, later = (contract_maturing(timeline, day).accrued_days for day in (STEP_IN, STEP_IN + 1))
    return np.where(days > STEP_IN, later, at_step_in)
