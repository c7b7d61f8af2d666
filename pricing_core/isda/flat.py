"""Flat hazard curves: the market's way between a quoted spread and an upfront."""

from collections.abc import Callable

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.curves.flat_forward import NO_KNOTS, Discounting
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.isda.legs import HazardLegs, Legs
from pricing_core.isda.schedule import ACCRUAL_BASIS, Schedules
from pricing_core.numerics.roots import solve_increasing

# Default within 30 microseconds: as good as infinite for any price.
INFINITE_HAZARD = 1e12
# A value per unit notional that is zero but for rounding.
ROUNDING = 1e-13
_LADDER = np.array([0, 0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.3, 1.7, 2.5, 4, 10, 100, INFINITE_HAZARD])

_CELLS_A_PASS = 20_000
_NEWTON_STEPS = 7


def is_settled(hazards: Floats, step: Floats) -> Bools:
    """Whether this Newton step is the last: it leaves an error of about its square, and no negative hazard."""
    return (np.abs(step) <= 3e-8) & (hazards + step >= 0)


def solve_hazards(gap: Callable[[Floats], tuple[Floats, Floats]], count: int) -> tuple[Floats, Floats]:
    """The lowest hazards at which `gap`, returning values and slopes, is zero; NaN where there is none.

    Also the hazards at which it is highest. That is at infinity, unless negative rates make a late default
    worth more than an early one.
    """

    def gap_of_log(log: Floats) -> tuple[Floats, Floats]:
        hazards = np.expm1(log)
        values, slopes = gap(hazards)
        return values, slopes * (1 + hazards)

    def turn(log: Floats) -> tuple[Floats, Floats]:
        return -gap_of_log(log)[1], np.full(count, np.nan)

    logs = np.log1p(_LADDER)[:, None].repeat(count, axis=1)
    gaps, each = np.array([gap_of_log(log)[0] for log in logs]), np.arange(count)
    peak = len(logs) - 1 - (gaps >= gaps.max(axis=0) - ROUNDING)[::-1].argmax(axis=0)
    if (is_short := (gaps.max(axis=0) <= 0) & (peak > 0) & (peak < len(logs) - 1)).any():
        low, middle, high = (logs[peak + side * is_short, each] for side in (-1, 0, 1))
        logs[peak, each] = solve_increasing(turn, middle, low, high)
        gaps[peak, each] = gap_of_log(logs[peak, each])[0]
    at_zero = np.abs(gaps[0]) <= ROUNDING
    # Near certain default the value stands still, and may match only to rounding.
    crosses = (gaps > 0).any(axis=0)
    above = np.where(at_zero, 0, (gaps > np.where(crosses, 0, -ROUNDING)).argmax(axis=0))
    low, high = logs[np.maximum(above - 1, 0), each], logs[above, each]
    hazards = np.expm1(solve_increasing(gap_of_log, low, low, high))
    return np.where(at_zero | (above > 0), hazards, np.nan), np.expm1(logs[peak, each])


class FlatCurves:
    """Many contracts, each on a flat hazard of its own. `contract` says which schedule each one has."""

    def __init__(self, legs: HazardLegs):
        self._legs = legs.flat()
        self.weights = legs.weights

    @classmethod
    def of(cls, schedules: Schedules, discounting: Discounting) -> "FlatCurves":
        return cls(HazardLegs(schedules, discounting, NO_KNOTS))

    def legs(self, contract: Ints, hazards: Floats, *, slopes: bool = False, rate_slope: bool = False) -> Legs:
        """Shaped (layer, contract), with the layers of `HazardLegs`."""
        size = max(_CELLS_A_PASS // self.weights.times.size, 1)
        if hazards.size > size:
            parts = [slice(start, start + size) for start in range(0, hazards.size, size)]
            legs = [self.legs(contract[part], hazards[part], slopes=slopes, rate_slope=rate_slope) for part in parts]
            return Legs(*np.concatenate(legs, axis=2))
        protection, annuity = self._legs(hazards[:, None], slopes=slopes, rate_slope=rate_slope)
        if hazards.size == 1:
            return Legs(protection[:, :, contract[0]], annuity[:, :, contract[0]])
        own = np.arange(hazards.size)
        return Legs(protection[:, own, contract], annuity[:, own, contract])

    def solve(
        self, contract: Ints, loss: Floats, coupon: Floats, value: Floats, near: Floats | None = None
    ) -> tuple[Floats, Legs]:
        """The flat hazards that give each contract its clean `value`, and its legs there; NaN where none does.

        `near` is a spread close to the answer. Plain Newton steps settle ordinary contracts.
        """
        spread = coupon + value / self._legs.schedules.years[contract] if near is None else near
        hazards = np.fmax(spread / loss, 0) * (DAYS_A_YEAR / ACCRUAL_BASIS)
        for _ in range(_NEWTON_STEPS):
            legs = self.legs(contract, hazards, slopes=True)
            values, slopes = legs.value(loss, coupon)
            step = (value - values) / slopes
            settled = is_settled(hazards, step) & (slopes > 0)
            if settled.all():
                return hazards + step, Legs(*(leg[0] + step * leg[1] for leg in legs))
            hazards = np.fmin(np.fmax(hazards + step, 0), INFINITE_HAZARD)
        rest = ~settled
        hazards[rest] = self._bracketed(contract[rest], loss[rest], coupon[rest], value[rest])
        return hazards, Legs(*(leg[0] for leg in self.legs(contract, hazards)))

    def _bracketed(self, contract: Ints, loss: Floats, coupon: Floats, value: Floats) -> Floats:
        def gap(hazards: Floats) -> tuple[Floats, Floats]:
            values, slopes = self.legs(contract, hazards, slopes=True).value(loss, coupon)
            return values - value, slopes

        return solve_hazards(gap, value.size)[0]

    def quoted_spreads(
        self, contract: Ints, loss: Floats, coupon: Floats, value: Floats, near: Floats | None = None
    ) -> Floats:
        """The par spreads of those flat curves; NaN where there is none."""
        _, legs = self.solve(contract, loss, coupon, value, near)
        return loss * legs.protection / legs.annuity

    def values(self, contract: Ints, loss: Floats, coupon: Floats, quoted_spread: Floats) -> tuple[Floats, Floats]:
        """The other way: the flat hazards of quoted spreads, and the contracts' clean values on them."""
        hazards, legs = self.solve(contract, loss, quoted_spread, np.zeros(contract.size))
        return hazards, legs.value(loss, coupon)
