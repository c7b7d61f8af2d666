"""A discount curve as seen from a later time."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.curves.flat_forward import Discounting, FlatForward

# Where forward rates are smooth, they count as flat over this many years.
_FLAT_STEP = 1 / 104


@dataclass(frozen=True)
class ForwardRates:
    """P(`start` + t) / P(`start`), as a `Discounting`."""

    today: Discounting
    start: float

    @property
    def knots(self) -> Floats:
        return self.today.knots[self.today.knots > self.start] - self.start

    @property
    def is_piecewise_flat(self) -> bool:
        return self.today.is_piecewise_flat

    @property
    def curve(self) -> FlatForward:
        return self.today.curve.after(self.start)

    @property
    def currency(self) -> str | None:
        return self.today.currency

    @property
    def holidays(self) -> frozenset[date]:
        return self.today.holidays

    def integral(self, t: Floats) -> Floats:
        integrals = self.today.integral(self.start + np.append(0.0, t))
        return np.asarray(integrals[1:] - integrals[0])

    def cuts(self, end: float) -> Floats:
        """Times from 0 to `end`, between which the forward rate is flat, or as good as flat."""
        smooth = [0.0] if self.is_piecewise_flat else np.arange(0, end, _FLAT_STEP)
        return np.unique(np.concatenate((smooth, self.knots[self.knots < end], [end])))
