"""Gauss rules."""

from functools import cache

import numpy as np
from scipy.linalg import eigh_tridiagonal

from pricing_core.base.arrays import Floats


@cache
def gauss_legendre(order: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def panel_rule(cuts: Floats, order: int) -> tuple[Floats, Floats]:
    """Nodes and weights with one row for each panel between successive cuts."""
    nodes, weights = gauss_legendre(order)
    widths = np.diff(cuts)[:, None]
    return cuts[:-1, None] + widths * nodes, widths * weights


def gauss_rule_of(points: Floats, masses: Floats, order: int) -> tuple[Floats, Floats]:
    """The Gauss rule of a discrete distribution, by Lanczos' method: few nodes, with the same first moments."""
    basis = [np.sqrt(masses / masses.sum())]
    diagonal: list[float] = []
    couplings: list[float] = []
    for _ in range(order):
        vector = points * basis[-1]
        diagonal.append(float(vector @ basis[-1]))
        known = np.array(basis)
        for _ in range(2):  # The second pass restores the orthogonality that rounding took.
            vector = vector - (known @ vector) @ known
        norm = float(np.linalg.norm(vector))
        if norm < 1e-12:
            break
        couplings.append(norm)
        basis.append(vector / norm)
    nodes, vectors = eigh_tridiagonal(np.array(diagonal), np.array(couplings[: len(diagonal) - 1]))
    return np.asarray(nodes, dtype=float), np.asarray(vectors[0] ** 2, dtype=float)
