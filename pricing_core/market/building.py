"""From a market as it is sent to one that is built."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from pricing_core.base.errors import Inside, InvalidInputError, Path, PricingError
from pricing_core.base.failures import Failure, failure_of
from pricing_core.base.limits import WorkExceededError, current_limits, require_at_most
from pricing_core.base.models import unchecked_copy
from pricing_core.curves.par_yields import ParYieldCurve
from pricing_core.dates.calendar import Calendar
from pricing_core.dates.currencies import CONVENTIONS, WITHOUT_CURRENCY
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.credit_curves import CreditCurves
from pricing_core.isda.rate_quotes import RateQuoteCurve
from pricing_core.market.built import BuiltMarket, CurrencyMarket, CurveKey
from pricing_core.market.constituents import with_constituents
from pricing_core.market.inputs import Market, RateCurve
from pricing_core.processes.factor import Factor


def with_listed_names(keys: Sequence[CurveKey], *markets: Market) -> list[CurveKey]:
    """These curves, and after them the constituents that any of the markets lists for the indices among them."""
    indices = [market.indices.get(key.name) for key in keys if key.section == "indices" for market in markets]
    listed = [CurveKey("curves", name.curve) for index in indices if index for name in index.constituents or ()]
    return list(dict.fromkeys([*keys, *listed]))


def build_discount_curve(code: str, curve: RateCurve, calendar: Calendar) -> Factor:
    """A currency's rates, with that currency's holidays."""
    if isinstance(curve, RateQuoteCurve):
        return Factor(curve.build(calendar), currency=code, holidays=curve.holidays)
    holidays = CONVENTIONS.get((code, "overnight"), WITHOUT_CURRENCY).holidays
    forwards = curve.build(calendar) if isinstance(curve, ParYieldCurve) else curve.build(calendar, "rates")
    return Factor(forwards, currency=code, holidays=holidays)


def build_market(
    inputs: Market, keys: Sequence[CurveKey], calendar: Calendar, root: Path, spare: Mapping[str, Factor] | None = None
) -> BuiltMarket:
    """Builds these curves, without exchange rates. `spare` rates stand in for any that cannot be built."""
    with Inside(*root):
        require_at_most(current_limits().curves, len(inputs.curves) + len(inputs.indices), "curves", "curves")
        require_dates_up_to(calendar.today, inputs)
        specs = [spec_of(key, inputs, calendar.today) for key in keys]
    only_currency = next(iter(inputs.rates)) if len(inputs.rates) == 1 else None
    by_currency, faults = defaultdict(list), {}
    for number, (key, spec) in enumerate(zip(keys, specs, strict=True)):
        if key.is_quoted and spec is None:
            faults[number] = missing_curve(key, root)
        elif code := key.currency or (spec and spec.currency) or only_currency:
            by_currency[code].append(number)
        else:
            message = f"Give the currency of `{key.name}`, since the market has not just one."
            faults[number] = failure_of(InvalidInputError(message), *root, key.section, key.name, "currency")
    currencies = {}
    for code, numbers in by_currency.items():
        try:
            currencies[code] = _rates_of(inputs, code, calendar, spare or {}), numbers
        except WorkExceededError:
            raise
        except PricingError as error:
            faults |= dict.fromkeys(numbers, failure_of(error, *root, "rates"))
    return with_constituents(
        bootstrapped(calendar, inputs, root, dict(zip(keys, specs, strict=True)), currencies, faults)
    )


def bootstrapped(
    calendar: Calendar,
    inputs: Market,
    root: Path,
    specs: Mapping[CurveKey, CdsQuoteCurve | None],
    currencies: Mapping[str, tuple[Factor, list[int]]],
    faults: dict[int, Failure],
) -> BuiltMarket:
    """`currencies` has each one's rates and the numbers of its curves. Every other curve has one of the `faults`."""
    keys, curves, built = list(specs), list(specs.values()), []
    currency_of, hazard_curve_of = np.full((2, len(keys)), -1)
    for place, (code, (rates, numbers)) in enumerate(currencies.items()):
        quoted = {number: spec for number in numbers if keys[number].is_quoted and (spec := curves[number])}
        currency_of[numbers], hazard_curve_of[list(quoted)] = place, np.arange(len(quoted))
        hazard_curves = CreditCurves(list(quoted.values()), calendar, rates)
        built.append(CurrencyMarket(code, rates, hazard_curves, np.array(list(quoted), np.int64)))
    is_defaulted = np.array([spec is not None and spec.has_defaulted for spec in curves], bool)
    default_dates = np.full(len(keys), np.datetime64("NaT", "D"))
    for number in np.flatnonzero(is_defaulted).tolist():
        default_dates[number] = getattr(curves[number], "default_date", None)
    return BuiltMarket(
        calendar=calendar,
        inputs=inputs,
        root=root,
        keys=keys,
        specs=curves,
        currencies=built,
        currency_of=currency_of,
        hazard_curve_of=hazard_curve_of,
        fx=np.ones(len(built)),
        quote_recoveries=np.array([spec.recovery if spec else 0.0 for spec in curves]),
        is_defaulted=is_defaulted,
        default_dates=default_dates,
        auction_prices=np.full(len(keys), np.nan),
        is_shocked_into_default=np.zeros(len(keys), bool),
        faults=faults,
    )


