"""Multi-factor affine diffusions (Duffie and Kan, 1996), admissible as in Duffie, Filipović and Schachermayer."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.linalg import expm

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.schema import NonEmpty, Notice, Parameter, doc
from pricing_core.dates.calendar import Calendar
from pricing_core.numerics.ode import BlowUpError, solve_batch
from pricing_core.processes.base import Dynamics, InfiniteExpectationError, Kick, Kicks, Process, Transform, Weight
from pricing_core.processes.cir import SquareRoot

MAX_FACTORS = 10

Vector = Annotated[NonEmpty[Parameter], Field(max_length=MAX_FACTORS)]
Matrix = Annotated[NonEmpty[Vector], Field(max_length=MAX_FACTORS)]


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
    weights: Vector = doc("n numbers that turn X into an intensity a year.")

    @model_validator(mode="after")
    def _admissible(self) -> Self:
        size = len(self.initial)
        for field in ("drift_constant", "drift_matrix", "covariance_constant", "covariance_loadings", "weights"):
            _require_size(getattr(self, field), size, field)
        _require_covariance(np.array(self.covariance_constant), "covariance_constant")
        for index, loading in enumerate(self.covariance_loadings):
            _require_covariance(np.array(loading), "covariance_loadings", index)
        roots = [index for index, loading in enumerate(self.covariance_loadings) if np.any(loading)]
        for i in roots:
            must = f"Factor {i} scales a covariance, so it must stay at or above zero: "
            for field in ("initial", "drift_constant"):
                if getattr(self, field)[i] < 0:
                    raise InvalidInputError(must + "this may not be negative.", field, i)
            if self.covariance_constant[i][i]:
                raise InvalidInputError(must + "it can have no constant variance.", "covariance_constant", i, i)
            for j in range(size):
                if j != i and (self.drift_matrix[i][j] < 0 if j in roots else self.drift_matrix[i][j]):
                    message = "only other square-root factors may enter its drift, and only upwards."
                    raise InvalidInputError(must + message, "drift_matrix", i, j)
                if j != i and self.covariance_loadings[j][i][i]:
                    raise InvalidInputError(must + "only it may scale its variance.", "covariance_loadings", j, i, i)
        return self

    def dynamics(self, calendar: Calendar) -> "AffineDiffusion":
        return AffineDiffusion(self)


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


class AffineDiffusion(Dynamics):
    accuracy = consistency = 1e-10

    def __init__(self, spec: Affine):
        self.initial, self.weights = np.array(spec.initial), np.array(spec.weights)
        self.size = self.initial.size
        # Row 0 is the constant term and row 1 + i the multiple of factor i, in drift and covariance alike.
        self._drift = np.vstack((spec.drift_constant, np.transpose(spec.drift_matrix)))
        self._covariance = np.array([spec.covariance_constant, *spec.covariance_loadings])
        self._is_root = self._covariance[1:].any(axis=(1, 2))
        self.can_be_negative = bool(np.where(self._is_root, self.weights < 0, self.weights != 0).any())
        self._noise = _Noise(self._covariance)
        self._flows: dict[float, Floats] = {}

    def loading_shape(self) -> tuple[int, ...]:
        return (self.size,)

    def transform(self, t: Floats, weight: Weight, kicks: Kicks = ()) -> Transform:
        """exp(-c · (1, X(0))) by Riccati equations for c, with the derivative that gives the mean beside them."""
        weights = np.ravel(weight)
        times, position = np.unique(t, return_inverse=True)
        fresh = np.zeros((weights.size, 2, 1 + self.size), dtype=np.result_type(weights, float))
        fresh[:, 1, 1:] = self.weights
        # Backwards from kick to kick: later times ride along, and those of this stretch start afresh.
        carried, end = fresh[None][:0], np.inf
        try:
            for start, loading in (*reversed([k for k in kicks if k.time <= times[-1]]), Kick(0.0, 0.0)):
                if carried.size:
                    riders = carried.reshape(-1, *fresh.shape[1:])
                    moved = self._solve(riders, np.tile(weights, len(carried)), np.array([end - start]))
                    carried = moved.reshape(carried.shape)
                if (inside := times[(times >= start) & (times < end)]).size:
                    carried = np.concatenate((self._solve(fresh, weights, inside - start), carried))
                carried[:, :, 0, 1:] += loading
                end = start
        except BlowUpError:
            raise InfiniteExpectationError from None
        shape = np.broadcast_shapes(np.shape(weight), t.shape)
        exponent, mean = (carried[position] @ np.append(1, self.initial)).T.reshape(2, *shape)
        return Transform(-exponent, mean)

    def _solve(self, start: Numbers, weights: Numbers, times: Floats) -> Numbers:
        count, size = len(start), self.size
        # One matrix for the terms linear in the state, and one for those in its products with B.
        linear = np.zeros((2, 1 + size, 2, 1 + size))
        quadratic = np.zeros((2, 1 + size, size, 2, 1 + size))
        for row, share in enumerate((0.5, 1.0)):
            linear[row, 1:, row] = self._drift.T
            quadratic[row, 1:, :, row] = share * self._covariance.transpose(1, 2, 0)
        width = 2 + 2 * size
        linear_map, quadratic_map = linear.reshape(width, width), quadratic.reshape(-1, width)
        forcing = np.zeros((count, width), dtype=start.dtype)
        forcing[:, 1 : 1 + size] = np.outer(weights, self.weights)

        def slope(state: Numbers) -> Numbers:
            products = (state[:, :, None] * state[:, None, 1 : 1 + size]).reshape(count, -1)
            return np.asarray(forcing + state.dot(linear_map) - products.dot(quadratic_map))

        return solve_batch(slope, start.reshape(count, width), times).reshape(times.size, *start.shape)

    def moments(self, t: Floats) -> tuple[Floats, Floats]:
        size = self.size

        def slope(state: Floats) -> Floats:
            mean, spread = np.append(1, state[0, :size]), state[0, size:].reshape(size, size) @ self._drift[1:]
            return np.append(mean @ self._drift, spread + spread.T + self._covariance.T @ mean)

        times, position = np.unique(t, return_inverse=True)
        try:
            states = solve_batch(slope, np.append(self.initial, np.zeros(size**2))[None], times)[position, 0]
        except BlowUpError:
            raise InfiniteExpectationError from None
        return states[:, :size] @ self.weights, states[:, size:] @ np.outer(self.weights, self.weights).ravel()

    def notices(self, horizon: float) -> list[Notice]:
        for i in np.flatnonzero(self._is_root):
            if 2 * self._drift[0, i] < self._covariance[1 + i, i, i] * (1 - 1e-12):
                message = f"Square-root factor {i} can touch zero, since twice its drift there is below its variance."
                return [Notice(code="feller_violated", message=message + " The prices remain exact.")]
        return []

    @property
    def speed(self) -> float:
        return max(float(np.abs(self._drift[1:]).sum(axis=0).max()), *self._noise.own_volatilities.tolist())

    def start(self, paths: int) -> Floats:
        return np.tile(self.initial, (paths, 1))

    def step(self, state: Floats, start: float, end: float, random: np.random.Generator) -> Floats:
        """Half the drift, all the noise, and the other half, each by its exact law (Alfonsi, 2010).

        The mean is then exact, the rest is of second order, and no square-root factor can pass zero.
        """
        half = (end - start) / 2
        return self._drifted(self._noise.added(self._drifted(state, half), end - start, random), half)

    def _drifted(self, state: Floats, years: float) -> Floats:
        if (flow := self._flows.get(years)) is None:
            # The drift is linear in (1, X).
            flow = self._flows[years] = expm(np.pad(self._drift, ((0, 0), (1, 0))) * years)[:, 1:]
        moved = flow[0] + state @ flow[1:]
        # Only rounding could be below zero.
        return np.asarray(np.where(self._is_root, np.maximum(moved, 0), moved))

    def level(self, state: Floats) -> Floats:
        return self.loaded(state, self.weights)

    def loaded(self, state: Floats, loading: float | Floats) -> Floats:
        return np.asarray(state.dot(loading))


class _Noise:
    """The diffusion without its drift. A square-root factor moves by itself, and drags the Gaussian ones along."""

    def __init__(self, covariances: Floats):
        loadings = covariances[1:]
        own_variances = np.maximum(np.einsum("iii->i", loadings), 0)
        self.own_volatilities = np.sqrt(own_variances)
        # Row i is the regression of every factor's noise on that of factor i.
        self._drags = np.einsum("iij->ij", loadings) / np.where(own_variances > 0, own_variances, np.inf)[:, None]
        rest = covariances.copy()
        rest[1:] -= np.einsum("i,ij,ik->ijk", own_variances, self._drags, self._drags)
        is_gaussian = ~np.asarray(loadings.any(axis=(1, 2)))
        values, vectors = np.linalg.eigh(rest)
        self._volatilities = vectors * np.sqrt(np.maximum(values, 0))[:, None] * is_gaussian[:, None]

    def added(self, state: Floats, years: float, random: np.random.Generator) -> Floats:
        moved = state.copy()
        for i in np.flatnonzero(self.own_volatilities):
            driftless = SquareRoot.constant(0.0, 0.0, 0.0, self.own_volatilities[i])
            own = driftless.step(state[:, i], 0.0, years, random)
            moved += np.outer(own - state[:, i], self._drags[i])
            moved[:, i] = own
        # What is left is normal, with a variance in proportion to time and to each factor's integral.
        clocks = years * np.column_stack((np.ones(len(state)), (state + moved) / 2))
        for source in np.flatnonzero(self._volatilities.any(axis=(1, 2))):
            shocks = random.standard_normal(state.shape) @ self._volatilities[source].T
            moved += np.sqrt(np.maximum(clocks[:, source, None], 0)) * shocks
        return moved
