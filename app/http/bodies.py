"""Request bodies: read within the limits of size and time, and parsed as a form."""

import asyncio
from collections.abc import Callable
from contextlib import nullcontext
from io import BytesIO

from fastapi import Request, UploadFile
from python_multipart import FormParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header
from starlette.datastructures import FormData
from starlette.requests import ClientDisconnect

from app.http.problems import HttpError
from app.settings import Settings
from pricing_core.base.limits import checkpoint

FORM = "multipart/form-data"
# A key that is set in a request's scope if the server knows that the body cannot stall any more.
BODY_HAS_ARRIVED = "hazardline.body_has_arrived"

_MAX_FORM_PARTS = 50
_FORM_PIECE = 2**18
# A body that arrives at fewer bytes a second than this counts as stalled.
_SLOWEST = 10_000


async def read_body(request: Request, declared_length: str, settings: Settings, hold: Callable[[int], None]) -> bytes:
    """Reads the body. `hold` is told the size so far, and refuses a body that the worker has no room for."""
    limit, patience = settings.max_body_bytes, settings.body_timeout_seconds
    if declared_length.isdecimal() and (len(declared_length) > 18 or int(declared_length) > limit):
        raise _too_large(limit)
    clock, chunks, size = asyncio.get_running_loop().time, [], 0
    started = clock()
    try:
        async with nullcontext() if BODY_HAS_ARRIVED in request.scope else asyncio.timeout(patience) as deadline:
            while (message := await request.receive())["type"] == "http.request":
                chunks.append(message.get("body", b""))
                if (size := size + len(chunks[-1])) > limit:
                    raise _too_large(limit)
                hold(size)
                if not message.get("more_body"):
                    return b"".join(chunks)
                if deadline:
                    deadline.reschedule(min(clock(), started + size / _SLOWEST) + patience)
    except TimeoutError:
        stalled = f"The body stalled after {size:,} bytes. Send the request again."
        raise HttpError(408, "request_timeout", stalled, {"connection": "close"}) from None
    raise ClientDisconnect


def _too_large(limit: int) -> HttpError:
    return HttpError(413, "body_too_large", f"The body is larger than {limit:,} bytes. Split the request.")


def require_content_type(headers: dict[str, str], expected: str) -> None:
    if headers.get("content-type", "").partition(";")[0].strip().lower() != expected:
        raise HttpError(415, "unsupported_media_type", f"Send the header `Content-Type: {expected}`.")
    if headers.get("content-encoding", "identity").lower() != "identity":
        raise HttpError(415, "unsupported_media_type", "Send the body without a `Content-Encoding`.")


def parse_form(body: bytes, content_type: str) -> dict[str, bytes]:
    """The parts of a multipart form, held in memory: the file system may be read-only.

    Browsers send a field that was left blank, which counts as not given. An empty file that has a name is given.
    """
    parts: dict[str, bytes] = {}
    blank: set[str] = set()
    ended: list[bool] = []

    def keep(name: bytes | None, value: bytes, file_name: bytes | None = None) -> None:
        field = (name or b"").decode(errors="replace")
        if field in parts or len(parts) >= _MAX_FORM_PARTS:
            raise HttpError(400, "invalid_form", f"The form has too many parts, or `{field[:50]}` twice.")
        parts[field] = value
        if not (value or file_name):
            blank.add(field)

    try:
        parser = FormParser(
            FORM,
            on_field=lambda field: keep(field.field_name, field.value or b""),
            on_file=lambda file: keep(file.field_name, file.file_object.getvalue(), file.file_name),  # type: ignore[union-attr]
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
    return {name: value for name, value in parts.items() if name not in blank}


def as_form_data(parts: dict[str, bytes], files: set[str]) -> FormData:
    return FormData(
        [
            (name, UploadFile(BytesIO(value), size=len(value)) if name in files else value.decode(errors="replace"))
            for name, value in parts.items()
        ]
    )


def file_fields(form: object) -> set[str]:
    return {name for name, field in getattr(form, "model_fields", {}).items() if "bytes" in str(field.annotation)}
