"""One-dimensional parabolic equations on uneven grids, stepped backwards by TR-BDF2.

A tridiagonal operator is an array shaped (3, node): each row's weights on the node below, itself and above.
"""

from math import sqrt

import numpy as np
from scipy.linalg.lapack import dgttrf, dgttrs

from pricing_core.base.arrays import Floats

# With this split both stages of the scheme solve with the same matrix.
_IMPLICIT = 1 - sqrt(0.5)
_STAGE = (1 + sqrt(2)) / 2


def stretched_grid(low: float, high: float, centre: float, width: float, cells: int) -> Floats:
    """Nodes from `low` to `high` that are densest within `width` of `centre`."""
    nodes = centre + width * np.sinh(
        np.linspace(np.arcsinh((low - centre) / width), np.arcsinh((high - centre) / width), cells + 1)
    )
    nodes[0], nodes[-1] = low, high
    return np.asarray(nodes)


def derivative_operators(nodes: Floats) -> tuple[Floats, Floats]:
    """The first and second derivative. At each end the first looks inwards and the second is left out."""
    gaps = np.diff(nodes)
    below, above = gaps[:-1], gaps[1:]
    first, second = np.zeros((2, 3, nodes.size))
    first[0, 1:-1], first[2, 1:-1] = -above / (below * (below + above)), below / (above * (below + above))
    second[0, 1:-1], second[2, 1:-1] = 2 / (below * (below + above)), 2 / (above * (below + above))
    first[2, 0], first[0, -1] = 1 / gaps[0], -1 / gaps[-1]
    first[1], second[1] = -first[0] - first[2], -second[0] - second[2]
    return first, second


def step_back(operator: Floats, values: Floats, source: Floats, width: float) -> Floats:
    """One step of V_t + operator V + source = 0, for values shaped (column, node).

    The scheme is of second order and, unlike Crank-Nicolson, damps the wiggles that a kink sets off.
    """
    matrix = -_IMPLICIT * width * operator
    factors = dgttrf(matrix[0, 1:], matrix[1] + 1, matrix[2, :-1])[:5]
    push = _IMPLICIT * width * source
    # The trapezoidal stage, by way of its midpoint; then the backward-difference stage.
    midpoint = dgttrs(*factors, (values + push).T)[0].T
    return np.asarray(dgttrs(*factors, (values + 2 * _STAGE * (midpoint - values) + push).T)[0].T)


def interpolate(nodes: Floats, values: Floats, point: float) -> float:
    """By the cubic through the four nearest nodes."""
    start = max(min(int(nodes.searchsorted(point)) - 2, nodes.size - 4), 0)
    near = nodes[start : start + 4].tolist()
    weights = [np.prod([(point - other) / (node - other) for other in near if other != node]) for node in near]
    return float(np.dot(weights, values[start : start + 4]))
