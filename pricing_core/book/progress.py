"""Lets a caller follow a long run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_FOLLOWER: ContextVar[Callable[[int, int], None] | None] = ContextVar("follower", default=None)


@contextmanager
def following(follower: Callable[[int, int], None]) -> Iterator[None]:
    """Inside the block the follower is told how many scenarios are done, and of how many."""
    token = _FOLLOWER.set(follower)
    try:
        yield
    finally:
        _FOLLOWER.reset(token)


def report_progress(done: int, total: int) -> None:
    if follower := _FOLLOWER.get():
        follower(done, total)
