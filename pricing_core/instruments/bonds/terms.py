"""The terms of a bond, and the rules by which they go together."""

from collections.abc import Sequence
from datetime import date, timedelta
from math import fsum
from typing import Annotated, Literal, Self, TypeVar

from pydantic import Field, model_validator

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Amount, Flag, Integer, InterestRate, Spread, optional
from pricing_core.base.models import Frozen
from pricing_core.base.notices import Notice, check_price_units, check_units
from pricing_core.dates.calendar import Date, Time
from pricing_core.dates.periods import Frequency
from pricing_core.dates.tenors import add_months
from pricing_core.instruments.bonds.features import BondDayCount, CouponStep, Exercise, FloatingCoupon, Redemption

Entry = TypeVar("Entry")
ByDate = Annotated[list[Entry], Field(fail_fast=True, max_length=2_000)]

# A perpetual is valued as if it matured this long after its first call.
_MONTHS_OF_A_PERPETUAL = 75 * 12
# Shares of the face that add up to 1 may miss it by this much.
FACE_ROUNDING = 1e-9
_SIMPLEST_TERMS = frozenset({"maturity", "coupon", "frequency", "face", "day_count"})
_LISTS = "coupon_steps", "redemptions", "calls", "puts"
_NEED_DATES = (
    *("issue_date", "first_coupon_date", "ex_dividend_days", "last_coupon_date", "floating", "paid_in_kind_until"),
    *("make_whole_spread", "perpetual", *_LISTS),
)


class Bond(Frozen):
    """A bond as it is issued. Its coupon dates roll back from maturity. Lists may come in any order."""

    maturity: Time | None = optional(
        "Years, or an ISO date; with a date the coupons fall on calendar dates, unadjusted. Only a perpetual has none."
    )
    coupon: Spread | None = optional("A year, as a fraction of face: 0.05 is 5%. Only a floater has none.")
    frequency: Frequency = Field("semiannual", description="How often the fixed coupon is paid.")
    face: Amount = Field(1.0, description="The amount repaid at maturity, in currency.")
    day_count: BondDayCount = Field(
        "30/360", description="For a maturity that is a date. `30/360` is the US rule, and `ACT/ACT` that of ICMA."
    )
    issue_date: Date | None = optional("An ISO date, from which an odd first coupon accrues.")
    first_coupon_date: Date | None = optional(
        "One of the coupon dates, as an ISO date; by default the first after `issue_date`."
    )
    ex_dividend_days: Integer | None = Field(
        None,
        ge=0,
        le=60,
        description="Business days before a coupon after which a buyer does not get it; a gilt has 7.",
    )
    end_of_month: Flag = Field(
        True, description="Whether dates that roll from a month's last day stay at month ends, or keep its day."
    )
    last_coupon_date: Date | None = optional("The ISO date before an odd last period. Dates then roll back from it.")
    coupon_steps: ByDate[CouponStep] | None = optional("Changes of the fixed coupon.")
    floating: FloatingCoupon | None = optional("A floating coupon: throughout, or from its `start` on.")
    redemptions: ByDate[Redemption] | None = optional("Repayments before maturity, past ones too.")
    paid_in_kind_until: Date | None = optional("Fixed coupons up to and including this ISO date add to the face.")
    calls: ByDate[Exercise] | None = optional("When the issuer may redeem the bond, and at what price.")
    call_style: Literal["american", "bermudan"] = Field(
        "american", description="`american`: on any day from each call's date on. `bermudan`: on those dates only."
    )
    puts: ByDate[Exercise] | None = optional("The dates on which the holder may sell the bond back, and the prices.")
    make_whole_spread: InterestRate | None = optional(
        "A year, over the government rate. A make-whole call is given no value, and is no workout."
    )
    perpetual: Flag = Field(
        False, description="In place of `maturity`. The bond is valued as if it matured 75 years after its first call."
    )

    @model_validator(mode="after")
    def _terms_go_together(self) -> Self:
        if self.maturity is None or self.coupon is None or not self.model_fields_set <= _SIMPLEST_TERMS:
            _check_maturity(self)
            _check_coupon(self)
            _check_dates(self)
            _check_face(self)
        return self

    def __hash__(self) -> int:
        # A book schedules equal bonds once, and a list has no hash.
        return hash(tuple(tuple(value) if isinstance(value, list) else value for value in vars(self).values()))

    @property
    def is_dated(self) -> bool:
        return not isinstance(self.maturity, float) and self.frequency != "continuous"


def final_maturity(bond: Bond) -> float | date:
    """The bond's maturity, or the date at which a perpetual is taken to mature."""
    if bond.maturity is not None:
        return bond.maturity
    return add_months(_first_call(bond), _MONTHS_OF_A_PERPETUAL, keep_month_end=bond.end_of_month)


def keeps_month_ends(bond: Bond) -> bool:
    """Whether dates that roll from a month's end stay at month ends. A perpetual's follow its first call."""
    if bond.perpetual and not bond.last_coupon_date:
        return bond.end_of_month and (_first_call(bond) + timedelta(1)).day == 1
    return bond.end_of_month


