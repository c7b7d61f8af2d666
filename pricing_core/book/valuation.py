"""A book valued on its first market: every kind's figures, and those as columns with a row for every position."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints, Numbers
from pricing_core.base.limits import require_work
from pricing_core.book.book import Book
from pricing_core.book.failures import fail_not_finite
from pricing_core.book.kinds.base import Figures, Holding
from pricing_core.book.risk import add_bumped_risk, measures_of, pillars_by_row
from pricing_core.book.work import BookWork
from pricing_core.isda.valuation import MarkOptions
from pricing_core.market.factors.base import Measure
from pricing_core.tables.coded import Coded, coded
from pricing_core.tables.columns import Column, Lists, Table

# The figures that totals add up. A position fails if one of its own is not a number.
_SUMMED = "pv", "reporting_pv", "cs01", "ir01", "recovery01"


class KindFigures(NamedTuple):
    holding: Holding
    chosen: Ints
    figures: Figures

    @property
    def rows(self) -> Ints:
        return self.holding.rows[self.chosen]


class Valuation:
    """With risk, the measures whose names are among `risk_names` are all found. Failures go to the book's."""

    def __init__(self, book: Book, options: MarkOptions, risk_names: Collection[str]):
        self.book, self.fx = book, book.fx(book.market)
        self.work = BookWork(book)
        require_work(self.work.valuation(options), "Send fewer positions, or curves with fewer points.")
        self.kinds = [
            KindFigures(holding, chosen, holding.figures(book.market, chosen, options, book.failures))
            for holding, chosen in book.by_kind(book.is_sound)
        ]
        for kind in self.kinds:
            kind.figures["reporting_pv"] = kind.figures["pv"] * self.fx[kind.rows]
        self._require_finite("reporting_pv")
        if options.risk:
            add_bumped_risk(book, self.numbers("pv"), self.kinds, risk_names, self.work)
            self._require_finite(*_SUMMED)
        self.is_valued = book.is_sound

    def _require_finite(self, *required: str) -> None:
        is_bad = np.zeros(len(self.book), bool)
        for kind in self.kinds:
            for name, values in kind.figures.items():
                if isinstance(values, Lists):
                    if not (is_finite := np.isfinite(values.values)).all():
                        is_bad[kind.rows[values.places()[0][~is_finite]]] = True
                elif (is_bad_value := ~np.isfinite(values) if name in required else np.isinf(values)).any():
                    is_bad[kind.rows[is_bad_value]] = True
        fail_not_finite(is_bad, self.book.failures)

    def numbers(self, name: str) -> Floats:
        """A figure of every position; 0 where it has none."""
        values = np.zeros(len(self.book))
        for kind in self.kinds:
            values[kind.rows] = kind.figures.get(name, 0)
        return values

    def column(self, name: str, group: str = "") -> Column | None:
        """A figure as a column, in which only valued positions have a value. None if no kind has that figure."""
        parts = [(kind.rows, kind.figures[name]) for kind in self.kinds if name in kind.figures]
        if not parts:
            return None
        if isinstance(parts[0][1], Lists):
            return self._list_column(name, Lists.merged(parts, len(self.book)), group)
        if len(parts) == 1 and parts[0][0].size == len(self.book):
            cells = parts[0][1]
        else:
            cells = np.full(len(self.book), None, parts[0][1].dtype)
            for rows, values in parts:
                cells[rows] = values
        if not (is_present := self.is_valued & ~np.isnan(cells)).all():
            cells = np.where(is_present, cells, np.zeros(1, cells.dtype))
        return Column(name, _without_negative_zero(cells), is_present, group)

    def _list_column(self, name: str, lists: Lists, group: str) -> Column:
        if not self.is_valued.all():
            lists = lists.taken(np.where(self.is_valued, np.arange(len(self.book)), -1))
        return Column(name, lists._replace(values=_without_negative_zero(lists.values)), lists.lengths > 0, group)

    def columns(self, names: Iterable[str], group: str = "") -> Table:
        """The columns of those of these figures that some position has, with the pillars of any that are buckets."""
        buckets = {measure.pillars_name: measure for measure in measures_of(self.book) if measure.pillars_name}
        table: dict[str, Column] = {}
        for name in names:
            if name not in buckets:
                column = self.column(name, group)
            elif of_buckets := table.get(buckets[name].name):
                column = Column(name, self._pillars(buckets[name], of_buckets.present), of_buckets.present, group)
            else:
                continue
            if column and column.present.any():
                table[name] = column
        return list(table.values())

    def _pillars(self, measure: Measure, has_buckets: Bools) -> Lists:
        pillars, curves = pillars_by_row(self.book, measure)
        return pillars.taken(np.where(has_buckets, curves, -1))

    def headers(self, table: Table, prefix: str | None = None) -> dict[str, Coded]:
        """For each column of lists, a header for each of its numbers, so that a sheet can give each its own column."""
        market, by_name, headers = self.book.market, {column.name: column for column in table}, {}
        for measure in measures_of(self.book):
            if not (measure.by and (column := by_name.get(measure.name))):
                continue
            if measure.by == "pillar":
                labels = self._pillars(measure, column.present).values
            else:
                indices = self.book.curves[column.present].tolist()
                names = np.concatenate([market.constituents[index].curves for index in indices])
                labels = np.array([key.name for key in market.keys], object)[names]
            distinct, codes = (
                coded(labels.tolist()) if labels.dtype == object else np.unique(labels, return_inverse=True)
            )
            start = f"{measure.header}_" if prefix is None else prefix
            headers[measure.name] = Coded([f"{start}{label}" for label in distinct], codes)
        return headers


def _without_negative_zero(values: Numbers) -> Numbers:
    """Adding zero turns -0.0 into 0.0. It is done in place, since a large book's columns take much of its memory."""
    return np.add(values, 0.0, out=values) if values.dtype.kind == "f" else values
