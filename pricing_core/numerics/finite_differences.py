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


def absorbing(operator: Floats, beyond: Floats) -> Floats:
    """The operator for a value that is zero where `beyond` is not negative.

    The boundary falls between nodes: a neighbour across it is replaced by the line through that zero.
    """
    alive = beyond < 0
    result = operator * alive
    for band, own, other in ((0, slice(1, None), slice(-1)), (2, slice(-1), slice(1, None))):
        edge = alive[own] & ~alive[other]
        ghost = np.maximum(beyond[other][edge] / beyond[own][edge], -1e8)
        result[1, own][edge] += result[band, own][edge] * ghost
        result[band, own][edge] = 0
    return np.asarray(result)


def cell_spans(values: Floats) -> Floats:
    """How much a smooth function changes across each node's cell."""
    spans = np.zeros(values.size)
    spans[1:-1] = np.abs(values[2:] - values[:-2]) / 2
    return spans + 1e-300


def smoothed_positive_part(values: Floats) -> Floats:
    """max(values, 0), averaged over each cell: the error then shrinks evenly wherever the kink falls."""
    spans = cell_spans(values)
    return np.where(np.abs(values) < spans / 2, (values + spans / 2) ** 2 / (2 * spans), np.maximum(values, 0))


def share_negative(values: Floats) -> Floats:
    """The share of each cell in which the values are below zero."""
    return np.clip(0.5 - values / cell_spans(values), 0, 1)


def interpolate(nodes: Floats, values: Floats, point: float) -> float:
    """By the cubic through the four nearest nodes."""
    start = max(min(int(nodes.searchsorted(point)) - 2, nodes.size - 4), 0)
    near = nodes[start : start + 4].tolist()
    weights = [np.prod([(point - other) / (node - other) for other in near if other != node]) for node in near]
    return float(np.dot(weights, values[start : start + 4]))
