"""A function of the core as a route: its signature is the request, and its result the reply."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Body, Response
from pydantic import WrapValidator

from app.http.problems import PROBLEMS
from app.http.replies import JSON, Reply, to_json
from app.http.request import PricingRequest
from app.routes.tables import IN_ANY_FORMAT, accepted_format, table_reply
from pricing_core.base.bulk import Bulk
from pricing_core.base.models import Request
from pricing_core.base.pricer import pricer_of
from pricing_core.base.validation import validated

# FastAPI would validate a body on the event loop. Each route does so itself, within the limits and in its turn.
ValidatedLater = WrapValidator(lambda body, validate: body)


def documented(operation_id: str, description: str, example: object = None) -> dict[str, Any]:
    """The arguments of a route's decorator that go into the spec. The first paragraph is the summary."""
    summary, _, details = description.partition("\n\n")
    return {
        "operation_id": operation_id,
        "name": operation_id,
        "summary": summary.removesuffix("."),
        "description": details or summary,
        "response_description": "The result.",
        "responses": PROBLEMS,
        "openapi_extra": {"requestBody": {"content": {JSON: {"example": example}}}} if example else None,
    }


def add_pricing_route(
    router: APIRouter,
    tag: str,
    path: str,
    function: Callable[..., Any],
    example: dict[str, Any],
) -> None:
    pricer = pricer_of(function)
    pricer.result_type.model_rebuild()
    request_type: Any = Annotated[pricer.request_type, ValidatedLater, Body()]
    spec = documented(pricer.name, pricer.description, example) | (IN_ANY_FORMAT if pricer.is_bulk else {})

    def checked(body: Any, request: PricingRequest) -> Request:
        arguments = validated(pricer.request_type, body)
        request.release_body()
        return arguments

    @router.post(path, tags=[tag], response_model=pricer.result_type, **spec)
    async def price(body: request_type, request: PricingRequest, response: Response) -> Response:
        def work() -> Reply:
            result = pricer.price(checked(body, request))
            return (
                table_reply(result, accepted_format(request)) if isinstance(result, Bulk) else Reply([to_json(result)])
            )

        # An `Accept` that cannot be met is refused before any work.
        if pricer.is_bulk:
            accepted_format(request)
        else:
            request.media_type(JSON)
        return await request.answer(work, response)
