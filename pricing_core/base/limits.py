"""Size limits, and the work budget that bounds every calculation.

A unit of work is about a microsecond of one core. A public function estimates its work from the request's sizes and
books it with `require_work`, so what cannot fit is refused at once, and alike on every machine. Loops only pass a
`checkpoint`, which stops work that has outrun its estimate. No calculation can read what is left of the budget.
"""

import itertools
from collections.abc import Callable, Iterator, Sized
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf

from pricing_core.base.errors import LimitExceededError, Path

# Returns the seconds of processor time that the calling thread has used, as `time.thread_time` does.
Clock = Callable[[], float]

# No single array may pass 160 MB, whatever the budget.
MAX_CELLS = 20_000_000
# A calculation holds about four arrays of its largest size at once.
_BYTES_PER_CELL = 32
_SMALL_ARRAY = 500_000
# Work is stopped once it has used twice its budget in processor time.
_SECONDS_ALLOWED_PER_UNIT = 2e-6
# Without a clock, each checkpoint counts as this long, which is about one step of the tightest loop that has one.
_SECONDS_PER_CHECKPOINT = 20e-6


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
    """A set of limits, with the work and the processor time that are left. It is in force inside its `with` block.

    It may be entered again, by one thread after another, and only the time inside its blocks counts. `grant_memory`
    hears of the bytes that a calculation is about to hold, and raises if there is no room for them.
    """

    def __init__(self, limits: Limits, grant_memory: Callable[[int], None] | None = None, clock: Clock | None = None):
        self.limits, self.grant_memory = limits, grant_memory
        self.work_left = float(limits.work)
        self.is_stopped = self.has_refused = False
        self.clock = clock or itertools.count(step=_SECONDS_PER_CHECKPOINT).__next__
        self.deadline = inf
        self._seconds_left = _SECONDS_ALLOWED_PER_UNIT * limits.work
        # The remedy and the path of the latest estimate, which a refusal gives.
        self.advice: tuple[str, Path] = ("Send a smaller request.", ())

    def stop(self) -> None:
        """Ends the calculation at its next checkpoint. Any thread may call this."""
        self.is_stopped = True

    def refusal(self) -> WorkExceededError:
        """The error for work that does not fit."""
        self.has_refused, (remedy, path) = True, self.advice
        message = f"This needs more than the work budget of {self.limits.work:,} units. {remedy}"
        return WorkExceededError(message, *path, rooted=True)

    def __enter__(self) -> "Allowance":
        self._token = _ALLOWANCE.set(self)
        self.deadline = self.clock() + self._seconds_left
        return self

    def __exit__(self, *exception: object) -> None:
        self._seconds_left = self.deadline - self.clock()
        _ALLOWANCE.reset(self._token)


_ALLOWANCE: ContextVar[Allowance | None] = ContextVar("allowance", default=None)
_DEFAULT_LIMITS = Limits()


def limited(limits: Limits = _DEFAULT_LIMITS, clock: Clock | None = None) -> Allowance:
    """Sets the limits for a `with` block. All calls in it share one work budget.

    With `clock=time.thread_time`, work is also stopped once the block has used twice its budget in processor time.

    >>> import pricing_core as pc
    >>> with pc.limited(pc.Limits(years=200)):
    ...     pc.survival_curve({"intensity": pc.FlatCurve(rate=0.01)}, [150]).survival
    [0.2231...]
    """
    return Allowance(limits, clock=clock)


def within_limits() -> AbstractContextManager[object]:
    """A block under the limits that are in force, or else under the default ones."""
    return nullcontext() if _ALLOWANCE.get() else limited()


def current_limits() -> Limits:
    allowance = _ALLOWANCE.get()
    return allowance.limits if allowance else _DEFAULT_LIMITS


def require_work(units: float, remedy: str, *path: str | int) -> None:
    """Books an estimate of work before the work starts, or refuses it. `path` starts at the request's root."""
    if allowance := _ALLOWANCE.get():
        allowance.advice = remedy, path
        checkpoint()
        if not units <= allowance.work_left:
            raise allowance.refusal()
        allowance.work_left -= units


def require_cells(cells: float, remedy: str, *path: str | int) -> None:
    """Checks the size of a step's largest array before it is made. `path` starts at the request's root."""
    if not cells <= MAX_CELLS:
        message = f"This needs a grid of {cells:,.0f} points, and the limit is {MAX_CELLS:,}. {remedy}"
        raise LimitExceededError(message, *path, rooted=True)
    if cells > _SMALL_ARRAY:
        require_memory(int(_BYTES_PER_CELL * cells))


def require_memory(size: int) -> None:
    """Asks for `size` bytes before they are taken."""
    if (allowance := _ALLOWANCE.get()) and allowance.grant_memory:
        allowance.grant_memory(size)


def checkpoint() -> None:
    """Ends work that is out of time, or that nobody waits for. A long loop passes here several times a second."""
    if allowance := _ALLOWANCE.get():
        if allowance.is_stopped:
            raise Stopped
        if allowance.clock() > allowance.deadline:
            raise allowance.refusal()


@contextmanager
def untimed() -> Iterator[None]:
    """A block whose processor time does not count against the budget, such as the compiling of a kernel."""
    allowance = _ALLOWANCE.get() or limited()
    seconds_left, allowance.deadline = allowance.deadline - allowance.clock(), inf
    try:
        yield
    finally:
        allowance.deadline = allowance.clock() + seconds_left


def require_at_most(limit: int, items: Sized | int, noun: str, *path: str | int) -> None:
    count = items if isinstance(items, int) else len(items)
    if count > limit:
        raise LimitExceededError(f"There are {count:,} {noun}, and the limit is {limit:,}. Send fewer.", *path)
