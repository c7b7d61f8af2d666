"""The factors X of an affine diffusion: their transform, their moments and their paths."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from pricing_core.base.arrays import Floats, Numbers
from pricing_core.numerics.ode import BlowUpError, solve_batch
from pricing_core.processes.affine_noise import AffineNoise
from pricing_core.processes.dynamics import InfiniteExpectationError, Kicks, Weight


class Weights(NamedTuple):
    """Weights that turn X into a rate a year. Row i of `vectors` holds up to `knots[i]`, and the last goes on."""

    knots: Floats
    vectors: Floats

    def up_to(self, time: float | Floats) -> Floats:
        return np.asarray(self.vectors[self.knots.searchsorted(time)])


class AffineFactors:
    """An affine diffusion. Row 0 of `drift` and `covariance` is the constant term, row 1 + i that of factor i."""

    def __init__(self, initial: Floats, drift: Floats, covariance: Floats):
        self.initial, self.drift, self.covariance, self.size = initial, drift, covariance, initial.size
        self.is_root = covariance[1:].any(axis=(1, 2))
        self._noise = AffineNoise(covariance)
        self._flows: dict[float, Floats] = {}

    def transform(self, t: Floats, rates: Sequence[Weights], multiples: Sequence[Weight], kicks: Kicks) -> Numbers:
        """ln E[exp(-Y)], then the mean of each rate under that weight. Y is ∫Σ multiple · rate plus the kicks.

        The expectation is exp(-c · (1, X(0))), by Riccati equations for c. The derivatives that give the means are
        solved beside it. Arrays are shaped (time, system, 1 + rate, 1 + factor).
        """
        by_system = np.transpose(np.broadcast_arrays(*map(np.ravel, multiples)))
        times, position = np.unique(t, return_inverse=True)
        loadings = {kick.time: kick.loading for kick in kicks}
        cuts = np.unique(np.concatenate([[0.0], list(loadings), *(rate.knots for rate in rates)]))

        def terminal_state(time: float) -> Numbers:
            state = np.zeros((1, len(by_system), 1 + len(rates), 1 + self.size), np.result_type(by_system, float))
            state[..., 1:, 1:] = [rate.up_to(time) for rate in rates]
            return state

        # Backwards from cut to cut: later times' states are carried back, and times in this interval start afresh.
        carried, end = terminal_state(0.0)[:0], np.inf
        for start in reversed(cuts[cuts <= times[-1]].tolist()):
            forcing = by_system @ [rate.up_to(np.nextafter(start, np.inf)) for rate in rates]
            if carried.size:
                later_states, forcings = carried.reshape(-1, *carried.shape[2:]), np.tile(forcing, (len(carried), 1))
                carried = self._solve(later_states, forcings, np.array([end - start])).reshape(carried.shape)
            if (inside := times[(times > start) & (times < end)]).size:
                carried = np.concatenate((self._solve(terminal_state(inside[0])[0], forcing, inside - start), carried))
            if start in times:
                carried = np.concatenate((terminal_state(start), carried))
            carried[:, :, 0, 1:] += loadings.get(start, 0.0)
            end = start
        shape = np.broadcast_shapes(*map(np.shape, multiples), t.shape)
        transforms = (carried[position] @ np.append(1, self.initial)).T.reshape(-1, *shape)
        transforms[0] *= -1
        return np.asarray(transforms)

    def _solve(self, start: Numbers, forcing: Numbers, times: Floats) -> Numbers:
        (count, rows, _), size = start.shape, self.size
        # One matrix for the terms linear in the state, and one for those in its products with B.
        linear = np.zeros((rows, 1 + size, rows, 1 + size))
        quadratic = np.zeros((rows, 1 + size, size, rows, 1 + size))
        for row in range(rows):
            linear[row, 1:, row] = self.drift.T
            quadratic[row, 1:, :, row] = (1.0 if row else 0.5) * self.covariance.transpose(1, 2, 0)
        width = rows * (1 + size)
        linear_map, quadratic_map = linear.reshape(width, width), quadratic.reshape(-1, width)
        constant = np.zeros((count, width), dtype=start.dtype)
        constant[:, 1 : 1 + size] = forcing

        def derivative(state: Numbers) -> Numbers:
            products = (state[:, :, None] * state[:, None, 1 : 1 + size]).reshape(count, -1)
            return np.asarray(constant + state.dot(linear_map) - products.dot(quadratic_map))

        try:
            return solve_batch(derivative, start.reshape(count, width), times).reshape(times.size, *start.shape)
        except BlowUpError:
            raise InfiniteExpectationError from None

    def moments(self, t: Floats, first: Weights, second: Weights) -> tuple[Floats, Floats]:
        """The mean of the first rate, and its covariance with the second."""
        size = self.size

        def derivative(state: Floats) -> Floats:
            mean, drift_term = np.append(1, state[0, :size]), state[0, size:].reshape(size, size) @ self.drift[1:]
            return np.append(mean @ self.drift, drift_term + drift_term.T + self.covariance.T @ mean)

        times, position = np.unique(t, return_inverse=True)
        try:
            states = solve_batch(derivative, np.append(self.initial, np.zeros(size**2))[None], times)[position, 0]
        except BlowUpError:
            raise InfiniteExpectationError from None
        means, covariances = states[:, :size], states[:, size:].reshape(-1, size, size)
        left, right = first.up_to(t), second.up_to(t)
        return (means * left).sum(axis=1), np.einsum("ti,tij,tj->t", left, covariances, right)

    @property
    def speed(self) -> float:
        return max(float(np.abs(self.drift[1:]).sum(axis=0).max()), *self._noise.diagonal_volatilities.tolist())

    def step(self, state: Floats, years: float, random: np.random.Generator) -> Floats:
        """Half the drift, all the noise, and the other half, each drawn exactly (Alfonsi, 2010).

        The mean is then exact, the rest is of second order, and no square-root factor can pass zero.
        """
        return self._drifted(self._noise.added(self._drifted(state, years / 2), years, random), years / 2)

    def _drifted(self, state: Floats, years: float) -> Floats:
        if (flow := self._flows.get(years)) is None:
            # The drift is linear in (1, X).
            flow = self._flows[years] = expm(np.pad(self.drift, ((0, 0), (1, 0))) * years)[:, 1:]
        moved = flow[0] + state @ flow[1:]
        # Only rounding could be below zero.
        return np.asarray(np.where(self.is_root, np.maximum(moved, 0), moved))
