"""The distribution of a copula's loss, by the recursion of Andersen, Sidenius and Basu (2003).

Given the common factor the names are independent, so they are added one at a time:

    P'(k) = (1 - p) P(k) + p P(k - loss)

Every term is positive, so even a tiny probability keeps its digits.
"""

from math import ceil, floor, sqrt
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.numerics.kernels import kernel, kernel_part
from pricing_core.numerics.normal import norm_cdf

# The ends of a distribution are dropped below this, which keeps its support short.
_NEGLIGIBLE = 1e-22
_AT_ONCE = 4


class Support(NamedTuple):
    """The range in which a distribution has mass. Outside it the array may hold anything."""

    start: int
    stop: int


class FourNames(NamedTuple):
    """The probabilities that 0 to 4 of four names default."""

    p0: float
    p1: float
    p2: float
    p3: float
    p4: float


@kernel_part
def conditional_default(threshold: float, factor: float, correlation: float) -> float:
    """Φ((threshold - √ρ factor) / √(1 - ρ)): the default probability, given the common factor."""
    if correlation == 1:
        return 1.0 if factor < threshold else 0.0
    return norm_cdf((threshold - sqrt(correlation) * factor) * (1 / sqrt(1 - correlation)))


@kernel
def conditional_defaults(thresholds: Floats, factors: Floats, correlation: float) -> Floats:
    """Default probabilities given the common factor, shaped (node, group)."""
    probs = np.empty((factors.size, thresholds.size))
    for node in range(factors.size):
        for group in range(thresholds.size):
            probs[node, group] = conditional_default(thresholds[group], factors[node], correlation)
    return probs


@kernel
def mixed_pmf(all_probs: Floats, counts: Ints, all_points: Floats, weights: Floats, size: int) -> Floats:
    """P(k points are lost) for k below `size`, and last P(`size` or more are), over a rule for the common factor.

    The probabilities and the points have a row for each node; one row of points may serve for all.
    """
    # A margin stands before the first point, so that k - loss is always in the array.
    margin = _AT_ONCE * int(all_points.max())
    end = margin + size
    # Two distributions, of which each step reads one and writes the other.
    pmfs = np.zeros((2, end + max(margin, int(_largest_jump(counts, all_points))) + 2))
    mixed, binomial = np.zeros(size + 1), np.empty(counts.max() + 1)
    for node in range(weights.size):
        probs, points = all_probs[node], all_points[min(node, len(all_points) - 1)]
        now, support, beyond, group = 0, Support(margin, margin + 1), 0.0, 0
        pmfs[now, margin] = 1.0
        while group < counts.size and support.start < support.stop:
            if _starts_a_run(counts, points, group):
                support = _add_four_names(pmfs, now, support, _pmf_of_four(probs, group), int(points[group]))
                group += _AT_ONCE
            else:
                defaults = binomial_pmf(counts[group], probs[group], binomial)
                support = _add_group(pmfs, now, support, binomial, defaults, points[group])
                group += 1
            now = 1 - now
            # A loss never falls, so what has passed the last point stays there.
            for k in range(max(end, support.start), support.stop):
                beyond += pmfs[now, k]
            support = _trimmed(pmfs, now, Support(support.start, min(support.stop, end)))
        for k in range(support.start, support.stop):
            mixed[k - margin] += weights[node] * pmfs[now, k]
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
    """Whether four single names from `first` on lose the same whole number of points. Groups are sorted by count."""
    last = first + _AT_ONCE - 1
    if not (last < counts.size and counts[first] == 1 and points[first] == int(points[first])):
        return False
    return bool(points[first] == points[first + 1] == points[first + 2] == points[last])


