"""The rows of `bond_analytics`: bonds with one quote each. A row that cannot be read fails alone."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, TypeAdapter, ValidationError, WrapValidator, model_validator

from pricing_core.base.errors import PricingError
from pricing_core.base.fields import Amount, Identifier, NonEmpty, Number, doc, optional
from pricing_core.base.limits import checkpoint, current_limits, require_at_most
from pricing_core.base.models import Frozen
from pricing_core.base.validation import validated
from pricing_core.dates.calendar import Date
from pricing_core.instruments.bonds.terms import Bond

QUOTES = "clean_price", "yield_to_maturity", "yield_to_worst", "z_spread", "discount_margin", "oas"
# Wide enough to send back the yield of a bond that is about to be called, or to default.
QuotedRate = Annotated[Number, Field(ge=-1_000, le=1_000)]
_IDS: TypeAdapter[str | int] = TypeAdapter(Identifier)


class QuotedBond(Frozen):
    """A bond with exactly one quote, from which the other measures follow. For rates, 0.05 is 5% a year."""

    id: Identifier = doc("Any text or whole number; it comes back in the reply.")
    bond: Bond = doc("Its terms, with a maturity that is a date.")
    settlement_date: Date | None = optional("An ISO date; by default that of the request.")
    clean_price: Amount | None = optional("Without accrued coupon, in the currency of `face`, per face outstanding.")
    yield_to_maturity: QuotedRate | None = optional("A year, compounded as the coupons are paid.")
    yield_to_worst: QuotedRate | None = optional("A year: the lowest yield to any call or to maturity.")
    z_spread: QuotedRate | None = optional("A year, to maturity, compounded as `spread_compounding` says.")
    discount_margin: QuotedRate | None = optional("A year, for a bond whose remaining coupons all float.")
    oas: QuotedRate | None = optional("The option-adjusted spread a year, continuous.")

    @model_validator(mode="after")
    def _has_one_quote(self) -> Self:
        quotes = self.clean_price, self.yield_to_maturity, self.yield_to_worst, self.z_spread, self.discount_margin
        if (*quotes, self.oas).count(None) != len(QUOTES) - 1:
            self.require_one_of(*QUOTES)
        return self


class UnreadBond(NamedTuple):
    """Stands for a row with a fault. If its id is at fault too, its place in the list serves as one."""

    id: str | int
    error: PricingError


def _each_failing_alone(rows: Any, all_at_once: Callable[[Any], Any]) -> Any:
    if isinstance(rows, list):
        require_at_most(current_limits().trades, rows, "bonds")
    try:
        return all_at_once(rows)
    except ValidationError:
        if not isinstance(rows, list) or not rows:
            raise
    return list(map(_read_row, rows, range(len(rows))))


def _read_row(row: Any, place: int) -> QuotedBond | UnreadBond:
    checkpoint()
    try:
        return validated(QuotedBond, row)
    except PricingError as error:
        error.__context__ = None
        fault = error.with_traceback(None)
    try:
        return UnreadBond(_IDS.validate_python(row["id"]), fault)
    except (ValidationError, KeyError, TypeError):
        return UnreadBond(place, fault)


# The function gets an `UnreadBond` in place of each row that has a fault.
QuotedBonds = Annotated[
    NonEmpty[QuotedBond], WrapValidator(_each_failing_alone), doc("The bonds. One with a fault fails alone.")
]
