"""The memory that a worker's requests may hold between them."""

import threading

from app.http.problems import overloaded
from pricing_core.base.errors import LimitExceededError

MEGABYTE = 2**20


class Memory:
    """A number of bytes, shared out between requests on any thread."""

    def __init__(self, size: int):
        self.size, self._free, self._lock = size, size, threading.Lock()

    def take(self, size: int) -> bool:
        """Takes this many bytes, and returns whether there was room. A negative size gives some back."""
        with self._lock:
            if has_room := size <= self._free:
                self._free -= size
            return has_room


class Share:
    """What one request holds of a `Memory`."""

    def __init__(self, memory: Memory):
        self._memory, self.size = memory, 0

    def try_resize(self, size: int) -> bool:
        """Resizes the share. Returns False if others hold too much for now, and raises if it could never fit."""
        if size > self._memory.size:
            raise LimitExceededError(
                f"This needs about {size // MEGABYTE:,} MB of memory, and the limit is "
                f"{self._memory.size // MEGABYTE:,} MB. Split the request.",
                rooted=True,
            )
        if has_room := self._memory.take(size - self.size):
            self.size = size
        return has_room

    def grow_to(self, size: int) -> None:
        """Grows the share or raises at once, since two requests that both wait to grow would wait for ever."""
        if size > self.size and not self.try_resize(size):
            raise overloaded()

    def shrink_to(self, size: int) -> None:
        if size < self.size:
            self.try_resize(size)
