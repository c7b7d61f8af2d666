"""E[exp(-w ∫x - kicks)] of the square-root process, for real and for complex w.

It is exp(a - b x(0)), where, in the time left, b' = w - kappa b - sigma² b² / 2 and a' = -kappa theta b. The closed
form is chained backwards from piece to piece. Its derivative in the final b gives the weighted mean of x.
"""

from math import atan2, cos, exp, expm1, log1p, sin
from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.numerics.exponentials import TINY
from pricing_core.numerics.kernels import kernel

# The columns of `pieces`. A piece has constant parameters, and ends with a kick of this loading.
END, KAPPA, THETA, SIGMA, LOADING = range(5)


class _Coefficients(NamedTuple):
    """The transform is exp(a - b x), and the weighted mean of the final x is mean_a + mean_b x."""

    a: Any
    b: Any
    mean_a: Any
    mean_b: Any


@kernel
def square_root_transform(initial: float, pieces: Floats, weights: Numbers, t: Floats) -> tuple[Numbers, Numbers]:
    """The log and the weighted mean, shaped (weight, time). Where the expectation is infinite the log is too."""
    logs, means = np.empty((weights.size, t.size), weights.dtype), np.empty((weights.size, t.size), weights.dtype)
    for row, weight in enumerate(weights):
        for column, time in enumerate(t):
            zero = 0 * weight
            total = _Coefficients(zero, zero, zero, zero + 1)
            for k in range(len(pieces) - 1, -1, -1):
                start, end = pieces[k - 1, END] if k else 0.0, pieces[k, END]
                if time >= start:
                    kick = pieces[k, LOADING] if time >= end else 0.0
                    total = _one_piece_earlier(total, total.b + kick, weight, pieces[k], min(time, end) - start)
            logs[row, column] = total.a - total.b * initial
            means[row, column] = total.mean_a + total.mean_b * initial
    return logs, means


@kernel
def _one_piece_earlier(later: _Coefficients, u: Any, weight: Any, piece: Floats, s: float) -> _Coefficients:
    """Solves the Riccati equations back from b = u over the time s.

    Written around h and ln(1 + x) / x, nothing cancels or overflows as kappa or sigma goes to zero, and the logarithm
    stays on one branch for a complex weight.
    """
    kappa, pull, variance = piece[KAPPA], piece[KAPPA] * piece[THETA], piece[SIGMA] ** 2
    gamma = np.sqrt(kappa**2 + 2 * variance * weight) + TINY
    scaled_weight = weight / (gamma + kappa)
    decay_less_one = _expm1(-gamma * s)
    h = decay_less_one / -gamma
    x = variance * (u / 2 - scaled_weight) * h - TINY
    h_log, shrink = h * _log1p(x) / x, 1 / (1 + x)
    decay = (1 + decay_less_one) * shrink
    a = later.a + pull * (2 * scaled_weight * (h_log - s) - u * h_log)
    # Under a negative weight b runs to minus infinity when 1 + x first passes through zero.
    if weight.imag == 0 and weight.real < 0:
        omega = abs(gamma.imag)
        if omega * s / 2 >= atan2(omega, -kappa - variance * u.real) if omega else x.real <= -1:
            a += np.inf
    return _Coefficients(
        a=a,
        b=u * decay + (u * variance * scaled_weight + weight) * h * shrink,
        mean_a=later.mean_a + later.mean_b * pull * h * shrink,
        mean_b=later.mean_b * decay * shrink,
    )


@kernel
def _expm1(z: Any) -> Any:
    """exp(z) - 1. NumPy's complex `expm1` and `log1p` lose a small argument's digits."""
    if isinstance(z, float):
        return expm1(z)
    else:  # noqa: RET505
        return complex(expm1(z.real) * cos(z.imag) - 2 * sin(z.imag / 2) ** 2, exp(z.real) * sin(z.imag))


@kernel
def _log1p(z: Any) -> Any:
    if isinstance(z, float):
        return np.log1p(z)
    else:  # noqa: RET505
        return (
            complex(log1p(z.real * (2 + z.real) + z.imag**2) / 2, atan2(z.imag, 1 + z.real))
            if abs(z) < 0.5
            else np.log(1 + z)
        )
