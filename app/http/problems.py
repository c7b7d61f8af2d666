"""Every error as an RFC 9457 problem document."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from app.http.replies import Reply, to_json
from pricing_core.base.errors import Fault, PricingError
from pricing_core.base.fields import doc
from pricing_core.base.models import Output

PROBLEM_JSON = "application/problem+json"
MAX_HEADER_BYTES = 65_536

_LONGEST_TEXT = 1_000


class ProblemItem(Output):
    """One thing that is wrong."""

    pointer: str = doc("A JSON Pointer into the request as it was sent; empty for the request as a whole.")
    message: str = doc("The cause and the remedy.")


class Problem(Output):
    """An error, as RFC 9457 describes it."""

    type: str = doc("A URI that names the kind of problem: `urn:hazardline:problem:` and the code.")
    title: str = doc("The name of the HTTP status.")
    status: int = doc("The HTTP status.")
    detail: str = doc("The first of `errors`, in one line.")
    code: str = doc("A stable name, such as `invalid_input`, `limit_exceeded`, `unsupported_model` or `no_solution`.")
    errors: list[ProblemItem] = doc("What is wrong; at most 20.")


# The errors of a POST route, as FastAPI takes them for the spec.
PROBLEMS: dict[int | str, dict[str, Any]] = {
    status: {
        "description": text,
        "model": Problem,
        "content": {PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/Problem"}}},
    }
    for status, text in {
        400: "The body is not JSON, or nests deeper than 32.",
        401: "API keys are configured, and the request has no valid one.",
        406: "`Accept` or `Accept-Encoding` rules out every form of the reply.",
        408: "The body stalled.",
        413: "The body is too large.",
        415: "The content type is wrong.",
        422: "`invalid_input`, `limit_exceeded`, `unsupported_model` or `no_solution`.",
        503: "The worker is full or shutting down; try again after `Retry-After` seconds.",
    }.items()
}


class HttpError(Exception):
    """A request that is refused before it reaches the core."""

    def __init__(self, status: int, code: str, message: str, headers: Mapping[str, str] | None = None):
        super().__init__(message)
        self.status, self.code, self.headers = status, code, headers
        self.faults = [Fault((), message)]


def problem(error: HttpError | PricingError) -> Reply:
    status, headers = (error.status, error.headers) if isinstance(error, HttpError) else (422, None)
    items = [ProblemItem(pointer=f.pointer[:_LONGEST_TEXT], message=f.message[:_LONGEST_TEXT]) for f in error.faults]
    document = Problem(
        type=f"urn:hazardline:problem:{error.code}",
        title=status_phrase(status),
        status=status,
        detail=f"{items[0].pointer}: {items[0].message}" if items[0].pointer else items[0].message,
        code=error.code,
        errors=items,
    )
    return Reply([to_json(document)], status, PROBLEM_JSON, headers)


def status_phrase(status: int) -> str:
    # Python renamed two of these between releases.
    renamed = {413: "Content Too Large", 422: "Unprocessable Content"}
    return renamed.get(status) or next((known.phrase for known in HTTPStatus if known == status), "Error")


def overloaded() -> HttpError:
    message = "This worker is full. Try again shortly, or at another replica."
    return HttpError(503, "overloaded", message, {"retry-after": "1"})


def shutting_down() -> HttpError:
    message = "This worker is shutting down, and the request outlasted that. Send it again."
    return HttpError(503, "shutting_down", message, {"retry-after": "1"})


def headers_too_large() -> HttpError:
    return HttpError(431, "headers_too_large", f"The headers are larger than {MAX_HEADER_BYTES:,} bytes. Send fewer.")


def internal_error() -> Reply:
    message = "The service failed on this request. Please report it, with the reply's X-Request-ID."
    return problem(HttpError(500, "internal_error", message))
