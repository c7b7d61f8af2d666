"""Richardson's extrapolation over finer and finer grids, until the value stands still."""

from collections.abc import Callable
from math import log10
from typing import Annotated, NamedTuple, TypeVar

from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.fields import Number
from pricing_core.base.limits import require_work
from pricing_core.base.notices import Notice, tolerance_not_reached

Tolerance = Annotated[
    Number, Field(ge=1e-7, le=0.1, description="The grid is refined until the error is below this share of the price.")
]
Value = TypeVar("Value", float, Floats)
_FINEST = 5
# In units of work. A grid that costs more than this is not refined again.
_COST_OF_LAST_GRID = 1_000_000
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


def refined(
    value_at: Callable[[int], GridValue], cost_at: Callable[[int], float], tolerance: float, has_no_steps: bool
) -> GridPrice:
    """Refines until the error, the change of Richardson's extrapolation between pairs of grids, is in tolerance.

    `cost_at` estimates the work of `value_at` at each refinement. The grids that such a tolerance needs are booked.
    """
    finest = next((level for level in range(2, _FINEST) if cost_at(level) > _COST_OF_LAST_GRID), _FINEST)
    # Each further digit takes about one more refinement, and so does a step in the payoff.
    expected = min(max(round(-log10(tolerance)) - 3, 2) + (not has_no_steps), finest)
    require_work(sum(map(cost_at, range(expected + 1))), "Raise `tolerance`, or use fewer dates or a shorter term.")
    values = [value_at(refinement).value for refinement in range(2)]
    for refinement in range(2, finest + 1):
        fine, unresolved = value_at(refinement)
        values.append(fine)
        coarse, middle = values[-3:-1]
        value = extrapolated(middle, fine)
        error = max(_error_estimate(coarse, middle, fine, has_no_steps), unresolved)
        # On the coarsest grids the errors that a step brings can cancel.
        is_trusted = has_no_steps or refinement > 2
        if error <= tolerance * abs(value) + _NEGLIGIBLE and (is_trusted or refinement == finest):
            return GridPrice(value, error, [])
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
