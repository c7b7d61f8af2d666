"""What a calculator shows beside a standard contract's value: its principal, its legs and its coupons."""

from datetime import date, timedelta
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.fields import Flag, doc
from pricing_core.base.models import Output
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar
from pricing_core.instruments.cds.standard_terms import Trade
from pricing_core.isda.contract import contract_maturing
from pricing_core.isda.marks import Marks
from pricing_core.isda.schedule import ACCRUAL_BASIS
from pricing_core.isda.timeline import timeline_for_any_model
from pricing_core.single_name.credit import Credit

WithSchedule = Annotated[Flag, doc("Whether to list the coupons that are still to be paid, as `schedule`.")]


class Coupon(Output):
    """One payment of the premium, if there is no default before it."""

    accrual_start: date = doc("The first day that accrues.")
    accrual_end: date = doc("The last day that accrues; in the last period, the maturity.")
    payment_date: date = doc("A business day.")
    days: int = doc("From `accrual_start` to `accrual_end`, both included.")
    amount: float = doc("Notional × coupon × days / 360, in currency; never negative.")
    discount_factor: float = doc("Today's value of 1 paid for certain on `payment_date`.")
    survival: float = doc("The probability of no default up to `accrual_end`.")


class ContractLegs(Output):
    """The parts of a standard contract's value."""

    principal: float = doc("The clean amount that `side` pays, in currency: for a buyer, upfront × notional.")
    protection_leg: float = doc("Today's value of the loss paid at default, in currency; the same for either side.")
    premium_leg: float = doc(
        "Today's value of all coupons, the whole next one and the accrual on default included; in currency. "
        "A buyer's `pv` is `protection_leg` less this."
    )
    risky_annuity: float = doc(
        "Today's value of a coupon of 1 a year on a notional of 1, less the accrued that is handed back; in years."
    )
    schedule: list[Coupon] | None = Field(None, description="Given with `schedule: true`; earliest first.")


def contract_legs(marks: Marks[float], trade: Trade, schedule: list[Coupon] | None) -> ContractLegs:
    return ContractLegs(
        principal=trade.position * marks.upfront,
        protection_leg=trade.notional * marks.loss * marks.protection_leg,
        premium_leg=trade.notional * (trade.coupon * marks.risky_annuity + marks.accrued * marks.settlement_discount),
        risky_annuity=marks.risky_annuity,
        schedule=schedule,
    )


def coupon_schedule(credit: Credit, calendar: Calendar, maturity_day: int, trade: Trade) -> list[Coupon]:
    timeline = timeline_for_any_model(calendar, credit.rates, np.array([maturity_day]))
    contract = contract_maturing(timeline, maturity_day)
    starts = timeline.schedule.periods["start"][contract.first_period : contract.last_period + 1]
    ends = np.append(starts[1:] - 1, maturity_day)
    payments = np.append(starts[1:], contract.last_payment_day)
    discount_factors = np.exp(credit.log_discount(payments / DAYS_A_YEAR))
    survival_probs = np.exp(credit.survival(ends / DAYS_A_YEAR).log)
    return [
        Coupon(
            accrual_start=calendar.today + timedelta(start),
            accrual_end=calendar.today + timedelta(end),
            payment_date=calendar.today + timedelta(payment),
            days=end - start + 1,
            amount=trade.notional * trade.coupon * (end - start + 1) / ACCRUAL_BASIS,
            discount_factor=discount_factors[period],
            survival=survival_probs[period],
        )
        for period, (start, end, payment) in enumerate(
            zip(starts.tolist(), ends.tolist(), payments.tolist(), strict=True)
        )
    ]
