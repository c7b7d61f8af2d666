"""A bond as a position: its terms, and which of three kinds of credit it has."""

from typing import Literal, Self

from pydantic import Field, model_validator

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Amount, Flag, Fraction, Label, doc, require_one_of
from pricing_core.book.kinds.base import Position
from pricing_core.dates.currencies import Currency
from pricing_core.instruments.bonds.terms import Bond


class BondPosition(Position):
    """A bond that is valued on a `curve`, on its price alone as that of an `issuer`, or as `riskless`."""

    curve: Label | None = Field(None, description="A key of the market's `curves`.")
    type: Literal["bond"] = Field("bond", description="The kind of position.")
    bond: Bond = doc("Its terms.")
    notional: Amount = doc("The original face amount held, in currency; always positive.")
    side: Literal["buy", "sell"] = doc("Of the bond.")
    clean_price: Amount | None = Field(
        None, description="In the currency of `face`. It fixes a spread on the discount rate, which is then held."
    )
    security: Label | None = Field(
        None, description="Its name, such as an ISIN, in the market's `prices` and in shocks."
    )
    issuer: Label | None = Field(None, description="In place of `curve`: the bond is valued on its price alone.")
    riskless: Flag = Field(False, description="In place of `curve`: the bond has no credit risk, as a Treasury.")
    currency: Currency | None = Field(None, description="An ISO code; required with `issuer` or `riskless`.")
    recovery: Fraction | None = Field(None, description="With `issuer`: the share of face that a default pays.")
    defaulted: Flag = Field(False, description="Whether it trades flat: worth its price, or else its recovery.")

    @model_validator(mode="after")
    def _has_one_kind_of_credit(self) -> Self:
        credit = require_one_of(curve=self.curve, issuer=self.issuer, riskless=self.riskless or None)
        if credit != "curve" and self.currency is None:
            raise InvalidInputError("A bond without a `curve` needs its currency. Add it.", "currency")
        if credit != "issuer" and self.recovery is not None:
            raise InvalidInputError("Only a bond with an `issuer` has a recovery of its own. Remove it.", "recovery")
        if self.riskless and self.defaulted:
            raise InvalidInputError("A riskless bond does not default. Give its `issuer` instead.", "defaulted")
        return self
