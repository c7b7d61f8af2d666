"""Integrals of exponentials, in forms that stay exact as the rate goes to zero."""

from functools import cache
from math import factorial
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.numerics.kernels import kernel_part
from pricing_core.numerics.quadrature import gauss_legendre

# Added to a divisor that may be exactly zero: it changes no other float, and the quotient has its limit.
TINY = 1e-100
# exp(-x) = Σ (-x)ⁿ / n! and ∫u² exp(-x u) du = Σ (-x)ⁿ / (n! (n + 3)), highest power first.
_EXPONENTIAL = np.array([(-1) ** n / factorial(n) for n in reversed(range(9))])
_SECOND_MOMENT = _EXPONENTIAL / np.arange(11, 2, -1)
# Up to here they are exact to rounding, and quicker than one call of `exp`.
_SERIES_REACH = 0.06


class Decay(NamedTuple):
    """exp(-x), and the integrals of exp(-x u), u exp(-x u) and u² exp(-x u) over [0, 1]."""

    at_end: float
    zeroth: float
    first: float
    second: float


@kernel_part
def decay_over_step(x: float) -> Decay:
    """The `Decay` of x, by the recurrence from integration by parts: downwards for small x, where upwards cancels."""
    if abs(x) > _SERIES_REACH:
        at_end, zeroth = np.exp(-x), -np.expm1(-x) / x
        first = (zeroth - at_end) / x
        return Decay(at_end, zeroth, first, (2 * first - at_end) / x)
    at_end, second = _EXPONENTIAL[0], _SECOND_MOMENT[0]
    for term in range(1, _EXPONENTIAL.size):
        at_end, second = at_end * x + _EXPONENTIAL[term], second * x + _SECOND_MOMENT[term]
    first = (x * second + at_end) / 2
    return Decay(at_end, x * first + at_end, first, second)


@cache
def _moment_rule(order: int) -> tuple[Floats, Floats]:
    nodes, weights = gauss_legendre(order)
    return -nodes[:, None], weights * nodes ** np.arange(3)[:, None]


def decay_integral(kappa: complex | Numbers, t: float | Floats) -> Numbers:
    """The integral of exp(-kappa s) over [0, t]; exact at kappa = 0."""
    rate = -kappa - TINY
    return np.asarray(np.expm1(rate * t) / rate)


def decay_moments(x: Floats) -> Floats:
    """The integrals of exp(-x u), u exp(-x u) and u² exp(-x u) over [0, 1], stacked on a new first axis."""
    flat = x.ravel()
    largest = np.abs(flat).max(initial=0)
    # The closed forms cancel for small x, where a Gauss rule is exact to rounding.
    nodes, weights = _moment_rule(4 if largest < 0.06 else 7)
    moments: Floats = weights.dot(np.exp(nodes * flat))
    if not largest <= 1:
        steep = np.abs(flat) > 1
        rate = flat[steep]
        end = np.exp(-rate)
        zeroth = (1 - end) / rate
        first = (zeroth - end) / rate
        moments[:, steep] = zeroth, first, (2 * first - end) / rate
    return moments.reshape(3, *x.shape)
