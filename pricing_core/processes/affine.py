"""Multi-factor affine diffusions (Duffie and Kan, 1996), admissible as in Duffie, Filipović and Schachermayer."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BaseModel, Discriminator, Field, Tag, model_validator

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import NonEmpty, Parameter, doc
from pricing_core.base.models import Frozen
from pricing_core.curves.flat_forward import NO_KNOTS
from pricing_core.curves.points import check_rate, require_same_length
from pricing_core.dates.calendar import Calendar, TimeList
from pricing_core.processes.affine_factors import AffineFactors, Weights
from pricing_core.processes.affine_rates import RateOnFactors, WeightedFactors
from pricing_core.processes.base import Process
from pricing_core.processes.dynamics import Dynamics
from pricing_core.processes.parameters import knots_and_order

MAX_FACTORS = 10

Vector = Annotated[NonEmpty[Parameter], Field(max_length=MAX_FACTORS)]
Matrix = Annotated[NonEmpty[Vector], Field(max_length=MAX_FACTORS)]


def number_or_vector(value: object) -> str:
    return "<vector>" if isinstance(value, list | tuple) else "<number>"


class PiecewiseWeights(Frozen):
    """Weights by time: `values[i]` holds up to `times[i]`, and the last one goes on."""

    times: TimeList = doc("Years or ISO dates, in any order.")
    values: NonEmpty[Vector] = Field(max_length=1_000, description="For each time, one weight for each factor.")

    @model_validator(mode="after")
    def _one_vector_a_time(self) -> Self:
        require_same_length(self.times, self.values, "values")
        return self


VaryingWeights = Annotated[
    Annotated[Vector, Tag("<constant>")] | Annotated[PiecewiseWeights, Tag("<piecewise>")],
    Discriminator(lambda value: "<piecewise>" if isinstance(value, dict | BaseModel) else "<constant>"),
]


class Affine(Process):
    """dX = (k0 + K X) dt + noise with covariance H0 + the sum of X[i] H[i]; the intensity is weights · X.

    A factor whose H[i] is not zero is a square-root factor, and must be unable to turn negative.
    """

    type: Literal["affine"] = Field("affine", description="The kind of process.")
    initial: Vector = doc("X today: n numbers, for n up to 10.")
    drift_constant: Vector = doc("k0: n numbers, a year.")
    drift_matrix: Matrix = doc("K: n rows of n, a year; row i is the drift of factor i.")
    covariance_constant: Matrix = doc("H0: n rows of n, a year; symmetric and positive semidefinite.")
    covariance_loadings: NonEmpty[Matrix] = Field(
        max_length=MAX_FACTORS, description="H[i]: one such matrix for each factor; zeros for a Gaussian factor."
    )
    weights: VaryingWeights = doc("n numbers that turn X into an intensity a year; they may change in time.")
    rate_weights: VaryingWeights | None = Field(
        None, description="The same for rates: the short rate is the model's `rates` + rate_weights · X."
    )

    @model_validator(mode="after")
    def _admissible(self) -> Self:
        size = len(self.initial)
        for field in ("drift_constant", "drift_matrix", "covariance_constant", "covariance_loadings"):
            _require_size(getattr(self, field), size, field)
        for field, weights in (("weights", self.weights), ("rate_weights", self.rate_weights)):
            _require_size(weights, size, field)
            for index, vector in enumerate(weights.values if isinstance(weights, PiecewiseWeights) else ()):
                _require_size(vector, size, field, "values", index)
        _require_covariance(np.array(self.covariance_constant), "covariance_constant")
        for index, loading in enumerate(self.covariance_loadings):
            _require_covariance(np.array(loading), "covariance_loadings", index)
        root_factors = [index for index, loading in enumerate(self.covariance_loadings) if np.any(loading)]
        for i in root_factors:
            prefix = f"Factor {i} scales a covariance, so it must stay at or above zero: "
            for field in ("initial", "drift_constant"):
                if getattr(self, field)[i] < 0:
                    raise InvalidInputError(prefix + "this may not be negative.", field, i)
            if self.covariance_constant[i][i]:
                raise InvalidInputError(prefix + "it can have no constant variance.", "covariance_constant", i, i)
            for j in range(size):
                if j != i and (self.drift_matrix[i][j] < 0 if j in root_factors else self.drift_matrix[i][j]):
                    message = "only other square-root factors may enter its drift, and only upwards."
                    raise InvalidInputError(prefix + message, "drift_matrix", i, j)
                if j != i and self.covariance_loadings[j][i][i]:
                    raise InvalidInputError(prefix + "only it may scale its variance.", "covariance_loadings", j, i, i)
        return self

    def dynamics(self, calendar: Calendar) -> WeightedFactors:
        drift = np.vstack((self.drift_constant, np.transpose(self.drift_matrix)))
        covariance = np.array([self.covariance_constant, *self.covariance_loadings])
        factors = AffineFactors(np.array(self.initial), drift, covariance)
        return WeightedFactors(factors, _resolve_weights(self.weights, calendar, "weights"))

    @property
    def drives_rates(self) -> bool:
        weights = self.rate_weights
        return bool(np.any(weights.values if isinstance(weights, PiecewiseWeights) else weights or 0))

    def short_rate(self, base: Dynamics | None, calendar: Calendar) -> RateOnFactors:
        assert self.rate_weights is not None
        intensity = self.dynamics(calendar)
        shared = WeightedFactors(intensity.factors, _resolve_weights(self.rate_weights, calendar, "rate_weights"))
        check_rate(float(shared.level(shared.start(1))[0]), "rates", "rate_weights")
        return RateOnFactors(base, shared, intensity.weights)


def _resolve_weights(weights: list[float] | PiecewiseWeights, calendar: Calendar, field: str) -> Weights:
    if isinstance(weights, list):
        return Weights(NO_KNOTS, np.array([weights]))
    with Inside(field):
        knots, order = knots_and_order(weights.times, calendar)
    return Weights(np.array(knots), np.array(weights.values)[order])


def _require_size(values: object, size: int, *path: str | int) -> None:
    if isinstance(values, list):
        if len(values) != size:
            raise InvalidInputError(f"Expected {size} entries, one for each factor of `initial`.", *path)
        for index, value in enumerate(values):
            _require_size(value, size, *path, index)


def _require_covariance(matrix: Floats, *path: str | int) -> None:
    rounding = 1e-12 * np.abs(matrix).max()
    if np.abs(matrix - matrix.T).max() > rounding or np.linalg.eigvalsh(matrix)[0] < -rounding:
        raise InvalidInputError("A covariance matrix must be symmetric and positive semidefinite.", *path)
