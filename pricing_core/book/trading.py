"""The positions of an explain that are opened or closed within its period: their cash, and their value at its end."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.failures import Failures
from pricing_core.base.limits import require_work
from pricing_core.base.models import unchecked_copy
from pricing_core.book.book import Book
from pricing_core.book.failures import invalid_position
from pricing_core.book.kinds.base import Holding
from pricing_core.book.positions import HOLDINGS, PositionColumns
from pricing_core.book.work import BookWork
from pricing_core.market.building import build_market
from pricing_core.market.built import BuiltMarket
from pricing_core.market.inputs import Market, MarketDay
from pricing_core.market.two_days import market_between

_CLOSED_AFTER_MATURITY = "The position has matured by then, and what it paid at maturity is counted. Remove the close."
_UNDATED_SETTLEMENT = (
    "A default is settled in the period, before or after this trade. "
    "Explain up to the day of the trade, and from it on."
)


def marked_at_start(positions: PositionColumns, start: MarketDay, end: MarketDay) -> Bools:
    """The positions that are held at the start, and the later trades that have a price only there."""
    is_marked = positions.periods.is_held_on(start.valuation_date)
    is_held_at_end = positions.periods.is_held_on(end.valuation_date)
    if (is_held_at_end & ~is_marked).any():
        for kind, terms in positions.terms.items():
            has_start_price = HOLDINGS[kind].is_priced_only_at_start(terms, start.market, end.market)
            is_marked[terms.rows] |= has_start_price & is_held_at_end[terms.rows]
    return is_marked


class Trading:
    """The cash and end values of a period's trades and unwinds, by row of the book and in each one's currency."""

    def __init__(self, book: Book, first: BuiltMarket, final: BuiltMarket):
        self._book, self._first, self._final = book, first, final
        self._start, self._end = first.calendar.today, final.calendar.today
        self._market_on = cache(self._built_on)
        opening, closing = periods = book.positions.periods
        self.is_opened, self.is_closed = (dealing.falls_in(self._start, self._end) for dealing in periods)
        # All that is received, and the value at the end of the new trades that the start's book does not hold.
        self.cash: Floats = np.where(self.is_closed, closing.cash, 0) - np.where(self.is_opened, opening.cash, 0)
        self.end_pv = np.zeros(len(book))
        for dealing, is_dealt in zip(periods, (self.is_opened, self.is_closed), strict=True):
            for row in np.flatnonzero(is_dealt & np.isnan(dealing.cash)).tolist():
                message = f"The `{dealing.name}_date` lies in the period, so the P&L needs its cash. Add it."
                book.failures.setdefault(row, invalid_position(row, message, f"{dealing.name}_cash"))
        if self.is_traded.any():
            self._add_days_held()

    @property
    def is_traded(self) -> Bools:
        return self.is_opened | self.is_closed

    def _add_days_held(self) -> None:
        book, (opening, closing) = self._book, self._book.positions.periods
        self._last_days = np.where(self.is_closed, closing.dates, np.datetime64(self._end))
        trade_dates = np.unique(opening.dates[self.is_opened & book.is_sound]).tolist()
        days = len(trade_dates) + np.unique(self._last_days[self.is_traded]).size
        require_work(days * BookWork(book).whole_book, "Explain a period with fewer days of trading.", "positions")
        self._add_coupons(book, self._first, self.is_closed & ~self.is_opened)
        # A position's `clean_price` is the start's, and says nothing of a later day.
        terms = {kind: terms.without("clean_price") for kind, terms in book.positions.terms.items()}
        positions = replace(book.positions, terms=terms)
        needs_no_more = self._mark_at_end(positions)
        for day in trade_dates:
            if (is_new := (opening.dates == np.datetime64(day)) & book.is_sound & ~needs_no_more).any():
                self._follow_from(day, positions, is_new)

    def _mark_at_end(self, positions: PositionColumns) -> Bools:
        """Values the new trades as `value_book` would. Returns those that have no coupons to follow, either."""
        book = self._book
        is_kept = self.is_opened & ~self.is_closed & ~book.is_held & book.is_sound
        at_end = Book(positions, book.curves, self._final, None, is_held=is_kept, needs_values=False)
        pv = self._marked_values(at_end, is_kept)
        # One that has ended by then, or that fails, is followed from its trade date.
        self._is_unmarked = is_kept & ~at_end.is_sound
        self.end_pv += np.where(is_kept & at_end.is_sound, pv, 0)
        has_coupons = np.zeros(len(book), bool)
        for kind, terms in positions.terms.items():
            has_coupons[terms.rows] = HOLDINGS[kind].pays_coupons
        return np.asarray(~has_coupons & ~self._is_unmarked)

    def _follow_from(self, day: date, positions: PositionColumns, is_new: Bools) -> None:
        """These positions' terms are fixed on the day of their trade."""
        new = Book(positions, self._book.curves, self._market_on(day), None, is_held=is_new, needs_values=False)
        self._add_coupons(new, new.market, is_new)
        self.end_pv += self._marked_values(new, is_new & self._is_unmarked)
        self._book.failures |= new.failures

    def _marked_values(self, book: Book, is_wanted: Bools) -> Floats:
        final = self._final
        for holding, chosen in book.by_kind(book.outstanding(final, is_wanted & book.is_sound, book.failures)):
            final = holding.marked(final, chosen, book.failures)
        pv = book.values(final, is_wanted & book.is_sound, book.failures)
        self._book.other_notices += [notice for holding in book.holdings for notice in holding.notices]
        return pv

    def _add_coupons(self, book: Book, since: BuiltMarket, is_wanted: Bools) -> None:
        for day in np.unique(self._last_days[is_wanted]).tolist():
            until = self._final if day == self._end else self._market_on(day)
            for holding, chosen in book.by_kind(is_wanted & book.is_sound & (self._last_days == np.datetime64(day))):
                holding.require_explainable(since, until, chosen, book.failures)
                self._require_clear_cash(holding, chosen, since, until, book.failures)
                self.cash[holding.rows[chosen]] += holding.carry(since, until, chosen).cash

    def _require_clear_cash(
        self, holding: Holding, chosen: Ints, since: BuiltMarket, until: BuiltMarket, failures: Failures
    ) -> None:
        """Fails the positions whose cash over the days held would be counted twice, or depends on an unknown date."""
        rows, first_day, last_day = holding.rows[chosen], since.calendar.today, until.calendar.today
        has_matured = (holding.maturity_dates[chosen] <= np.datetime64(last_day)) & ~holding.has_claim(until)[chosen]
        is_sold = self.is_closed[rows] & (self._book.positions.periods.closing.cash[rows] != 0)
        for row in rows[has_matured & is_sold].tolist():
            failures.setdefault(row, invalid_position(row, _CLOSED_AFTER_MATURITY, "close_date"))
        if holding.keeps_settlements_when_traded:
            # What is settled on the day of a trade is in that trade's cash.
            is_held_overnight = (last_day - first_day).days > self.is_closed[rows]
            may_be_paid = is_held_overnight & (holding.settled(since, self._final, chosen) != 0)
            for row in rows[may_be_paid].tolist():
                field = "close_date" if self.is_closed[row] else "trade_date"
                failures.setdefault(row, invalid_position(row, _UNDATED_SETTLEMENT, field))

    def _built_on(self, day: date) -> BuiltMarket:
        """A market for a day within the period. It gives coupons and defaults their dates, and values nothing."""
        inputs: Market = unchecked_copy(market_between(self._first, self._final, day), prices=self._final.inputs.prices)
        return build_market(inputs, self._first.keys, self._first.calendar.on(day), self._final.root)
