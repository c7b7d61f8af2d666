"""The law of a copula's loss without one name, for every name at once.

Dividing a name out of the whole law is unstable where it is likely to default. So the pool is halved again and again,
and each half is added to what the names of the other half share. That costs log₂(names) laws, and not one a name.
"""

from math import floor

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.numerics.kernels import kernel, kernel_part
from pricing_core.portfolio.recursion import binomial_law

# Of the weights: on the law without the name, and on that with its loss for certain.
SURVIVED, DEFAULTED = range(2)
_NEGLIGIBLE = 1e-18


@kernel
def laws_without_each(all_chances: Floats, counts: Ints, all_points: Floats, weights: Floats, size: int) -> Floats:
    """Mixtures over the nodes, shaped (mixture, group, point), on the first `size` points.

    `weights` is shaped (node, group, mixture, 2). Of a group, one name is left out.
    """
    groups, depth = counts.size, 0
    while 2**depth < groups:
        depth += 1
    mixed = np.zeros((weights.shape[2], groups, size))
    # Row d lacks the groups that share the first d binary digits of the current one. The last is spare.
    laws, stops, binomial = np.zeros((depth + 3, size)), np.ones(depth + 3, np.int64), np.empty(counts.max() + 1)
    laws[0, 0] = 1.0
    for node in range(len(weights)):
        chances, points = all_chances[node], all_points[min(node, len(all_points) - 1)]
        for group in range(groups):
            for level in range(1, depth + 1):
                width = 1 << (depth - level)
                if group % width == 0:
                    _copy(laws, stops, level - 1, level)
                    for other in range(group ^ width, min((group ^ width) + width, groups)):
                        _add(laws, stops, level, counts[other], chances[other], points[other], binomial)
            own = depth
            if counts[group] > 1:
                own = depth + 1
                _copy(laws, stops, depth, own)
                _add(laws, stops, own, counts[group] - 1, chances[group], points[group], binomial)
            for mixture in range(len(mixed)):
                _add_moved(mixed[mixture, group], laws[own], stops[own], 0.0, weights[node, group, mixture, SURVIVED])
                _add_moved(
                    mixed[mixture, group],
                    laws[own],
                    stops[own],
                    points[group],
                    weights[node, group, mixture, DEFAULTED],
                )
    return mixed


@kernel_part
def _copy(laws: Floats, stops: Ints, source: int, target: int) -> None:
    for k in range(stops[source]):
        laws[target, np.uint64(k)] = laws[source, np.uint64(k)]
    stops[target] = stops[source]


@kernel_part
def _add(laws: Floats, stops: Ints, row: int, count: int, chance: float, points: float, binomial: Floats) -> None:
    """Adds `count` alike names to the law in this row, which is zero from its stop on."""
    spare, law = len(laws) - 1, laws[row]
    _copy(laws, stops, row, spare)
    defaults = binomial_law(count, chance, binomial)
    stop = min(stops[row] + floor((defaults.stop - 1) * points) + 1, law.size)
    for k in range(stop):
        law[np.uint64(k)] = 0.0
    for j in range(defaults.start, defaults.stop):
        _add_moved(law, laws[spare], stops[spare], j * points, binomial[j])
    while stop > 0 and law[stop - 1] < _NEGLIGIBLE:
        stop -= 1
    stops[row] = stop


@kernel_part
def _add_moved(target: Floats, law: Floats, stop: int, points: float, weight: float) -> None:
    """A move that ends between two points is split so as to keep its mean."""
    shift = floor(points)
    for step, share in ((shift, weight * (1 + shift - points)), (shift + 1, weight * (points - shift))):
        if share != 0:
            for k in range(min(stop, target.size - step)):
                target[np.uint64(k + step)] += share * law[np.uint64(k)]
