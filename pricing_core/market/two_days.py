"""A market on a later day: the start's market carried forward, and the end's market set against the start's."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from pricing_core.base.errors import PricingError
from pricing_core.base.failures import Failure
from pricing_core.base.models import unchecked_copy
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.cds_quotes import CdsQuote, CdsQuoteCurve
from pricing_core.isda.maturities import maturity_day
from pricing_core.market.building import build_market
from pricing_core.market.built import BuiltMarket, Constituents
from pricing_core.market.constituents import settlement_between, with_constituents
from pricing_core.market.inputs import Market
from pricing_core.processes.factor import Factor

# A market between two days values nothing, so any quote serves for a name that has none.
_ANY_QUOTES = [CdsQuote(maturity="5Y", par_spread=0.01)]


def rolled_forward(market: BuiltMarket, calendar: Calendar) -> BuiltMarket:
    """The market as it is written, on the calendar's later day. Its tenors and year counts are resolved again."""
    sections: dict[str, dict[str, CdsQuoteCurve]] = {
        "curves": dict(market.inputs.curves),
        "indices": dict(market.inputs.indices),
    }
    for currency in market.currencies:
        for curve in currency.curves.tolist():
            key, spec = market.keys[curve], market.specs[curve]
            assert spec
            sections[key.section][key.name] = _without_past_quotes(spec, currency.code, calendar.today)
    # Rates with a point on a day that has passed are taken forward.
    years = market.calendar.year_fraction(calendar.today)
    forward = {code: replace(rates, curve=rates.curve.after(years)) for code, rates, *_ in market.currencies}
    return built_again(market, unchecked_copy(market.inputs, **sections), calendar, forward)


def built_again(
    market: BuiltMarket, inputs: Market, calendar: Calendar, spare: Mapping[str, Factor] | None = None
) -> BuiltMarket:
    """The market from other rates or quotes. It keeps what was known beyond its inputs."""
    built = build_market(inputs, market.keys, calendar, market.root, spare)
    return replace(built, default_dates=market.default_dates, constituents=market.constituents, factors=market.factors)


def _without_past_quotes(spec: CdsQuoteCurve, currency: str, today: date) -> CdsQuoteCurve:
    """The curve without its dated quotes that have passed, or that a tenor has caught up with."""
    taken = set()
    for tenor in (quote.maturity for quote in spec.quotes if isinstance(quote.maturity, str)):
        with suppress(PricingError):
            taken.add(today + timedelta(maturity_day(tenor, Calendar(today))))
    quotes = [
        quote
        for quote in spec.quotes
        if isinstance(quote.maturity, str) or (quote.maturity > today and quote.maturity not in taken)
    ]
    return unchecked_copy(spec, quotes=quotes or spec.quotes, currency=currency)


def market_between(start: BuiltMarket, end: BuiltMarket, day: date) -> Market:
    """The start's market for a day up to the end, with the end's new names and with its defaults up to that day."""
    curves = dict(start.inputs.curves)
    for name, curve in end.inputs.curves.items():
        if curve.defaulted and (curve.default_date or end.calendar.today) <= day:
            curves[name] = curve
        elif name not in curves:
            curves[name] = unchecked_copy(curve, defaulted=False, default_date=None, quotes=curve.quotes or _ANY_QUOTES)
    indices, rates = end.inputs.indices | start.inputs.indices, start.inputs.rates | end.inputs.rates
    sections: dict[str, dict[str, CdsQuoteCurve]] = {"curves": dict(curves), "indices": dict(indices)}
    for section, specs in sections.items():
        for name, spec in specs.items():
            # A curve may leave its currency to its own market, which has one rate curve.
            own = start.inputs if getattr(start.inputs, section).get(name) is spec else end.inputs
            if spec.currency or len(own.rates) == 1:
                specs[name] = _without_past_quotes(spec, spec.currency or next(iter(own.rates)), day)
    return unchecked_copy(start.inputs, rates=rates, **sections)


def with_hindsight(start: BuiltMarket, end: BuiltMarket) -> BuiltMarket:
    """The start's market with what only the end says of it: the dates of its defaults, and the names of its indices."""
    is_dated_later = start.is_defaulted & ~np.isnat(end.default_dates) & (end.default_dates != start.default_dates)
    unlisted = [index for index in end.constituents if index not in start.constituents and start.specs[index]]
    if not (unlisted or is_dated_later.any()):
        return start
    return replace(
        start,
        default_dates=np.where(is_dated_later, end.default_dates, start.default_dates),
        constituents=start.constituents | {index: _names_at_start(start, end, index) for index in unlisted},
    )


