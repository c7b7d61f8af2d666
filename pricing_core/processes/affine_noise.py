"""Exact draws of an affine diffusion without its drift."""

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.processes.cir import SquareRoot


class AffineNoise:
    """A square-root factor moves by itself, and drags the Gaussian ones along."""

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
