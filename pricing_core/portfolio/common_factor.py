"""Quadrature over the common factor of a Gaussian copula."""

import numpy as np
from scipy.special import ndtr

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.limits import spend

# Standard deviations beyond which a normal law has no mass that a price could show.
_REACH = 6.2
# The step, in widths of the sharpest feature. The error is about exp(-2 pi² / this²) of that feature.
_STEP = 1.55
_LONGEST_STEP = 0.95


def conditional_default(thresholds: Floats, factors: Floats, correlation: float) -> Floats:
    """Default probabilities given the common factor."""
    if correlation == 1:
        return (factors < thresholds).astype(float)
    own = (1 - correlation) ** 0.5
    return np.asarray(ndtr(thresholds / own - correlation**0.5 / own * factors))


def factor_rule(thresholds: Floats, correlation: float, names: int) -> tuple[Ints, Floats, Floats]:
    """For each row of default thresholds a rule for the common factor, in one list: row, node and weight.

    The trapezoidal rule converges geometrically once its step resolves the sharpest feature. That lies where
    default is an even chance, and narrows with the correlation and the number of names; away from it the
    nodes spread out along a sinh. Where no name's fate is in doubt, one node takes all the mass.
    """
    rows = np.arange(len(thresholds))
    if correlation < 1e-12:
        return rows, np.zeros(rows.size), np.ones(rows.size)
    if correlation == 1:
        edges = np.pad(np.sort(thresholds).clip(-9, 9), ((0, 0), (1, 1)), constant_values=(-10, 10))
        middles = (edges[:, 1:] + edges[:, :-1]) / 2
        return rows.repeat(middles.shape[1]), middles.ravel(), np.diff(ndtr(edges)).ravel()
    doubt = ((1 - correlation) / correlation) ** 0.5
    step = _STEP / (4 + (2 / np.pi * names + 4) / doubt**2) ** 0.5

    # A name defaults on one side of a line in the plane of the common factor and its own. Only the chord that
    # this line cuts from a circle of radius `_REACH` carries any mass; a line that misses it gives NaN.
    chords = np.sqrt((1 - correlation) * (_REACH**2 - thresholds**2))
    lowest, highest = _extremes(correlation**0.5 * thresholds - chords, correlation**0.5 * thresholds + chords)
    even_chances = (thresholds / correlation**0.5 + 0 * chords).clip(-_REACH, _REACH)
    first, last = _extremes(even_chances, even_chances)
    centre = (first + last) / 2
    far = _REACH + np.abs(centre)
    width = np.maximum(
        1.8 * doubt + 2 * (last - first) / (1 + doubt) ** 4, far / ((_LONGEST_STEP / step) ** 2 - 1) ** 0.5
    )

    half = int((width / step * np.arcsinh(far / width)).max()) + 2
    cells = (2 * half + 1) * rows.size
    spend(cells / 10, "Lower `correlation` a little, or set it to exactly 1.", "loss_model", cells=4 * cells)
    angles = np.clip(step / width * np.arange(-half, half + 1), -30, 30)
    nodes = centre + width * np.sinh(angles)
    masses = np.exp(-(nodes**2) / 2) * np.cosh(angles)
    start = np.maximum((nodes < lowest).sum(axis=1, keepdims=True) - 1, 0)
    stop = np.minimum((nodes <= highest).sum(axis=1, keepdims=True), 2 * half)
    owner = np.clip(np.arange(2 * half + 1), start, stop) + (2 * half + 1) * rows[:, None]
    weights = np.bincount(owner.ravel(), (masses / masses.sum(axis=1, keepdims=True)).ravel())
    kept = np.flatnonzero(weights)
    return kept // (2 * half + 1), nodes.ravel()[kept], np.asarray(weights[kept], dtype=float)


def _extremes(lows: Floats, highs: Floats) -> tuple[Floats, Floats]:
    """Of each row, as columns; 0 for a row of NaN."""
    return np.nan_to_num(np.fmin.reduce(lows, axis=1))[:, None], np.nan_to_num(np.fmax.reduce(highs, axis=1))[:, None]
