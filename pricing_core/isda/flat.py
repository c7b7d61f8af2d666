"""Flat hazard curves: the market's way between a quoted spread and an upfront."""

from collections.abc import Callable

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.curves.flat_forward import NO_KNOTS, Discounting
from pricing_core.isda.legs import HazardLegs, Legs
from pricing_core.isda.schedule import Schedules
from pricing_core.numerics.roots import solve_increasing

# Default within 30 microseconds: as good as infinite for any price.
INFINITE_HAZARD = 1e12
# A value per unit notional that is zero but for rounding.
ROUNDING = 1e-14

_CELLS_A_PASS = 50_000


def solve_hazards(gap: Callable[[Floats], tuple[Floats, Floats]], guess: Floats) -> Floats:
    """The hazards at which `gap`, returning values and slopes, is zero. The search runs on ln(1 + hazard)."""

    def gap_of_log(log: Floats) -> tuple[Floats, Floats]:
        hazards = np.expm1(log)
        values, slopes = gap(hazards)
        return values, slopes * (1 + hazards)

    return np.expm1(solve_increasing(gap_of_log, np.log1p(guess), 0.0, float(np.log1p(INFINITE_HAZARD))))


class FlatCurves:
    """Many contracts, each on a flat hazard of its own. `contract` says which schedule each one has."""

    def __init__(self, schedules: Schedules, discounting: Discounting):
        self._legs = HazardLegs(schedules, discounting, NO_KNOTS)
        self.weights = self._legs.weights
        self._extremes = self._legs(np.array([[0.0], [INFINITE_HAZARD]]))

    def legs(self, contract: Ints, hazards: Floats, *, slopes: bool = False, rate_slope: bool = False) -> Legs:
        """Shaped (layer, contract), with the layers of `HazardLegs`."""
        result = np.empty((2, 1 + slopes + rate_slope, hazards.size))
        size = max(_CELLS_A_PASS // self.weights.times.size, 1)
        for start in range(0, hazards.size, size):
            part = slice(start, start + size)
            legs = self._legs(hazards[part, None], slopes=slopes, rate_slope=rate_slope)
            own = np.arange(contract[part].size), contract[part]
            result[:, :, part] = legs.protection[:, *own], legs.annuity[:, *own]
        return Legs(*result)

    def extremes(self, contract: Ints) -> Legs:
        """The legs at a hazard of zero and of infinity, shaped (2, contract)."""
        return Legs(self._extremes.protection[0][:, contract], self._extremes.annuity[0][:, contract])

    def hazards(self, contract: Ints, loss: Floats, coupon: Floats, value: Floats) -> Floats:
        """The flat hazards that give each contract its clean `value`; NaN where none does."""
        extremes = self.extremes(contract)
        lowest, highest = extremes.value(loss, coupon)
        hazards = np.where(np.abs(value - lowest) <= ROUNDING, 0.0, np.nan)
        inside = (value > lowest + ROUNDING) & (value < highest)
        if inside.any():
            contract, loss, coupon, value = contract[inside], loss[inside], coupon[inside], value[inside]

            def gap(hazard: Floats) -> tuple[Floats, Floats]:
                values, slopes = self.legs(contract, hazard, slopes=True).value(loss, coupon)
                return values - value, slopes

            spread = coupon + value / extremes.annuity[0, inside]
            hazards[inside] = solve_hazards(gap, np.maximum(spread / (loss + 1e-9), 0))
        return hazards

    def quoted_spreads(self, contract: Ints, loss: Floats, coupon: Floats, value: Floats) -> Floats:
        """The par spreads of those flat curves; NaN where there is none."""
        legs = self.legs(contract, self.hazards(contract, loss, coupon, value))
        return np.asarray(loss * legs.protection[0] / legs.annuity[0])
