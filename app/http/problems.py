"""Every error as an RFC 9457 problem document."""

from http import HTTPStatus

from app.http.replies import Headers, Reply, to_json
from pricing_core import PricingError
from pricing_core.base.errors import Fault
from pricing_core.base.schema import Output, doc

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


class HttpError(Exception):
    """A request that is refused before it reaches the core."""

    def __init__(self, status: int, code: str, message: str, headers: Headers = ()):
        super().__init__(message)
        self.status, self.code, self.headers = status, code, headers
        self.faults = [Fault((), message)]


def problem(error: HttpError | PricingError) -> Reply:
    status, headers = (error.status, error.headers) if isinstance(error, HttpError) else (422, ())
    items = [ProblemItem(pointer=f.pointer[:_LONGEST_TEXT], message=f.message[:_LONGEST_TEXT]) for f in error.faults]
    document = Problem(
        type=f"urn:hazardline:problem:{error.code}",
        # Python renamed two of these between releases.
        title={413: "Content Too Large", 422: "Unprocessable Content"}.get(status) or HTTPStatus(status).phrase,
        status=status,
        detail=f"{items[0].pointer}: {items[0].message}" if items[0].pointer else items[0].message,
        code=error.code,
        errors=items,
    )
    return Reply(to_json(document), status, b"application/problem+json", headers)


def internal_error() -> Reply:
    message = "The service failed on this request. Please report it, with the reply's X-Request-ID."
    return problem(HttpError(500, "internal_error", message))
