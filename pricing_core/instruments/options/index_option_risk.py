"""The risk of an option on a CDS index, by differences."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
from pydantic import Field

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import doc
from pricing_core.base.models import Output, unchecked_copy
from pricing_core.curves.forward import ForwardRates
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar
from pricing_core.instruments.options.index_option_market import HeldVolatility, IndexMarket, IndexOptionDeal
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.credit_curves import CreditCurve, risk_unavailable_error
from pricing_core.isda.flat import piecewise_legs
from pricing_core.isda.marks import BASIS_POINT
from pricing_core.isda.maturities import maturity_day
from pricing_core.isda.spread_moves import as_spreads, with_levels
from pricing_core.isda.timeline import timeline_for_hazards
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates

# Bump sizes: for CS01 in basis points, and for vega as a share of the volatility.
_SPREAD_STEP, _VOLATILITY_STEP = 0.02, 1e-4


class IndexOptionRisk(Output):
    """Sensitivities of `pv`, holding the volatility that was given, or else the implied one of the spread."""

    cs01: float | None = Field(None, description="In currency, per 1 bp of the index's quotes.")
    delta: float | None = Field(None, description="`cs01` as a multiple of that of bought index protection.")
    gamma: float | None = Field(None, description="The change of `delta` per 1 bp.")
    vega: float = doc("In currency, per 0.01 of volatility.")
    theta: float | None = Field(None, description="In currency, to the next day on the same quotes; absent at expiry.")


def option_risk(
    deal: IndexOptionDeal, market: IndexMarket, quotes: CreditCurve | None, held: HeldVolatility, rates: Rates
) -> IndexOptionRisk:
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
        else deal.pv(_next_day_market(deal, market, quotes, rates), held) - pv
    )
    if quotes is None:
        return IndexOptionRisk(vega=vega, theta=theta)
    spreads = as_spreads(quotes)
    if not np.isfinite(spreads["level"]).all():
        raise risk_unavailable_error("risk")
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


def _next_day_market(
    deal: IndexOptionDeal, market: IndexMarket, quotes: CreditCurve | None, rates: Rates
) -> IndexMarket:
    """The next day's market for theta: the same rates, and quotes of the same contracts even on the eve of a roll."""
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
