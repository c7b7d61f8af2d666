"""The lattice that a pool's losses are counted on."""

from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints

_MAX_POINTS = 8_192
_POINTS_PER_RANDOM_LOSS = 12


class Lattice(NamedTuple):
    """Groups of alike names, the largest first and then by loss. A default in group g adds `points[g]`."""

    # Each group's place among the pool's entries.
    entries: Ints
    counts: Ints
    points: Floats
    # The loss at each point.
    values: Floats
    # The distance between points if losses are split between two of them, and otherwise 0.
    split_unit: float = 0.0

    @classmethod
    def of(cls, losses: Floats, counts: Ints) -> "Lattice":
        """A lattice for fixed losses: exact if they share a unit or have few sums, else of 8 points a name or 4,096."""
        entries = np.lexsort((losses, -counts))
        losses, counts = losses[entries], counts[entries]
        distinct, kind = np.unique(losses, return_inverse=True)
        most_points, total = max(_MAX_POINTS, 16 * int(counts.sum())), float(losses @ counts)
        if unit := _common_unit(distinct[distinct > 0], total / most_points):
            points = (losses / unit).round()
            return cls(entries, counts, points, unit * np.arange(int(points @ counts) + 1.0))
        outcomes = np.bincount(kind, counts * (losses > 0)) + 1
        if outcomes.prod() <= _MAX_POINTS:
            # A point's digits, in a mixed radix, count the defaults of each distinct loss.
            places = np.append(1, outcomes[:-1]).cumprod()
            digits = np.arange(outcomes.prod())[:, None] // places % outcomes
            return cls(entries, counts, places[kind] * (losses > 0), digits @ distinct)
        unit = 2 * total / most_points
        points = losses / unit
        return cls(entries, counts, points, unit * np.arange(np.ceil(counts * points).sum() + 1), unit)

    @classmethod
    def interpolated(cls, largest: Floats, counts: Ints) -> "Lattice":
        """A lattice for losses that vary with the common factor, each up to its `largest`."""
        entries = np.argsort(-counts, kind="stable")
        total, names = float(largest @ counts), int(counts.sum())
        unit = total / max(_POINTS_PER_RANDOM_LOSS * names, _MAX_POINTS // 4)
        points = (largest / unit)[entries]
        return cls(
            entries, counts[entries], points, unit * np.arange(np.ceil(counts[entries] * points).sum() + 1), unit
        )

    def size_below(self, loss: float) -> int:
        """The number of points up to the last one that loses less than this."""
        return int(np.flatnonzero(self.values < loss).max(initial=0)) + 1

    def terms(self, size: int) -> float:
        """About how many products one conditional distribution takes, on its first `size` points."""
        outcomes = np.minimum(self.counts + 1, 10 * np.sqrt(self.counts))
        spread = np.sqrt((self.counts * self.points**2).cumsum() / 4)
        # A distribution is kept only where it has mass: within ten deviations of its mean.
        widths = np.minimum(np.minimum((self.counts * self.points).cumsum(), 20 * spread), size) + 1
        return float(outcomes[1:] @ widths[:-1] + 50 * outcomes.sum() + 2 * widths.sum())


def _common_unit(distinct: Floats, least: float) -> float | None:
    """The largest unit that all these ascending losses are multiples of, unless it is below `least`."""
    if not distinct.size:
        return 1.0
    smallest, parts = float(distinct[0]), 1
    for ratio in (distinct / smallest).tolist():
        parts = lcm(parts, Fraction(ratio).limit_denominator(int(smallest / least) + 1).denominator)
        if smallest / parts < least or abs(ratio * parts - round(ratio * parts)) > 1e-9:
            return None
    return smallest / parts
