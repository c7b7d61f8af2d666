"""Means over the cells of a grid, which keep a kink or a step from spoiling the order of convergence."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats

_PARTS = 6
_SHARES = np.arange(_PARTS) / _PARTS
# Lagrange's cubic through the nodes -1, 0, 1 and 2, at those shares of the way from 0 to 1.
_CUBIC = np.linalg.solve(np.vander(np.arange(-1.0, 3)).T, np.vander(_SHARES, 4).T)
_RISING = (_SHARES + 0.5 / _PARTS) / _PARTS


class Slices(NamedTuple):
    """Each gap between two nodes, cut into equal parts: a smooth function's values at their ends."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, values: Floats, least_width: float | Floats = 0.0) -> "Slices":
        """The slices of these node values. `least_width`, by node, widens them for a function that moves with time."""
        padded = np.concatenate((values[1:2], values, values[-2:-1]))
        around = np.column_stack((padded[:-3], padded[1:-2], padded[2:-1], padded[3:]))
        # As differences from the node, a constant stays exact.
        ends = np.append(values[:-1, None] + (around - values[:-1, None]) @ _CUBIC, values[-1])
        widths = np.abs(np.broadcast_to(least_width, values.shape)[1:]).repeat(_PARTS)
        middles, halves = (ends[1:] + ends[:-1]) / 2, np.maximum(np.abs(np.diff(ends)), widths) / 2
        return cls(middles - halves, middles + halves)

    @staticmethod
    def node_means(slice_means: Floats) -> Floats:
        """Each node's mean, under the hat that peaks on it. Unlike a flat mean over its cell, that leaves an
        error which is the same wherever in the cell a step falls."""
        gaps = slice_means.reshape(-1, _PARTS)
        from_below, from_above = gaps @ _RISING, gaps @ _RISING[::-1]
        return np.concatenate((2 * from_above[:1], from_below[:-1] + from_above[1:], 2 * from_below[-1:]))


def share_negative(values: Floats) -> Floats:
    """The share of each node's surroundings in which the values are below zero."""
    low, high = Slices.of(values)
    return Slices.node_means(np.where(high > low, np.clip(-low / (high - low), 0, 1), low < 0))


def smoothed_positive_part(values: Floats) -> Floats:
    """max(values, 0), averaged over each cell: the error then shrinks evenly wherever the kink falls."""
    spans = np.full(values.size, 1e-300)
    spans[1:-1] += np.abs(values[2:] - values[:-2]) / 2
    return np.where(np.abs(values) < spans / 2, (values + spans / 2) ** 2 / (2 * spans), np.maximum(values, 0))
