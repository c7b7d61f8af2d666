"""What surrounds every request: its id, its log line and its metrics."""

import asyncio
import re
import secrets
import time
from collections.abc import Awaitable
from itertools import count

from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.http.logs import log_request, logger
from app.http.metrics import Metrics
from app.http.problems import MAX_HEADER_BYTES, headers_too_large, internal_error, problem, shutting_down

# The key of the `Observation` in the scope of a request that is observed.
OBSERVATION = "hazardline.observation"

_SAFE_ID = re.compile(rb"[\w.:-]{1,100}")
# The status under which a request is logged if its client left first, as nginx has it.
CLIENT_LEFT = 499


class Observation:
    def __init__(self, request_id: bytes, send: Send):
        self.request_id, self._send, self.status = request_id, send, CLIENT_LEFT
        # Unknown paths share one label, or a scan would make the metrics grow without bound.
        self.route = "other"

    @property
    def has_replied(self) -> bool:
        return self.status != CLIENT_LEFT

    def send(self, message: Message) -> Awaitable[None]:
        if message["type"] == "http.response.start":
            self.status = message["status"]
            added = (b"x-request-id", self.request_id), (b"x-content-type-options", b"nosniff")
            message["headers"] = [*message.get("headers", ()), *added]
        return self._send(message)


class Observer:
    def __init__(self, metrics: Metrics, access_log: bool):
        self._metrics, self._access_log = metrics, access_log
        self._prefix, self._numbers = secrets.token_hex(6).encode(), count(1)

    async def observe(
        self, app: ASGIApp, scope: Scope, receive: Receive, send: Send, *, is_guest: bool = False
    ) -> None:
        """Runs the app, unless an observer further out already does so. A guest leaves its faults to its host."""
        if scope["type"] != "http" or OBSERVATION in scope:
            return await app(scope, receive, send)
        started, request_id, header_bytes = time.perf_counter(), b"", 0
        for name, value in scope["headers"]:
            header_bytes += len(name) + len(value)
            request_id = value if name == b"x-request-id" else request_id
        if not _SAFE_ID.fullmatch(request_id):
            request_id = b"%s-%d" % (self._prefix, next(self._numbers))
        scope[OBSERVATION] = seen = Observation(request_id, send)
        try:
            await (problem(headers_too_large()) if header_bytes > MAX_HEADER_BYTES else app)(scope, receive, seen.send)
        except ClientDisconnect:
            pass
        except asyncio.CancelledError as cancelled:
            # Whoever else cancels a request, such as a timeout further out, sends a reply of their own.
            if seen.has_replied or "graceful shutdown" not in str(cancelled):
                raise
            await problem(shutting_down())(scope, receive, seen.send)
        except Exception:
            logger.exception("request failed", extra={"request_id": request_id.decode()})
            if is_guest:
                seen.status = 500
                raise
            if not seen.has_replied:
                await internal_error()(scope, receive, seen.send)
        finally:
            seconds = time.perf_counter() - started
            self._metrics.record(seen.route, seen.status, seconds)
            if self._access_log:
                log_request(request_id.decode(), scope["method"], scope["path"], seen.status, seconds)
