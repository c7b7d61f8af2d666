"""Size limits, and the work budget that bounds every calculation.

Work is counted, not timed, so that the same request always meets the same fate. One unit is about a
microsecond of one core. The allowance is scoped to a `with limited(...)` block, and so to one thread.
"""

from collections.abc import Callable, Sized
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass

from pricing_core.base.errors import LimitExceededError

# No single array may pass 160 MB, however much budget is left.
MAX_CELLS = 20_000_000
# A calculation holds about four arrays of its largest size at once.
_BYTES_A_CELL = 32
_SMALL_ARRAY = 500_000


@dataclass(frozen=True)
class Limits:
    """The largest inputs that a calculation accepts. A unit of `work` is about a microsecond of one core."""

    years: float = 100.0
    times: int = 10_000
    trades: int = 200_000
    curves: int = 10_000
    names: int = 1_000
    work: int = 30_000_000


class WorkExceededError(LimitExceededError):
    """The calculation needs more work than is left of the budget."""


class Stopped(BaseException):
    """Nobody waits for the result any more. It is no `Exception`, so that no handler of errors takes it for one."""


class Allowance:
    """A set of limits with the work that is left; in force inside its `with` block.

    `grant_memory` hears of the bytes that a calculation is about to hold, and raises if there is no room for them.
    """

    def __init__(self, limits: Limits, grant_memory: Callable[[int], None] | None = None):
        self.limits, self.grant_memory = limits, grant_memory
        self.work_left = float(limits.work)
        self.is_stopped = False

    def stop(self) -> None:
        """From any thread: the calculation ends at its next checkpoint."""
        self.is_stopped = True

    def __enter__(self) -> "Allowance":
        self._token = _ALLOWANCE.set(self)
        return self

    def __exit__(self, *exception: object) -> None:
        _ALLOWANCE.reset(self._token)


_ALLOWANCE: ContextVar[Allowance | None] = ContextVar("allowance", default=None)
_DEFAULT_LIMITS = Limits()


def limited(limits: Limits = _DEFAULT_LIMITS) -> Allowance:
    """Sets the limits for a `with` block. All calls in it share one work budget.

    >>> import pricing_core as pc
    >>> with pc.limited(pc.Limits(years=200)):
    ...     pc.survival_curve({"intensity": pc.FlatCurve(rate=0.01)}, [150]).survival
    [0.2231...]
    """
    return Allowance(limits)


def within_limits() -> AbstractContextManager[object]:
    """Those that are in force, or else the default ones."""
    return nullcontext() if _ALLOWANCE.get() else limited()


def current_limits() -> Limits:
    allowance = _ALLOWANCE.get()
    return allowance.limits if allowance else _DEFAULT_LIMITS


def work_left() -> float:
    allowance = _ALLOWANCE.get()
    return allowance.work_left if allowance else float("inf")


def spend(units: float, remedy: str, *path: str | int, cells: float = 0) -> None:
    """Book work before it starts. `cells` is the size of its largest array; `path` starts at the root."""
    if not cells <= MAX_CELLS:
        message = f"This needs a grid of {cells:,.0f} points, and the limit is {MAX_CELLS:,}. {remedy}"
        raise LimitExceededError(message, *path, rooted=True)
    allowance = _ALLOWANCE.get()
    if allowance is None:
        return
    if allowance.is_stopped:
        raise Stopped
    if not units <= allowance.work_left:
        message = f"This needs more than the work budget of {allowance.limits.work:,} units. {remedy}"
        raise WorkExceededError(message, *path, rooted=True)
    allowance.work_left -= units
    if cells > _SMALL_ARRAY:
        require_memory(int(_BYTES_A_CELL * cells))


def require_memory(size: int) -> None:
    """In bytes, before they are taken."""
    if (allowance := _ALLOWANCE.get()) and allowance.grant_memory:
        allowance.grant_memory(size)


def checkpoint() -> None:
    """For a long loop whose work is already booked: it must pass here, or `spend`, several times a second."""
    if (allowance := _ALLOWANCE.get()) and allowance.is_stopped:
        raise Stopped


def require_at_most(limit: int, items: Sized | int, noun: str, *path: str | int) -> None:
    count = items if isinstance(items, int) else len(items)
    if count > limit:
        raise LimitExceededError(f"There are {count:,} {noun}, and the limit is {limit:,}. Send fewer.", *path)
