"""A rate that is constant between knots: the form that every curve takes once it is built."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import Protocol

import numpy as np

from pricing_core.base.arrays import Floats

NO_KNOTS: Floats = np.empty(0)


class Discounting(Protocol):
    """Riskless discounting: P(t) = exp(-integral(t)), smooth between its knots."""

    @property
    def knots(self) -> Floats: ...

    @property
    def is_piecewise_flat(self) -> bool: ...

    @property
    def curve(self) -> "FlatForward":
        """The forward rates, if they are piecewise flat."""

    @property
    def currency(self) -> str | None: ...

    @property
    def holidays(self) -> frozenset[date]:
        """The currency's holidays, which join the request's in the schedules of standard contracts."""

    def integral(self, t: Floats) -> Floats: ...


class FlatForward:
    """A piecewise-flat rate: `rates[i]` holds up to and including `knots[i]`, and a last rate after them."""

    def __init__(self, knots: Sequence[float] | Floats, rates: Sequence[float] | Floats):
        self.knots = np.asarray(knots, dtype=float)
        self.rates = np.asarray(rates, dtype=float)

    @cached_property
    def _starts(self) -> Floats:
        return np.concatenate(([0.0], self.knots))

    @cached_property
    def _integrals(self) -> Floats:
        """The integral up to each piece's start."""
        return np.concatenate(([0.0], (self.rates[:-1] * (self.knots - self._starts[:-1])).cumsum()))

    def rate(self, t: Floats) -> Floats:
        return self.rates[self.knots.searchsorted(t)]

    def integral(self, t: Floats) -> Floats:
        if not self.knots.size:
            return np.asarray(self.rates[0] * t)
        piece = self.knots.searchsorted(t)
        return np.asarray(self._integrals[piece] + self.rates[piece] * (t - self._starts[piece]))

    def shifted(self, change: float | Floats) -> "FlatForward":
        return FlatForward(self.knots, self.rates + change)

    def plus(self, other: "FlatForward") -> "FlatForward":
        """The sum of two curves, with the knots of both."""
        knots = np.union1d(self.knots, other.knots)
        ends = np.append(knots, np.inf)
        return FlatForward(knots, self.rate(ends) + other.rate(ends))

    def after(self, time: float) -> "FlatForward":
        """What is left of the curve at `time`, with its times counted from then."""
        if not self.knots.size:
            return self
        past = self.knots.searchsorted(time, "right")
        return FlatForward(self.knots[past:] - time, self.rates[past:])


ZERO_CURVE = FlatForward(NO_KNOTS, [0.0])


def time_in_pieces(knots: Floats, t: Floats) -> Floats:
    """How long each piece has lasted by each time, shaped (piece, time): the integral's derivatives."""
    starts = np.concatenate(([0.0], knots))[:, None]
    ends = np.concatenate((knots, [np.inf]))[:, None]
    return np.asarray(np.maximum(np.minimum(t, ends) - starts, 0))
