"""Exact draws of an affine diffusion without its drift."""

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.processes.cir import SquareRoot


class AffineNoise:
    """The noise of affine factors. A square-root factor is drawn alone, and moves the Gaussian ones by their betas."""

    def __init__(self, covariances: Floats):
        loadings = covariances[1:]
        variances = np.maximum(np.einsum("iii->i", loadings), 0)
        self.diagonal_volatilities = np.sqrt(variances)
        # Row i is the regression of every factor's noise on that of factor i.
        self._betas = np.einsum("iij->ij", loadings) / np.where(variances > 0, variances, np.inf)[:, None]
        rest = covariances.copy()
        rest[1:] -= np.einsum("i,ij,ik->ijk", variances, self._betas, self._betas)
        is_gaussian = ~np.asarray(loadings.any(axis=(1, 2)))
        values, vectors = np.linalg.eigh(rest)
        self._volatilities = vectors * np.sqrt(np.maximum(values, 0))[:, None] * is_gaussian[:, None]

    def added(self, state: Floats, years: float, random: np.random.Generator) -> Floats:
        moved = state.copy()
        for i in np.flatnonzero(self.diagonal_volatilities):
            driftless = SquareRoot.constant(0.0, 0.0, 0.0, self.diagonal_volatilities[i])
            drawn = driftless.step(state[:, i], 0.0, years, random)
            moved += np.outer(drawn - state[:, i], self._betas[i])
            moved[:, i] = drawn
        # What is left is normal, with a variance in proportion to time and to each factor's integral.
        integrated_levels = years * np.column_stack((np.ones(len(state)), (state + moved) / 2))
        for source in np.flatnonzero(self._volatilities.any(axis=(1, 2))):
            shocks = random.standard_normal(state.shape) @ self._volatilities[source].T
            moved += np.sqrt(np.maximum(integrated_levels[:, source, None], 0)) * shocks
        return moved
