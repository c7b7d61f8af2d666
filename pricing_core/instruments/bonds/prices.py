"""Risky zero-coupon and coupon bonds."""

import datetime
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.errors import Inside, UnsupportedModelError
from pricing_core.base.fields import doc, optional
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, row_each, side_by_side
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Holidays, Maturities, ValuationDate
from pricing_core.dates.day_numbers import as_dates
from pricing_core.instruments.bonds.cash_flows import level_flows
from pricing_core.instruments.bonds.credit_exercise import value_with_options
from pricing_core.instruments.bonds.daily_flows import daily_flows
from pricing_core.instruments.bonds.exercise import has_live_options
from pricing_core.instruments.bonds.single_bond import BondSchedule, schedule_of
from pricing_core.instruments.bonds.terms import Bond, check_bond_units, has_rate_limits
from pricing_core.instruments.bonds.values import BondValues
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.given import FutureState, calendar_at
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import Recovery, RecoveryConvention, resolved

_NO_RATE_VOLATILITY = Notice(
    code="no_rate_volatility",
    message="Rates follow their curve here, so calls, puts, floors and caps get no value from moves in rates. "
    "`bonds/analytics` gives them that under a `rate_model`.",
)


class ZeroBonds(Result):
    """Parallel arrays, in the order asked."""

    maturities: list[float] = doc("Years.")
    price: list[float] = doc("Per unit of face.")
    riskless_price: list[float] = doc("The discount factor.")
    zero_rate: list[float] = doc("The risky bond's yield a year, continuously compounded.")
    spread: list[float] = doc("`zero_rate` less the riskless one; 0.01 is 100 bp.")

    def _tables(self) -> Tables:
        return {"maturities": side_by_side(self)}


