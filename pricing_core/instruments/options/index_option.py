"""Options on a CDS index."""

from datetime import timedelta
from typing import Annotated

from pydantic import Field

from pricing_core.base.errors import Inside, NoSolutionError
from pricing_core.base.fields import NonNegative, doc, require_one_of
from pricing_core.base.notices import Notice, check_units
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.base.wording import workable_range
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Holidays, TradeDate, parse_date
from pricing_core.instruments.cds.standard_terms import WithRisk
from pricing_core.instruments.options.index_option_market import HeldVolatility, IndexOptionDeal
from pricing_core.instruments.options.index_option_risk import IndexOptionRisk, option_risk
from pricing_core.instruments.options.index_option_terms import IndexOption, OptionIndex, Volatility
from pricing_core.instruments.options.pedersen import HIGHEST_VOLATILITY, NO_TIME_VALUE, implied_volatility
from pricing_core.isda.cds_quotes import QuotedRecovery
from pricing_core.isda.maturities import maturity_day
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates

_NO_QUOTES = Notice(
    code="no_cs01", message="The index's curve has no quotes to move, so `cs01`, `delta` and `gamma` do not exist."
)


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
    deal = IndexOptionDeal(option, index, maturity, recovery)
    market, quotes = deal.market(calendar, discounting)
    priced = deal.on(market)
    held = None
    if spread_volatility is not None:
        held = HeldVolatility("spread", spread_volatility)
    elif price_volatility is not None:
        held = HeldVolatility("price", price_volatility)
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
        highest = max(priced.premium(HeldVolatility(of, HIGHEST_VOLATILITY)) for of in ("spread", "price"))
        premiums = workable_range(priced.discount * priced.intrinsic, highest)
        raise NoSolutionError(f"No volatility gives the premium {premium:g}. Premiums {premiums} would fit.", "premium")
    if held is None:
        held = (
            HeldVolatility("price", price_volatility)
            if price_volatility and not spread_volatility
            else HeldVolatility("spread", spread_volatility or 0.0)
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
        risk=option_risk(deal, market, quotes, held, rates) if risk else None,
        warnings=warnings + ([_NO_QUOTES] if risk and not quotes else []),
    )
