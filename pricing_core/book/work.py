"""What a book's calculations cost, in units of work, estimated before they start."""

from collections.abc import Iterable, Sequence

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.book.book import Book

# To move a market and to sum a book on it, whatever moves; and for each of its quotes, curves and positions.
_WORK_A_MOVE, _WORK_AN_ENTRY = 150, 0.02


class BookWork:
    """A revaluation bootstraps each curve that moves, and values the positions that read it."""

    def __init__(self, book: Book):
        market = self._market = book.market
        self._curves, self._by_position = book.curves, np.zeros(len(book))
        for holding in book.holdings:
            self._by_position[holding.rows] = holding.valuation_work(market)
        self._bootstraps = np.zeros(len(market.keys))
        for currency in market.currencies:
            counts = currency.hazard_curves.quote_counts
            self._bootstraps[currency.curves] = currency.hazard_curves.work * counts / max(counts.sum(), 1)
        self._overhead = _WORK_A_MOVE + _WORK_AN_ENTRY * (market.quotes.curves.size + len(market.keys) + len(book))
        self.whole_book = self.revaluation(book.is_sound)

    def revaluation(self, is_wanted: Bools) -> float:
        """Of these positions, when all the curves that they read move."""
        is_read = np.zeros(self._bootstraps.size, bool)
        is_read[self._curves[is_wanted]] = True
        bootstraps = self._bootstraps[self._market.with_constituents_of(is_read)]
        return float(self._overhead + self._by_position[is_wanted].sum() + bootstraps.sum())

    def scenarios(self, reaches: Iterable[Sequence[str] | None]) -> float:
        """Of scenarios that each move only the curves of these names, or with None any curve."""
        market, is_placed = self._market, self._curves >= 0
        on_curve = np.bincount(self._curves[is_placed], self._by_position[is_placed], len(market.keys))
        by_curve = on_curve + self._bootstraps
        for index, names in market.constituents.items():
            by_curve[names.curves] += on_curve[index]
        by_name = {name: float(by_curve[curves].sum()) for name, curves in market.numbers_by_name.items()}
        return sum(
            self.whole_book
            if names is None or len(names) >= len(by_name)
            else min(self._overhead + sum(by_name.get(name, 0.0) for name in names), self.whole_book)
            for names in reaches
        )
