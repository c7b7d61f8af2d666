"""From a market as it is sent to one that is built."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from pricing_core.base.errors import Inside, InvalidInputError, Path, PricingError
from pricing_core.base.limits import WorkExceededError, current_limits, require_at_most
from pricing_core.base.models import unchecked_copy
from pricing_core.base.notices import Notice, check_units
from pricing_core.book.built import BuiltMarket, Item
from pricing_core.book.constituents import with_constituents
from pricing_core.book.failures import failure_of
from pricing_core.book.market import Market, RateCurve
from pricing_core.dates.calendar import Calendar
from pricing_core.dates.currencies import CONVENTIONS, WITHOUT_CURRENCY
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.maturities import check_roll
from pricing_core.isda.rate_quotes import RateQuoteCurve
from pricing_core.processes.factor import Factor

# Weights that add up to less than this share of the factor look like those of a part of the index.
_MOST_OF_IT = 0.9


def items_read(named: Sequence[Item], *markets: Market) -> list[Item]:
    """Those that positions name, and then their constituents."""
    indices = [market.indices.get(name) for section, name in named if section == "indices" for market in markets]
    members = [Item("curves", name.curve) for index in indices if index for name in index.constituents or ()]
    return list(dict.fromkeys([*named, *members]))


def build_currency(code: str, curve: RateCurve, calendar: Calendar) -> Factor:
    if isinstance(curve, RateQuoteCurve):
        return Factor(curve.build(calendar), currency=code, holidays=curve.holidays)
    holidays = CONVENTIONS.get((code, "overnight"), WITHOUT_CURRENCY).holidays
    return Factor(curve.build(calendar, "rates"), currency=code, holidays=holidays)


def build_market(
    market: Market, items: Sequence[Item], calendar: Calendar, root: Path, spare: Mapping[str, Factor] | None = None
) -> BuiltMarket:
    """Without its exchange rates. `spare` rates stand in for any that cannot be built."""
    with Inside(*root):
        require_at_most(current_limits().curves, len(market.curves) + len(market.indices), "curves", "curves")
        _require_dates_up_to(calendar.today, market)
        specs = {item: _spec_of(item, market) for item in items}
    only = next(iter(market.rates)) if len(market.rates) == 1 else None
    by_currency, faults = defaultdict(list), {}
    for number, (item, spec) in enumerate(specs.items()):
        if spec is None:
            message = f"There is no {'curve' if item.section == 'curves' else 'index'} `{item.name}`."
            faults[number] = failure_of(InvalidInputError(message), *root, item.section)
        elif currency := spec.currency or only:
            by_currency[currency].append(number)
        else:
            message = f"Give the currency of `{item.name}`, since the market has not just one."
            faults[number] = failure_of(InvalidInputError(message), *root, *item, "currency")
    zones = {}
    for currency, numbers in by_currency.items():
        try:
            zones[currency] = _rates_of(market, currency, calendar, spare or {}), numbers
        except WorkExceededError:
            raise
        except PricingError as error:
            faults |= dict.fromkeys(numbers, failure_of(error, *root, "rates"))
    return with_constituents(BuiltMarket.of(calendar, root, specs, zones, faults))


def _require_dates_up_to(today: date, market: Market) -> None:
    for name, curve in market.curves.items():
        if curve.default_date and curve.default_date > today:
            message = f"It must not be after the valuation date, {today}. Until it defaults, give the name its quotes."
            raise InvalidInputError(message, "curves", name, "default_date")
    for name, index in market.indices.items():
        if series := index.known_series:
            with Inside("indices", name, "series"):
                series.require_quoted_on(today)


def _spec_of(item: Item, market: Market) -> CdsQuoteCurve | None:
    """The curve or index as it was sent, except that the tenors of an index series become their dates."""
    if item.section == "curves":
        return market.curves.get(item.name)
    index = market.indices.get(item.name)
    if index is None or (series := index.known_series) is None:
        return index
    quotes = []
    for place, quote in enumerate(index.quotes):
        with Inside(*item, "quotes", place, "maturity"):
            quotes.append(unchecked_copy(quote, maturity=series.maturity_date(quote.maturity)))
    return unchecked_copy(index, quotes=quotes)


def _rates_of(market: Market, currency: str, calendar: Calendar, spare: Mapping[str, Factor]) -> Factor:
    if currency not in market.rates:
        raise InvalidInputError(f"There are no rates for {currency}.")
    try:
        with Inside(currency):
            return build_currency(currency, market.rates[currency], calendar)
    except InvalidInputError:
        if currency in spare:
            return spare[currency]
        raise


def reporting_currency_of(market: BuiltMarket, named: int, given: str | None) -> str | None:
    """`named` is how many of the items positions name."""
    zones = np.unique(market.zone_of[:named])
    currencies = sorted(market.zones[zone].currency for zone in zones[zones >= 0])
    if given is None and len(currencies) > 1:
        message = f"The book is in {', '.join(currencies)}. Give the currency of its totals."
        raise InvalidInputError(message, "reporting_currency")
    return given or (currencies[0] if currencies else None)


def with_fx(built: BuiltMarket, market: Market, reporting: str | None) -> BuiltMarket:
    if reporting and market.fx.get(reporting, 1) != 1:
        message = f"Totals are in {reporting}, whose own price is 1. Remove it, or give another `reporting_currency`."
        raise InvalidInputError(message, *built.root, "fx", reporting)
    prices = [1.0 if zone.currency == reporting else market.fx.get(zone.currency, np.nan) for zone in built.zones]
    return replace(built, fx=np.array(prices))


def market_notices(market: BuiltMarket) -> list[Notice]:
    found = check_units(max((zone.curves.largest_spread for zone in market.zones), default=0))
    single = (spec for item, spec in zip(market.items, market.specs, strict=True) if item.section == "curves")
    found += check_roll((quote.maturity for spec in single if spec for quote in spec.quotes), market.calendar.today)
    for item, names in market.constituents.items():
        index, name = market.index(item), market.items[item].name
        if (total := sum(one.weight for one in index.constituents or ())) < _MOST_OF_IT * index.factor:
            message = f"The weights of `{name}` add up to {total:.4g}. They are scaled up to make the whole index."
            found.append(Notice(code="weights_scaled", message=message))
        is_unstated = np.array([one.settled is None for one in index.constituents or ()])
        if index.factor < 1 and (market.is_defaulted[names.items] & ~names.is_settled & is_unstated).any():
            message = (
                f"The factor of `{name}` is not the weight of its surviving names, so its defaulted names count on top "
                "of that factor. Say of each whether it is `settled`."
            )
            found.append(Notice(code="defaults_beside_factor", message=message))
    return found
