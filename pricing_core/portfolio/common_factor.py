"""Quadrature over the common factor of a Gaussian copula."""

from math import asinh, cosh, exp, log, pi, sinh, sqrt
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.numerics.kernels import kernel
from pricing_core.numerics.normal import normal_below
from pricing_core.portfolio.recursion import conditional_default

# The step, in widths of the sharpest feature. The error is about exp(-2 pi² / this²) of that feature.
_STEP = 1.4
_LONGEST_STEP = 0.9
# No normal law has mass beyond this that a float could hold.
_FARTHEST = 38.0


class FactorRule(NamedTuple):
    factors: Floats
    weights: Floats


@kernel
def factor_rule(thresholds: Floats, correlation: float, names: int, neglected: float) -> FactorRule:
    """Nodes and weights for the normal law of the common factor, given the names' default thresholds.

    The trapezoidal rule converges geometrically once its step resolves the sharpest feature. That lies where
    default is an even chance, and narrows with the correlation and the number of names; away from it the
    nodes spread out along a sinh. They reach until what is left out is the share `neglected` of the riskiest
    name's default probability, however small that is.
    """
    if correlation == 1:
        return _comonotone_rule(thresholds)
    riskiest = min(thresholds.max(), 0.0)
    reach = min(sqrt(riskiest**2 - 2 * log(neglected)), _FARTHEST)
    in_doubt = thresholds[np.abs(thresholds) < reach]
    if correlation < 1e-12 or in_doubt.size == 0:
        return FactorRule(np.zeros(1), np.ones(1))

    # How far the factor must move to change a name's fate, and where that happens to the first and the last.
    doubt = sqrt((1 - correlation) / correlation)
    first = min(max(in_doubt.min() / sqrt(correlation), -reach), reach)
    last = min(max(in_doubt.max() / sqrt(correlation), -reach), reach)
    centre = (first + last) / 2
    step = _STEP / sqrt(4 + (2 / pi * names + 4) / doubt**2)
    far = reach + abs(centre)
    width = max(1.8 * doubt + 2 * (last - first) / (1 + doubt) ** 4, far / sqrt((_LONGEST_STEP / step) ** 2 - 1))

    half = int(width / step * asinh(far / width)) + 1
    factors, weights = np.empty(2 * half + 1), np.empty(2 * half + 1)
    for node in range(factors.size):
        angle = step / width * (node - half)
        factors[node] = centre + width * sinh(angle)
        weights[node] = exp(-(factors[node] ** 2) / 2) * cosh(angle)
    weights /= weights.sum()
    return _with_quiet_ends_merged(
        FactorRule(factors, weights), in_doubt, correlation, neglected * normal_below(riskiest)
    )


@kernel
def _with_quiet_ends_merged(rule: FactorRule, thresholds: Floats, correlation: float, negligible: float) -> FactorRule:
    """Far down all names default, and far up none does: there one node can take all the weight beyond it."""
    factors, weights = rule
    safest, riskiest = thresholds.min(), thresholds.max()
    low, high = 0, factors.size - 1
    while low < high and weights[low] * conditional_default(-safest, -factors[low + 1], correlation) < negligible:
        weights[low + 1] += weights[low]
        low += 1
    while low < high and weights[high] * conditional_default(riskiest, factors[high - 1], correlation) < negligible:
        weights[high - 1] += weights[high]
        high -= 1
    return FactorRule(factors[low : high + 1].copy(), weights[low : high + 1].copy())


@kernel
def _comonotone_rule(thresholds: Floats) -> FactorRule:
    """At a correlation of 1 the factor alone decides, so one node between each two thresholds is exact."""
    factors, weights = np.empty(thresholds.size + 1), np.empty(thresholds.size + 1)
    lower, count = -_FARTHEST - 1, 0
    while lower <= _FARTHEST:
        upper = _FARTHEST + 1
        for threshold in thresholds:
            if lower < threshold < upper and abs(threshold) <= _FARTHEST:
                upper = threshold
        factors[count], weights[count] = (lower + upper) / 2, normal_below(upper) - normal_below(lower)
        lower, count = upper, count + 1
    return FactorRule(factors[:count].copy(), weights[:count].copy())
