"""A mixed book's P&L between two days, split into its causes by moving time and then each kind of risk factor."""

from functools import partial
from typing import Annotated, NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import doc
from pricing_core.base.limits import require_work
from pricing_core.base.pricer import bulk_pricer
from pricing_core.book.book import Book, no_exchange_rate, sole_currency
from pricing_core.book.failures import fail_not_finite
from pricing_core.book.groups import GroupBy, Groups
from pricing_core.book.kinds.base import Carry
from pricing_core.book.labels import description_columns, name_columns
from pricing_core.book.positions import Positions, columns_of
from pricing_core.book.replies import BookExplain, PnlParts, PnlTotals
from pricing_core.book.trading import Trading, marked_at_start
from pricing_core.book.value import ReportingCurrency
from pricing_core.book.work import BookWork
from pricing_core.dates.calendar import Calendar, Holidays
from pricing_core.market.building import build_market, require_own_price_of_one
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
    """A mixed book's P&L as carry, roll-down, rates, credit, volatility, correlation, basis, trading and FX.

    The parts sum to the P&L, which ties to both days' marks and the cash between.
    With the same market at both ends, it gives the carry and roll-down to a horizon.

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
    columns = columns_of(positions)
    is_marked = marked_at_start(columns, start, end)
    book = Book.on(columns, start.market, calendar, reporting_currency, _START, [end.market], is_marked)
    groups = Groups(book, group_by)
    work = _REVALUATIONS * BookWork(book).whole_book + book.positions.setup_work(calendar)
    require_work(work, "Send fewer positions.", "positions")
    final = build_market(end.market, book.market.keys, calendar.on(end.valuation_date), _END)
    first = with_hindsight(book.market, final)
    final = with_past_defaults(first, final)
    at_start, at_end = _exchange_rates(book, first, final)
    own_parts, (start_pv, end_pv, cash) = _in_own_currencies(book, first, final)
    parts = {name: at_start * values for name, values in own_parts.items()} | {
        "fx": (at_end - at_start) * (end_pv + cash)
    }
    pnl = np.asarray(sum(parts.values()))
    fail_not_finite(~np.isfinite(pnl), book.failures)

    is_valued, converted = book.is_sound, _Marks(at_start * start_pv, at_end * end_pv, at_end * cash)
    totals, *by_group = (
        PnlTotals(**sums, pnl=sum(sums[name] for name in parts), parts=PnlParts(**sums))
        for sums in groups.totals(is_valued, parts | converted._asdict())
    )
    summary = BookExplain(
        warnings=[],
        reporting_currency=book.currency,
        totals=totals,
        groups=by_group if group_by else None,
        positions=[],
    )
    table = name_columns(book, final) + [
        Column(name, np.where(is_valued, values, 0) + 0.0, is_valued, "parts" if name in parts else "")
        for name, values in ({"pnl": pnl} | parts | _Marks(start_pv, end_pv, cash)._asdict()).items()
    ]
    warnings = book.notices(final) + groups.notices
    return Report(warnings, summary, "positions", table, book.failures, partial(description_columns, book))


class _Marks(NamedTuple):
    start_pv: Floats
    end_pv: Floats
    cash: Floats


def _exchange_rates(book: Book, first: BuiltMarket, final: BuiltMarket) -> tuple[Floats, Floats]:
    """The price of each position's currency at the start and at the end; 0 for one that plays no part in the period."""
    opening, _ = book.positions.periods
    is_wanted = book.is_sound & (book.is_held | opening.falls_in(first.calendar.today, final.calendar.today))
    # The end's market need not list the curve of a position that has ended, nor the start's that of a new one.
    codes = book.currency_codes(later=final)
    book.currency = book.currency or sole_currency(sorted(set(codes) - {""}))
    rates = []
    for market in (first, final):
        require_own_price_of_one(market.inputs, market.root, book.currency)
        prices = {code: 1.0 if code == book.currency else market.inputs.fx.get(code, np.nan) for code in set(codes)}
        rates.append(np.where(is_wanted, np.array([prices[code] for code in codes.tolist()]), 0))
        for row in np.flatnonzero(np.isnan(rates[-1]) & (codes != "")).tolist():
            book.failures.setdefault(row, no_exchange_rate(codes[row], book.currency, market.root))
    return rates[0], rates[1]


