"""Options on a CDS index."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from pricing_core.base.errors import Inside, InvalidInputError, NoSolutionError
from pricing_core.base.fields import NonNegative, Spread, doc, require_one_of
from pricing_core.base.models import Frozen, Output, unchecked_copy
from pricing_core.base.notices import Notice, check_units
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.base.wording import workable_range
from pricing_core.curves.flat_forward import Discounting
from pricing_core.curves.forward import ForwardRates
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Holidays, TradeDate, parse_date
from pricing_core.instruments.cds.standard import FlatQuote, flat_curve
from pricing_core.instruments.cds.standard_terms import Trade, WithRisk
from pricing_core.instruments.options.index_option_terms import (
    Held,
    IndexFactor,
    IndexMarket,
    IndexOption,
    OptionOnMarket,
    Price,
    Volatility,
)
from pricing_core.instruments.options.pedersen import HIGHEST_VOLATILITY, NO_TIME_VALUE, implied_volatility
from pricing_core.isda.cds_quotes import CdsQuoteCurve, QuotedRecovery
from pricing_core.isda.credit_curves import CreditCurve, no_risk
from pricing_core.isda.flat import piecewise_legs
from pricing_core.isda.marks import BASIS_POINT
from pricing_core.isda.maturities import CdsMaturity, maturity_day
from pricing_core.isda.spread_moves import as_spreads, with_levels
from pricing_core.isda.timeline import timeline_for_hazards
from pricing_core.processes.base import PointCurve
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates

# Of the differences behind the risk: in basis points, and as a share of the volatility.
_SPREAD_STEP, _VOLATILITY_STEP = 0.02, 1e-4
_NO_QUOTES = Notice(
    code="no_cs01", message="The index's curve has no quotes to move, so `cs01`, `delta` and `gamma` do not exist."
)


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


class IndexOptionRisk(Output):
    """Of `pv`, holding the volatility that was given, or else the implied one of the spread."""

    cs01: float | None = Field(None, description="In currency, per 1 bp of the index's quotes.")
    delta: float | None = Field(None, description="`cs01` as a multiple of that of bought index protection.")
    gamma: float | None = Field(None, description="The change of `delta` per 1 bp.")
    vega: float = doc("In currency, per 0.01 of volatility.")
    theta: float | None = Field(None, description="In currency, to the next day on the same quotes; absent at expiry.")


class IndexOptionPrice(Result):
    """The forward is per unit of today's factor, and leaves out the losses so far."""

    premium: float = doc("As a fraction of the notional times `factor_at_trade`.")
    pv: float = doc("Today's value to `side`, in currency.")
    forward_price: float = doc("At expiry, with the losses until then; in points, 100 at par.")
    forward_spread: float = doc("The quoted spread of that price; 0.01 is 100 bp.")
    spread_volatility: float | None = Field(None, description="Over a year, as given or implied; 0.5 is 50%.")
    price_volatility: float | None = Field(None, description="Over a year, as given or implied; 0.05 is 5%.")
    risk: IndexOptionRisk | None = Field(None, description="Given with `risk: true`.")


@pricer
def price_index_option(
    rates: Rates,
    recovery: Annotated[QuotedRecovery, doc("The recovery that the index is quoted at, as a fraction.")],
    index: Annotated[OptionIndex, doc("The index and its level today.")],
    option: Annotated[IndexOption, doc("The option's terms.")],
    *,
    valuation_date: TradeDate,
    spread_volatility: Annotated[Volatility | None, doc("Of a lognormal spread over a year: 0.5 is 50%.")] = None,
    price_volatility: Annotated[Volatility | None, doc("Or of a lognormal price over a year: 0.05 is 5%.")] = None,
    premium: Annotated[NonNegative | None, doc("Or a market premium, as a fraction, which implies both.")] = None,
    risk: WithRisk = False,
    holidays: Holidays = None,
) -> IndexOptionPrice:
    """A European option on a CDS index, by Pedersen's model, from a volatility or from its premium.

    >>> index = pc.OptionIndex(maturity="5Y", coupon=0.01, quoted_spread=0.012)
    >>> payer = pc.IndexOption(type="payer", expiry="2027-03-17", strike_spread=0.013, notional=100_000_000)
    >>> option = pc.price_index_option(
    ...     pc.FlatCurve(rate=0.04), 0.4, index, payer, spread_volatility=0.5, valuation_date="2026-12-15"
    ... )
    >>> round(option.premium, 5)
    0.00469
    """
    require_one_of(spread_volatility=spread_volatility, price_volatility=price_volatility, premium=premium)
    calendar = Calendar(valuation_date, holidays)
    with Inside("index", "maturity"):
        day = maturity_day(index.maturity, calendar)
        maturity = parse_date(valuation_date + timedelta(day))
    discounting = build_rates(rates, calendar)
    deal = _Deal(option, index, maturity, recovery)
    market, quotes = deal.market(calendar, discounting)
    priced = deal.on(market)
    held = None
    if spread_volatility is not None:
        held = Held("spread", spread_volatility)
    elif price_volatility is not None:
        held = Held("price", price_volatility)
    model = priced.time_value
    if held:
        time_value = (model.by_spread if held.of == "spread" else model.by_price)(held.volatility)
        premium = priced.discount * (priced.intrinsic + time_value)
    else:
        time_value = (premium := premium or 0.0) / priced.discount - priced.intrinsic
    if spread_volatility is None:
        spread_volatility = implied_volatility(model.by_spread, time_value)
    if price_volatility is None:
        price_volatility = implied_volatility(model.by_price, time_value)
    if spread_volatility is None and price_volatility is None and abs(time_value) >= NO_TIME_VALUE:
        highest = max(priced.premium(Held(of, HIGHEST_VOLATILITY)) for of in ("spread", "price"))
        premiums = workable_range(priced.discount * priced.intrinsic, highest)
        raise NoSolutionError(f"No volatility gives the premium {premium:g}. Premiums {premiums} would fit.", "premium")
    if held is None:
        held = (
            Held("price", price_volatility)
            if price_volatility and not spread_volatility
            else Held("spread", spread_volatility or 0.0)
        )
    warnings = discounting.notices(day / DAYS_A_YEAR)
    warnings += check_units(max(index.coupon, option.strike_spread or 0, quotes.largest_spread if quotes else 0))
    return IndexOptionPrice(
        premium=premium,
        pv=premium * priced.position + 0.0,
        forward_price=100 * (1 - priced.forward),
        forward_spread=model.forward_spread,
        spread_volatility=spread_volatility,
        price_volatility=price_volatility,
        risk=_risk(deal, market, quotes, held, rates) if risk else None,
        warnings=warnings + ([_NO_QUOTES] if risk and not quotes else []),
    )


