"""One-dimensional parabolic equations on uneven grids, stepped backwards by TR-BDF2.

A tridiagonal operator is an array shaped (3, node): each row's weights on the node below, itself and above.
"""

from math import prod, sqrt

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.numerics.kernels import kernel, kernel_part

BELOW, ITSELF, ABOVE = range(3)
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
    first[BELOW, 1:-1], first[ABOVE, 1:-1] = -above / (below * (below + above)), below / (above * (below + above))
    second[BELOW, 1:-1], second[ABOVE, 1:-1] = 2 / (below * (below + above)), 2 / (above * (below + above))
    first[ABOVE, 0], first[BELOW, -1] = 1 / gaps[0], -1 / gaps[-1]
    first[ITSELF], second[ITSELF] = -first[BELOW] - first[ABOVE], -second[BELOW] - second[ABOVE]
    return first, second


def step_back(operator: Floats, values: Floats, source: Floats, width: float) -> Floats:
    """One step of V_t + operator V + source = 0, for values shaped (column, node).

    The scheme is of second order and, unlike Crank-Nicolson, damps the wiggles that a kink sets off.
    """
    sources = np.empty(values.shape)
    sources[:] = source
    return _stepped(np.ascontiguousarray(operator), np.ascontiguousarray(values), sources, float(width))


@kernel
def _stepped(operator: Floats, values: Floats, sources: Floats, width: float) -> Floats:
    """The trapezoidal stage, by way of its midpoint; then the backward-difference stage."""
    (columns, nodes), scale = values.shape, _IMPLICIT * width
    # The columns of a node lie side by side, so that they are solved together.
    stage, stepped = np.empty((nodes, columns)), np.empty((columns, nodes))
    for node in range(nodes):
        for column in range(columns):
            stage[node, column] = values[column, node] + scale * sources[column, node]
    inverse_pivots = _inverse_pivots(operator, scale)
    _solve(operator, scale, inverse_pivots, stage)
    for node in range(nodes):
        for column in range(columns):
            value = values[column, node]
            stage[node, column] = value + 2 * _STAGE * (stage[node, column] - value) + scale * sources[column, node]
    _solve(operator, scale, inverse_pivots, stage)
    for node in range(nodes):
        for column in range(columns):
            stepped[column, node] = stage[node, column]
    return stepped


@kernel
def _inverse_pivots(operator: Floats, scale: float) -> Floats:
    """Inverse pivots of 1 - scale · operator.

    No rows are swapped: under a strong drift the pivots only grow.
    """
    inverses = np.empty(operator.shape[1])
    inverses[0] = 1 / (1 - scale * operator[ITSELF, 0])
    for node in range(1, inverses.size):
        coupling = scale * operator[BELOW, node] * scale * operator[ABOVE, node - 1]
        inverses[node] = 1 / (1 - scale * operator[ITSELF, node] - coupling * inverses[node - 1])
    return inverses


@kernel_part
def _solve(operator: Floats, scale: float, inverse_pivots: Floats, sides: Floats) -> None:
    """Solves (1 - scale · operator) x = `sides` in place, by the Thomas algorithm."""
    nodes, columns = sides.shape
    for node in range(1, nodes):
        share = scale * operator[BELOW, node] * inverse_pivots[node - 1]
        for column in range(columns):
            sides[node, column] += share * sides[node - 1, column]
    for column in range(columns):
        sides[nodes - 1, column] *= inverse_pivots[nodes - 1]
    for node in range(nodes - 2, -1, -1):
        above, inverse = scale * operator[ABOVE, node], inverse_pivots[node]
        for column in range(columns):
            sides[node, column] = (sides[node, column] + above * sides[node + 1, column]) * inverse


def interpolate(nodes: Floats, values: Floats, point: float) -> float:
    weights = interpolation_weights(nodes, point)
    return float(weights[weights != 0] @ values[weights != 0])


def interpolation_weights(nodes: Floats, point: float) -> Floats:
    """The weight of each node in the cubic through the four that are nearest to `point`."""
    start = max(min(int(nodes.searchsorted(point)) - 2, nodes.size - 4), 0)
    near, weights = nodes[start : start + 4].tolist(), np.zeros(nodes.size)
    for index, node in enumerate(near, start):
        weights[index] = prod((point - other) / (node - other) for other in near if other != node)
    return weights
