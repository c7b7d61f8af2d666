"""Many bonds' prices under piecewise-flat rates and hazards, with recovery of par and a spread on the discount rate.

With Z(t) = P(t) S(t) exp(-spread t), the hazard h and the recovery R, the dirty price per unit of face is

    Σ coupon Z(t) + Z(T) + ∫ (R h + continuous coupon) Z(t) dt
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.instruments.bonds.flows import BondSchedule
from pricing_core.numerics.exponentials import decay_over_step
from pricing_core.numerics.kernels import kernel

# The spreads a year that a price may imply.
LOWEST_SPREAD, HIGHEST_SPREAD = -1.0, 100.0
_NEWTON_STEPS, _SPREAD_TOLERANCE = 100, 1e-14


class CashFlows(NamedTuple):
    """Bonds' remaining flows per unit of face, with times in years. Bond i's coupons ascend from `offsets[i]` on."""

    offsets: Ints
    times: Floats
    coupons: Floats
    # By bond.
    maturities: Floats
    continuous_coupons: Floats
    accrued: Floats

    @classmethod
    def of(cls, schedules: Sequence[BondSchedule | None]) -> "CashFlows":
        """None stands for a bond that has no flows left."""
        flows = [schedule.flows for schedule in schedules if schedule]
        by_bond = np.zeros((4, len(schedules)))
        for column, schedule in zip(by_bond.T, schedules, strict=True):
            if schedule:
                maturities, times, _, _, continuous_coupon = schedule.flows
                column[:] = times.size, maturities[0], continuous_coupon, schedule.accrued
        times = np.concatenate([np.empty(0), *(bond.times[::-1] for bond in flows)])
        coupons = np.concatenate([np.empty(0), *(bond.amounts[::-1] for bond in flows)])
        return cls(np.append(0, by_bond[0].cumsum()).astype(np.int64), times, coupons, *by_bond[1:])

    @property
    def coupons_due(self) -> Floats:
        """By bond, the sum of its remaining coupons."""
        bonds = np.arange(self.maturities.size).repeat(np.diff(self.offsets))
        return np.bincount(bonds, self.coupons, self.maturities.size) + self.continuous_coupons * self.maturities


class PiecewiseRates(NamedTuple):
    """Piecewise-flat curves. A curve's `rates` each hold up to their `ends`, except that its last goes on."""

    ends: Floats
    rates: Floats
    # For each bond, its curve's pieces are those from `firsts` up to `stops`. Without any, the rate is 0.
    firsts: Ints
    stops: Ints


class RiskyBonds(NamedTuple):
    """Some of the bonds of a table of cash flows, each with its curves and its recovery."""

    flows: CashFlows
    bonds: Ints
    forwards: PiecewiseRates
    hazards: PiecewiseRates
    recoveries: Floats

    def dirty_prices(self, spreads: Floats) -> Floats:
        return _prices_and_derivatives(self, spreads)[0]

    def implied_spreads(self, dirty_prices: Floats) -> Floats:
        """For prices between those at the highest and the lowest spread.

        The log of a price is convex and falling in the spread, so Newton's method converges from any start.
        """
        spreads = np.zeros(self.bonds.size)
        for _ in range(_NEWTON_STEPS):
            prices, derivatives = _prices_and_derivatives(self, spreads)
            steps = np.log(dirty_prices / prices) * prices / derivatives
            spreads = np.clip(spreads + steps, LOWEST_SPREAD, HIGHEST_SPREAD)
            if not (np.abs(steps) > _SPREAD_TOLERANCE * (1 + np.abs(spreads) + prices / -derivatives)).any():
                break
        return spreads


@kernel
def _prices_and_derivatives(priced: RiskyBonds, spreads: Floats) -> tuple[Floats, Floats]:
    """Each bond's dirty price, and its derivative in the spread. A step ends at each coupon and at each knot."""
    flows, forwards, hazards = priced.flows, priced.forwards, priced.hazards
    prices, derivatives = np.zeros(spreads.size), np.zeros(spreads.size)
    for place, bond in enumerate(priced.bonds):
        flow, forward_piece, hazard_piece = flows.offsets[bond], forwards.firsts[place], hazards.firsts[place]
        time, maturity, risky_discount = 0.0, flows.maturities[bond], 1.0
        price = timed_price = 0.0
        while time < maturity:
            forward_end = forwards.ends[forward_piece] if forward_piece < forwards.stops[place] - 1 else np.inf
            hazard_end = hazards.ends[hazard_piece] if hazard_piece < hazards.stops[place] - 1 else np.inf
            payment_time = flows.times[flow] if flow < flows.offsets[bond + 1] else np.inf
            hazard = hazards.rates[hazard_piece] if hazard_piece < hazards.stops[place] else 0.0
            end = min(forward_end, hazard_end, payment_time, maturity)
            length = end - time
            decay = decay_over_step((forwards.rates[forward_piece] + hazard + spreads[place]) * length)
            running = (priced.recoveries[place] * hazard + flows.continuous_coupons[bond]) * risky_discount * length
            price += running * decay.zeroth
            timed_price += running * (time * decay.zeroth + length * decay.first)
            time, risky_discount = end, risky_discount * decay.at_end
            if end == payment_time:
                price += flows.coupons[flow] * risky_discount
                timed_price += flows.coupons[flow] * risky_discount * time
                flow += 1
            forward_piece += end == forward_end
            hazard_piece += end == hazard_end
        prices[place], derivatives[place] = price + risky_discount, -(timed_price + risky_discount * maturity)
    return prices, derivatives