@dataclass(frozen=True)
class _Deal:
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

    def pv(self, market: IndexMarket, held: Held) -> float:
        priced = self.on(market)
        return priced.position * priced.premium(held)


def _risk(deal: _Deal, market: IndexMarket, quotes: CreditCurve | None, held: Held, rates: Rates) -> IndexOptionRisk:
    pv, step = deal.pv(market, held), _VOLATILITY_STEP * max(held.volatility, 0.01)
    low, high = max(held.volatility - step, 0.0), held.volatility + step
    vega = (
        (deal.pv(market, held._replace(volatility=high)) - deal.pv(market, held._replace(volatility=low)))
        / (high - low)
        / 100
    )
    theta = (
        None
        if market.calendar.today == deal.option.expiry
        else deal.pv(_a_day_later(deal, market, quotes, rates), held) - pv
    )
    if quotes is None:
        return IndexOptionRisk(vega=vega, theta=theta)
    spreads = as_spreads(quotes)
    if not np.isfinite(spreads["level"]).all():
        raise no_risk("risk")
    day = (deal.maturity - market.calendar.today).days
    timeline = timeline_for_hazards(market.calendar, market.rates, [day])
    step, options, indices = min(_SPREAD_STEP, spreads["level"].min() / BASIS_POINT / 2), [], []
    for move in (-step, 0.0, step):
        with Inside("index", "curve"):
            hazards = quotes.rebuilt(with_levels(spreads, spreads["level"] + move * BASIS_POINT)).hazard_curve(0)
        protection, annuity = piecewise_legs(timeline, day, hazards.knots, hazards.rates)
        options.append(deal.pv(market._replace(hazards=hazards), held))
        indices.append(deal.option.notional * market.factor * (market.loss * protection - deal.index.coupon * annuity))
    delta_below, delta_above = np.diff(options) / np.diff(indices)
    return IndexOptionRisk(
        cs01=(options[2] - options[0]) / (2 * step),
        delta=(options[2] - options[0]) / (indices[2] - indices[0]),
        gamma=(delta_above - delta_below) / step,
        vega=vega,
        theta=theta,
    )


def _a_day_later(deal: _Deal, market: IndexMarket, quotes: CreditCurve | None, rates: Rates) -> IndexMarket:
    """The quotes are of the same contracts, even on the eve of a roll. Rates stay as they are written."""
    calendar = Calendar(market.calendar.today + timedelta(1), market.calendar.holidays_with(frozenset()))
    if quotes and isinstance(curve := deal.index.curve, CdsQuoteCurve):
        ends = [
            market.calendar.today + timedelta(maturity_day(quote.maturity, market.calendar)) for quote in curve.quotes
        ]
        dated = [
            unchecked_copy(q, maturity=end) for q, end in zip(curve.quotes, ends, strict=True) if end > calendar.today
        ]
        deal = replace(
            deal,
            index=unchecked_copy(deal.index, curve=unchecked_copy(curve, quotes=dated or curve.quotes)),
        )
    try:
        return deal.market(calendar, build_rates(rates, calendar))[0]
    except InvalidInputError:  # A curve has a point on that very day, and so is taken forward.
        day = 1 / DAYS_A_YEAR
        return market._replace(
            calendar=calendar, rates=ForwardRates(market.rates, day), hazards=market.hazards.after(day)
        )
