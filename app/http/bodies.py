"""Request bodies: read within the limits of size and time, and parsed as a form."""

import asyncio
from collections.abc import AsyncIterator, Callable
from io import BytesIO

from fastapi import Request, UploadFile
from python_multipart import FormParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header
from starlette.datastructures import FormData

from app.http.problems import HttpError
from app.settings import Settings
from pricing_core.base.limits import checkpoint

FORM = "multipart/form-data"

_MAX_FORM_PARTS = 50
_FORM_PIECE = 2**18
# In bytes a second. A body that drips in more slowly has stalled too.
_SLOWEST = 10_000


async def read_body(request: Request, settings: Settings, hold: Callable[[int], None]) -> bytes:
    """`hold` is told the size so far, and refuses a body that the worker has no room for."""
    limit, patience = settings.max_body_bytes, settings.body_timeout_seconds
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and (len(declared) > 18 or int(declared) > limit):
        raise _too_large(limit)
    clock, chunks, size = asyncio.get_running_loop().time, [], 0
    started = clock()
    stream: AsyncIterator[bytes] = request.stream()
    try:
        async with asyncio.timeout(patience) as deadline:
            async for chunk in stream:
                chunks.append(chunk)
                if (size := size + len(chunk)) > limit:
                    raise _too_large(limit)
                hold(size)
                if chunk and str(size) != declared:
                    deadline.reschedule(min(clock(), started + size / _SLOWEST) + patience)
    except TimeoutError:
        message = f"The body stalled after {size:,} bytes. Send the request again."
        raise HttpError(408, "request_timeout", message, {"connection": "close"}) from None
    return b"".join(chunks)


def _too_large(limit: int) -> HttpError:
    return HttpError(413, "body_too_large", f"The body is larger than {limit:,} bytes. Split the request.")


def require_content_type(request: Request, expected: str) -> None:
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != expected:
        raise HttpError(415, "unsupported_media_type", f"Send the header `Content-Type: {expected}`.")
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise HttpError(415, "unsupported_media_type", "Send the body without a `Content-Encoding`.")


def parse_form(body: bytes, content_type: str) -> dict[str, bytes]:
    """The parts of a multipart form, held in memory: the file system may be read-only."""
    parts: dict[str, bytes] = {}
    ended: list[bool] = []

    def keep(name: bytes | None, value: bytes) -> None:
        field = (name or b"").decode(errors="replace")
        if field in parts or len(parts) >= _MAX_FORM_PARTS:
            raise HttpError(400, "invalid_form", f"The form has too many parts, or `{field[:50]}` twice.")
        parts[field] = value

    try:
        parser = FormParser(
            FORM,
            on_field=lambda field: keep(field.field_name, field.value or b""),
            on_file=lambda file: keep(file.field_name, file.file_object.getvalue()),  # type: ignore[union-attr]
            on_end=lambda: ended.append(True),
            boundary=parse_options_header(content_type)[1].get(b"boundary"),
            config={"MAX_MEMORY_FILE_SIZE": len(body) + 1},
        )
        for start in range(0, len(body), _FORM_PIECE):
            checkpoint()
            parser.write(body[start : start + _FORM_PIECE])
    except (FormParserError, ValueError):
        raise HttpError(400, "invalid_form", "The body is not a multipart form. Check its boundary.") from None
    if not ended:
        raise HttpError(400, "invalid_form", "The form is cut short. Send it again.")
    return parts


def as_form_data(parts: dict[str, bytes], files: set[str]) -> FormData:
    """Browsers send a field that was left blank, which counts as not given."""
    return FormData(
        [
            (name, UploadFile(BytesIO(value), size=len(value)) if name in files else value.decode(errors="replace"))
            for name, value in parts.items()
            if value or name in files
        ]
    )
