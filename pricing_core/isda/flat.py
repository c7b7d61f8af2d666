"""Flat hazard curves: the market's conversion between quoted spreads and upfronts, for many contracts at once."""

import numpy as np

from pricing_core.base.arrays import Floats, Ints, Records
from pricing_core.isda.bootstrap import quote_to_clean_value
from pricing_core.isda.contract import contract_maturing
from pricing_core.isda.legs import flat_hazard_legs, initial_legs, integrate_legs
from pricing_core.isda.solver import flat_hazard, flat_par_spread
from pricing_core.isda.timeline import Timeline
from pricing_core.numerics.kernels import kernel


@kernel
def quoted_spreads(timeline: Timeline, days: Ints, loss: float, coupons: Floats, clean_values: Floats) -> Floats:
    """The quoted spread of each contract from its clean value; NaN where no flat hazard gives that value."""
    spreads = np.zeros(days.size)
    for index, day in enumerate(days):
        contract = contract_maturing(timeline, day)
        hazard = flat_hazard(timeline.steps, contract, loss, coupons[index], clean_values[index])
        spreads[index] = flat_par_spread(timeline.steps, contract, loss, hazard)
    return spreads


@kernel
def clean_values(timeline: Timeline, quotes: Records, loss: float) -> Floats:
    """The clean value that each quote stands for, per unit notional."""
    values = np.zeros(quotes.size)
    for index, quote in enumerate(quotes):
        contract = contract_maturing(timeline, quote["day"])
        values[index] = quote_to_clean_value(timeline, contract, quote["kind"], quote["level"], quote["coupon"], loss)
    return values


@kernel
def flat_legs(timeline: Timeline, day: int, hazards: Floats) -> tuple[Floats, Floats]:
    """The protection leg and the risky annuity of one contract, under each flat hazard."""
    contract, protection, annuity = contract_maturing(timeline, day), np.empty(hazards.size), np.empty(hazards.size)
    for index, hazard in enumerate(hazards):
        protection[index], annuity[index] = flat_hazard_legs(timeline.steps, contract, hazard).legs
    return protection, annuity


@kernel
def piecewise_legs(timeline: Timeline, day: int, knots: Floats, hazards: Floats) -> tuple[float, float]:
    """The protection leg and the risky annuity of one contract, under a hazard curve extrapolated flat."""
    contract = contract_maturing(timeline, day)
    state = initial_legs(contract)
    for index, hazard in enumerate(hazards):
        if state.time < contract.years:
            end = min(knots[index], contract.years) if index < knots.size else contract.years
            state = integrate_legs(timeline.steps, contract, state, end, hazard)
    return state.legs.protection, state.legs.annuity
