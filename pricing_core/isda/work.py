"""Estimates of the work of the standard contract's kernels."""

from pricing_core.base.arrays import Ints
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.isda.timeline import Timeline

# In units of work.
_STEP_COST, _PIECE_COST, _PRODUCT_COST = 0.02, 0.05, 0.002
_PASSES_PER_SOLVE = 8


def bootstrap_cost(timeline: Timeline, quotes: int) -> float:
    """Work units to bootstrap one curve, or to take its Jacobian.

    Each quote integrates half the curve on average, and a quoted spread is converted first.
    """
    return (quotes / 2 + 1) * _PASSES_PER_SOLVE * _pass_cost(timeline, quotes) + _PRODUCT_COST * quotes**3 / 6


def integration_cost(timeline: Timeline, days: Ints) -> float:
    """Work units to integrate the legs once to each of these maturities."""
    return _STEP_COST * float(timeline.steps["end"].searchsorted(days / DAYS_A_YEAR).sum())


def revaluation_cost(timeline: Timeline, curves: int, contracts: int) -> float:
    """Work units to integrate each curve once, and the last period of each contract."""
    return curves * _pass_cost(timeline, 1) + contracts * (_PIECE_COST + _STEP_COST * (2 + timeline.steps.size / 40))


def quoted_spread_cost(timeline: Timeline, days: Ints) -> float:
    return _PASSES_PER_SOLVE * integration_cost(timeline, days)


def bucket_cost(quotes: Ints) -> float:
    """Work units for the CS01 buckets of trades whose curves have these numbers of quotes."""
    return float((_PIECE_COST * quotes + _PRODUCT_COST * quotes**2 / 2).sum())


def _pass_cost(timeline: Timeline, pieces: int) -> float:
    return _STEP_COST * timeline.steps.size + _PIECE_COST * pieces
