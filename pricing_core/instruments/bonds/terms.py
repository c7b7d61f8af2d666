"""The terms of a fixed-coupon bond."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Amount, Integer, Spread, doc
from pricing_core.base.models import Frozen
from pricing_core.dates.calendar import Date, Time
from pricing_core.dates.periods import Frequency


class Bond(Frozen):
    """A fixed-coupon bond. Its coupon dates roll back from maturity."""

    maturity: Time = doc("Years, or an ISO date; with a date the coupons fall on calendar dates, unadjusted.")
    coupon: Spread = doc("A year, as a fraction of face: 0.05 is 5%.")
    frequency: Frequency = Field("semiannual", description="How often the coupon is paid.")
    face: Amount = Field(1.0, description="The amount repaid at maturity, in currency.")
    day_count: Literal["30/360", "ACT/ACT", "ACT/360", "ACT/365F", "30E/360"] = Field(
        "30/360", description="For a maturity that is a date. `30/360` is the US rule, and `ACT/ACT` that of ICMA."
    )
    issue_date: Date | None = Field(None, description="An ISO date, from which an odd first coupon accrues.")
    first_coupon_date: Date | None = Field(
        None, description="One of the coupon dates, as an ISO date; by default the first after `issue_date`."
    )
    ex_dividend_days: Integer | None = Field(
        None,
        ge=0,
        le=60,
        description="Business days before a coupon after which a buyer does not get it; a gilt has 7.",
    )

    @model_validator(mode="after")
    def _dates_go_together(self) -> Self:
        for field in ("issue_date", "first_coupon_date", "ex_dividend_days"):
            if getattr(self, field) and not self.is_dated:
                raise InvalidInputError("This needs a `maturity` that is a date, and coupons on dates.", field)
        if self.first_coupon_date and not (self.issue_date and self.issue_date < self.first_coupon_date):
            raise InvalidInputError(
                "Give an `issue_date` before it, from which that coupon accrues.", "first_coupon_date"
            )
        return self

    @property
    def is_dated(self) -> bool:
        return isinstance(self.maturity, date) and self.frequency != "continuous"
