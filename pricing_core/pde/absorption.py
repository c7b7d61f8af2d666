"""A barrier that is watched continuously: the value is zero on it, and it may fall anywhere between the nodes."""

from math import sqrt

import numpy as np
from scipy.special import boxcox

from pricing_core.base.arrays import Floats
from pricing_core.numerics.finite_differences import ABOVE, BELOW, ITSELF, interpolate
from pricing_core.pde.grid import TimeStep, feller_ratio


class Absorption:
    """The barrier on the grid during one step. `beyond` is negative at the nodes that have not reached it."""

    def __init__(self, nodes: Floats, beyond: Floats, step: TimeStep):
        self._nodes, self._step, self.alive = nodes, step, beyond < 0
        self._zeros = _zeros(nodes, beyond)
        is_low = bool(self._zeros) and not self.alive[0]
        self._feller_ratio = feller_ratio(nodes, step.drift, step.variance) if is_low else np.inf

    def operator(self) -> Floats:
        """The step's operator, in which a neighbour across the barrier is replaced by the line through its zero."""
        nodes, operator = self._nodes, self._step.operator * self.alive
        for zero in self._zeros:
            above = int(nodes.searchsorted(zero, "right"))
            below = int(nodes.searchsorted(zero, "left")) - 1
            for node, band, neighbour in ((below, ABOVE, below + 1), (above, BELOW, above - 1)):
                if 0 <= node < nodes.size and self.alive[node]:
                    ghost = max(1 - (nodes[neighbour] - nodes[node]) / (zero - nodes[node]), -1e8)
                    operator[ITSELF, node] += operator[band, node] * ghost
                    operator[band, node] = 0
        if self._feller_ratio < np.inf:
            self._fit_to_the_origin(operator, self._feller_ratio)
        return operator

    def _fit_to_the_origin(self, operator: Floats, feller_ratio: float) -> None:
        """Refits the operator near x = 0, with weights that are exact for 1, x and x^(1 - ratio).

        Where the variance vanishes like x, the value leaves a low barrier like that power, which no parabola follows.
        From a ratio of 1, no weight is left on x = 0.
        """
        first = int(self.alive.argmax())
        rows, power = slice(first, self._nodes.size - 1), min(max(1 - feller_ratio, -4), 0.999)
        if first >= rows.stop or not self.alive[first:].all():
            return
        x, drift, variance = self._nodes[rows], self._step.drift[rows], self._step.variance[rows]
        down, up = np.append(min(self._zeros[0], x[0] * (1 - 1e-8)), x[:-1]) - x, self._nodes[first + 1 :] - x
        bend_down, bend_up = (boxcox(1 + gap / x, power) - gap / x for gap in (down, up))
        bend = variance / 2 * (power - 1) / x**2
        on_below = (bend - drift * bend_up / up) / (bend_down - down * bend_up / up)
        on_above = (drift - on_below * down) / up
        operator[:, rows] = on_below, self._step.operator[:, rows].sum(axis=0) - on_below - on_above, on_above
        operator[BELOW, first] = 0

    def value_at(self, values: Floats, point: float) -> float:
        """Interpolates from the nodes on this side of the barrier and its zero, since the value has a kink there."""
        nodes, zeros = self._nodes, np.array(self._zeros)
        lower, upper = zeros[zeros <= point].max(initial=-np.inf), zeros[zeros > point].min(initial=np.inf)
        margin = 0.1 * np.gradient(nodes)
        is_inside = self.alive & (nodes > lower + margin) & (nodes < upper - margin)
        if not is_inside.any():
            return 0.0
        is_out_of_reach = lower == 0 and 1 <= self._feller_ratio < np.inf
        ends = np.array([end for end in (lower, upper) if np.isfinite(end) and not (is_out_of_reach and end == 0)])
        places = np.concatenate((nodes[is_inside], ends))
        order = places.argsort()
        return interpolate(places[order], np.append(values[is_inside], np.zeros(ends.size))[order], point)


def _zeros(nodes: Floats, beyond: Floats) -> list[float]:
    """Where the barrier lies, in ascending order."""
    alive, zeros = beyond < 0, []
    for left in np.flatnonzero(alive[1:] != alive[:-1]).tolist():
        low, high = nodes[left : left + 2]
        line = low + (high - low) * beyond[left] / (beyond[left] - beyond[left + 1])
        inside = [root for root in _parabola_roots(nodes, beyond, left) if low < root < high]
        zeros.append(inside[0] if inside and beyond[left] * beyond[left + 1] else line)
    # A level that turns, as a square does at zero, can reach the barrier between two nodes that have not.
    if alive.all() and 0 < (nearest := int(beyond.argmax())) < nodes.size - 1:
        roots = _parabola_roots(nodes, beyond, nearest)
        zeros = [root for root in roots if nodes[nearest - 1] < root < nodes[nearest + 1]]
    return zeros


def _parabola_roots(nodes: Floats, values: Floats, middle: int) -> list[float]:
    """The roots of the parabola through a node and its neighbours. A double root is listed twice."""
    middle = min(max(middle, 1), nodes.size - 2)
    (left, centre, right), (on_left, value, on_right) = nodes[middle - 1 : middle + 2], values[middle - 1 : middle + 2]
    gradient_below, gradient_above = (value - on_left) / (centre - left), (on_right - value) / (right - centre)
    curvature = (gradient_above - gradient_below) / (right - left)
    gradient = gradient_below + curvature * (centre - left)
    discriminant = gradient**2 - 4 * curvature * value
    if not (curvature and gradient) or discriminant < -1e-9 * gradient**2:
        return []
    # This form does not cancel where the parabola is nearly a line.
    q = -(gradient + np.sign(gradient) * sqrt(max(discriminant, 0))) / 2
    return sorted([centre + value / q, centre + q / curvature])
