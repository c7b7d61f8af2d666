"""Risk by bump and revalue, for each measure that a kind of position has no formula for.

A position reads one curve and that curve's constituents, so one bump of all curves gives every position's risk at once.
"""

from collections.abc import Collection, Sequence

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.failures import Failures
from pricing_core.base.limits import require_cells, require_work
from pricing_core.book.book import Book
from pricing_core.book.kinds.base import Figures, Holding
from pricing_core.book.work import BookWork
from pricing_core.market.factors.base import ALL_PILLARS, Measure
from pricing_core.market.scenario import Scenario
from pricing_core.tables.columns import Lists


def measures_of(book: Book) -> list[Measure]:
    return list(dict.fromkeys(measure for holding in book.holdings for measure in holding.measures))


def add_bumped_risk(
    book: Book, pv: Floats, kinds: Sequence[tuple[Holding, Ints, Figures]], names: Collection[str], work: BookWork
) -> None:
    """Completes each kind's figures with the measures of these names."""
    wanted = {measure: _lacking(book, kinds, measure) for measure in measures_of(book) if measure.name in names}
    wanted = {measure: is_lacking for measure, is_lacking in wanted.items() if is_lacking.any()}
    estimate = sum(
        _revaluations(book, measure, is_lacking) * work.revaluation(is_lacking)
        for measure, is_lacking in wanted.items()
    )
    require_work(estimate, "Send fewer positions, or ask without `risk`.", "risk")
    for measure, is_lacking in wanted.items():
        is_wanted = is_lacking & book.is_sound
        bumped = _Bumps(book, pv, measure).risk(is_wanted)
        for holding, chosen, figures in kinds:
            if (places := np.flatnonzero(is_wanted[holding.rows[chosen]])).size:
                rows, so_far = holding.rows[chosen[places]], figures.get(measure.name)
                figures[measure.name] = _completed(so_far, places, bumped, rows, chosen.size)


def _lacking(book: Book, kinds: Sequence[tuple[Holding, Ints, Figures]], measure: Measure) -> Bools:
    """Which positions get this measure by bumping."""
    is_lacking = np.zeros(len(book), bool)
    for holding, chosen, figures in kinds:
        if measure in holding.measures:
            is_missing = _is_missing(figures.get(measure.name))
            is_lacking[holding.rows[chosen]] = is_missing & holding.can_bump(measure, chosen)
    return is_lacking & book.is_sound


def _revaluations(book: Book, measure: Measure, is_wanted: Bools) -> int:
    """How often these positions are valued for a measure."""
    market, sides = book.market, 2 if measure.step else 1
    if measure.by == "pillar":
        return sides * int(measure.kind.pillars(market).lengths.max())
    if measure.by == "constituent":
        indices = [(holding, np.unique(holding.curves[chosen]).tolist()) for holding, chosen in book.by_kind(is_wanted)]
        return sides * max(len(holding.curves_read(market, index)) for holding, read in indices for index in read)
    return sides


def _is_missing(figure: Floats | Lists | None) -> Bools | bool:
    if figure is None:
        return True
    return figure.lengths == 0 if isinstance(figure, Lists) else np.isnan(figure)


def _completed(
    known: Floats | Lists | None, places: Ints, bumped: Floats | Lists, rows: Ints, count: int
) -> Floats | Lists:
    """A kind's figure, with those of the book's `rows` added at its `places`."""
    if isinstance(bumped, Lists):
        parts = [(np.arange(count), known)] if isinstance(known, Lists) else []
        return Lists.merged([*parts, (places, bumped.taken(rows))], count)
    values = np.full(count, np.nan) if known is None else np.array(known, float)
    values[places] = np.nan_to_num(values[places]) + bumped[rows]
    return values


def pillars_by_row(book: Book, measure: Measure) -> tuple[Lists, Ints]:
    """Each curve's pillars, and the curve whose pillars each position has. One that reads curves that differ has -1."""
    pillars, pillar_curves = measure.kind.pillars(book.market), np.full(len(book), -1)

    def pillar_curve(read: list[int]) -> int:
        others_agree = all(np.array_equal(pillars.of_row(curve), pillars.of_row(read[0])) for curve in read[1:])
        return read[0] if others_agree else -1

    for holding in book.holdings:
        distinct, codes = np.unique(holding.curves, return_inverse=True)
        curves = np.array([pillar_curve(holding.curves_read(book.market, curve)) for curve in distinct.tolist()])
        pillar_curves[holding.rows] = curves[codes]
    return pillars, pillar_curves


