"""The law of a copula's loss, by the recursion of Andersen, Sidenius and Basu (2003).

Given the common factor the names are independent, so they are added one at a time:

    P'(k) = (1 - p) P(k) + p P(k - loss)

Every term is positive, so even a tiny probability keeps its digits.
"""

from math import ceil, floor, sqrt
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.numerics.kernels import kernel, kernel_part
from pricing_core.numerics.normal import normal_below

# The ends of a law are dropped below this, which keeps its support short.
_NEGLIGIBLE = 1e-22
_AT_ONCE = 4


class Support(NamedTuple):
    """A law is zero outside `range(start, stop)`, whatever its array holds there."""

    start: int
    stop: int


class FourNames(NamedTuple):
    """The chance that so many of them default."""

    none: float
    one: float
    two: float
    three: float
    four: float


@kernel_part
def conditional_default(threshold: float, factor: float, correlation: float) -> float:
    """Φ((threshold - √ρ factor) / √(1 - ρ)): the chance of a default, given the common factor."""
    if correlation == 1:
        return 1.0 if factor < threshold else 0.0
    return normal_below((threshold - sqrt(correlation) * factor) * (1 / sqrt(1 - correlation)))


@kernel
def conditional_defaults(thresholds: Floats, factors: Floats, correlation: float) -> Floats:
    """Shaped (node, group)."""
    chances = np.empty((factors.size, thresholds.size))
    for node in range(factors.size):
        for group in range(thresholds.size):
            chances[node, group] = conditional_default(thresholds[group], factors[node], correlation)
    return chances


@kernel
def mixed_law(all_chances: Floats, counts: Ints, all_points: Floats, weights: Floats, size: int) -> Floats:
    """P(k points are lost) for k below `size`, and last P(`size` or more are), over a rule for the common factor.

    The chances and the points have a row for each node; one row of points may serve for all.
    """
    # A margin stands before the first point, so that k - loss is always in the array.
    margin = _AT_ONCE * int(all_points.max())
    end = margin + size
    # Two laws, of which each step reads one and writes the other.
    laws = np.zeros((2, end + max(margin, int(_largest_jump(counts, all_points))) + 2))
    mixed, binomial = np.zeros(size + 1), np.empty(counts.max() + 1)
    for node in range(weights.size):
        chances, points = all_chances[node], all_points[min(node, len(all_points) - 1)]
        now, support, beyond, group = 0, Support(margin, margin + 1), 0.0, 0
        laws[now, margin] = 1.0
        while group < counts.size and support.start < support.stop:
            if _starts_a_run(counts, points, group):
                support = _add_four_names(laws, now, support, _law_of_four(chances, group), int(points[group]))
                group += _AT_ONCE
            else:
                defaults = binomial_law(counts[group], chances[group], binomial)
                support = _add_group(laws, now, support, binomial, defaults, points[group])
                group += 1
            now = 1 - now
            # A loss never falls, so what has passed the last point stays there.
            for k in range(max(end, support.start), support.stop):
                beyond += laws[now, k]
            support = _trimmed(laws, now, Support(support.start, min(support.stop, end)))
        for k in range(support.start, support.stop):
            mixed[k - margin] += weights[node] * laws[now, k]
        mixed[size] += weights[node] * beyond
    return mixed


@kernel_part
def _largest_jump(counts: Ints, all_points: Floats) -> float:
    largest = 0.0
    for node in range(len(all_points)):
        for group in range(counts.size):
            largest = max(largest, counts[group] * all_points[node, group])
    return largest


@kernel_part
def _starts_a_run(counts: Ints, points: Floats, first: int) -> bool:
    """Of four single names that lose the same whole number of points. Groups stand in order of count."""
    last = first + _AT_ONCE - 1
    if not (last < counts.size and counts[first] == 1 and points[first] == int(points[first])):
        return False
    return bool(points[first] == points[first + 1] == points[first + 2] == points[last])


