"""Many bonds' prices under piecewise-flat rates and hazards, with recovery of par and a spread on the discount rate.

With Z(t) = P(t) S(t) exp(-spread t), the hazard h, the recovery R and the face outstanding N, the dirty price is

    Σ (interest + principal) Z(t) + ∫ (R h + continuous coupon) N(t) Z(t) dt
"""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.numerics.exponentials import decay_over_step
from pricing_core.numerics.kernels import kernel

# The spreads a year that a price may imply.
LOWEST_SPREAD, HIGHEST_SPREAD = -1.0, 100.0
_NEWTON_STEPS, _SPREAD_TOLERANCE = 100, 1e-14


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
    """Each bond's dirty price, and its derivative in the spread. A step ends at each flow and at each knot."""
    flows, forwards, hazards = priced.flows, priced.forwards, priced.hazards
    prices, derivatives = np.zeros(spreads.size), np.zeros(spreads.size)
    for place, bond in enumerate(priced.bonds):
        flow, forward_piece, hazard_piece = flows.offsets[bond], forwards.firsts[place], hazards.firsts[place]
        time, risky_discount = 0.0, 1.0
        price = timed_price = 0.0
        while flow < flows.offsets[bond + 1]:
            forward_end = forwards.ends[forward_piece] if forward_piece < forwards.stops[place] - 1 else np.inf
            hazard_end = hazards.ends[hazard_piece] if hazard_piece < hazards.stops[place] - 1 else np.inf
            hazard = hazards.rates[hazard_piece] if hazard_piece < hazards.stops[place] else 0.0
            end = min(forward_end, hazard_end, flows.times[flow])
            length = end - time
            decay = decay_over_step((forwards.rates[forward_piece] + hazard + spreads[place]) * length)
            paid_a_year = (priced.recoveries[place] * hazard + flows.continuous_coupons[bond]) * flows.outstanding[flow]
            running = paid_a_year * risky_discount * length
            price += running * decay.zeroth
            timed_price += running * (time * decay.zeroth + length * decay.first)
            time, risky_discount = end, risky_discount * decay.at_end
            if not end < flows.times[flow]:
                payment = (flows.interest[flow] + flows.principal[flow]) * risky_discount
                price += payment
                timed_price += payment * time
                flow += 1
            forward_piece += end == forward_end
            hazard_piece += end == hazard_end
        prices[place], derivatives[place] = price, -timed_price
    return prices, derivatives


@kernel
def log_discounts_at(curves: PiecewiseRates, place: int, times: Floats) -> Floats:
    """Minus the integral of one bond's curve up to each of these ascending times."""
    logs, piece, start, at_start = np.zeros(times.size), curves.firsts[place], 0.0, 0.0
    if piece < curves.stops[place]:
        for point, time in enumerate(times):
            while piece < curves.stops[place] - 1 and curves.ends[piece] < time:
                at_start -= curves.rates[piece] * (curves.ends[piece] - start)
                start, piece = curves.ends[piece], piece + 1
            logs[point] = at_start - curves.rates[piece] * (time - start)
    return logs