class _Bumps:
    """One measure of a book's positions. Results have a row for every position, and only wanted ones mean anything."""

    def __init__(self, book: Book, pv: Floats, measure: Measure):
        self._book, self._pv, self._measure = book, pv, measure

    def risk(self, is_wanted: Bools) -> Floats | Lists:
        if self._measure.by == "pillar":
            return self._by_pillar(is_wanted)
        if self._measure.by == "constituent":
            return self._by_constituent(is_wanted)
        return self._sensitivity(self._curves_read(is_wanted), ALL_PILLARS, is_wanted, self._book.failures)

    def _curves_read(self, is_wanted: Bools) -> Bools:
        is_read = np.zeros(len(self._book.market.keys), bool)
        is_read[self._book.curves[is_wanted]] = True
        return self._book.market.with_constituents_of(is_read)

    def _change(self, curves: Bools, pillars: slice, size: float, is_wanted: Bools, failures: Failures) -> Floats:
        """The change in each pv when these factors move by `size`."""
        scenario, kind = Scenario(self._book.market), self._measure.kind
        kind.bump(scenario.market, scenario.levels(kind), curves, size, pillars)
        market, is_touched, _ = scenario.applied()
        is_wanted = is_wanted & is_touched[self._book.curves]
        return np.where(is_wanted, self._book.values(market, is_wanted, failures) - self._pv, 0)

    def _sensitivity(self, curves: Bools, pillars: slice, is_wanted: Bools, failures: Failures) -> Floats:
        """A central difference, or a one-sided one at the edge of what can be valued. With neither side, it fails."""
        unit, step, one_side_failures = self._measure.unit, self._measure.step, Failures()
        if step is None:
            return self._change(curves, pillars, unit, is_wanted, failures)
        up, down = (self._change(curves, pillars, size, is_wanted, one_side_failures) / size for size in (step, -step))
        derivatives = np.where(np.isnan(up), down, np.where(np.isnan(down), up, (up + down) / 2))
        failures |= {row: one_side_failures[row] for row in np.flatnonzero(np.isnan(derivatives)).tolist()}
        return unit * derivatives

    def _by_pillar(self, is_wanted: Bools) -> Lists:
        pillars, pillar_curves = pillars_by_row(self._book, self._measure)
        counts = np.append(pillars.lengths, 0)[pillar_curves] * is_wanted
        require_cells(counts.sum(), "Send fewer positions.")
        buckets, curves = Lists.of(np.zeros(counts.sum()), counts), self._curves_read(is_wanted)
        for rank in range(counts.max()):
            has_bucket = (rank < counts) & self._book.is_sound
            buckets.values[buckets.offsets[:-1][has_bucket] + rank] = self._bucket(curves, rank, has_bucket)[has_bucket]
        return buckets

    def _bucket(self, curves: Bools, rank: int, is_wanted: Bools) -> Floats:
        sensitivities = self._sensitivity(curves, slice(rank, rank + 1), is_wanted, Failures())
        step = self._measure.step
        # Before a hazard of 0 a quote cannot move alone, but it can rise with all the later ones.
        if step and (is_stuck := np.isnan(sensitivities)).any():
            with_it, without_it = (
                self._change(curves, slice(first, None), step, is_stuck, self._book.failures)
                for first in (rank, rank + 1)
            )
            return np.where(is_stuck, self._measure.unit * (with_it - without_it) / step, sensitivities)
        return sensitivities

    def _by_constituent(self, is_wanted: Bools) -> Lists:
        no_rows = np.empty(0, np.int64)
        parts = [(no_rows, Lists.of(np.empty(0), no_rows))]
        for index in self._book.market.constituents:
            for holding, chosen in self._book.by_kind(is_wanted & (self._book.curves == index)):
                rows = holding.rows[chosen]
                parts.append((rows, self._of_each_name(index, rows, holding.curves_read(self._book.market, index))))
        return Lists.merged(parts, len(self._book))

    def _of_each_name(self, index: int, rows: Ints, curves_read: list[int]) -> Lists:
        """For positions on one index, the measure when each of its names moves alone."""
        market, names = self._book.market, self._book.market.constituents[index]
        require_cells(rows.size * names.curves.size, "Send fewer positions on indices.")
        is_wanted, read = np.isin(np.arange(len(self._book)), rows), set(curves_read)
        by_likeness, columns = {}, []
        for name, share in zip(names.curves.tolist(), names.shares.tolist(), strict=True):
            # Of a name whose curve is not read only the share and the recovery count, in which most are alike.
            likeness = name if name in read else (share, market.recoveries[name], market.is_defaulted[name])
            if likeness not in by_likeness:
                is_name = np.arange(len(market.keys)) == name
                by_likeness[likeness] = self._sensitivity(is_name, ALL_PILLARS, is_wanted, self._book.failures)[rows]
            columns.append(by_likeness[likeness])
        return Lists.of(np.transpose(columns).ravel(), np.full(rows.size, len(columns)))
