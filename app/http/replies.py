"""A finished reply, and how it is sent."""

import asyncio
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from fastapi import Response
from pydantic import BaseModel
from starlette.types import Receive, Scope, Send

from pricing_core.base.limits import checkpoint

JSON = "application/json"

_SLICE = 2**20
# A client that takes no slice in this time is given up, so that its reply's memory is free again.
_SEND_SECONDS = 30
_GZIP_FORMAT = 16 + zlib.MAX_WBITS


class Reply(Response):
    """A body in parts, so that a large one is never copied whole."""

    def __init__(
        self,
        parts: Sequence[bytes],
        status: int = 200,
        media_type: str = JSON,
        headers: Mapping[str, str] | None = None,
    ):
        self.parts, self.size = parts, sum(map(len, parts))
        # A small body is where middleware and handlers look for it.
        super().__init__(b"".join(parts) if self.size <= _SLICE else b"", status, headers, media_type)
        if headers or self.size > _SLICE:
            self.headers["content-length"] = str(self.size)

    def gzipped(self) -> "Reply":
        # Level 1 gets most of the gain on digits. There is no time stamp, so equal replies stay equal bytes.
        compressor, parts = zlib.compressobj(1, wbits=_GZIP_FORMAT), []
        for piece in self._slices():
            checkpoint()
            parts.append(compressor.compress(piece))
        headers = {**self.headers, "content-encoding": "gzip"}
        return Reply([*parts, compressor.flush()], self.status_code, headers=headers)

    def _slices(self) -> Iterator[bytes]:
        return (part[start : start + _SLICE] for part in self.parts for start in range(0, len(part), _SLICE))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if self.size <= _SLICE:
            return await super().__call__(scope, receive, send)
        await send({"type": "http.response.start", "status": self.status_code, "headers": self.raw_headers})
        with suppress(TimeoutError):
            for piece in self._slices():
                async with asyncio.timeout(_SEND_SECONDS):
                    await send({"type": "http.response.body", "body": piece, "more_body": True})
                await asyncio.sleep(0)
            await send({"type": "http.response.body", "body": b""})
        if self.background:
            await self.background()


def to_json(result: BaseModel) -> bytes:
    """A result as JSON. A field without a value is left out, so that no reply holds a null."""
    return result.__pydantic_serializer__.to_json(result, exclude_none=True)