def _first_call(bond: Bond) -> date:
    return min(call.date for call in bond.calls or ())


def maturity_date(bond: Bond) -> date:
    """The `final_maturity` of a dated bond."""
    maturity = final_maturity(bond)
    assert isinstance(maturity, date)
    return maturity


def has_rate_limits(bond: Bond) -> bool:
    """Whether the bond's floating coupon has a floor or a cap."""
    return bond.floating is not None and (bond.floating.floor, bond.floating.cap) != (None, None)


def check_bond_units(bonds: Sequence[Bond]) -> list[Notice]:
    """Warnings for coupons, and for call and put prices, that look as if they were in the wrong unit."""
    coupons = [bond.coupon or 0.0 for bond in bonds]
    coupons += [step.coupon for bond in bonds if bond.coupon_steps for step in bond.coupon_steps]
    floaters = [bond.floating for bond in bonds if bond.floating]
    coupons += [abs(rate or 0) for terms in floaters for rate in (terms.margin, terms.fixing, terms.floor, terms.cap)]
    with_options = [bond for bond in bonds if bond.calls or bond.puts]
    prices = [entry.price / bond.face for bond in with_options for entry in (*(bond.calls or ()), *(bond.puts or ()))]
    return check_units(max(coupons, default=0)) + check_price_units(min(prices, default=1), max(prices, default=1))


def _check_maturity(bond: Bond) -> None:
    if bond.maturity is None and not bond.perpetual:
        raise InvalidInputError("This field is required. Add it.", "maturity")
    if bond.perpetual and bond.maturity is not None:
        raise InvalidInputError("A perpetual has no `maturity`. Remove one of the two.", "perpetual")
    if bond.perpetual and not bond.calls:
        raise InvalidInputError("A perpetual is valued up to 75 years after its first call. Add `calls`.", "perpetual")
    if not bond.is_dated:
        for field in _NEED_DATES:
            if getattr(bond, field):
                raise InvalidInputError("This needs a `maturity` that is a date, and coupons on dates.", field)


def _check_coupon(bond: Bond) -> None:
    floating = bond.floating
    if floating is None or floating.start:
        if bond.coupon is None:
            raise InvalidInputError("This field is required. Add it.", "coupon")
        return
    for field in ("coupon", "coupon_steps", "paid_in_kind_until"):
        if field in bond.model_fields_set and getattr(bond, field) not in (None, []):
            message = "All this bond's coupons float. Remove this, or say in `floating.start` when they start to."
            raise InvalidInputError(message, field)
    for field in ("frequency", "day_count"):
        if getattr(bond, field) not in (Bond.model_fields[field].default, getattr(floating, field)):
            raise InvalidInputError(f"This is for fixed coupons, and there are none. Use `floating.{field}`.", field)


def _check_dates(bond: Bond) -> None:
    if bond.first_coupon_date and not (bond.issue_date and bond.issue_date < bond.first_coupon_date):
        raise InvalidInputError("Give an `issue_date` before it, from which that coupon accrues.", "first_coupon_date")
    if not bond.is_dated:
        return
    maturity, issued = maturity_date(bond), bond.issue_date or date.min
    floating_start = bond.floating.start if bond.floating else None
    for path, day in ((["last_coupon_date"], bond.last_coupon_date), (["floating", "start"], floating_start)):
        if day and not issued < day < maturity:
            raise InvalidInputError(f"This must lie after the bond's issue, and before {maturity}.", *path)
    if floating_start and bond.last_coupon_date and bond.last_coupon_date < floating_start:
        raise InvalidInputError(f"This must be {floating_start}, when the coupon floats, or later.", "last_coupon_date")
    if bond.paid_in_kind_until and not issued < bond.paid_in_kind_until <= maturity:
        raise InvalidInputError(f"This must lie after the bond's issue, and up to {maturity}.", "paid_in_kind_until")
    for field in _LISTS:
        seen = set()
        for place, entry in enumerate(getattr(bond, field) or ()):
            if entry.date in seen:
                raise InvalidInputError(f"{entry.date} is given twice. Remove one.", field, place, "date")
            if entry.date > maturity:
                raise InvalidInputError(f"{entry.date} is after the maturity, {maturity}.", field, place, "date")
            seen.add(entry.date)


def _check_face(bond: Bond) -> None:
    if bond.paid_in_kind_until and not bond.issue_date:
        raise InvalidInputError("Add an `issue_date`, from which the face has grown.", "paid_in_kind_until")
    if bond.paid_in_kind_until and bond.redemptions:
        raise InvalidInputError("Coupons in kind do not go with `redemptions`. Remove one.", "paid_in_kind_until")
    if (repaid := fsum(redemption.amount for redemption in bond.redemptions or ())) > 1 + FACE_ROUNDING:
        raise InvalidInputError(f"These repay {repaid:.6g} times the face. They may add up to 1.", "redemptions")
