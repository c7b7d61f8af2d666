"""The work of the kernels, booked before they run and handed to them in batches."""

from collections.abc import Iterator

from pricing_core.base.arrays import Ints
from pricing_core.base.limits import checkpoint, spend
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.isda.timeline import Timeline

# In units of work.
_A_STEP, _A_STRETCH, _A_PRODUCT, _A_CALL = 0.02, 0.05, 0.002, 60
_WALKS_A_SOLUTION, _WALKS_A_SEARCH = 8, 50
# A kernel cannot be stopped, so each is given about a twentieth of a second of ordinary work.
_A_BATCH = 50_000
_REMEDY = "Send fewer trades, or curves with fewer points."


def of_a_bootstrap(timeline: Timeline, quotes: int) -> float:
    """Or of its Jacobian. Each quote walks half the curve on average, and a quoted spread is converted first."""
    return (quotes / 2 + 1) * _WALKS_A_SOLUTION * _of_a_walk(timeline, quotes) + _A_PRODUCT * quotes**3 / 6


def of_walks(timeline: Timeline, days: Ints) -> float:
    """One to each of these maturities."""
    return _A_STEP * float(timeline.steps["end"].searchsorted(days / DAYS_A_YEAR).sum())


def of_revaluation(timeline: Timeline, curves: int, contracts: int) -> float:
    """One walk a curve, and for each contract its last period."""
    return curves * _of_a_walk(timeline, 1) + contracts * (_A_STRETCH + _A_STEP * (2 + timeline.steps.size / 40))


def of_quoted_spreads(timeline: Timeline, days: Ints) -> float:
    return _WALKS_A_SOLUTION * of_walks(timeline, days)


def of_buckets(quotes: Ints) -> float:
    """For trades on curves of so many quotes."""
    return float((_A_STRETCH * quotes + _A_PRODUCT * quotes**2 / 2).sum())


def book_searches(timeline: Timeline, count: int) -> None:
    """Nobody knows beforehand which hazards need the slow search, so that is booked after each batch."""
    if count:
        spend(count * _WALKS_A_SEARCH * _of_a_walk(timeline, 1), _REMEDY)


def _of_a_walk(timeline: Timeline, stretches: int) -> float:
    return _A_STEP * timeline.steps.size + _A_STRETCH * stretches


def batches(count: int, work: float) -> Iterator[slice]:
    """Books the work of `count` items, and cuts them up."""
    spend(_A_CALL + work, _REMEDY)
    size = max(int(count * _A_BATCH / (work + 1)), 1)
    for start in range(0, count, size):
        checkpoint()
        yield slice(start, start + size)
