"""A command's progress, as a line a second, or as a bar."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import TracebackType

from app.commands.messages import say

_WIDTH = 30


@contextmanager
def ticking() -> Iterator[Callable[[str], None]]:
    """Says once a second what is going on, so that quick work stays quiet."""
    stages, done, started = ["reading"], threading.Event(), time.monotonic()

    def tick() -> None:
        while not done.wait(1):
            say(f"{time.monotonic() - started:3.0f} s  {stages[-1]}")

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield stages.append
    finally:
        done.set()
        ticker.join()


class ProgressBar:
    """A progress bar. It is drawn on a terminal only, so that a log stays clean."""

    def __init__(self) -> None:
        self._is_shown, self._stage, self._line = sys.stderr.isatty(), "", ""

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self._draw("")

    def start(self, stage: str) -> None:
        self._stage = stage
        self._draw(stage)

    def advance(self, done: int, total: int) -> None:
        filled = _WIDTH * done // max(total, 1)
        self._draw(f"{self._stage} [{'#' * filled:.<{_WIDTH}}] {done:,}/{total:,}")

    def _draw(self, line: str) -> None:
        if self._is_shown and line != self._line:
            print(f"\r{line:<{len(self._line)}}\r", end="", file=sys.stderr, flush=True)
            self._line = line
