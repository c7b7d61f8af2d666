"""The terms of an option on a CDS index, and its price on a given market."""

from datetime import date
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from pricing_core.base.errors import InvalidInputError, NoSolutionError
from pricing_core.base.fields import Amount, Fraction, Number, Spread, doc
from pricing_core.base.models import Frozen
from pricing_core.base.wording import workable_range
from pricing_core.curves.flat_forward import Discounting, FlatForward
from pricing_core.curves.forward import ForwardRates
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Date
from pricing_core.instruments.options.pedersen import HIGHEST_VOLATILITY, TimeValue, Upfronts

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


class IndexMarket(NamedTuple):
    calendar: Calendar
    rates: Discounting
    hazards: FlatForward
    loss: float
    factor: float


class Held(NamedTuple):
    """The volatility that prices an option."""

    of: Literal["spread", "price"]
    volatility: float


class OptionOnMarket:
    """Faults name the option's own fields; that of a forward without a spread names none."""

    def __init__(self, option: OptionTerms, is_payer: bool, maturity: date, coupon: float, market: IndexMarket):
        calendar, rates, hazards, loss, factor = market
        if not calendar.today <= option.expiry < maturity:
            message = (
                f"The option must expire from {calendar.today} up to the day before the index matures, on {maturity}."
            )
            raise InvalidInputError(message, "expiry")
        at_trade, realized = since_the_trade(option, factor)
        years = calendar.year_fraction(option.expiry)
        at_expiry = Calendar(option.expiry, calendar.holidays_with(frozenset()))
        upfronts = Upfronts(at_expiry, ForwardRates(rates, years), (maturity - option.expiry).days, coupon, loss)
        survival = float(np.exp(-hazards.integral(np.array(years))))
        # The option outlives defaults, whose losses a payer collects.
        self.forward = survival * upfronts.on_curve(hazards.after(years)) + loss * (1 - survival)
        if option.strike_spread is None:
            strike = 1 - (option.strike_price or 0.0) / 100
        else:
            strike = float(upfronts.at(np.log([option.strike_spread]))[0])
        strike = (at_trade * strike - realized) / factor
        self.time_value = TimeValue(upfronts, self.forward, strike, years)
        if not (upfronts.lowest < self.forward < upfronts.highest and self.time_value.forward_spread > 0):
            prices = workable_range(100 * (1 - upfronts.highest), 100 * (1 - upfronts.lowest))
            raise NoSolutionError(
                f"No spread at expiry gives the forward price {100 * (1 - self.forward):.8g}. Those {prices} have one."
            )
        cash_time = years + upfronts.timeline.schedule.settlement_day / DAYS_A_YEAR
        self.discount = factor / at_trade * float(np.exp(-rates.integral(np.array([cash_time]))[0]))
        self.intrinsic = max(self.forward - strike if is_payer else strike - self.forward, 0.0)
        # What a premium of 1 is worth to its side.
        self.position = option.notional * at_trade * (1 if option.side == "buy" else -1)

    def premium(self, held: Held) -> float:
        model = self.time_value.by_spread if held.of == "spread" else self.time_value.by_price
        return self.discount * (self.intrinsic + model(held.volatility))


def since_the_trade(option: OptionTerms, factor: float) -> tuple[float, float]:
    at_trade = option.factor_at_trade or factor
    if (fall := at_trade - factor) < 0:
        raise InvalidInputError(f"A factor only falls: give one from {factor:g} to 1.", "factor_at_trade")
    if (option.realized_loss is None and fall) or (option.realized_loss or 0.0) > fall + 1e-12:
        raise InvalidInputError(
            f"Give the loss of the defaults since the trade, from 0 to {fall:.6g}.", "realized_loss"
        )
    return at_trade, option.realized_loss or 0.0
