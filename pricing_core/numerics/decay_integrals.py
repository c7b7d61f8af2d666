"""Integrals of h(s) = (1 - exp(-kappa s)) / kappa, the decay integral, which stay exact as kappa goes to zero."""

from math import factorial

import numpy as np

from pricing_core.base.arrays import Floats

# Below this value of kappa times the horizon the closed forms cancel, and ten terms of a series are exact.
_SERIES_BELOW = 0.1
_INVERSE_FACTORIALS = np.array([1 / factorial(n + 1) for n in range(10)])


def integral_of_decay(kappa: float, s: Floats, h: Floats) -> Floats:
    """The integral of h over [0, s]."""
    return (s - h) / kappa if kappa * s.max() > _SERIES_BELOW else _integrate_series(_series(kappa), 1, s)


def integral_of_decay_product(kp: float, kq: float, s: Floats, hp: Floats, hq: Floats) -> Floats:
    """The integral of hp hq over [0, s]."""
    if (kp + kq) * s.max() > _SERIES_BELOW:
        integrals = (
            2 * integral_of_decay(kp, s, hp)
            if kp == kq
            else integral_of_decay(kp, s, hp) + integral_of_decay(kq, s, hq)
        )
        return (integrals - hp * hq) / (kp + kq)
    return _integrate_series(np.convolve(_series(kp), _series(kq))[:10], 2, s)


def _series(kappa: float) -> Floats:
    """The coefficients of h(s)/s, where h is the decay integral."""
    return _INVERSE_FACTORIALS * (-kappa) ** np.arange(10) if kappa else _INVERSE_FACTORIALS[:1]


def _integrate_series(coefficients: Floats, lowest_power: int, s: Floats) -> Floats:
    powers = lowest_power + 1 + np.arange(coefficients.size)
    return np.asarray(np.polyval((coefficients / powers)[::-1], s) * s ** (lowest_power + 1))
