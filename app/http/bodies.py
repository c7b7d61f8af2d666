"""Request bodies: read within the size limit, and parsed as JSON or as a form."""

import codecs
from itertools import chain, compress
from typing import Any

import jiter
from python_multipart import FormParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header
from starlette.types import Receive

from app.http.problems import HttpError

MAX_DEPTH = 32
_MAX_FORM_PARTS = 50


class DisconnectedError(Exception):
    pass


async def read_body(receive: Receive, declared_length: bytes, limit: int) -> bytes:
    size, chunks, more = int(declared_length or 0), [], True
    received = 0
    while more and size <= limit:
        message = await receive()
        if message["type"] == "http.disconnect":
            raise DisconnectedError
        chunks.append(message.get("body", b""))
        received += len(chunks[-1])
        size, more = max(size, received), message.get("more_body", False)
    if size > limit:
        raise HttpError(413, "body_too_large", f"The body is larger than {limit:,} bytes. Split the request.")
    return b"".join(chunks)


def require_content_type(headers: dict[bytes, bytes], expected: bytes) -> None:
    if headers.get(b"content-type", b"").partition(b";")[0].strip().lower() != expected:
        raise HttpError(415, "unsupported_media_type", f"Send the header `Content-Type: {expected.decode()}`.")
    if headers.get(b"content-encoding", b"identity").lower() != b"identity":
        raise HttpError(415, "unsupported_media_type", "Send the body without a `Content-Encoding`.")


def parse_json(body: bytes) -> Any:
    """NaN and infinity are let through, so that validation can name the field that holds them."""
    try:
        return jiter.from_json(body.removeprefix(codecs.BOM_UTF8), catch_duplicate_keys=True, cache_mode="keys")
    except ValueError as error:
        if "recursion limit" in str(error):
            raise _too_deep() from None
        cause = str(error).encode(errors="replace").decode()[:300]
        raise HttpError(400, "invalid_json", f"The body is not JSON in UTF-8 with distinct keys: {cause}.") from None


def require_shallow(data: Any) -> None:
    level = [data] if isinstance(data, dict | list) else []
    for _ in range(MAX_DEPTH):
        children = list(chain.from_iterable(node.values() if type(node) is dict else node for node in level))
        # Without a Python loop over the children, of which there may be millions.
        level = list(compress(children, map({dict, list}.__contains__, map(type, children))))
    if level:
        raise _too_deep()


def _too_deep() -> HttpError:
    return HttpError(400, "invalid_json", f"The body nests deeper than {MAX_DEPTH} levels. No request needs that.")


def parse_form(body: bytes, content_type: bytes) -> dict[str, bytes]:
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
            "multipart/form-data",
            on_field=lambda field: keep(field.field_name, field.value or b""),
            on_file=lambda file: keep(file.field_name, file.file_object.getvalue()),  # type: ignore[union-attr]
            on_end=lambda: ended.append(True),
            boundary=parse_options_header(content_type)[1].get(b"boundary"),
            config={"MAX_MEMORY_FILE_SIZE": len(body) + 1},
        )
        parser.write(body)
    except (FormParserError, ValueError):
        raise HttpError(400, "invalid_form", "The body is not a multipart form. Check its boundary.") from None
    if not ended:
        raise HttpError(400, "invalid_form", "The form is cut short. Send it again.")
    return parts
