"""What surrounds every request: its id, log line and metrics, and the check of its API key."""

import hmac
import re
import secrets
import time
from collections.abc import Awaitable, Container
from hashlib import sha256
from itertools import count

from pydantic import SecretStr
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.http.bodies import DisconnectedError
from app.http.logs import log_request, logger
from app.http.metrics import Metrics
from app.http.problems import HttpError, internal_error, problem

_SAFE_ID = re.compile(rb"[\w.:-]{1,100}")
# The status under which a request is logged if its client left first, as nginx has it.
_CLIENT_LEFT = 499
_OPEN_PATHS = frozenset({"/", "/docs", "/health", "/openapi.json"})


class Observe:
    def __init__(self, app: ASGIApp, metrics: Metrics, routes: Container[str], access_log: bool):
        self._app, self._metrics, self._routes, self._access_log = app, metrics, routes, access_log
        self._prefix, self._numbers = secrets.token_hex(6).encode(), count(1)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, status = time.perf_counter(), _CLIENT_LEFT
        scope["header_map"] = headers = dict(scope["headers"])
        request_id = headers.get(b"x-request-id")
        if not (request_id and _SAFE_ID.fullmatch(request_id)):
            request_id = b"%s-%d" % (self._prefix, next(self._numbers))

        def send_with_id(message: Message) -> Awaitable[None]:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [
                    *message["headers"],
                    (b"x-request-id", request_id),
                    (b"x-content-type-options", b"nosniff"),
                ]
            return send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except DisconnectedError:
            pass
        except Exception:
            logger.exception("request failed", extra={"request_id": request_id.decode()})
            if status == _CLIENT_LEFT:
                await internal_error().send(send_with_id)
        seconds, path = time.perf_counter() - started, scope["path"]
        # Unknown paths share one label, or a scan would make the metrics grow without bound.
        self._metrics.record(path if path in self._routes else "other", status, seconds)
        if self._access_log:
            log_request(request_id.decode(), scope["method"], path, status, seconds)


class RequireKey:
    def __init__(self, app: ASGIApp, keys: list[SecretStr]):
        self._app = app
        # Digests are all of one length, so the comparison does not give away a key's.
        self._digests = [sha256(key.get_secret_value().encode()).digest() for key in keys]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_open = scope["type"] != "http" or scope["path"] in _OPEN_PATHS or scope["path"].startswith("/static/")
        if is_open or self._has_key(scope["header_map"]):
            return await self._app(scope, receive, send)
        message = "Send a valid API key, as `Authorization: Bearer KEY` or `X-API-Key: KEY`."
        await problem(HttpError(401, "unauthorized", message, ((b"www-authenticate", b"Bearer"),))).send(send)

    def _has_key(self, headers: dict[bytes, bytes]) -> bool:
        scheme, _, token = headers.get(b"authorization", b"").partition(b" ")
        offers = token.strip() if scheme.lower() == b"bearer" else b"", headers.get(b"x-api-key", b"")
        return sum(hmac.compare_digest(sha256(offer).digest(), key) for offer in offers for key in self._digests) > 0