@pricer
def zero_bonds(
    model: Model,
    recovery: Recovery,
    recovery_convention: RecoveryConvention,
    maturities: Maturities,
    *,
    given: FutureState = None,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> ZeroBonds:
    """Prices and spreads of risky zero-coupon bonds.

    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=pc.FlatCurve(rate=0.02))
    >>> bonds = pc.zero_bonds(model, 0.4, "market_value", [5])
    >>> round(bonds.price[0], 4), round(bonds.spread[0], 4)
    (0.7711, 0.012)
    """
    calendar = calendar_at(given, valuation_date, holidays)
    asked, recovered = calendar.maturities(maturities), resolved(recovery, calendar)
    credit, t = model.build(calendar, given=given), asked - calendar.now
    credit.require_work_for(t, integrates=recovery_convention == "par")
    values = BondValues(credit, level_flows(t))
    log_price = values.log_price(recovered, recovery_convention)
    return ZeroBonds(
        maturities=asked.tolist(),
        price=np.exp(log_price).tolist(),
        riskless_price=np.exp(values.log_riskless).tolist(),
        zero_rate=(-log_price / t).tolist(),
        spread=((values.log_riskless - log_price) / t).tolist(),
        warnings=credit.notices(t.max()) + values.notices(recovered, recovery_convention),
    )


class CashFlow(Output):
    """One promised payment."""

    time: float = doc("Years.")
    date: datetime.date | None = Field(None, description="The payment date, for a dated bond.")
    amount: float = doc("The coupon and any face that is repaid, in currency.")
    discount_factor: float = doc("The value of 1 paid then for certain.")
    risky_discount_factor: float = doc("The value of 1 paid then if there has been no default.")


YIELD = "A year, compounded at `frequency`. A dated bond's is on its own day count, and simple in its last period."
DURATION = "The fall of the dirty price, as a share of itself, for each unit of yield; in years."


class CouponBond(Result):
    """Amounts are in the currency of `face`, per face outstanding. Yield and spread are on the flows to maturity."""

    dirty_price: float = doc("The value of all remaining flows, in currency.")
    clean_price: float = doc("`dirty_price` less `accrued`, in currency.")
    accrued: float = doc("The coupon earned since the last coupon date, in currency; negative when ex-dividend.")
    riskless_price: float = doc("The dirty price without default risk, in currency.")
    yield_to_maturity: float = doc(YIELD)
    modified_duration: float = doc(DURATION)
    z_spread: float = doc("The continuous spread over the riskless curve; 0.01 is 100 bp.")
    coupon_value: float = doc("The value of the coupons paid before default, in currency.")
    principal_value: float = doc("The value of the face if it is paid in full, in currency.")
    recovery_value: float = doc("The value of what is recovered, in currency.")
    option_value: float | None = optional(
        "Given for a bond with calls or puts: the three values above, which are without them, less `dirty_price`."
    )
    cash_flows: list[CashFlow] = doc("The promised payments, earliest first; a continuous coupon is not listed.")

    def _tables(self) -> Tables:
        return {"cash_flows": row_each(self.cash_flows, CashFlow)}


@pricer
def coupon_bond(
    model: Model,
    recovery: Recovery,
    recovery_convention: RecoveryConvention,
    bond: Annotated[Bond, doc("The bond's terms.")],
    *,
    given: FutureState = None,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> CouponBond:
    """The price, yield and z-spread of a risky coupon bond.

    Recovery of par is on the face outstanding. Under a random intensity the issuer calls as its credit improves.

    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=pc.FlatCurve(rate=0.02))
    >>> bond = pc.coupon_bond(model, 0.4, "par", pc.Bond(maturity=5, coupon=0.05, face=100))
    >>> round(bond.clean_price, 2), round(bond.yield_to_maturity, 4)
    (98.81, 0.0527)
    """
    calendar = calendar_at(given, valuation_date, holidays)
    credit, recovered = model.build(calendar, given=given), resolved(recovery, calendar)
    if bond.floating and credit.rates.dynamics:
        message = "A floating coupon is projected on a curve. Give the rates as one, such as `rate_quotes`."
        raise UnsupportedModelError(message, "model", "rates")
    with Inside("bond"):
        schedule = schedule_of(bond, calendar, credit.log_discount)
    credit.require_work_for(schedule.flows.times, integrates=recovery_convention == "par")
    values, notices = BondValues(credit, schedule.flows), check_bond_units([bond])
    log_price = log_straight_price = values.log_price(recovered, recovery_convention)
    has_options = bool(schedule.dated and has_live_options(bond, schedule.dated.settlements[0]))
    if schedule.dated and has_options:
        daily = daily_flows(schedule.dated, schedule.flows, 0)
        with_options, accuracy_notices = value_with_options(credit, daily, recovered, recovery_convention)
        log_price, notices = np.log([with_options]), notices + accuracy_notices
    if has_options or has_rate_limits(bond):
        notices.append(_NO_RATE_VOLATILITY)
    log_principal, coupons = values.parts_at_zero_recovery
    yields = schedule.yield_basis(bond, values.payments).yields(log_price)
    dirty, straight = bond.face * np.exp(log_price[0]), bond.face * np.exp(log_straight_price[0])
    return CouponBond(
        dirty_price=dirty,
        clean_price=dirty - bond.face * schedule.accrued,
        accrued=bond.face * schedule.accrued,
        riskless_price=bond.face * np.exp(values.log_riskless[0]),
        yield_to_maturity=yields.rates[0],
        modified_duration=yields.modified_durations[0],
        z_spread=values.z_spread(log_price)[0],
        coupon_value=bond.face * coupons[0],
        principal_value=bond.face * np.exp(log_principal[0]),
        recovery_value=straight - bond.face * np.exp(values.log_zero_recovery[0]),
        option_value=straight - dirty if has_options else None,
        cash_flows=_cash_flows(credit, schedule, bond.face),
        warnings=credit.notices(schedule.flows.maturities[0])
        + notices
        + values.notices(recovered, recovery_convention),
    )


def _cash_flows(credit: Credit, schedule: BondSchedule, face: float) -> list[CashFlow]:
    times = credit.dates.snap(schedule.flows.times)
    amounts = face * schedule.flows.amounts
    factors = np.exp([credit.log_discount(times), credit.log_risky_discount(times)])
    dates = as_dates(schedule.dated.periods["end"]).tolist() if schedule.dated else [None] * times.size
    rows = zip(credit.age + times, dates, amounts, *factors, strict=True)
    return [CashFlow(**dict(zip(CashFlow.model_fields, row, strict=True))) for row in rows if row[2]]
