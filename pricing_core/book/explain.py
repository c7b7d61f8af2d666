"""A mixed book's P&L between two days, split into its causes by moving time and then each kind of risk factor."""

from functools import partial
from typing import Annotated

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import doc
from pricing_core.base.limits import require_work
from pricing_core.base.pricer import bulk_pricer
from pricing_core.book.book import Book
from pricing_core.book.failures import fail_not_finite
from pricing_core.book.groups import GroupBy, Groups
from pricing_core.book.kinds.base import Carry
from pricing_core.book.labels import description_columns, name_columns
from pricing_core.book.positions import Positions, columns_of
from pricing_core.book.replies import BookExplain, PnlParts, PnlTotals
from pricing_core.book.value import ReportingCurrency
from pricing_core.book.work import BookWork
from pricing_core.dates.calendar import Calendar, Holidays
from pricing_core.market.building import build_market, with_fx
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.catalog import FACTOR_KINDS
from pricing_core.market.inputs import MarketDay
from pricing_core.market.two_days import contradictions, rolled_forward, with_hindsight, with_past_defaults
from pricing_core.tables.columns import Column
from pricing_core.tables.report import Report

_START, _END = ("start", "market"), ("end", "market")
# The parts that the market's factors fall into, in the order in which they move.
_FACTOR_PARTS = list(dict.fromkeys(kind.pnl_part for kind in FACTOR_KINDS))
# The part that takes what a default ends or pays, beside its own factors' move.
_EVENTS_PART = "credit"
# The usual explain values the book at the start, rolled forward, on new rates and at the end.
_REVALUATIONS = 4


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
    """A mixed book's P&L as carry, roll-down, rates, credit, volatility, correlation, basis and exchange rates.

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
    book = Book.on(columns_of(positions), start.market, calendar, reporting_currency, _START, later=[end.market])
    groups = Groups(book, group_by)
    work = _REVALUATIONS * BookWork(book).whole_book + book.positions.setup_work(calendar)
    require_work(work, "Send fewer positions.", "positions")
    final = build_market(end.market, book.market.keys, calendar.on(end.valuation_date), _END)
    first = with_hindsight(book.market, final)
    final = with_past_defaults(first, final)
    parts = _parts(book, first, final)
    pnl = np.asarray(sum(parts.values()))
    fail_not_finite(~np.isfinite(pnl), book.failures)

    is_valued = book.is_sound
    totals, *by_group = (
        PnlTotals(**sums, pnl=sum(sums[name] for name in parts), parts=PnlParts(**sums))
        for sums in groups.totals(is_valued, parts)
    )
    summary = BookExplain(
        warnings=[],
        reporting_currency=book.currency,
        totals=totals,
        groups=by_group if group_by else None,
        positions=[],
    )
    table = name_columns(book) + [
        Column(name, np.where(is_valued, values, 0) + 0.0, is_valued, "" if name == "pnl" else "parts")
        for name, values in ({"pnl": pnl} | parts).items()
    ]
    warnings = book.notices(final) + groups.notices
    return Report(warnings, summary, "positions", table, book.failures, partial(description_columns, book))


def _parts(book: Book, first: BuiltMarket, final: BuiltMarket) -> dict[str, Floats]:
    """Each part of each position's P&L, in the reporting currency. `first` is the start's market, with hindsight."""
    opening = book.values(book.market, book.is_sound, book.failures)
    # By the start's currencies, since the end's market need not list the curve of a position that has matured.
    at_end_fx = with_fx(first, final.inputs, _END, book.currency)
    book.require_fx(at_end_fx, _END, book.is_sound)
    final = _checked_and_marked(book, first, final)
    closing = book.values(final, book.is_sound, book.failures)
    carry, settled = _carry(book, first, final), np.zeros(len(book))
    for holding, chosen in book.by_kind(book.is_sound):
        settled[holding.rows[chosen]] = holding.settled(first, final, chosen)

    # What a dated default ends has no roll-down, and no part before the events': but for its carry, all is theirs.
    rolled_market = rolled_forward(first, final.calendar)
    parts, rolled = _factor_parts(book, rolled_market, final, closing, carry.surviving)
    restated = opening if first is book.market else book.values(first, book.is_sound, book.failures)
    without_news = _carry(book, first, rolled_market)
    roll_down = carry.surviving * (rolled + without_news.cash - restated - without_news.income)
    parts = {"carry": carry.income, "roll_down": roll_down} | parts
    has_events = (carry.surviving < 1) | (carry.income != without_news.income) | (restated != opening) | (settled != 0)
    in_own_currency = closing + settled + carry.cash
    parts[_EVENTS_PART] += np.where(has_events, in_own_currency - opening - sum(parts.values()), 0)

    fx = book.fx(first)
    return {name: fx * values for name, values in parts.items()} | {"fx": (book.fx(at_end_fx) - fx) * in_own_currency}


def _checked_and_marked(book: Book, first: BuiltMarket, final: BuiltMarket) -> BuiltMarket:
    """Fails the positions whose P&L the two markets do not settle, and adds what the end's prices imply."""
    faults = contradictions(first, final)
    for row in np.flatnonzero(np.isin(book.curves, list(faults)) & book.is_sound).tolist():
        book.failures[row] = faults[int(book.curves[row])]
    for holding, chosen in book.by_kind(book.is_sound):
        holding.require_explainable(first, final, chosen, book.failures)
    for holding, chosen in book.by_kind(book.outstanding(final, book.is_sound, book.failures)):
        final = holding.marked_at_end(first, final, chosen, book.failures)
    return final


def _factor_parts(
    book: Book, rolled: BuiltMarket, final: BuiltMarket, closing: Floats, surviving: Floats
) -> tuple[dict[str, Floats], Floats]:
    """What each part's factors add to each pv, and the pv before any has moved. It works back from the end."""
    market, pv, parts, scale = final, closing, {}, np.ones(len(book))
    for part in reversed(_FACTOR_PARTS):
        earlier = market
        for kind in FACTOR_KINDS:
            earlier = kind.rewound(earlier, rolled) if kind.pnl_part == part else earlier
        next_scale = surviving if part == _EVENTS_PART else scale
        earlier_pv = pv if earlier is market else book.values(earlier, book.is_sound & (next_scale > 0), book.failures)
        parts[part] = scale * (pv - earlier_pv)
        market, pv, scale = earlier, earlier_pv, next_scale
    return {part: parts[part] for part in _FACTOR_PARTS}, pv


def _carry(book: Book, first: BuiltMarket, later: BuiltMarket) -> Carry:
    carry = Carry(*np.zeros((3, len(book))))
    for holding, chosen in book.by_kind(book.is_sound):
        for column, values in zip(carry, holding.carry(first, later, chosen), strict=True):
            column[holding.rows[chosen]] = values
    return carry
