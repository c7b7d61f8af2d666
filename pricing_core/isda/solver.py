"""The hazard that, from some time to its maturity, gives a contract a wanted value."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Records
from pricing_core.isda.contract import Contract
from pricing_core.isda.legs import (
    ACCRUAL_RATE,
    Legs,
    LegState,
    buyer_value,
    flat_hazard_legs,
    initial_legs,
    integrate_legs,
    par_spread,
)
from pricing_core.numerics.kernels import kernel, kernel_part

# Default within 30 microseconds: as good as infinite for any price.
INFINITE_HAZARD = 1e12
# A value per unit notional that is zero but for rounding.
ROUNDING = 1e-13

_TRIAL_HAZARDS = np.array([0, 0.1, 0.2, 0.35, 0.5, 0.7, 1, 1.3, 1.7, 2.5, 4, 10, 100, INFINITE_HAZARD])
_NEWTON_STEPS, _BRACKET_STEPS = 8, 200
# A Newton step this small is the last: it leaves an error of about its square.
_TOLERANCE = 3e-8
# Below this derivative per unit of loss, rounding in the value would move the hazard by more than the tolerance.
_MIN_DERIVATIVE = 1e-8


class HazardEquation(NamedTuple):
    """buyer_value(legs) = `value`, for a contract whose `state` has reached the start of the unknown hazard."""

    contract: Contract
    state: LegState
    loss: float
    coupon: float
    value: float


class Residual(NamedTuple):
    value: float
    derivative: float


class Solution(NamedTuple):
    # NaN if none fits.
    hazard: float
    # The hazard at which the contract is worth most: infinite, unless negative rates favour a late default.
    peak: float


@kernel_part
def residual_at(steps: Records, equation: HazardEquation, hazard: float) -> Residual:
    contract, state, loss, coupon, value = equation
    at_maturity = integrate_legs(steps, contract, state, contract.years, hazard)
    return Residual(
        buyer_value(at_maturity.legs, loss, coupon) - value, buyer_value(at_maturity.by_last_hazard, loss, coupon)
    )


@kernel_part
def triangle_hazard(equation: HazardEquation) -> float:
    """A first guess from the credit triangle, hazard = spread / loss, on the value that the remaining time must add."""
    contract, state, loss, coupon, value = equation
    remaining = state.risky_discount * (contract.years - state.time)
    spread = (
        coupon * ACCRUAL_RATE + (value - buyer_value(state.legs, loss, coupon) + coupon * contract.rebate) / remaining
    )
    return spread / loss


@kernel_part
def solve_hazard(steps: Records, equation: HazardEquation, hazard: float) -> Solution:
    """Solves for the hazard from a first guess: by Newton's method (three steps, as a rule), else by bracketing."""
    for _ in range(_NEWTON_STEPS):
        hazard = min(hazard, INFINITE_HAZARD) if hazard > 0 else 0.0
        residual = residual_at(steps, equation, hazard)
        if not residual.derivative > _MIN_DERIVATIVE * equation.loss:
            break
        step = -residual.value / residual.derivative
        hazard += step
        if abs(step) <= _TOLERANCE and hazard >= 0:
            return Solution(hazard, INFINITE_HAZARD)
    return _search(steps, equation)


@kernel_part
def _search(steps: Records, equation: HazardEquation) -> Solution:
    """Brackets the root by trying ever higher hazards until the residual turns positive, and then solves for it."""
    highest, peak = -np.inf, _TRIAL_HAZARDS.size - 1
    for trial, hazard in enumerate(_TRIAL_HAZARDS):
        residual = residual_at(steps, equation, hazard).value
        if trial == 0 and abs(residual) <= ROUNDING:
            return Solution(0.0, INFINITE_HAZARD)
        if trial > 0 and residual > 0 and highest <= 0:
            return Solution(_root_between(steps, equation, _TRIAL_HAZARDS[trial - 1], hazard), INFINITE_HAZARD)
        if residual >= highest - ROUNDING:
            highest, peak = max(highest, residual), trial
    # No trial is high enough, but a peak between two of them may be.
    peak_hazard = _TRIAL_HAZARDS[peak]
    if 0 < peak < _TRIAL_HAZARDS.size - 1:
        peak_hazard = _peak_between(steps, equation, _TRIAL_HAZARDS[peak - 1], _TRIAL_HAZARDS[peak + 1])
        residual = residual_at(steps, equation, peak_hazard).value
        if highest <= 0 < residual:
            return Solution(_root_between(steps, equation, _TRIAL_HAZARDS[peak - 1], peak_hazard), peak_hazard)
        if highest <= -ROUNDING < residual:
            return Solution(peak_hazard, peak_hazard)
    # Near certain default the value stands still, and may match only to rounding.
    for hazard in _TRIAL_HAZARDS:
        if -ROUNDING < highest <= 0 and residual_at(steps, equation, hazard).value > -ROUNDING:
            return Solution(hazard, peak_hazard)
    return Solution(np.nan, peak_hazard)


@kernel
def _halfway(low: float, high: float) -> float:
    """The midpoint in ln(1 + hazard), since a bracket can span ten powers of ten."""
    middle: float = np.expm1((np.log1p(low) + np.log1p(high)) / 2)
    return middle


@kernel_part
def _root_between(steps: Records, equation: HazardEquation, low: float, high: float) -> float:
    """Newton's method, which halves the bracket wherever a step would leave it."""
    hazard = low
    for _ in range(_BRACKET_STEPS):
        residual = residual_at(steps, equation, hazard)
        low, high = (hazard, high) if residual.value <= 0 else (low, hazard)
        newton = hazard - residual.value / residual.derivative
        if abs(newton - hazard) <= 1e-15 * hazard:
            break
        hazard = newton if low < newton < high else _halfway(low, high)
        if not low < hazard < high:
            break
    return hazard


@kernel_part
def _peak_between(steps: Records, equation: HazardEquation, low: float, high: float) -> float:
    for _ in range(25):
        middle = _halfway(low, high)
        low, high = (middle, high) if residual_at(steps, equation, middle).derivative > 0 else (low, middle)
    return low


@kernel_part
def flat_hazard(steps: Records, contract: Contract, loss: float, coupon: float, value: float) -> float:
    """The constant hazard that gives the contract this clean value; NaN if none does."""
    equation = HazardEquation(contract, initial_legs(contract), loss, coupon, value)
    return solve_hazard(steps, equation, triangle_hazard(equation)).hazard


@kernel_part
def flat_par_spread(steps: Records, contract: Contract, loss: float, hazard: float) -> float:
    return par_spread(flat_hazard_legs(steps, contract, hazard).legs, loss)


@kernel_part
def quoted_spread(steps: Records, contract: Contract, loss: float, coupon: float, legs: Legs) -> float:
    """The spread of the flat curve that gives these legs' value. If several do, the search starts at the par spread."""
    equation = HazardEquation(contract, initial_legs(contract), loss, coupon, buyer_value(legs, loss, coupon))
    solution = solve_hazard(steps, equation, ACCRUAL_RATE * par_spread(legs, loss) / loss)
    return flat_par_spread(steps, contract, loss, solution.hazard)
