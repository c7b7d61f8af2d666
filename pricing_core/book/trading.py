"""The positions of an explain that are opened or closed within its period: their cash, and their value at its end."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.limits import require_work
from pricing_core.base.models import unchecked_copy
from pricing_core.book.book import Book
from pricing_core.book.failures import invalid_position
from pricing_core.book.positions import HOLDINGS, PositionColumns
from pricing_core.book.work import BookWork
from pricing_core.market.building import build_market
from pricing_core.market.built import BuiltMarket
from pricing_core.market.inputs import Market, MarketDay
from pricing_core.market.two_days import market_between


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
    """Amounts are by row of the book, in each position's own currency. What goes wrong is put into its failures."""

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
        for day in trade_dates:
            is_new = (opening.dates == np.datetime64(day)) & book.is_sound
            self._add_new_trades(positions, day, is_new)

    def _add_new_trades(self, positions: PositionColumns, day: date, is_new: Bools) -> None:
        """Their terms are fixed on the day of the trade, and they are marked at the end."""
        new = Book(positions, self._book.curves, self._market_on(day), None, is_held=is_new, needs_values=False)
        self._add_coupons(new, new.market, is_new)
        is_kept, final = is_new & ~self.is_closed & ~self._book.is_held, self._final
        for holding, chosen in new.by_kind(is_kept & new.is_sound):
            holding.require_explainable(new.market, final, chosen, new.failures)
        for holding, chosen in new.by_kind(new.outstanding(final, is_kept & new.is_sound, new.failures)):
            final = holding.marked(final, chosen, new.failures)
        self.end_pv += new.values(final, is_kept & new.is_sound, new.failures)
        self._book.failures |= new.failures
        self._book.other_notices += [notice for holding in new.holdings for notice in holding.notices]

    def _add_coupons(self, book: Book, since: BuiltMarket, is_wanted: Bools) -> None:
        for day in np.unique(self._last_days[is_wanted]).tolist():
            until = self._final if day == self._end else self._market_on(day)
            for holding, chosen in book.by_kind(is_wanted & book.is_sound & (self._last_days == np.datetime64(day))):
                self.cash[holding.rows[chosen]] += holding.carry(since, until, chosen).cash

    def _built_on(self, day: date) -> BuiltMarket:
        """A market for a day within the period. It gives coupons and defaults their dates, and values nothing."""
        inputs: Market = unchecked_copy(market_between(self._first, self._final, day), prices=self._final.inputs.prices)
        return build_market(inputs, self._first.keys, self._first.calendar.on(day), self._final.root)
