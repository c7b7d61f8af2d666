"""The weighted density of a lognormal process, carried forwards in time on a grid.

Write x(t) = median(t) exp(sigma z), where dz = -kappa z dt + dW starts at 0. A step applies half of the weight
exp(-w x dt), moves z by its exact normal transition, and applies the other half. The transition is a sum over
even nodes, which converges geometrically; every term is positive, so a tiny survival keeps its digits.
"""

from math import ceil, exp, pi, sqrt
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints, Numbers
from pricing_core.numerics.kernels import kernel

# In standard deviations of one step: the distance between nodes, and how far a step reaches.
SPACING = 0.7
_STEP_REACH = 9.0


class Nodes(NamedTuple):
    """z = `spacing` times each whole number from `first`, `size` of them."""

    first: int
    size: int
    spacing: float

    @property
    def values(self) -> Floats:
        return self.spacing * np.arange(self.first, self.first + self.size, dtype=float)


class Transition(NamedTuple):
    """A banded transition matrix: source node j moves to node `firsts[j] + k` with `probabilities[j, k]`."""

    firsts: Ints
    probabilities: Floats


class Samples(NamedTuple):
    """The log of the weight gained since the first time, and the weighted mean of x; shaped (weight, time)."""

    log: Numbers
    mean: Numbers


def band_width(target: Nodes, deviation: float) -> int:
    return min(2 * ceil(_STEP_REACH * deviation / target.spacing) + 1, target.size)


def transition(source: Nodes, target: Nodes, decay: float, deviation: float) -> Transition:
    """The transition in which z' is normal around `decay` z. Mass that leaves the target's nodes is dropped."""
    return _normal_band(decay * source.values, target.values, target.spacing, deviation, band_width(target, deviation))


@kernel
def _normal_band(centres: Floats, nodes: Floats, spacing: float, deviation: float, width: int) -> Transition:
    firsts, probabilities = np.empty(centres.size, dtype=np.int64), np.empty((centres.size, width))
    for j in range(centres.size):
        firsts[j] = min(max(round((centres[j] - nodes[0]) / spacing) - width // 2, 0), nodes.size - width)
        for k in range(width):
            shock = (nodes[firsts[j] + k] - centres[j]) / deviation
            probabilities[j, k] = exp(-shock * shock / 2) * spacing / (deviation * sqrt(2 * pi))
    return Transition(firsts, probabilities)


class Move(NamedTuple):
    """One step's transition, and x over its median on the nodes that it leads to."""

    transition: Transition
    ratios: Floats


@kernel
def march(
    densities: Numbers,
    weights: Numbers,
    first_ratios: Floats,
    moves: tuple[Move, Move, Move],
    medians: Floats,
    step: float,
    steps_per_sample: int,
) -> tuple[Samples, Numbers]:
    """Steps the densities evenly through the times of `medians`. Returns samples, and the last densities with sum 1.

    The moves are those of the first step, of all between, and of the last.
    """
    entering, inner, leaving = moves
    shape = (weights.size, (medians.size - 1) // steps_per_sample + 1)
    samples = Samples(np.zeros(shape, densities.dtype), np.zeros(shape, densities.dtype))
    last = np.empty((weights.size, leaving.ratios.size), densities.dtype)
    for row in range(weights.size):
        weight, density, log = weights[row], densities[row], 0 * weights[row]
        samples.mean[row, 0] = medians[0] * (density * first_ratios).sum()
        # The median's own weight is kept apart, in the log, so that the density stays within a float.
        half = np.exp(-weight * step / 2 * medians[0] * (first_ratios - 1))
        for k in range(1, medians.size):
            transition, ratios = entering if k == 1 else inner if k < medians.size - 1 else leaving
            density = _moved(density * half, transition, ratios.size)
            half = np.exp(-weight * step / 2 * medians[k] * (ratios - 1))
            density *= half
            total = density.sum()
            density *= 1 / total
            log += np.log(total) - weight * step * (medians[k - 1] + medians[k]) / 2
            if k % steps_per_sample == 0:
                samples.log[row, k // steps_per_sample] = log
                samples.mean[row, k // steps_per_sample] = medians[k] * (density * ratios).sum()
        last[row] = density
    return samples, last


@kernel
def _moved(density: Numbers, move: Transition, size: int) -> Numbers:
    moved = np.zeros(size, density.dtype)
    for j in range(density.size):
        probabilities, target = move.probabilities[j], moved[move.firsts[j] :]
        for k in range(probabilities.size):
            target[k] += density[j] * probabilities[k]
    return moved
