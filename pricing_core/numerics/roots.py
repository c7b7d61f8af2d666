"""One-dimensional roots: of many increasing functions at once, and all those of one function."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq, minimize_scalar

from pricing_core.base.arrays import Bools, Floats

_MAX_STEPS = 200


def solve_increasing(
    function: Callable[[Floats], tuple[Floats, Floats]],
    start: Floats,
    low: float | Floats,
    high: float | Floats,
) -> Floats:
    """Roots of increasing functions, each bracketed by `low` and `high`.

    `function` returns values and slopes. Newton's step is taken while it stays in the bracket and keeps
    shrinking; otherwise the bracket is halved. Without a root in the bracket, the nearer end comes back.
    Where the function is not a number, or the search does not settle, the root is NaN.
    """
    x: Floats = np.clip(start, low, high)
    last_move = np.full(x.shape, np.inf)
    settled = np.zeros(x.shape, dtype=bool)
    for count in range(_MAX_STEPS):
        value, slope = function(x)
        low, high = np.where(value <= 0, x, low), np.where(value >= 0, x, high)
        newton = x - value / slope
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
    """The points ascend, and are close enough that the function turns at most once between three of them.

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


def roots_of_costly(function: Callable[[float], float], points: Sequence[float], tolerance: float) -> list[float]:
    """Every root of a smooth function, in few calls: a spline through all its values so far says where to look.

    A root is a point whose value is within `tolerance` times the function's range. A constant has none.
    """
    values = {point: function(point) for point in points}
    span = max(values.values()) - min(values.values())
    if not span > 1e-13:
        return []
    zero, closest = tolerance * span + 1e-15, 1e-11 * (points[-1] - points[0])
    for _ in range(_MAX_STEPS):
        x = np.array(sorted(values))
        y = np.array([values[point] for point in x])
        is_root = np.abs(y) <= zero
        guesses = [guess for guess in _where_to_look(x, y, is_root) if np.abs(x - guess).min() > closest]
        if not guesses:
            break
        values |= {guess: function(guess) for guess in guesses}
    else:
        raise ArithmeticError("The search for roots did not settle.")
    # Across a step in the last digits the sign can change without a value that is small enough.
    is_root[:-1] |= (y[:-1] * y[1:] < 0) & ~is_root[1:]
    is_root[1:] &= ~is_root[:-1]
    return list(x[is_root].tolist())


def _where_to_look(x: Floats, y: Floats, is_root: Bools) -> list[float]:
    """The spline's root wherever the sign changes, and its turns where they come near enough to hide two roots."""
    spline, guesses = CubicSpline(x, y), []
    for left in np.flatnonzero((y[:-1] * y[1:] < 0) & ~is_root[:-1] & ~is_root[1:]):
        guesses.append(float(brentq(lambda at: float(spline(at)), x[left], x[left + 1], xtol=1e-15)))
    for turn in spline.derivative().roots(extrapolate=False):
        right = min(max(int(x.searchsorted(turn)), 1), x.size - 1)
        nearest, height = min(y[right - 1], y[right], key=abs), float(spline(turn))
        # The spline's own step beyond the values beside it measures how far it may be off.
        if y[right - 1] * y[right] > 0 and not is_root[right - 1 : right + 1].any() and height / nearest < 0.9:
            guesses.append(float(turn))
    return guesses


def _turn(function: Callable[[float], float], low: float, high: float, *, is_peak: bool) -> float:
    sign = -1 if is_peak else 1
    found = minimize_scalar(lambda x: sign * function(x), bounds=(low, high), options={"xatol": 1e-8 * (high - low)})
    if not found.success:
        raise ArithmeticError("The search for a turn did not settle.")
    return float(found.x)
