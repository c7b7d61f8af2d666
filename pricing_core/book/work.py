"""What a book's calculations cost, in units of work, estimated before they start."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import repeat

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.book.book import Book
from pricing_core.isda.valuation import MarkOptions
from pricing_core.market.factors.shock import Reach

# To move a market and to sum a book on it, whatever moves; and for each of its quotes, curves and positions.
_WORK_A_MOVE, _WORK_AN_ENTRY = 150, 0.02
# What risk by formula and quoted spreads add to a position, as multiples of its value's work.
_COST_OF_FORMULA_RISK, _COST_OF_QUOTED_SPREADS = 3, 10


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

    def valuation(self, options: MarkOptions) -> float:
        """The work of the whole book's figures, with its bootstraps. Risk takes each curve's Jacobian."""
        multiple = 1 + _COST_OF_FORMULA_RISK * options.risk + _COST_OF_QUOTED_SPREADS * options.quoted_spread
        return float(self._overhead + multiple * self._by_position.sum() + (1 + options.risk) * self._bootstraps.sum())

    def revaluation(self, is_wanted: Bools) -> float:
        """The work of valuing these positions, when all the curves that they read move."""
        is_read = np.zeros(self._bootstraps.size, bool)
        is_read[self._curves[is_wanted]] = True
        bootstraps = self._bootstraps[self._market.with_constituents_of(is_read)]
        return float(self._overhead + self._by_position[is_wanted].sum() + bootstraps.sum())

    def scenario(self, reaches: Sequence[Reach]) -> float:
        """The work of a scenario whose shocks can touch these curves."""
        by_name, by_currency, by_section = self._work_by_reach
        work = self._overhead
        for names, currencies, sections in reaches:
            work += sum(map(by_name.get, names, repeat(0.0)))
            work += sum(by_currency.get(code, 0.0) for code in currencies)
            work += sum(by_section.get(section, 0.0) for section in sections)
        return min(work, self.whole_book)

    @cached_property
    def _work_by_reach(self) -> tuple[dict[str, float], ...]:
        """The work of moving all the curves of each name, of each currency, and of each section of the market."""
        market, is_placed = self._market, self._curves >= 0
        on_curve = np.bincount(self._curves[is_placed], self._by_position[is_placed], len(market.keys))
        by_curve = on_curve + self._bootstraps
        for index, names in market.constituents.items():
            by_curve[names.curves] += on_curve[index]
        codes = [*(currency.code for currency in market.currencies), ""]
        sums: tuple[dict[str, float], ...] = defaultdict(float), defaultdict(float), defaultdict(float)
        for key, currency, work in zip(market.keys, market.currency_of.tolist(), by_curve.tolist(), strict=True):
            for by_label, label in zip(sums, (key.name, codes[currency], key.section), strict=True):
                by_label[label] += work
        return sums