@kernel_part
def _law_of_four(chances: Floats, first: int) -> FourNames:
    none, one, two, three, four = 1.0, 0.0, 0.0, 0.0, 0.0
    for name in range(first, first + _AT_ONCE):
        p, q = chances[name], 1 - chances[name]
        none, one, two, three, four = (
            q * none,
            q * one + p * none,
            q * two + p * one,
            q * three + p * two,
            q * four + p * three,
        )
    return FourNames(none, one, two, three, four)


@kernel_part
def _add_four_names(laws: Floats, now: int, support: Support, law: FourNames, loss: int) -> Support:
    """P'(k) = Σ P(j of them default) P(k - j loss). One pass for four names takes a third of the time of four."""
    start, stop = support
    # Unsigned indices let the compiler use vector instructions.
    old, new = np.uint64(now), np.uint64(1 - now)
    for k in range(_AT_ONCE * loss):
        laws[old, np.uint64(start - 1 - k)] = laws[old, np.uint64(stop + k)] = 0.0
    for k in range(start, stop + _AT_ONCE * loss):
        laws[new, np.uint64(k)] = (
            law.none * laws[old, np.uint64(k)]
            + law.one * laws[old, np.uint64(k - loss)]
            + law.two * laws[old, np.uint64(k - 2 * loss)]
            + law.three * laws[old, np.uint64(k - 3 * loss)]
            + law.four * laws[old, np.uint64(k - 4 * loss)]
        )
    return Support(start, stop + _AT_ONCE * loss)


@kernel_part
def binomial_law(count: int, chance: float, law: Floats) -> Support:
    """Fills in P(j of `count` names default), outwards from the likeliest j by the ratio of neighbours."""
    if count == 1:
        law[0], law[1] = 1 - chance, chance
        return Support(0, 2)
    mode = min(int((count + 1) * chance), count)
    law[mode], start, stop = 1.0, mode, mode + 1
    while stop <= count and law[stop - 1] > _NEGLIGIBLE:
        law[stop] = law[stop - 1] * (count - stop + 1) / stop * chance / (1 - chance)
        stop += 1
    while start > 0 and law[start] > _NEGLIGIBLE:
        law[start - 1] = law[start] * start / (count - start + 1) * (1 - chance) / chance
        start -= 1
    total = 0.0
    for j in range(start, stop):
        total += law[j]
    for j in range(start, stop):
        law[j] /= total
    return Support(start, stop)


@kernel_part
def _add_group(laws: Floats, now: int, support: Support, binomial: Floats, defaults: Support, points: float) -> Support:
    """P'(k) = Σ binomial(j) P(k - j points). A loss between two points is split so as to keep its mean."""
    start = support.start + floor(defaults.start * points)
    stop = support.stop + ceil((defaults.stop - 1) * points)
    for k in range(start, stop):
        laws[np.uint64(1 - now), np.uint64(k)] = 0.0
    for j in range(defaults.start, defaults.stop):
        shift = floor(j * points)
        upper_share = j * points - shift
        _add_shifted(laws, now, support, shift, binomial[j] * (1 - upper_share))
        if upper_share > 0:
            _add_shifted(laws, now, support, shift + 1, binomial[j] * upper_share)
    return Support(start, stop)


@kernel_part
def _add_shifted(laws: Floats, now: int, support: Support, shift: int, weight: float) -> None:
    old, new = np.uint64(now), np.uint64(1 - now)
    for k in range(support.start, support.stop):
        laws[new, np.uint64(k + shift)] += weight * laws[old, np.uint64(k)]


@kernel_part
def _trimmed(laws: Floats, now: int, support: Support) -> Support:
    start, stop = support
    while start < stop and laws[now, start] < _NEGLIGIBLE:
        start += 1
    while start < stop and laws[now, stop - 1] < _NEGLIGIBLE:
        stop -= 1
    return Support(start, stop)
