"""Decides where a request runs: small work on the event loop, and the rest in a bounded pool of threads."""

import asyncio
import gc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from app.http.problems import HttpError
from app.http.replies import Reply
from app.settings import Settings
from pricing_core import limited
from pricing_core.base.limits import WorkExceededError

# About 4 ms. The hop to a thread would halve the rate of such requests, and they hold up no other for long.
_QUICK_WORK = 4_000
QUICK_BODY_BYTES = 32_768


class Scheduler:
    def __init__(self, settings: Settings):
        self._limits = settings.limits
        self._quick_limits = replace(self._limits, work=min(_QUICK_WORK, self._limits.work))
        self._pool = ThreadPoolExecutor(settings.threads, thread_name_prefix="pricing")
        self._free_places = settings.threads + settings.queue

    def try_at_once(self, job: Callable[[], Reply]) -> Reply | None:
        """None if the job turns out not to be small. Work is booked before it is done, so little is lost."""
        try:
            with limited(self._quick_limits):
                return job()
        except WorkExceededError:
            return None

    async def in_thread(self, job: Callable[[], Reply]) -> Reply:
        def within_limits() -> Reply:
            try:
                with limited(self._limits):
                    return job()
            finally:
                # SciPy's solvers leave cycles that are few, but can hold large arrays.
                gc.collect(1)

        if not self._free_places:
            message = "This worker is full. Try again shortly, or at another replica."
            raise HttpError(503, "overloaded", message, ((b"retry-after", b"1"),))
        self._free_places -= 1
        try:
            return await asyncio.get_running_loop().run_in_executor(self._pool, within_limits)
        finally:
            self._free_places += 1
