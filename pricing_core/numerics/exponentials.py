"""Integrals of exponentials, in forms that stay exact as the rate goes to zero."""

from functools import cache

import numpy as np

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.numerics.quadrature import gauss_legendre

# Added to a divisor that may be exactly zero: it changes no other float, and the quotient has its limit.
TINY = 1e-100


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
