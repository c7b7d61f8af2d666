"""The terms of an option on a CDS index, and of that index."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pricing_core.base.fields import Amount, Fraction, Number, Spread, doc
from pricing_core.base.models import Frozen
from pricing_core.dates.calendar import Date
from pricing_core.instruments.options.pedersen import HIGHEST_VOLATILITY
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.maturities import CdsMaturity
from pricing_core.processes.base import PointCurve

IndexFactor = Annotated[Number, Field(gt=0, le=1)]
Price = Annotated[Number, Field(ge=0, le=1000)]
Volatility = Annotated[Number, Field(ge=0, le=HIGHEST_VOLATILITY)]


class OptionTerms(Frozen):
    """What an option has, on its own route and in a book."""

    expiry: Date = doc("An ISO date, from the valuation date up to the day before the index matures.")
    notional: Amount = doc("In currency, before the index's factor.")
    side: Literal["buy", "sell"] = Field("buy", description="Of the option.")
    strike_spread: Spread | None = Field(None, description="A quoted spread; 0.01 is 100 bp.")
    strike_price: Price | None = Field(None, description="In place of `strike_spread`: a clean price, 100 at par.")
    factor_at_trade: IndexFactor | None = Field(
        None, description="The index's factor when the option was traded, as a fraction; by default today's."
    )
    realized_loss: Fraction | None = Field(
        None, description="Of the defaults since then, as a fraction of `notional`; needed if there were any."
    )

    @model_validator(mode="after")
    def _one_strike(self) -> Self:
        self.require_one_of("strike_spread", "strike_price")
        return self


class IndexOption(OptionTerms):
    """The right to enter the index at expiry, with the losses of the names that have defaulted by then."""

    type: Literal["payer", "receiver"] = doc("A payer buys protection on exercise, and a receiver sells it.")


class OptionIndex(Frozen):
    """The index that the option is on, with one of `quoted_spread`, `clean_price` and `curve`."""

    maturity: CdsMaturity = doc("An ISO date, or a tenor such as `5Y`, which counts from the valuation date.")
    coupon: Spread = doc("The running coupon a year; 0.01 is 100 bp.")
    factor: IndexFactor = Field(1.0, description="The share of the notional that has not defaulted, as a fraction.")
    quoted_spread: Spread | None = Field(None, description="Today's flat-curve spread; 0.01 is 100 bp.")
    clean_price: Price | None = Field(None, description="Today's price in points, 100 at par.")
    curve: Annotated[PointCurve | CdsQuoteCurve, Field(discriminator="type")] | None = Field(
        None, description="Its quotes or its hazard curve."
    )

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        self.require_one_of("quoted_spread", "clean_price", "curve")
        return self
