"""Decides where a request runs: small work on the event loop, and the rest in threads, as memory allows."""

import asyncio
import gc
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from typing import TypeVar

from starlette.requests import ClientDisconnect
from starlette.types import Receive

from app.http.memory import MEGABYTE, Memory, Share
from app.http.problems import overloaded
from app.settings import Settings
from pricing_core.base.limits import Allowance, WorkExceededError

Outcome = TypeVar("Outcome")

QUICK_BODY_BYTES = 32_768
# A quick request is about 4 ms of work. The hop to a thread would halve its rate, and it holds up no other for long.
_QUICK_WORK = 4_000
_QUICK_MEMORY = 8 * MEGABYTE
# The memory that any long request may use without asking for more.
_LEAST_MEMORY = 48 * MEGABYTE
_POLL_SECONDS = 0.01


def _refuse_large_arrays(size: int) -> None:
    """Sends a quick try to a thread: there its memory is counted, and a pass over an array holds up nobody."""
    if size > _QUICK_MEMORY:
        raise WorkExceededError("This needs a thread.")


class Scheduler:
    """One worker's threads and memory, and the queue for them."""

    def __init__(self, settings: Settings):
        self.limits = settings.limits
        self.quick_limits = replace(self.limits, work=min(_QUICK_WORK, self.limits.work))
        self.pool = ThreadPoolExecutor(settings.threads, thread_name_prefix="pricing")
        # Bodies have a share of their own, so that those that wait leave room for one that runs.
        self.for_bodies = Memory(max(settings.memory_bytes // 5, settings.max_body_bytes))
        self.for_work = Memory(settings.memory_bytes - settings.memory_bytes // 5)
        self.free_threads, self.places = settings.threads, settings.threads + settings.queue
        self.admitted: set[Job] = set()
        self.waiting: deque[Job] = deque()


class Job:
    """The work of one request, or of all those in a batch. It must be finished."""

    def __init__(self, scheduler: Scheduler, receive: Receive, path: str):
        # The path of the request that began the job: a batch's path, and not those of the requests within it.
        self.path = path
        self._scheduler, self._receive = scheduler, receive
        self._body, self._memory = Share(scheduler.for_bodies), Share(scheduler.for_work)
        self._needs = _LEAST_MEMORY
        # The allowance is made when the job first works in a thread.
        self._allowance: Allowance | None = None
        self._running: asyncio.Future[object] | None = None
        self._client_left: asyncio.Future[None] | None = None

    def hold_body(self, size: int) -> None:
        if size > QUICK_BODY_BYTES:
            self._body.grow_to(size)

    def expect_memory(self, size: int) -> int:
        """Sets the memory for the parsed body and the result, beside any arrays. Returns how much can be had."""
        if self._allowance is None:
            self._needs = min(_LEAST_MEMORY + size, self._scheduler.for_work.size)
        return self._needs

    def keep(self, size: int) -> None:
        """Holds memory for a result that stays until the reply is sent."""
        self._memory.grow_to(self._needs + size)
        self._needs += size

    @property
    def has_lost_its_client(self) -> bool:
        return self._client_left is not None and self._client_left.done()

    async def run(
        self, work: Callable[[], Outcome], *, may_be_quick: bool = False, leaves_cycles: bool = True
    ) -> Outcome:
        """Tries work that may be quick on the event loop, under a small budget, and otherwise runs it in a thread.

        Most long work books its estimate first, so the try costs little. A checkpoint ends any other.
        """
        if may_be_quick and self._allowance is None:
            quick = Allowance(self._scheduler.quick_limits, _refuse_large_arrays, time.thread_time)
            with suppress(WorkExceededError), quick:
                outcome = work()
                # A refusal that was handled on the way may have shaped the outcome.
                if not quick.has_refused:
                    return outcome
        allowance = await self.admitted()

        def within_limits() -> Outcome:
            try:
                with allowance:
                    return work()
            finally:
                # SciPy's solvers leave cycles that are few, but can hold large arrays.
                if leaves_cycles:
                    gc.collect(1)

        # The context carries a tracer's span into the thread.
        running = asyncio.get_running_loop().run_in_executor(self._scheduler.pool, copy_context().run, within_limits)
        self._running = running  # type: ignore[assignment]
        await self._unless_client_leaves(running)
        try:
            return running.result()
        finally:
            # An error's traceback holds this frame. With the future it would make a cycle that keeps the body alive.
            del running

    async def admitted(self) -> Allowance:
        """Waits, in the order of arrival, for a thread and for memory. Both are then held until `finish`."""
        if self._allowance is not None:
            return self._allowance
        scheduler = self._scheduler
        if len(scheduler.admitted) + len(scheduler.waiting) >= scheduler.places:
            raise overloaded()
        scheduler.waiting.append(self)
        try:
            while not (
                scheduler.waiting[0] is self and scheduler.free_threads and self._memory.try_resize(self._needs)
            ):
                await self._unless_client_leaves(timeout=_POLL_SECONDS)
        finally:
            scheduler.waiting.remove(self)
        scheduler.free_threads -= 1
        scheduler.admitted.add(self)
        self._allowance = Allowance(
            scheduler.limits, lambda size: self._memory.grow_to(self._needs + size), time.thread_time
        )
        return self._allowance

    async def _unless_client_leaves(self, *awaited: asyncio.Future[Outcome], timeout: float | None = None) -> None:
        if self._client_left is None:
            self._client_left = asyncio.ensure_future(self._until_disconnect())
        either: list[asyncio.Future[object]] = [self._client_left, *awaited]  # type: ignore[list-item]
        await asyncio.wait(either, timeout=timeout, return_when=asyncio.FIRST_COMPLETED)
        if self.has_lost_its_client:
            raise ClientDisconnect

    async def _until_disconnect(self) -> None:
        while (await self._receive())["type"] != "http.disconnect":
            await asyncio.sleep(_POLL_SECONDS)

    def finish(self, reply_size: int = 0) -> None:
        """Frees the thread, and all memory but the reply's. Work that still runs is stopped, and frees them then."""
        if self._client_left:
            self._client_left.cancel()
        if self._allowance:
            self._allowance.stop()
        if (running := self._running) and not running.done():
            running.add_done_callback(lambda _: self.finish())
            return
        if running and not running.cancelled():
            running.exception()  # Nobody else may be left to take it.
        # The future holds the result, which for a parsed body is large.
        self._running = None
        if self in self._scheduler.admitted:
            self._scheduler.admitted.remove(self)
            self._scheduler.free_threads += 1
        self._memory.shrink_to(reply_size)
        if not reply_size:
            self._body.shrink_to(0)
