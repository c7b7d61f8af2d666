"""A line that shows how far a command is. It is drawn on a terminal only, so that a log stays clean."""

import sys
from types import TracebackType

_WIDTH = 30


class ProgressBar:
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
