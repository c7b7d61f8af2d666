"""The parts of a bond's terms beyond a fixed coupon: steps, a floating coupon, redemptions, calls and puts."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Amount, Flag, InterestRate, Number, Spread, doc, optional
from pricing_core.base.models import Frozen
from pricing_core.dates.calendar import Date

BondDayCount = Literal["30/360", "ACT/ACT", "ACT/360", "ACT/365F", "30E/360"]


class CouponStep(Frozen):
    """A change of the fixed coupon."""

    date: Date = doc("An ISO date. The coupon holds for the periods that start on or after it.")
    coupon: Spread = doc("A year, as a fraction of face: 0.05 is 5%.")


class FloatingCoupon(Frozen):
    """A coupon of an index plus a margin. The index is projected on the request's rate curve."""

    margin: InterestRate = doc("A year, over the index: 0.01 is 100 bp.")
    start: Date | None = optional("The ISO date on which a fixed coupon starts to float. Without it all coupons float.")
    frequency: Literal["annual", "semiannual", "quarterly", "monthly"] = Field(
        "quarterly", description="How often the coupon is reset and paid."
    )
    day_count: BondDayCount = Field("ACT/360", description="The day count of the floating periods.")
    fixing: InterestRate | None = optional(
        "The index of the running period, a year, without the margin. In arrears, as compounded up to settlement."
    )
    in_arrears: Flag = Field(False, description="Whether the index compounds through the period, as SOFR does.")
    floor: InterestRate | None = optional("The lowest index, a year. Minus the margin keeps the coupon from below 0.")
    cap: InterestRate | None = optional("The highest index, a year.")

    @model_validator(mode="after")
    def _floor_is_below_cap(self) -> Self:
        if self.floor is not None and self.cap is not None and self.floor > self.cap:
            raise InvalidInputError(f"The cap is below the floor. Give one of at least {self.floor:g}.", "cap")
        return self


class Redemption(Frozen):
    """A repayment at par before maturity, as by a sinking fund."""

    date: Date = doc("One of the coupon dates, as an ISO date.")
    amount: Annotated[Number, Field(gt=0, le=1)] = doc("The share of the original face: 0.1 is 10%.")


class Exercise(Frozen):
    """A date and a price at which the bond can be called or put."""

    date: Date = doc("An ISO date.")
    price: Amount = doc("Clean, in the currency of `face`, per face outstanding on that date.")
