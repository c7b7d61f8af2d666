"""An option on a CDS index, priced on a given market."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from pricing_core.base.errors import Inside, InvalidInputError, NoSolutionError
from pricing_core.base.wording import workable_range
from pricing_core.curves.flat_forward import Discounting, FlatForward
from pricing_core.curves.forward import ForwardRates
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar
from pricing_core.instruments.cds.flat_quote import FlatQuote, flat_curve
from pricing_core.instruments.cds.standard_terms import Trade
from pricing_core.instruments.options.index_option_terms import IndexOption, OptionIndex, OptionTerms
from pricing_core.instruments.options.pedersen import (
    TimeValue,
    Upfronts,
)
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.credit_curves import CreditCurve


class IndexMarket(NamedTuple):
    calendar: Calendar
    rates: Discounting
    hazards: FlatForward
    loss: float
    factor: float


class HeldVolatility(NamedTuple):
    """The volatility that prices an option, and that its risk holds fixed."""

    of: Literal["spread", "price"]
    volatility: float


class OptionOnMarket:
    """An index option on one market. Errors name the option's fields, but for a forward that has no spread."""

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
        survival_prob = float(np.exp(-hazards.integral(np.array(years))))
        # The option outlives defaults, whose losses a payer collects.
        self.forward = survival_prob * upfronts.on_curve(hazards.after(years)) + loss * (1 - survival_prob)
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

    def premium(self, held: HeldVolatility) -> float:
        model = self.time_value.by_spread if held.of == "spread" else self.time_value.by_price
        return self.discount * (self.intrinsic + model(held.volatility))


def since_the_trade(option: OptionTerms, factor: float) -> tuple[float, float]:
    """The index's factor when the option was traded, and the loss realized since, as a fraction of notional."""
    at_trade = option.factor_at_trade or factor
    if (fall := at_trade - factor) < 0:
        raise InvalidInputError(f"A factor only falls: give one from {factor:g} to 1.", "factor_at_trade")
    if (option.realized_loss is None and fall) or (option.realized_loss or 0.0) > fall + 1e-12:
        raise InvalidInputError(
            f"Give the loss of the defaults since the trade, from 0 to {fall:.6g}.", "realized_loss"
        )
    return at_trade, option.realized_loss or 0.0


@dataclass(frozen=True)
class IndexOptionDeal:
    option: IndexOption
    index: OptionIndex
    maturity: date
    recovery: float

    def market(self, calendar: Calendar, rates: Discounting) -> tuple[IndexMarket, CreditCurve | None]:
        index, quotes = self.index, None
        with Inside("index"):
            if index.curve is None:
                trade = Trade(maturity=self.maturity, coupon=index.coupon, notional=1.0, side="buy")
                quote = (
                    FlatQuote("quoted_spread", index.quoted_spread)
                    if index.clean_price is None
                    else FlatQuote.of_price("clean_price", index.clean_price)
                )
                hazards = (quotes := flat_curve(calendar, rates, self.recovery, trade, quote)).hazards
            else:
                with Inside("curve"):
                    if isinstance(index.curve, CdsQuoteCurve):
                        hazards = (quotes := CreditCurve(index.curve, calendar, rates)).hazards
                    else:
                        hazards = index.curve.build(calendar, "intensity")
        return IndexMarket(calendar, rates, hazards, 1 - self.recovery, index.factor), quotes

    def on(self, market: IndexMarket) -> OptionOnMarket:
        try:
            with Inside("option"):
                return OptionOnMarket(
                    self.option, self.option.type == "payer", self.maturity, self.index.coupon, market
                )
        except NoSolutionError as error:
            raise NoSolutionError(error.faults[0].message, "index") from None

    def pv(self, market: IndexMarket, held: HeldVolatility) -> float:
        priced = self.on(market)
        return priced.position * priced.premium(held)
