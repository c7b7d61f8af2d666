"""A credit curve given by the quotes of standard contracts."""

from datetime import date
from functools import lru_cache
from typing import Annotated, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from pricing_core.base.errors import Inside, InvalidInputError, PricingError
from pricing_core.base.fields import NonEmpty, Number, Spread, Upfront, doc
from pricing_core.base.limits import current_limits
from pricing_core.base.models import Frozen, library_class
from pricing_core.base.notices import Notice, check_units
from pricing_core.dates.calendar import Calendar
from pricing_core.dates.currencies import Currency
from pricing_core.isda.maturities import CdsMaturity, days_until

# At a recovery of 1 protection is worthless, and a quote says nothing about default.
QuotedRecovery = Annotated[Number, Field(ge=0, lt=1)]
IntTuple = tuple[int, ...]


class CdsQuote(Frozen):
    """One of `par_spread`, `quoted_spread` with `coupon`, or `upfront` with `coupon`."""

    maturity: CdsMaturity = doc("A tenor, such as `5Y`, or an ISO date.")
    par_spread: Spread | None = Field(None, description="The coupon that needs no upfront; 0.01 is 100 bp.")
    quoted_spread: Spread | None = Field(
        None, description="The flat-curve spread that gives the contract's upfront; 0.01 is 100 bp."
    )
    upfront: Upfront | None = Field(None, description="Clean, as a fraction of notional, positive when the buyer pays.")
    coupon: Spread | None = Field(None, description="The contract's running coupon; 0.01 is 100 bp.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.par_spread is None) + (self.quoted_spread is None) + (self.upfront is None) != 2:
            self.require_one_of("par_spread", "quoted_spread", "upfront")
        if self.par_spread is None and self.coupon is None:
            raise InvalidInputError("A quoted spread or an upfront needs the contract's coupon.", "coupon")
        if self.par_spread is not None and self.coupon is not None:
            message = "A par spread is its own coupon. Remove `coupon`, or give a `quoted_spread`."
            raise InvalidInputError(message, "coupon")
        return self

    @property
    def largest_spread(self) -> float:
        return self.par_spread or max(self.quoted_spread or 0.0, self.coupon or 0.0)


class CdsQuoteCurve(Frozen):
    """A piecewise-flat hazard with knots on the maturities, which reprices each quote."""

    type: Literal["cds_quotes"] = Field("cds_quotes", description="The kind of curve.")
    recovery: QuotedRecovery = doc("The recovery that the quotes assume, as a fraction of notional.")
    quotes: NonEmpty[CdsQuote] = Field(max_length=200, description="In any order, one for each maturity.")
    currency: Currency | None = Field(
        None, description="An ISO code such as `USD`; it must be that of the rates, if they state one."
    )

    @model_validator(mode="wrap")
    @classmethod
    def _from_market_curve(cls, value: object, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Converts a market's curve to this class: pydantic would pass the subclass on, its extra fields unread."""
        curve = validate(value)
        if cls is not CdsQuoteCurve or library_class(type(curve)) is cls:
            return curve
        if curve.has_defaulted:
            message = "This name has defaulted, so it has no curve. Value its positions with `value_book`."
            raise InvalidInputError(message, "defaulted")
        return cls(recovery=curve.recovery, quotes=curve.quotes, currency=curve.currency)

    @property
    def has_defaulted(self) -> bool:
        """Always false here; a market's curve, which can be marked as defaulted, overrides it."""
        return False

    def sorted_days(self, calendar: Calendar) -> tuple[IntTuple, IntTuple]:
        """The days to each maturity in ascending order, and the index of each in `quotes`."""
        return _sorted_days(tuple([quote.maturity for quote in self.quotes]), calendar.today, current_limits().years)

    def notices(self) -> list[Notice]:
        return check_units(max([quote.largest_spread for quote in self.quotes]))


# Most curves have the same tenors.
@lru_cache(maxsize=256)
def _sorted_days(maturities: tuple[str | date, ...], today: date, longest: float) -> tuple[IntTuple, IntTuple]:
    days: list[int] = []
    try:
        days.extend(days_until(maturity, today, longest) for maturity in maturities)
    except PricingError:
        with Inside("quotes", len(days), "maturity"):
            raise
    if len(set(days)) < len(days):
        index = next(index for index, day in enumerate(days) if day in days[:index])
        message = f"Two quotes mature together, at {maturities[index]}. Remove one."
        raise InvalidInputError(message, "quotes", index, "maturity")
    return tuple(sorted(days)), tuple(sorted(range(len(days)), key=days.__getitem__))
