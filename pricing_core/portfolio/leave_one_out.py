"""The distribution of a copula's loss without one name, for every name at once.

Dividing a name out of the distribution is unstable if it is likely to default. So the pool is halved again and again,
and each half is added to what the names of the other half share. That costs log₂(names) passes, not one a name.
"""

from math import floor

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.numerics.kernels import kernel, kernel_part
from pricing_core.portfolio.recursion import binomial_pmf

# The last axis of the weights: for the loss without the name, and for the loss with its default for certain.
SURVIVED, DEFAULTED = range(2)
_NEGLIGIBLE = 1e-18


@kernel
def leave_one_out_pmfs(all_probs: Floats, counts: Ints, all_points: Floats, weights: Floats, size: int) -> Floats:
    """Loss distributions without each name, mixed over the nodes: (mixture, group, point), on `size` points.

    `weights` is shaped (node, group, mixture, 2). Of a group, one name is left out.
    """
    groups, depth = counts.size, 0
    while 2**depth < groups:
        depth += 1
    mixed = np.zeros((weights.shape[2], groups, size))
    # Row d lacks the groups that share the first d binary digits of the current one. The last is spare.
    pmfs, stops, binomial = np.zeros((depth + 3, size)), np.ones(depth + 3, np.int64), np.empty(counts.max() + 1)
    pmfs[0, 0] = 1.0
    for node in range(len(weights)):
        probs, points = all_probs[node], all_points[min(node, len(all_points) - 1)]
        for group in range(groups):
            for level in range(1, depth + 1):
                width = 1 << (depth - level)
                if group % width == 0:
                    _copy(pmfs, stops, level - 1, level)
                    for other in range(group ^ width, min((group ^ width) + width, groups)):
                        _add(pmfs, stops, level, counts[other], probs[other], points[other], binomial)
            row = depth
            if counts[group] > 1:
                row = depth + 1
                _copy(pmfs, stops, depth, row)
                _add(pmfs, stops, row, counts[group] - 1, probs[group], points[group], binomial)
            for mixture in range(len(mixed)):
                _add_shifted(mixed[mixture, group], pmfs[row], stops[row], 0.0, weights[node, group, mixture, SURVIVED])
                _add_shifted(
                    mixed[mixture, group],
                    pmfs[row],
                    stops[row],
                    points[group],
                    weights[node, group, mixture, DEFAULTED],
                )
    return mixed


@kernel_part
def _copy(pmfs: Floats, stops: Ints, source: int, target: int) -> None:
    for k in range(stops[source]):
        pmfs[target, np.uint64(k)] = pmfs[source, np.uint64(k)]
    stops[target] = stops[source]


@kernel_part
def _add(pmfs: Floats, stops: Ints, row: int, count: int, prob: float, points: float, binomial: Floats) -> None:
    """Adds `count` alike names to the distribution in this row, which is zero from its stop on."""
    spare, pmf = len(pmfs) - 1, pmfs[row]
    _copy(pmfs, stops, row, spare)
    defaults = binomial_pmf(count, prob, binomial)
    stop = min(stops[row] + floor((defaults.stop - 1) * points) + 1, pmf.size)
    for k in range(stop):
        pmf[np.uint64(k)] = 0.0
    for j in range(defaults.start, defaults.stop):
        _add_shifted(pmf, pmfs[spare], stops[spare], j * points, binomial[j])
    while stop > 0 and pmf[stop - 1] < _NEGLIGIBLE:
        stop -= 1
    stops[row] = stop


@kernel_part
def _add_shifted(target: Floats, pmf: Floats, stop: int, points: float, weight: float) -> None:
    """Adds `weight` × `pmf`, shifted by `points`. A shift between two points is split so as to keep its mean."""
    shift = floor(points)
    for step, share in ((shift, weight * (1 + shift - points)), (shift + 1, weight * (points - shift))):
        if share != 0:
            for k in range(min(stop, target.size - step)):
                target[np.uint64(k + step)] += share * pmf[np.uint64(k)]
