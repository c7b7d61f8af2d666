"""All of a market's CDS quotes as one column of spreads, which is what risk and scenarios move."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pricing_core.base.arrays import Floats, Ints, Numbers
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.credit_curves import CreditCurves
from pricing_core.isda.spread_moves import as_spreads

# The level of an upfront that no quoted spread gives. Unlike NaN it equals itself, and any move leaves it out of range.
NO_SPREAD = -1000.0


class QuotedSpreads:
    """Each currency's quotes follow the last one's, and each curve's stand by ascending maturity.

    `bootstraps` has, for each currency, the market's numbers of its curves and their hazard curves.
    """

    def __init__(self, bootstraps: Sequence[tuple[Ints, CreditCurves]], specs: Sequence[CdsQuoteCurve | None]):
        self._hazard_curves, self._specs = [hazard_curves for _, hazard_curves in bootstraps], specs
        in_order = np.concatenate([np.empty(0, np.int64), *(curves for curves, _ in bootstraps)])
        counts = np.concatenate([np.empty(0, np.int64), *(curves.quote_counts for curves in self._hazard_curves)])
        # By curve: how many quotes it has, and the place of its first.
        self.counts, self.firsts = np.zeros((2, len(specs)), np.int64)
        self.counts[in_order], self.firsts[in_order] = counts, counts.cumsum() - counts
        # By quote: its curve.
        self.curves = in_order.repeat(counts)

    @cached_property
    def pieces(self) -> list[Numbers]:
        """By currency, the bootstrap's pieces with each upfront as its quoted spread."""
        return [as_spreads(curves) for curves in self._hazard_curves]

    @cached_property
    def spreads(self) -> Floats:
        levels = np.concatenate([np.empty(0), *(pieces["level"] for pieces in self.pieces)])
        return np.where(np.isnan(levels), NO_SPREAD, levels)

    @cached_property
    def maturity_dates(self) -> Numbers:
        dates = [np.datetime64(curves.calendar.today) + curves.pieces["day"] for curves in self._hazard_curves]
        return np.concatenate([np.empty(0, "datetime64[D]"), *dates])

    @cached_property
    def sent_places(self) -> Ints:
        """For each quote, its place in the curve as that was sent."""
        places = np.zeros(self.curves.size, np.int64)
        for curve in np.flatnonzero(self.counts).tolist():
            if spec := self._specs[curve]:
                _, places[self.slice_of(curve)] = spec.sorted_days(self._hazard_curves[0].calendar)
        return places

    def slice_of(self, curve: int) -> slice:
        return slice(self.firsts[curve], self.firsts[curve] + self.counts[curve])

    def places_of(self, curves: Ints) -> Ints:
        """The places of these curves' quotes, one curve's after another's."""
        counts = self.counts[curves]
        return np.asarray((self.firsts[curves] - counts.cumsum() + counts).repeat(counts) + np.arange(counts.sum()))
