"""The law of a copula's loss, by the recursion of Andersen, Sidenius and Basu (2003).

Given the common factor the names are independent, so they are added one at a time:

    P'(k) = (1 - p) P(k) + p P(k - loss)

Every term is positive, so even a tiny probability keeps its digits.
"""

from math import floor, sqrt
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.numerics.kernels import kernel, kernel_part
from pricing_core.numerics.normal import normal_below

# The ends of a law are dropped below this, which keeps its support short.
_NEGLIGIBLE = 1e-22


class Support(NamedTuple):
    """A law is zero outside `range(start, stop)`, whatever its array holds there."""

    start: int
    stop: int


@kernel_part
def conditional_default(threshold: float, factor: float, correlation: float) -> float:
    """Φ((threshold - √ρ factor) / √(1 - ρ)): the chance of a default, given the common factor."""
    if correlation == 1:
        return 1.0 if factor < threshold else 0.0
    return normal_below((threshold - sqrt(correlation) * factor) * (1 / sqrt(1 - correlation)))


@kernel
def mixed_law(
    thresholds: Floats, counts: Ints, points: Floats, correlation: float, factors: Floats, weights: Floats, size: int
) -> Floats:
    """P(k points are lost) for k below `size`, and last P(`size` or more are), over a rule for the common factor."""
    mixed = np.zeros(size + 1)
    room = size + int((counts * points).max()) + 2
    # Two laws, of which each step reads one and writes the other.
    laws, binomial, chances = np.zeros((2, room)), np.empty(counts.max() + 1), np.empty(counts.size)
    for node in range(factors.size):
        for group in range(counts.size):
            chances[group] = conditional_default(thresholds[group], factors[node], correlation)
        now, support, beyond = 0, Support(0, 1), 0.0
        laws[now, 0] = 1.0
        for group in range(counts.size):
            chance, loss = chances[group], int(points[group])
            if counts[group] == 1 and loss == points[group]:
                support = _add_name(laws, now, support, chance, loss)
            else:
                defaults = _binomial_law(counts[group], chance, binomial)
                support = _add_group(laws[now], support, binomial, defaults, points[group], laws[1 - now])
            now = 1 - now
            # A loss never falls, so what has passed the last point stays there.
            for k in range(max(size, support.start), support.stop):
                beyond += laws[now, k]
            support = _trimmed(laws, now, Support(support.start, min(support.stop, size)))
            if support.start >= support.stop:
                break
        for k in range(support.start, support.stop):
            mixed[k] += weights[node] * laws[now, k]
        mixed[size] += weights[node] * beyond
    return mixed


@kernel_part
def _add_name(laws: Floats, now: int, support: Support, chance: float, loss: int) -> Support:
    """P'(k) = (1 - p) P(k) + p P(k - loss). Unsigned indices let the compiler use vector instructions."""
    start, stop = support
    old, new = np.uint64(now), np.uint64(1 - now)
    for k in range(start, start + loss):
        laws[new, np.uint64(k)] = (1 - chance) * laws[old, np.uint64(k)] if k < stop else 0.0
    for k in range(stop, stop + loss):
        laws[old, np.uint64(k)] = 0.0
    for k in range(start + loss, stop + loss):
        laws[new, np.uint64(k)] = (1 - chance) * laws[old, np.uint64(k)] + chance * laws[old, np.uint64(k - loss)]
    return Support(start, stop + loss)


@kernel
def _binomial_law(count: int, chance: float, law: Floats) -> Support:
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
    law[start:stop] /= law[start:stop].sum()
    return Support(start, stop)


@kernel
def _add_group(
    law: Floats, support: Support, binomial: Floats, defaults: Support, points: float, new: Floats
) -> Support:
    """new(k) = Σ binomial(j) law(k - j points). A loss between two points is split so as to keep its mean."""
    start = support.start + floor(defaults.start * points)
    stop = support.stop + floor((defaults.stop - 1) * points) + 1
    new[start:stop] = 0.0
    for j in range(defaults.start, defaults.stop):
        shift = floor(j * points)
        upper_share = j * points - shift
        _add_shifted(law, support, shift, binomial[j] * (1 - upper_share), new)
        if upper_share > 0:
            _add_shifted(law, support, shift + 1, binomial[j] * upper_share, new)
    return Support(start, stop)


@kernel
def _add_shifted(law: Floats, support: Support, shift: int, weight: float, new: Floats) -> None:
    # Indices that count from zero let the compiler use vector instructions.
    source, target = law[support.start : support.stop], new[support.start + shift :]
    for k in range(source.size):
        target[k] += weight * source[k]


@kernel_part
def _trimmed(laws: Floats, now: int, support: Support) -> Support:
    start, stop = support
    while start < stop and laws[now, start] < _NEGLIGIBLE:
        start += 1
    while start < stop and laws[now, stop - 1] < _NEGLIGIBLE:
        stop -= 1
    return Support(start, stop)
