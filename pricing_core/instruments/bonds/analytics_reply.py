"""What `bond_analytics` returns."""

import datetime

from pricing_core.base.failures import TradeError
from pricing_core.base.fields import doc, optional
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, row_each
from pricing_core.base.result import Result


class BondCashFlows(Output):
    """Parallel arrays, earliest first. Amounts are in the currency of `face`, per face outstanding at settlement."""

    payment_dates: list[datetime.date] = doc("Unadjusted.")
    interest: list[float] = doc("The coupon that is paid in cash; a floating one as projected.")
    principal: list[float] = doc("The face that is repaid.")
    outstanding: list[float] = doc("The face outstanding during the period that ends on the date.")
    discount_factors: list[float] = doc("The riskless value at settlement of 1 paid on the date.")


class BondWorkouts(Output):
    """Parallel arrays of the dates on which the bond may end, earliest first. The last is its maturity."""

    dates: list[datetime.date] = doc("Each call's own date, the first call day after notice, and maturity.")
    prices: list[float] = doc("Clean, in the currency of `face`.")
    yields: list[float] = doc("The yield a year to each.")


class BondFigures(Output):
    """One bond. Amounts are in the currency of `face`, per face outstanding at settlement. 0.01 a year is 100 bp."""

    id: str | int = doc("As it was sent; for a row without a valid one, its place in the list, from 0.")
    clean_price: float | None = optional("Without accrued coupon, in currency.")
    dirty_price: float | None = optional("With accrued coupon, in currency.")
    accrued: float | None = optional("In currency; negative when ex-dividend.")
    factor: float | None = optional("The face outstanding at settlement, as a share of the original face.")
    yield_to_maturity: float | None = optional(
        "A year, on the bond's day count, compounded as its coupons are paid. It is simple in the last period."
    )
    yield_to_worst: float | None = optional("A year: the lowest yield over the workouts. Puts are no workout.")
    workout_date: datetime.date | None = optional("The date of that workout; of equal ones, the latest.")
    workout_price: float | None = optional("Its clean price, in currency.")
    modified_duration: float | None = optional("In years, in the yield to worst, with the flows held.")
    convexity: float | None = optional("The dirty price's second derivative in that yield, over the price; years².")
    dv01: float | None = optional("The fall of the dirty price for 1 bp of that yield, in currency.")
    average_life: float | None = optional("The mean years to the repayment of the face, without calls.")
    z_spread: float | None = optional("A year, over `rates`, on the flows to maturity.")
    z_spread_to_worst: float | None = optional("A year, over `rates`, on the flows to the workout.")
    i_spread: float | None = optional("A year: the yield to worst over `rates` as quoted, if they are quotes.")
    g_spread: float | None = optional("A year: the yield to worst over `government_rates`.")
    discount_margin: float | None = optional("A year, to maturity; given if all the remaining coupons float.")
    oas: float | None = optional("The option-adjusted spread a year, continuous, under `rate_model`.")
    option_value: float | None = optional(
        "In currency: the price at that OAS without calls and puts, less the price. Given if there are any."
    )
    effective_duration: float | None = optional(
        "In years, for a move of 10 bp in all zero rates at a constant OAS. It is a floater's rate risk."
    )
    spread_duration: float | None = optional("In years, for a move of 10 bp in the OAS.")
    make_whole_price: float | None = optional("What the make-whole call would pay, clean, in currency.")
    cash_flows: BondCashFlows | None = optional("Given on request: the flows to maturity.")
    workouts: BondWorkouts | None = optional("Given on request.")
    error: TradeError | None = optional("Why the bond has no figures.")


class BondAnalytics(Result):
    """Prices, yields, spreads and risk of many bonds."""

    failed: int = doc("How many bonds have an `error`.")
    bonds: list[BondFigures] = doc("In the order sent.")

    def _tables(self) -> Tables:
        return {"bonds": row_each(self.bonds, BondFigures)}
