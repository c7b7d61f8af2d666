"""The hazard that, from some time to its maturity, gives a contract a wanted value."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Records
from pricing_core.isda.contract import Contract
from pricing_core.isda.legs import ACCRUAL_RATE, Legs, Walk, extended, from_today, net, on_flat_hazard, par_spread
from pricing_core.numerics.kernels import kernel, kernel_part

# Default within 30 microseconds: as good as infinite for any price.
INFINITE_HAZARD = 1e12
# A value per unit notional that is zero but for rounding.
ROUNDING = 1e-13

_LADDER = np.array([0, 0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.3, 1.7, 2.5, 4, 10, 100, INFINITE_HAZARD])
_NEWTON_STEPS, _BRACKET_STEPS = 8, 200
# A Newton step this small is the last: it leaves an error of about its square.
_LAST_STEP = 3e-8
# Below this slope for each unit of loss, rounding in the value would move the hazard by more than the last step.
_LEAST_SLOPE = 1e-8


class Equation(NamedTuple):
    """net(legs) = `value`, for a contract whose `walk` has reached the start of the unknown hazard."""

    contract: Contract
    walk: Walk
    loss: float
    coupon: float
    value: float


class Gap(NamedTuple):
    value: float
    slope: float


class Solution(NamedTuple):
    # NaN if none fits.
    hazard: float
    # Where the contract is worth most: at infinity, unless negative rates favour a late default.
    peak: float
    was_searched_for: bool


class QuotedSpread(NamedTuple):
    spread: float
    was_searched_for: bool


@kernel_part
def gap_at(steps: Records, equation: Equation, hazard: float) -> Gap:
    contract, walk, loss, coupon, value = equation
    whole = extended(steps, contract, walk, contract.years, hazard)
    return Gap(net(whole.legs, loss, coupon) - value, net(whole.by_last_hazard, loss, coupon))


@kernel_part
def triangle_hazard(equation: Equation) -> float:
    """By the credit triangle, for what the remaining time must add to the value."""
    contract, walk, loss, coupon, value = equation
    remaining = walk.risky_discount * (contract.years - walk.time)
    spread = coupon * ACCRUAL_RATE + (value - net(walk.legs, loss, coupon) + coupon * contract.rebate) / remaining
    return spread / loss


@kernel_part
def solve_from(steps: Records, equation: Equation, hazard: float) -> Solution:
    """Newton's method settles an ordinary quote in three steps. Any other is searched for within brackets."""
    for _ in range(_NEWTON_STEPS):
        hazard = min(hazard, INFINITE_HAZARD) if hazard > 0 else 0.0
        gap = gap_at(steps, equation, hazard)
        if not gap.slope > _LEAST_SLOPE * equation.loss:
            break
        step = -gap.value / gap.slope
        hazard += step
        if abs(step) <= _LAST_STEP and hazard >= 0:
            return Solution(hazard, INFINITE_HAZARD, was_searched_for=False)
    return _search(steps, equation)


@kernel_part
def _search(steps: Records, equation: Equation) -> Solution:
    """Climbs a ladder of hazards until the gap turns positive."""
    highest, peak = -np.inf, _LADDER.size - 1
    for rung, hazard in enumerate(_LADDER):
        gap = gap_at(steps, equation, hazard).value
        if rung == 0 and abs(gap) <= ROUNDING:
            return _found(0.0, INFINITE_HAZARD)
        if rung > 0 and gap > 0 and highest <= 0:
            return _found(_root_between(steps, equation, _LADDER[rung - 1], hazard), INFINITE_HAZARD)
        if gap >= highest - ROUNDING:
            highest, peak = max(highest, gap), rung
    # No rung is high enough, but a peak between two of them may be.
    top = _LADDER[peak]
    if 0 < peak < _LADDER.size - 1:
        top = _peak_between(steps, equation, _LADDER[peak - 1], _LADDER[peak + 1])
        gap = gap_at(steps, equation, top).value
        if highest <= 0 < gap:
            return _found(_root_between(steps, equation, _LADDER[peak - 1], top), top)
        if highest <= -ROUNDING < gap:
            return _found(top, top)
    # Near certain default the value stands still, and may match only to rounding.
    for hazard in _LADDER:
        if -ROUNDING < highest <= 0 and gap_at(steps, equation, hazard).value > -ROUNDING:
            return _found(hazard, top)
    return _found(np.nan, top)


@kernel
def _found(hazard: float, peak: float) -> Solution:
    return Solution(hazard, peak, was_searched_for=True)


@kernel
def _halfway(low: float, high: float) -> float:
    """In ln(1 + hazard), since a bracket can span ten powers of ten."""
    middle: float = np.expm1((np.log1p(low) + np.log1p(high)) / 2)
    return middle


@kernel_part
def _root_between(steps: Records, equation: Equation, low: float, high: float) -> float:
    """Newton's method, which halves the bracket wherever a step would leave it."""
    hazard = low
    for _ in range(_BRACKET_STEPS):
        gap = gap_at(steps, equation, hazard)
        low, high = (hazard, high) if gap.value <= 0 else (low, hazard)
        newton = hazard - gap.value / gap.slope
        if abs(newton - hazard) <= 1e-15 * hazard:
            break
        hazard = newton if low < newton < high else _halfway(low, high)
        if not low < hazard < high:
            break
    return hazard


@kernel_part
def _peak_between(steps: Records, equation: Equation, low: float, high: float) -> float:
    for _ in range(25):
        middle = _halfway(low, high)
        low, high = (middle, high) if gap_at(steps, equation, middle).slope > 0 else (low, middle)
    return low


@kernel_part
def flat_hazard(steps: Records, contract: Contract, loss: float, coupon: float, value: float) -> float:
    """The constant hazard that gives the contract this clean value; NaN if none does."""
    equation = Equation(contract, from_today(contract), loss, coupon, value)
    return solve_from(steps, equation, triangle_hazard(equation)).hazard


@kernel_part
def flat_par_spread(steps: Records, contract: Contract, loss: float, hazard: float) -> float:
    return par_spread(on_flat_hazard(steps, contract, hazard).legs, loss)


@kernel_part
def quoted_spread(steps: Records, contract: Contract, loss: float, coupon: float, legs: Legs) -> QuotedSpread:
    """Of the flat curve that gives the value of these legs. If several do, the search starts at their par spread."""
    equation = Equation(contract, from_today(contract), loss, coupon, net(legs, loss, coupon))
    solution = solve_from(steps, equation, ACCRUAL_RATE * par_spread(legs, loss) / loss)
    return QuotedSpread(flat_par_spread(steps, contract, loss, solution.hazard), solution.was_searched_for)
