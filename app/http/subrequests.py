"""A request that the app sends to itself, from the outside in, so that every guard on its route applies."""

import asyncio
from typing import NamedTuple, cast

from starlette.types import ASGIApp, Message, Scope

from app.http.problems import HttpError

# The key, in a request's scope, of the app that Hazardline is mounted on, if there is one.
MOUNTED_ON = "hazardline.mounted_on"

# What routing has added to a scope on its way in.
_ROUTING_KEYS = ("app", "app_root_path", "endpoint", "path_params", "route", "router")
_FRAMEWORK_PREFIXES = ("fastapi", "starlette")
_BODY_HEADERS = (b"accept", b"accept-encoding", b"content-length", b"expect", b"transfer-encoding")


class Answer(NamedTuple):
    status: int
    media_type: str
    body: bytes


def _outermost_app(scope: Scope) -> ASGIApp:
    # The scope keeps the first router that saw it. A FastAPI router knows its app, but Starlette's does not.
    router, hazardline = scope["router"], scope["app"]
    named = getattr(hazardline.state, "outermost_app", None)
    for app in (getattr(router, "dependency_overrides_provider", None), scope.get(MOUNTED_ON), hazardline):
        if named or getattr(app, "router", None) is router:
            return cast(ASGIApp, named or app)
    message = "A batch cannot find the outermost app, whose guards it must pass. Set `app.state.outermost_app`."
    raise HttpError(501, "not_implemented", message)


async def post(outer: Scope, path: str, body: bytes) -> Answer:
    """Sends JSON to the whole `path`, with the credentials and other headers of the `outer` request."""
    headers = [(name, value) for name, value in outer["headers"] if name not in _BODY_HEADERS]
    scope = {
        key: value
        for key, value in outer.items()
        if key not in _ROUTING_KEYS and not key.startswith(_FRAMEWORK_PREFIXES)
    }
    scope |= {
        "path": path,
        "raw_path": path.encode(),
        "root_path": outer.get("app_root_path", outer.get("root_path", "")),
        "headers": [*headers, (b"content-length", b"%d" % len(body))],
        "state": dict(outer.get("state", {})),
    }
    unread, parts, is_answered = [body], [], asyncio.Event()
    start: Message = {}

    async def receive() -> Message:
        if unread:
            return {"type": "http.request", "body": unread.pop()}
        await is_answered.wait()
        return {"type": "http.disconnect"}

    async def send(message: Message) -> None:
        if message["type"] == "http.response.start":
            start.update(message)
        elif message["type"] == "http.response.body":
            parts.append(message.get("body", b""))
            if not message.get("more_body"):
                is_answered.set()

    await _outermost_app(outer)(scope, receive, send)
    media_type = dict(start.get("headers", ())).get(b"content-type", b"").partition(b";")[0].decode("latin-1")
    return Answer(start["status"], media_type, b"".join(parts))