def _in_own_currencies(book: Book, first: BuiltMarket, final: BuiltMarket) -> tuple[dict[str, Floats], _Marks]:
    """Each position's parts apart from `fx`, and its marks. `first` is the start's market, with hindsight."""
    opening = book.values(book.market, book.is_sound, book.failures)
    faults, is_held_at_end = contradictions(first, final), book.positions.periods.is_held_on(final.calendar.today)
    for row in np.flatnonzero(np.isin(book.curves, list(faults)) & book.is_sound & is_held_at_end).tolist():
        book.failures[row] = faults[int(book.curves[row])]
    trading = Trading(book, first, final)
    parts, closing, cash = _parts(book, first, final, opening, ~trading.is_closed & book.is_held)
    is_traded = trading.is_traded
    marks = _Marks(
        start_pv=np.where(trading.is_opened, 0, opening),
        end_pv=closing + trading.end_pv,
        cash=np.where(is_traded, trading.cash, cash),
    )
    parts = {name: np.where(is_traded, 0, values) for name, values in parts.items()}
    return parts | {"trading": np.where(is_traded, marks.end_pv + marks.cash - marks.start_pv, 0)}, marks


def _parts(
    book: Book, first: BuiltMarket, final: BuiltMarket, opening: Floats, is_kept: Bools
) -> tuple[dict[str, Floats], Floats, Floats]:
    """The parts, the value at the end and the cash of the positions that are kept to the end."""
    final = _checked_and_marked(book, first, final, is_kept)
    closing = book.values(final, book.is_sound & is_kept, book.failures)
    carry, settled = _carry(book, first, final, is_kept), np.zeros(len(book))
    for holding, chosen in book.by_kind(book.is_sound & is_kept):
        settled[holding.rows[chosen]] = holding.settled(first, final, chosen)

    # What a dated default ends has no roll-down, and no part before the events': but for its carry, all is theirs.
    rolled_market = rolled_forward(first, final.calendar)
    parts, rolled = _factor_parts(book, rolled_market, final, closing, carry.surviving, is_kept)
    restated = opening if first is book.market else book.values(first, book.is_sound & is_kept, book.failures)
    without_news = _carry(book, first, rolled_market, is_kept)
    roll_down = carry.surviving * (rolled + without_news.cash - restated - without_news.income)
    parts = {"carry": carry.income, "roll_down": roll_down} | parts
    has_events = (carry.surviving < 1) | (carry.income != without_news.income) | (restated != opening) | (settled != 0)
    cash = settled + carry.cash
    parts[_EVENTS_PART] += np.where(has_events, closing + cash - opening - sum(parts.values()), 0)
    return parts, closing, cash


def _checked_and_marked(book: Book, first: BuiltMarket, final: BuiltMarket, is_kept: Bools) -> BuiltMarket:
    """Fails the positions whose P&L the two markets do not settle, and adds what the end's prices imply."""
    for holding, chosen in book.by_kind(book.is_sound & is_kept):
        holding.require_explainable(first, final, chosen, book.failures)
    for holding, chosen in book.by_kind(book.outstanding(final, book.is_sound & is_kept, book.failures)):
        final = holding.marked_at_end(first, final, chosen, book.failures)
    return final


def _factor_parts(
    book: Book, rolled: BuiltMarket, final: BuiltMarket, closing: Floats, surviving: Floats, is_kept: Bools
) -> tuple[dict[str, Floats], Floats]:
    """What each part's factors add to each pv, and the pv before any has moved. It works back from the end."""
    market, pv, parts, scale = final, closing, {}, np.ones(len(book))
    for part in reversed(_FACTOR_PARTS):
        earlier = market
        for kind in FACTOR_KINDS:
            earlier = kind.rewound(earlier, rolled) if kind.pnl_part == part else earlier
        next_scale = surviving if part == _EVENTS_PART else scale
        is_wanted = book.is_sound & is_kept & (next_scale > 0)
        earlier_pv = pv if earlier is market else book.values(earlier, is_wanted, book.failures)
        parts[part] = scale * (pv - earlier_pv)
        market, pv, scale = earlier, earlier_pv, next_scale
    return {part: parts[part] for part in _FACTOR_PARTS}, pv


def _carry(book: Book, first: BuiltMarket, later: BuiltMarket, is_kept: Bools) -> Carry:
    carry = Carry(*np.zeros((3, len(book))))
    for holding, chosen in book.by_kind(book.is_sound & is_kept):
        for column, values in zip(carry, holding.carry(first, later, chosen), strict=True):
            column[holding.rows[chosen]] = values
    return carry
