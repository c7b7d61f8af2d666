"""The integral of a simulated process over each step, from its values at the step's ends."""

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.numerics.quadrature import panel_rule
from pricing_core.processes.dynamics import Dynamics


class PathIntegrals:
    """The trapezoidal rule, corrected so that its mean is exact on each step between `times`.

    A process that cannot be negative is corrected by a factor, since a fixed amount could carry a path near
    zero below it.
    """

    def __init__(self, dynamics: Dynamics, times: Floats):
        nodes, weights = panel_rule(times, 8)
        exact = (dynamics.moments(nodes.ravel())[0].reshape(nodes.shape) * weights).sum(axis=1)
        # The process may jump at a knot, so a step starts just after it.
        at_starts, at_ends = (dynamics.moments(t)[0] for t in (np.nextafter(times[:-1], np.inf), times[1:]))
        self._half_widths = np.diff(times) / 2
        trapezoids = (at_starts + at_ends) * self._half_widths
        self._additions = np.zeros(exact.size)
        if dynamics.can_be_negative:
            self._additions = exact - trapezoids
        else:
            # A mean of zero, or one beyond a float, says nothing about the rule.
            factors = exact / trapezoids
            self._half_widths = self._half_widths * np.where(np.isfinite(factors) & (factors > 0), factors, 1)

    def over(self, step: int, before: Floats, after: Floats) -> Floats:
        return np.asarray((before + after) * self._half_widths[step] + self._additions[step])
