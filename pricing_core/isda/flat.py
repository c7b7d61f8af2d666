"""Flat hazard curves: the market's way between a quoted spread and an upfront, for many contracts at once."""

import numpy as np

from pricing_core.base.arrays import Floats, Ints, Records
from pricing_core.isda.bootstrap import target_of
from pricing_core.isda.contract import contract_maturing
from pricing_core.isda.legs import extended, from_today, on_flat_hazard
from pricing_core.isda.solver import flat_hazard, flat_par_spread
from pricing_core.isda.timeline import Timeline
from pricing_core.numerics.kernels import kernel


@kernel
def quoted_spreads(timeline: Timeline, days: Ints, loss: float, coupons: Floats, clean_values: Floats) -> Floats:
    """NaN where there is none."""
    spreads = np.zeros(days.size)
    for index, day in enumerate(days):
        contract = contract_maturing(timeline, day)
        hazard = flat_hazard(timeline.steps, contract, loss, coupons[index], clean_values[index])
        spreads[index] = flat_par_spread(timeline.steps, contract, loss, hazard)
    return spreads


@kernel
def clean_values(timeline: Timeline, quotes: Records, loss: float) -> Floats:
    """What each quote stands for."""
    values = np.zeros(quotes.size)
    for index, quote in enumerate(quotes):
        contract = contract_maturing(timeline, quote["day"])
        values[index] = target_of(timeline, contract, quote["kind"], quote["level"], quote["coupon"], loss)
    return values


@kernel
def flat_legs(timeline: Timeline, day: int, hazards: Floats) -> tuple[Floats, Floats]:
    """The protection and the annuity of one contract, under each flat hazard."""
    contract, protection, annuity = contract_maturing(timeline, day), np.empty(hazards.size), np.empty(hazards.size)
    for index, hazard in enumerate(hazards):
        protection[index], annuity[index] = on_flat_hazard(timeline.steps, contract, hazard).legs
    return protection, annuity


@kernel
def piecewise_legs(timeline: Timeline, day: int, knots: Floats, hazards: Floats) -> tuple[float, float]:
    """The same under one curve, whose last hazard goes on."""
    contract = contract_maturing(timeline, day)
    walk = from_today(contract)
    for index, hazard in enumerate(hazards):
        if walk.time < contract.years:
            end = min(knots[index], contract.years) if index < knots.size else contract.years
            walk = extended(timeline.steps, contract, walk, end, hazard)
    return walk.legs.protection, walk.legs.annuity
