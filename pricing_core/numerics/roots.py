"""One-dimensional roots: of many increasing functions at once, and all those of one function."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq, minimize_scalar

from pricing_core.base.arrays import Floats, Ints

_MAX_STEPS = 200
# After so many guesses of a spline, the bracket is halved as well.
_SPLINE_ROUNDS = 4
_MAX_CALLS = 1_000


def solve_increasing(
    function: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    low: float | Floats,
    high: float | Floats,
) -> Floats:
    """Roots of increasing functions, each bracketed by `low` and `high`.

    `function` returns values and derivatives. Newton's step is taken while it stays in the bracket and keeps
    shrinking; otherwise the bracket is halved. Without a root in the bracket, the nearer end comes back.
    Where the function is not a number, or the search does not settle, the root is NaN.
    """
    x: Floats = np.clip(start, low, high)
    last_move = np.full(x.shape, np.inf)
    settled = np.zeros(x.shape, dtype=bool)
    for count in range(_MAX_STEPS):
        value, derivative = function(x)
        low, high = np.where(value <= 0, x, low), np.where(value >= 0, x, high)
        newton = x - value / derivative
        trusted = (newton >= low) & (newton <= high) & ((count < 8) | (np.abs(newton - x) < last_move / 2))
        move = np.where(settled, 0, np.where(trusted, newton, (low + high) / 2) - x)
        x = x + move
        last_move = np.abs(move)
        # A Newton step squares the error, so a small one ends the search sooner than a small bisection.
        settled |= last_move <= np.where(trusted, 1e-10, 1e-15) * (np.abs(x) + 1e-4)
        if settled.all():
            break
    return np.where(settled & ~np.isnan(value), x, np.nan)


class Scan(NamedTuple):
    """Every root in ascending order, and the range of the values seen."""

    roots: list[float]
    lowest: float
    highest: float


def scan_for_roots(function: Callable[[float], float], points: Sequence[float], zero: float) -> Scan:
    """Every root over ascending `points`, which are so close that the function turns at most once between three.

    Each turn is located, since a pair of roots may lie on either side of it. A value within `zero` is a root.
    """
    values = {point: function(point) for point in points}
    for left, middle, right in zip(points, points[1:], points[2:], strict=False):
        rise, fall = values[middle] - values[left], values[middle] - values[right]
        # Only a turn towards zero can hide a root, and only one beyond rounding is a turn.
        if rise * fall > 0 and rise * values[middle] < 0 and max(abs(rise), abs(fall)) > zero:
            turn = _turn(function, left, right, is_peak=rise > 0)
            values[turn] = function(turn)
    ascending = sorted(values)
    roots = [point for point in ascending if abs(values[point]) <= zero]
    for left, right in pairwise(ascending):
        if min(values[left], values[right]) < -zero and max(values[left], values[right]) > zero:
            roots.append(float(brentq(function, left, right, xtol=1e-15 * (right - left), maxiter=_MAX_STEPS)))
    return Scan(sorted(roots), min(values.values()), max(values.values()))


def roots_of_costly(function: Callable[[float], float], points: Sequence[float], noise: float) -> list[float]:
    """Every root of a smooth function, in few calls: a spline through all its values so far says where to look.

    Where the sign never changes, the nearest value counts as a root if it is within `noise`. A constant has none.
    """
    values = {point: function(point) for point in points}
    if not max(values.values()) - min(values.values()) > 1e-13:
        return []
    narrow = 2e-9 * (points[-1] - points[0])
    for rounds in range(_MAX_STEPS):
        x = np.array(sorted(values))
        y = np.array([values[point] for point in x])
        crossings = np.flatnonzero((y[:-1] > 0) != (y[1:] > 0))
        spline = CubicSpline(x, y)
        # Where the function is zero but for rounding, each new value would only add crossings.
        is_clear = np.abs(y) > noise / 1_000
        guesses = [turn for turn in _turns_near_zero(spline, x, y, narrow) if is_clear[np.abs(x - turn).argmin()]]
        unsettled = crossings[(is_clear[crossings] | is_clear[crossings + 1]) & (np.diff(x)[crossings] > 2 * narrow)]
        for low, high in zip(x[unsettled], x[unsettled + 1], strict=True):
            # A guess keeps its distance from both ends, so that a good one closes the bracket next time.
            roots = [root for root in spline.roots(extrapolate=False) if low <= root <= high]
            guesses.append(float(np.clip(roots[0] if roots else low, low + narrow, high - narrow)))
            if rounds >= _SPLINE_ROUNDS:
                guesses.append((low + high) / 2)
        if not guesses:
            return _roots_among(x, y, crossings, noise)
        if len(values) + len(guesses) > _MAX_CALLS:
            break
        values |= {guess: function(guess) for guess in guesses}
    raise ArithmeticError("The search for roots did not settle.")


def _roots_among(x: Floats, y: Floats, crossings: Ints, noise: float) -> list[float]:
    if crossings.size:
        return [float(x[left] - y[left] * (x[left + 1] - x[left]) / (y[left + 1] - y[left])) for left in crossings]
    nearest = np.abs(y).argmin()
    return [float(x[nearest])] if abs(y[nearest]) <= noise else []


def _turns_near_zero(spline: "CubicSpline[np.float64]", x: Floats, y: Floats, narrow: float) -> list[float]:
    """Where the values turn, and the spline comes so much nearer to zero that two roots may hide there."""
    turns = []
    for turn in spline.derivative().roots(extrapolate=False):
        nearest = int(np.abs(x - turn).argmin())
        if y[nearest] == 0:
            continue
        around = y[max(nearest - 1, 0) : nearest + 2] / y[nearest]
        if around.min() >= 1 and float(spline(turn)) / y[nearest] < 0.9 and abs(x[nearest] - turn) > 1e3 * narrow:
            turns.append(float(turn))
    return turns


def _turn(function: Callable[[float], float], low: float, high: float, *, is_peak: bool) -> float:
    sign = -1 if is_peak else 1
    result = minimize_scalar(lambda x: sign * function(x), bounds=(low, high), options={"xatol": 1e-8 * (high - low)})
    if not result.success:
        raise ArithmeticError("The search for a turn did not settle.")
    return float(result.x)