def missing_curve(key: CurveKey, root: Path) -> Failure:
    message = f"There is no {'curve' if key.section == 'curves' else 'index'} `{key.name}`."
    return failure_of(InvalidInputError(message), *root, key.section)


def spec_of(key: CurveKey, inputs: Market, today: date) -> CdsQuoteCurve | None:
    """The curve as it was sent, except that the tenors of an index series become their dates.

    An issuer that is a single name too has that name's, and so defaults with it.
    """
    if key.section != "indices":
        return inputs.curves.get(key.name)
    index = inputs.indices.get(key.name)
    if index is None or (series := index.known_series) is None:
        return index
    quotes, running = [], []
    for place, quote in enumerate(index.quotes):
        with Inside("indices", key.name, "quotes", place, "maturity"):
            end = series.maturity_date(quote.maturity)
        quotes.append(unchecked_copy(quote, maturity=end))
        # A series outlives its shorter tenors, which a market may still list.
        if end > today or end == quote.maturity:
            running.append(quotes[-1])
    return unchecked_copy(index, quotes=running or quotes)


def require_dates_up_to(today: date, inputs: Market) -> None:
    """Refuses a default after this day, and an index series that is not quoted yet."""
    for name, curve in inputs.curves.items():
        if curve.default_date and curve.default_date > today:
            message = f"It must not be after the valuation date, {today}. Until it defaults, give the name its quotes."
            raise InvalidInputError(message, "curves", name, "default_date")
    for name, index in inputs.indices.items():
        if series := index.known_series:
            with Inside("indices", name, "series"):
                series.require_quoted_on(today)


def _rates_of(inputs: Market, code: str, calendar: Calendar, spare: Mapping[str, Factor]) -> Factor:
    if code not in inputs.rates:
        raise InvalidInputError(f"There are no rates for {code}.")
    try:
        with Inside(code):
            return build_discount_curve(code, inputs.rates[code], calendar)
    except InvalidInputError:
        if code in spare:
            return spare[code]
        raise


def require_own_price_of_one(inputs: Market, root: Path, reporting: str | None) -> None:
    if reporting and inputs.fx.get(reporting, 1) != 1:
        message = f"Totals are in {reporting}, whose own price is 1. Remove it, or give another `reporting_currency`."
        raise InvalidInputError(message, *root, "fx", reporting)


def with_fx(market: BuiltMarket, inputs: Market, root: Path, reporting: str | None) -> BuiltMarket:
    """The market with the exchange rates of these inputs, which stand at `root`."""
    require_own_price_of_one(inputs, root, reporting)
    prices = [1.0 if code == reporting else inputs.fx.get(code, np.nan) for code, *_ in market.currencies]
    return replace(market, fx=np.array(prices))
