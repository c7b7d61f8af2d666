"""Richardson's extrapolation over finer and finer grids, until the value stands still."""

from collections.abc import Callable
from typing import Annotated, NamedTuple, TypeVar

from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.fields import Number
from pricing_core.base.limits import work_left
from pricing_core.base.notices import Notice, tolerance_not_reached

Tolerance = Annotated[
    Number, Field(ge=1e-7, le=0.1, description="The grid is refined until the error is below this share of the price.")
]
Value = TypeVar("Value", float, Floats)
_FINEST = 5
# An error that no notional can show: a tenth of a cent on a million.
_NEGLIGIBLE = 1e-9


class GridValue(NamedTuple):
    value: float
    # An error that comparing grids cannot show.
    unresolved: float = 0.0


class GridPrice(NamedTuple):
    value: float
    error: float
    warnings: list[Notice]


def refined(value_at: Callable[[int], GridValue], tolerance: float, has_no_steps: bool) -> GridPrice:
    """Refines until the error, the change of Richardson's extrapolation between pairs of grids, is in tolerance."""
    values = [value_at(refinement).value for refinement in range(2)]
    for refinement in range(2, _FINEST + 1):
        work_before = work_left()
        fine, unresolved = value_at(refinement)
        is_last = 8 * (work_before - work_left()) > work_left()
        values.append(fine)
        coarse, middle = values[-3:-1]
        value = extrapolated(middle, fine)
        error = max(_error_estimate(coarse, middle, fine, has_no_steps), unresolved)
        # On the coarsest grids the errors that a step brings can cancel.
        is_trusted = has_no_steps or refinement > 2
        if error <= tolerance * abs(value) + _NEGLIGIBLE and (is_trusted or is_last):
            return GridPrice(value, error, [])
        if is_last:
            break
    return GridPrice(value, error, tolerance_not_reached("The price", error))


def _error_estimate(coarse: float, middle: float, fine: float, has_no_steps: bool) -> float:
    """A cautious error: two extrapolations can agree by accident, above all before the changes shrink by four."""
    earlier, later = middle - coarse, fine - middle
    change = abs(extrapolated(middle, fine) - extrapolated(coarse, middle))
    if abs(earlier - 4 * later) <= abs(later):
        return max(change, abs(later) / (30 if has_no_steps else 3))
    # Changes that shrink slowly add up to many times the last one.
    ratio = min(abs(later / earlier), 0.9) if earlier * later > 0 else 0.0
    return max(change, abs(later) * max(2 * ratio / (1 - ratio), 1), abs(earlier) / 4)


def extrapolated(coarse: Value, fine: Value) -> Value:
    return fine + (fine - coarse) / 3
