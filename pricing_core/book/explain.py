"""A mixed book's P&L between two days, split into its causes by moving one thing after another."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import Annotated, TypeVar

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.errors import InvalidInputError, PricingError
from pricing_core.base.fields import doc
from pricing_core.base.models import Frozen, unchecked_copy
from pricing_core.base.pricer import bulk_pricer
from pricing_core.book.building import build_market, with_fx
from pricing_core.book.built import BuiltMarket
from pricing_core.book.columns import descriptions_of, names_of
from pricing_core.book.constituents import settlement_between, with_past_defaults
from pricing_core.book.failures import Failure
from pricing_core.book.groups import GroupBy, Groups
from pricing_core.book.holdings import Book, require_finite
from pricing_core.book.kinds.base import Carry
from pricing_core.book.market import Market, MarketIndex
from pricing_core.book.positions import Positions
from pricing_core.book.replies import BookExplain, PnlParts, PnlTotals
from pricing_core.book.report import Report
from pricing_core.book.value import ReportingCurrency
from pricing_core.dates.calendar import Calendar, Holidays, TradeDate
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.maturities import maturity_day
from pricing_core.tables.columns import Column

_START, _END = ("start", "market"), ("end", "market")
_VOLATILITIES, _CORRELATIONS = ("spread_volatility", "price_volatility"), ("base_correlation",)
Quoted = TypeVar("Quoted", bound=CdsQuoteCurve)


class MarketDay(Frozen):
    """A market with its date."""

    valuation_date: TradeDate
    market: Market = doc("On that date.")


@bulk_pricer(BookExplain)
def explain_book(
    start: Annotated[MarketDay, doc("The day on which the positions' tenors are resolved.")],
    end: Annotated[MarketDay, doc("The same day or a later one.")],
    positions: Positions,
    *,
    reporting_currency: ReportingCurrency = None,
    group_by: GroupBy = None,
    holidays: Holidays = None,
) -> Report:
    """A mixed book's P&L as carry, roll-down, rates, credit, volatility, correlation and exchange rates.

    The parts sum to the P&L. With the same market at both ends, it gives the carry and roll-down to a horizon.

    >>> curve = pc.CdsQuoteCurve(recovery=0.4, quotes=[pc.CdsQuote(maturity="5Y", par_spread=0.0125)])
    >>> market = pc.Market(rates={"USD": pc.FlatCurve(rate=0.04)}, curves={"ALDER": curve})
    >>> swap = pc.CdsPosition(id=1, curve="ALDER", maturity="5Y", coupon=0.01, notional=10_000_000, side="buy")
    >>> start, end = (pc.MarketDay(valuation_date=day, market=market) for day in ("2026-11-02", "2026-12-02"))
    >>> parts = pc.explain_book(start, end, [swap]).totals.parts
    >>> round(parts.carry), round(parts.roll_down)
    (-8333, -1508)
    """
    if end.valuation_date < start.valuation_date:
        raise InvalidInputError(f"It must not be before the start, {start.valuation_date}.", "end", "valuation_date")
    calendar = Calendar(start.valuation_date, holidays)
    book = Book(positions, start.market, calendar, reporting_currency, _START, later=[end.market])
    later = Calendar(end.valuation_date, holidays)
    final = with_fx(build_market(end.market, book.market.items, later, _END), end.market, book.currency)
    final = with_past_defaults(book.market, final)
    parts = _parts(book, start.market, end.market, final)
    pnl = np.asarray(sum(parts.values()))
    require_finite(pnl, book.failures)

    is_valued, groups = book.is_sound, Groups(book, group_by)
    totals, *by_group = (
        PnlTotals(**own, pnl=sum(own[name] for name in parts), parts=PnlParts(**own))
        for own in groups.totals(is_valued, parts)
    )
    summary = BookExplain(
        warnings=[],
        reporting_currency=book.currency,
        totals=totals,
        groups=by_group if group_by else None,
        positions=[],
    )
    table = names_of(book) + [
        Column(name, np.where(is_valued, values, 0) + 0.0, is_valued, "" if name == "pnl" else "parts")
        for name, values in ({"pnl": pnl} | parts).items()
    ]
    warnings = book.notices(final) + groups.notices
    return Report(warnings, summary, "positions", table, book.failures, descriptions_of(book))


def _parts(book: Book, start: Market, end: Market, final: BuiltMarket) -> dict[str, Floats]:
    first, calendar = book.market, final.calendar
    opening = book.values(first, book.is_sound, book.failures)
    end_fx = _end_fx(book, end)
    _require_same_items(book, final)
    for holding, at in book.chosen(book.is_sound):
        holding.require_explainable(first, final, at, book.failures)
    closing = book.values(final, book.is_sound, book.failures)
    carry, settled = _carry(book, final, book.is_sound), np.zeros(len(book))
    for holding, at in book.chosen(book.is_sound):
        settled[holding.rows[at]] = holding.settled(first, final, at)

    def value_on(market: BuiltMarket) -> Floats:
        return book.values(market, book.is_sound & (carry.surviving > 0), book.failures)

    aged = _aged(start, first, calendar.today)
    # Rates with a point on a day that has passed are taken forward.
    years = first.calendar.year_fraction(calendar.today)
    forward = {zone.currency: replace(zone.rates, curve=zone.rates.curve.after(years)) for zone in first.zones}
    rolled_market = build_market(aged, first.items, calendar, _START, forward)
    rolled = value_on(rolled_market)
    on_new_rates = value_on(build_market(unchecked_copy(aged, rates=end.rates), first.items, calendar, _START))
    on_new_credit = _value_without(_VOLATILITIES + _CORRELATIONS, book, final, closing)
    on_new_volatilities = _value_without(_CORRELATIONS, book, final, closing)

    # What a dated default ends has no roll-down and no rate risk: but for its carry, all its P&L is credit.
    without_news = _carry(book, rolled_market, book.is_sound)
    roll_down = carry.surviving * (rolled + without_news.cash - opening - without_news.income)
    rates = carry.surviving * (on_new_rates - rolled)
    credit = on_new_credit + settled - on_new_rates
    is_hit = (carry.surviving < 1) | (carry.income != without_news.income)
    credit[is_hit] = (on_new_credit + settled + carry.cash - opening - carry.income - roll_down - rates)[is_hit]
    fx = book.fx(first)
    return {
        "carry": fx * carry.income,
        "roll_down": fx * roll_down,
        "rates": fx * rates,
        "credit": fx * credit,
        "volatility": fx * (on_new_volatilities - on_new_credit),
        "correlation": fx * (closing - on_new_volatilities),
        "fx": (end_fx - fx) * (closing + settled + carry.cash),
    }


def _carry(book: Book, later: BuiltMarket, wanted: Bools) -> Carry:
    carry = Carry(*np.zeros((3, len(book))))
    for holding, at in book.chosen(wanted):
        for column, values in zip(carry, holding.carry(book.market, later, at), strict=True):
            column[holding.rows[at]] = values
    return carry


def _end_fx(book: Book, end: Market) -> Floats:
    """By the start's currencies, since the end's market need not list the curve of a position that has matured."""
    prices = [end.fx.get(zone.currency, np.nan) for zone in book.market.zones]
    market = replace(book.market, root=_END, fx=np.array(prices))
    book.require_fx(market)
    return book.fx(market)


def _require_same_items(book: Book, final: BuiltMarket) -> None:
    first, faults = book.market, {}
    for item in np.flatnonzero((first.zone_of >= 0) & (final.zone_of >= 0)).tolist():
        before, after = (market.zones[market.zone_of[item]].currency for market in (first, final))
        if before != after:
            faults[item] = "currency", f"It was {before} at the start."
        elif first.is_defaulted[item] and not final.is_defaulted[item]:
            faults[item] = "defaulted", "The name had defaulted at the start."
        elif first.items[item].section == "indices":
            faults |= _index_faults(first, final, item)
    for row in np.flatnonzero(np.isin(book.items, list(faults)) & book.is_sound).tolist():
        field, message = faults[item := int(book.items[row])]
        book.failures[row] = Failure("invalid_input", final.pointer(*final.items[item], field), message)


def _index_faults(first: BuiltMarket, final: BuiltMarket, item: int) -> dict[int, tuple[str, str]]:
    """The field of the end's index that contradicts the start's, with the cause."""
    before, after = first.index(item), final.index(item)
    if after.factor > before.factor:
        return {item: ("factor", f"A factor only falls, and it was {before.factor:g} at the start.")}
    if (after.family, after.series) != (before.family, before.series):
        return {item: ("series", "Give the same `family` and `series` at both ends. A new series is another index.")}
    if settlement_between(first, final, item).is_short_of_names:
        return {item: ("factor", "Defaulted names have left the index, and its factor has not fallen by their share.")}
    if item in first.constituents:
        names = first.constituents[item].items
        if (is_revived := first.is_defaulted[names] & ~final.is_defaulted[names]).any():
            name = first.items[names[is_revived][0]].name
            return {item: ("constituents", f"`{name}` had defaulted at the start. Mark it so at the end too.")}
    return {}


def _aged(market: Market, built: BuiltMarket, today: date) -> Market:
    """As it is written, less dated quotes that have passed, or that a tenor has caught up with."""

    def aged(curve: Quoted, currency: str) -> Quoted:
        taken = set()
        for tenor in (quote.maturity for quote in curve.quotes if isinstance(quote.maturity, str)):
            with suppress(PricingError):
                taken.add(today + timedelta(maturity_day(tenor, Calendar(today))))
        quotes = [
            q for q in curve.quotes if isinstance(q.maturity, str) or (q.maturity > today and q.maturity not in taken)
        ]
        return unchecked_copy(curve, quotes=quotes or curve.quotes, currency=currency)

    sections: dict[str, dict[str, CdsQuoteCurve]] = {"curves": dict(market.curves), "indices": dict(market.indices)}
    for zone in built.zones:
        for item in zone.items.tolist():
            (section, name), spec = built.items[item], built.specs[item]
            assert spec
            sections[section][name] = aged(spec, zone.currency)
    return unchecked_copy(market, **sections)


def _value_without(fields: tuple[str, ...], book: Book, final: BuiltMarket, closing: Floats) -> Floats:
    """On the end's market, but with these fields of each index as they were at the start."""
    specs, differing = list(final.specs), []
    for item, (before, after) in enumerate(zip(book.market.specs, final.specs, strict=True)):
        if isinstance(before, MarketIndex) and after:
            specs[item] = unchecked_copy(after, **{field: getattr(before, field) for field in fields})
            differing += [item] if specs[item] != after else []
    wanted = book.is_sound & np.isin(book.items, differing)
    return np.where(wanted, book.values(replace(final, specs=specs), wanted, book.failures), closing)
