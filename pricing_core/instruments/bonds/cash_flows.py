"""The one table of bonds' cash flows, which prices, yields, spreads and books all read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.dates.periods import PAYMENTS_A_YEAR, Frequency, roll_back


class CashFlows(NamedTuple):
    """Bonds' remaining flows, per unit of the face outstanding now. Bond i's ascend in time from `offsets[i]` on."""

    offsets: Ints
    # By flow: the years until it is paid, its two parts, and the face outstanding since the flow before.
    times: Floats
    interest: Floats
    principal: Floats
    outstanding: Floats
    # By bond. A continuous coupon is a rate a year, and is in no flow.
    accrued: Floats
    continuous_coupons: Floats

    @classmethod
    def merged(cls, parts: Sequence[tuple[Ints, "CashFlows"]], count: int) -> "CashFlows":
        """`count` bonds, from parts that each hold the bonds of some ascending numbers. The others have no flows."""
        accrued, continuous_coupons = np.zeros((2, count))
        owners, by_flow = [np.empty(0, np.int64)], [np.empty((4, 0))]
        for numbers, part in parts:
            accrued[numbers], continuous_coupons[numbers] = part.accrued, part.continuous_coupons
            owners.append(numbers[part.owners])
            by_flow.append(np.array([part.times, part.interest, part.principal, part.outstanding]))
        owner = np.concatenate(owners)
        times, interest, principal, outstanding = np.hstack(by_flow).take(owner.argsort(kind="stable"), axis=1)
        offsets = np.append(0, np.bincount(owner, minlength=count).cumsum())
        return cls(offsets, times, interest, principal, outstanding, accrued, continuous_coupons)

    @property
    def owners(self) -> Ints:
        """The number of each flow's bond."""
        return owners_of(self.offsets)

    @property
    def amounts(self) -> Floats:
        return self.interest + self.principal

    @property
    def maturities(self) -> Floats:
        """By bond, the years to its last flow; for bonds that each have one."""
        return self.times[self.offsets[1:] - 1]

    @property
    def face_changes(self) -> Floats:
        """By how much the face outstanding falls at each flow. A coupon in kind makes it rise."""
        changes = self.outstanding.copy()
        changes[:-1] -= self.outstanding[1:]
        changes[self.offsets[1:] - 1] = self.outstanding[self.offsets[1:] - 1]
        return changes

    def totals(self, by_flow: Floats) -> Floats:
        """By bond, the sum over its flows."""
        return np.asarray(np.bincount(self.owners, by_flow, self.accrued.size), float)


def owners_of(offsets: Ints) -> Ints:
    return np.arange(offsets.size - 1).repeat(offsets[1:] - offsets[:-1])


def level_flows(maturities: Floats, coupon: float = 0.0, frequency: Frequency = "continuous") -> CashFlows:
    """The flows of bullet bonds whose maturities are in years. The first coupon is whole."""
    count = maturities.size
    if frequency == "continuous" or not coupon:
        zeros, ones = np.zeros(count), np.ones(count)
        return CashFlows(np.arange(count + 1), maturities, zeros, ones, ones, zeros, zeros + coupon)
    # Periods come latest first.
    periods = roll_back(maturities[::-1], frequency)
    times, offsets = periods.ends[::-1].copy(), np.append(0, np.bincount(periods.contract)[::-1].cumsum())
    interest, principal = np.full(times.size, coupon / PAYMENTS_A_YEAR[frequency]), np.zeros(times.size)
    principal[offsets[1:] - 1] = 1
    accrued = interest[0] - coupon * times[offsets[:-1]]
    accrued[accrued <= 1e-14] = 0
    return CashFlows(offsets, times, interest, principal, np.ones(times.size), accrued, np.zeros(count))
