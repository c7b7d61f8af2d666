"""A finished reply, and how it is sent."""

import gzip
import re
from typing import Any, NamedTuple

import orjson
from pydantic import BaseModel
from starlette.types import Send

Headers = tuple[tuple[bytes, bytes], ...]

_ACCEPTS_GZIP = re.compile(rb"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", re.IGNORECASE)


class Reply(NamedTuple):
    body: bytes
    status: int = 200
    content_type: bytes = b"application/json"
    headers: Headers = ()

    def compressed(self, accept_encoding: bytes, from_bytes: int) -> "Reply":
        if len(self.body) < from_bytes:
            return self
        headers = (*self.headers, (b"vary", b"accept-encoding"))
        if not _ACCEPTS_GZIP.search(accept_encoding):
            return self._replace(headers=headers)
        # Level 1 gets most of the gain on digits; without a time stamp equal replies stay equal bytes.
        body = gzip.compress(self.body, compresslevel=1, mtime=0)
        return self._replace(body=body, headers=(*headers, (b"content-encoding", b"gzip")))

    async def send(self, send: Send) -> None:
        headers = [(b"content-type", self.content_type), (b"content-length", b"%d" % len(self.body)), *self.headers]
        await send({"type": "http.response.start", "status": self.status, "headers": headers})
        await send({"type": "http.response.body", "body": self.body})


def to_json(result: BaseModel | dict[str, Any]) -> bytes:
    """A field without a value is left out, so that no reply holds a null."""
    if isinstance(result, dict):
        return orjson.dumps(result)
    return result.__pydantic_serializer__.to_json(result, exclude_none=True)
