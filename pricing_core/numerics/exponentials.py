"""Integrals of exponentials, in forms that stay exact as the rate goes to zero."""

import numpy as np

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.numerics.quadrature import gauss_legendre

# Added to a divisor that may be exactly zero: it changes no other float, and the quotient has its limit.
TINY = 1e-100

_NODES, _WEIGHTS = gauss_legendre(7)
_MOMENT_WEIGHTS = _WEIGHTS * _NODES ** np.arange(3)[:, None]


def decay_integral(kappa: complex | Numbers, t: float | Floats) -> Numbers:
    """The integral of exp(-kappa s) over [0, t]; exact at kappa = 0."""
    rate = -kappa - TINY
    return np.asarray(np.expm1(rate * t) / rate)


def decay_moments(x: Floats) -> Floats:
    """The integrals of exp(-x u), u exp(-x u) and u² exp(-x u) over [0, 1], stacked on a new first axis."""
    flat = x.ravel()
    # The closed forms cancel for small x, where a Gauss rule is exact to rounding.
    moments: Floats = _MOMENT_WEIGHTS @ np.exp(np.multiply.outer(-_NODES, flat))
    steep = np.abs(flat) > 1
    if steep.any():
        rate = flat[steep]
        end = np.exp(-rate)
        zeroth = (1 - end) / rate
        first = (zeroth - end) / rate
        moments[:, steep] = zeroth, first, (2 * first - end) / rate
    return moments.reshape(3, *x.shape)
