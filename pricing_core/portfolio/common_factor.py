"""Quadrature over the common factor of a Gaussian copula."""

from math import asinh, cosh, exp, log, pi, sinh, sqrt
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.numerics.kernels import kernel
from pricing_core.numerics.normal import norm_cdf
from pricing_core.portfolio.recursion import conditional_default

# The step, in widths of the sharpest feature. The error is about exp(-2 pi² / this²) of that feature.
_STEP = 1.4
_LONGEST_STEP = 0.9
# No normal distribution has mass beyond this that a float could hold.
_FARTHEST = 38.0


class FactorRule(NamedTuple):
    factors: Floats
    weights: Floats


@kernel
def factor_rule(thresholds: Floats, correlation: float, names: int, neglected: float) -> FactorRule:
    """Nodes and weights for the normal distribution of the common factor, given the names' default thresholds.

    The trapezoidal rule converges geometrically once its step resolves the sharpest feature. That lies where
    default has probability ½, and narrows with the correlation and the number of names; away from it the
    nodes spread out along a sinh. They reach until what is left out is the share `neglected` of the riskiest
    name's default probability, however small that is.
    """
    if correlation == 1:
        return _comonotone_rule(thresholds)
    riskiest = min(thresholds.max(), 0.0)
    reach = min(sqrt(riskiest**2 - 2 * log(neglected)), _FARTHEST)
    uncertain = thresholds[np.abs(thresholds) < reach]
    if correlation < 1e-12 or uncertain.size == 0:
        return FactorRule(np.zeros(1), np.ones(1))

    # How far the factor must move to turn survival into default, and where that happens to the first and last names.
    transition = sqrt((1 - correlation) / correlation)
    first = min(max(uncertain.min() / sqrt(correlation), -reach), reach)
    last = min(max(uncertain.max() / sqrt(correlation), -reach), reach)
    centre = (first + last) / 2
    step = _STEP / sqrt(4 + (2 / pi * names + 4) / transition**2)
    far = reach + abs(centre)
    width = max(
        1.8 * transition + 2 * (last - first) / (1 + transition) ** 4, far / sqrt((_LONGEST_STEP / step) ** 2 - 1)
    )

    half = int(width / step * asinh(far / width)) + 1
    factors, weights = np.empty(2 * half + 1), np.empty(2 * half + 1)
    for node in range(factors.size):
        angle = step / width * (node - half)
        factors[node] = centre + width * sinh(angle)
        weights[node] = exp(-(factors[node] ** 2) / 2) * cosh(angle)
    weights /= weights.sum()
    return _merge_tails(FactorRule(factors, weights), uncertain, correlation, neglected * norm_cdf(riskiest))


@kernel
def _merge_tails(rule: FactorRule, thresholds: Floats, correlation: float, negligible: float) -> FactorRule:
    """Merges each tail of the rule into one node: far down all names default, and far up none does."""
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
    """The exact rule at a correlation of 1, where the factor alone decides: a node between each two thresholds."""
    factors, weights = np.empty(thresholds.size + 1), np.empty(thresholds.size + 1)
    lower, count = -_FARTHEST - 1, 0
    while lower <= _FARTHEST:
        upper = _FARTHEST + 1
        for threshold in thresholds:
            if lower < threshold < upper and abs(threshold) <= _FARTHEST:
                upper = threshold
        factors[count], weights[count] = (lower + upper) / 2, norm_cdf(upper) - norm_cdf(lower)
        lower, count = upper, count + 1
    return FactorRule(factors[:count].copy(), weights[:count].copy())