def _names_at_start(start: BuiltMarket, end: BuiltMarket, index: int) -> Constituents:
    """The end's names. One that is settled there was so at the start too, unless its default is known to be new."""
    (curves, shares, is_settled), factor = end.constituents[index], start.index(index).factor
    was_alive = np.array([start.specs[name] is not None for name in curves.tolist()]) & ~start.is_defaulted[curves]
    is_new = was_alive | (end.default_dates[curves] > np.datetime64(start.calendar.today)) | (factor == 1)
    was_settled = is_settled & ~is_new
    # Names that the end has dropped may share the start's factor too, so no share grows.
    return Constituents(curves, shares * min(factor / shares[~was_settled].sum(), 1), was_settled)


def with_past_defaults(start: BuiltMarket, end: BuiltMarket) -> BuiltMarket:
    """The end's market, which remembers the start's defaults. Only a fall in a factor adds to the settled losses."""
    is_dropped = start.is_defaulted & np.array([spec is None for spec in end.specs], bool)
    end = replace(
        with_constituents(end, earlier=start),
        is_defaulted=end.is_defaulted | is_dropped,
        quote_recoveries=np.where(is_dropped, start.quote_recoveries, end.quote_recoveries),
        default_dates=np.where(np.isnat(end.default_dates), start.default_dates, end.default_dates),
    )
    losses = dict(end.settled_losses)
    for index in losses.keys() & start.settled_losses.keys():
        names, shares, unlisted_share, _ = settlement_between(start, end, index)
        new_losses = shares @ (1 - end.recoveries[names]) + unlisted_share * (1 - end.index(index).recovery)
        losses[index] = start.settled_losses[index] + float(new_losses)
    return replace(end, settled_losses=losses)


def contradictions(start: BuiltMarket, end: BuiltMarket) -> dict[int, Failure]:
    """By curve, what the end's market says that cannot follow from the start's."""
    curves = np.flatnonzero((start.currency_of >= 0) & (end.currency_of >= 0)).tolist()
    causes = {curve: _contradiction(start, end, curve) for curve in curves}
    return {curve: end.failure(curve, *cause) for curve, cause in causes.items() if cause}


def _contradiction(start: BuiltMarket, end: BuiltMarket, curve: int) -> tuple[str, str] | None:
    """The message, and the field of the end's curve that is at fault."""
    if (code := start.currencies[start.currency_of[curve]].code) != end.currencies[end.currency_of[curve]].code:
        return f"It was {code} at the start.", "currency"
    if cause := _default_contradiction(start, end, curve):
        return cause
    if start.keys[curve].section != "indices":
        return None
    before, after = start.index(curve), end.index(curve)
    if after.factor > before.factor:
        return f"A factor only falls, and it was {before.factor:g} at the start.", "factor"
    if (after.family, after.series) != (before.family, before.series):
        return "Give the same `family` and `series` at both ends. A new series is another index.", "series"
    if settlement_between(start, end, curve).is_short_of_names:
        return "Defaulted names have left the index, and its factor has not fallen by their share.", "factor"
    if (names := start.constituents.get(curve)) is None:
        return None
    for name in names.curves[~names.is_settled].tolist():
        if cause := _default_contradiction(start, end, name):
            return f"`{start.keys[name].name}`: {cause[0]}", "constituents"
    if listed_now := end.constituents.get(curve):
        for name in np.intersect1d(names.curves[names.is_settled], listed_now.curves[~listed_now.is_settled]).tolist():
            return f"`{start.keys[name].name}` was settled at the start. Mark it so, or remove it.", "constituents"
    return None


def _default_contradiction(start: BuiltMarket, end: BuiltMarket, name: int) -> tuple[str, str] | None:
    if start.is_defaulted[name] and not end.is_defaulted[name]:
        return "The name had defaulted at the start.", "defaulted"
    if start.is_defaulted[name] and end.default_dates[name] > np.datetime64(start.calendar.today):
        return f"The name had defaulted by the start, {start.calendar.today}. Its date cannot be later.", "default_date"
    return None