@kernel_part
def _pmf_of_four(probs: Floats, first: int) -> FourNames:
    p0, p1, p2, p3, p4 = 1.0, 0.0, 0.0, 0.0, 0.0
    for name in range(first, first + _AT_ONCE):
        p, q = probs[name], 1 - probs[name]
        p0, p1, p2, p3, p4 = (
            q * p0,
            q * p1 + p * p0,
            q * p2 + p * p1,
            q * p3 + p * p2,
            q * p4 + p * p3,
        )
    return FourNames(p0, p1, p2, p3, p4)


@kernel_part
def _add_four_names(pmfs: Floats, now: int, support: Support, pmf: FourNames, loss: int) -> Support:
    """P'(k) = Σ P(j of them default) P(k - j loss). One pass for four names takes a third of the time of four."""
    start, stop = support
    # Unsigned indices let the compiler use vector instructions.
    old, new = np.uint64(now), np.uint64(1 - now)
    for k in range(_AT_ONCE * loss):
        pmfs[old, np.uint64(start - 1 - k)] = pmfs[old, np.uint64(stop + k)] = 0.0
    for k in range(start, stop + _AT_ONCE * loss):
        pmfs[new, np.uint64(k)] = (
            pmf.p0 * pmfs[old, np.uint64(k)]
            + pmf.p1 * pmfs[old, np.uint64(k - loss)]
            + pmf.p2 * pmfs[old, np.uint64(k - 2 * loss)]
            + pmf.p3 * pmfs[old, np.uint64(k - 3 * loss)]
            + pmf.p4 * pmfs[old, np.uint64(k - 4 * loss)]
        )
    return Support(start, stop + _AT_ONCE * loss)


@kernel_part
def binomial_pmf(count: int, prob: float, pmf: Floats) -> Support:
    """Fills in P(j of `count` names default), outwards from the likeliest j by the ratio of neighbours."""
    if count == 1:
        pmf[0], pmf[1] = 1 - prob, prob
        return Support(0, 2)
    mode = min(int((count + 1) * prob), count)
    pmf[mode], start, stop = 1.0, mode, mode + 1
    while stop <= count and pmf[stop - 1] > _NEGLIGIBLE:
        pmf[stop] = pmf[stop - 1] * (count - stop + 1) / stop * prob / (1 - prob)
        stop += 1
    while start > 0 and pmf[start] > _NEGLIGIBLE:
        pmf[start - 1] = pmf[start] * start / (count - start + 1) * (1 - prob) / prob
        start -= 1
    total = 0.0
    for j in range(start, stop):
        total += pmf[j]
    for j in range(start, stop):
        pmf[j] /= total
    return Support(start, stop)


@kernel_part
def _add_group(pmfs: Floats, now: int, support: Support, binomial: Floats, defaults: Support, points: float) -> Support:
    """P'(k) = Σ binomial(j) P(k - j points). A loss between two points is split so as to keep its mean."""
    start = support.start + floor(defaults.start * points)
    stop = support.stop + ceil((defaults.stop - 1) * points)
    for k in range(start, stop):
        pmfs[np.uint64(1 - now), np.uint64(k)] = 0.0
    for j in range(defaults.start, defaults.stop):
        shift = floor(j * points)
        upper_share = j * points - shift
        _add_shifted(pmfs, now, support, shift, binomial[j] * (1 - upper_share))
        if upper_share > 0:
            _add_shifted(pmfs, now, support, shift + 1, binomial[j] * upper_share)
    return Support(start, stop)


@kernel_part
def _add_shifted(pmfs: Floats, now: int, support: Support, shift: int, weight: float) -> None:
    old, new = np.uint64(now), np.uint64(1 - now)
    for k in range(support.start, support.stop):
        pmfs[new, np.uint64(k + shift)] += weight * pmfs[old, np.uint64(k)]


@kernel_part
def _trimmed(pmfs: Floats, now: int, support: Support) -> Support:
    start, stop = support
    while start < stop and pmfs[now, start] < _NEGLIGIBLE:
        start += 1
    while start < stop and pmfs[now, stop - 1] < _NEGLIGIBLE:
        stop -= 1
    return Support(start, stop)
