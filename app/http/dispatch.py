"""Serves the POST routes straight from ASGI. FastAPI's own stack would cost more than a small price does."""

from collections.abc import Sequence

from starlette.types import ASGIApp, Receive, Scope, Send

from app.http.bodies import read_body, require_content_type
from app.http.endpoint import Endpoint
from app.http.problems import HttpError, problem
from app.http.replies import Reply
from app.http.scheduler import QUICK_BODY_BYTES, Scheduler
from app.settings import Settings
from pricing_core import PricingError


class Dispatch:
    def __init__(self, app: ASGIApp, endpoints: Sequence[Endpoint], settings: Settings):
        self._app, self._settings, self._scheduler = app, settings, Scheduler(settings)
        self._endpoints = {endpoint.path: endpoint for endpoint in endpoints}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        endpoint = self._endpoints.get(scope["path"]) if scope["type"] == "http" else None
        if endpoint is None:
            return await self._app(scope, receive, send)
        try:
            if scope["method"] != "POST":
                raise HttpError(405, "method_not_allowed", "This route takes POST.", ((b"allow", b"POST"),))
            reply = await self._answer(endpoint, scope["header_map"], receive)
        except (HttpError, PricingError) as error:
            reply = problem(error)
        await reply.send(send)

    async def _answer(self, endpoint: Endpoint, headers: dict[bytes, bytes], receive: Receive) -> Reply:
        settings = self._settings
        body = await read_body(receive, headers.get(b"content-length", b""), settings.max_body_bytes)
        require_content_type(headers, endpoint.content_type)

        def job() -> Reply:
            reply = endpoint.answer(body, headers[b"content-type"], settings)
            return reply.compressed(headers.get(b"accept-encoding", b""), settings.compress_from_bytes)

        may_be_quick = not endpoint.is_long and len(body) <= QUICK_BODY_BYTES
        return (may_be_quick and self._scheduler.try_at_once(job)) or await self._scheduler.in_thread(job)
