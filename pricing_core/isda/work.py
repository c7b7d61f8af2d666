"""The work of the kernels, booked before they run and handed to them in batches."""

from collections.abc import Iterator

from pricing_core.base.limits import checkpoint, spend
from pricing_core.isda.timeline import Timeline

# In units of work, with room for a quote that needs the slow search.
_A_STEP, _A_STRETCH, _A_PRODUCT, _A_CALL = 0.02, 0.05, 0.002, 60
_WALKS_A_SOLUTION = 8
# A kernel cannot be stopped, so none is given more than about a twentieth of a second.
_A_BATCH = 50_000


def of_a_bootstrap(timeline: Timeline, quotes: int) -> float:
    """Or of its Jacobian. Each quote walks half the curve on average, and a quoted spread is converted first."""
    return (quotes / 2 + 1) * _WALKS_A_SOLUTION * _of_a_walk(timeline, quotes) + _A_PRODUCT * quotes**3 / 6


def of_a_trade(timeline: Timeline, quotes: int, *, quoted_spread: bool) -> float:
    solving = _WALKS_A_SOLUTION * _of_a_walk(timeline, 1) if quoted_spread else 0
    return _of_a_walk(timeline, quotes) + solving + _A_PRODUCT * quotes**2 / 2


def _of_a_walk(timeline: Timeline, stretches: int) -> float:
    return _A_STEP * timeline.steps.size + _A_STRETCH * stretches


def batches(count: int, work: float) -> Iterator[slice]:
    """Books the work of `count` items, and cuts them up."""
    spend(_A_CALL + work, "Send fewer trades, or curves with fewer points.")
    size = max(int(count * _A_BATCH / (work + 1)), 1)
    for start in range(0, count, size):
        checkpoint()
        yield slice(start, start + size)
