"""An amount as a function of an underlying, given as a table."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import NonEmpty, Number, Parameter, doc
from pricing_core.base.models import Frozen
from pricing_core.numerics.cell_means import Slices
from pricing_core.pde.underlyings import Sweep

Payment = Annotated[Number, Field(ge=-1e18, le=1e18)]


class PayoffTable(Frozen):
    """An amount as a function of the underlying: linear between the points, and flat outside them."""

    points: NonEmpty[Parameter] = Field(max_length=1_000, description="Levels of the underlying; 0.01 is 100 bp.")
    values: NonEmpty[Payment] = doc("The amount at each point, in currency.")

    @model_validator(mode="after")
    def _one_value_a_point(self) -> Self:
        if len(self.values) != len(self.points):
            raise InvalidInputError("Give one value for each of `points`.", "values")
        if len(self.points) > 1 and np.diff(np.sort(self.points)).min() < 1e-12:
            raise InvalidInputError("A point is given twice. For a step, use two points close together.", "points")
        return self


class Payoff:
    """A table in ascending order."""

    def __init__(self, table: PayoffTable):
        order = np.argsort(table.points)
        self.points, self._values = np.array(table.points)[order], np.array(table.values)[order]
        self._areas = np.append(0, (np.diff(self.points) * (self._values[1:] + self._values[:-1]) / 2).cumsum())

    def at(self, level: Floats) -> Floats:
        return np.asarray(np.interp(level, self.points, self._values))

    def on_grid(self, level: Sweep, *, piles_up: bool) -> Floats:
        """The payoff averaged over each cell and step of the grid, so that kinks and steps do not slow convergence."""
        low, high = Slices.of(level.middle, level.change)
        has_kink = (self.points.searchsorted(low) != self.points.searchsorted(high)) & (high - low > 1e-10)
        means = self.at((low + high) / 2)
        low, high = low[has_kink], high[has_kink]
        means[has_kink] = (self._area(high) - self._area(low)) / (high - low)
        amounts = Slices.node_means(means)
        if piles_up:
            amounts[0] = self.at(level.middle[:1])[0]
        return amounts

    def _area(self, level: Floats) -> Floats:
        below = np.maximum(self.points.searchsorted(level) - 1, 0)
        return np.asarray(
            self._areas[below] + (level - self.points[below]) * (self._values[below] + self.at(level)) / 2
        )
