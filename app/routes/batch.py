"""Many pricing requests in one call."""

import json
from collections.abc import Container
from typing import Annotated, Any

from fastapi import APIRouter, Body, Response
from pydantic_core import to_json
from starlette.requests import ClientDisconnect

from app.http import subrequests
from app.http.logs import logger
from app.http.problems import HttpError, internal_error, problem
from app.http.replies import JSON, Reply
from app.http.request import PricingRequest
from app.http.subrequests import Answer
from app.routes.examples import MODEL
from app.routes.pricing import ValidatedLater, documented
from pricing_core.base.errors import PricingError
from pricing_core.base.fields import Identifier, Items, Label, doc
from pricing_core.base.limits import require_at_most, require_work
from pricing_core.base.models import Frozen, Output, Request
from pricing_core.base.result import Result
from pricing_core.base.validation import validated


class BatchItem(Frozen):
    """One request of a batch."""

    id: Identifier = doc("Your name for the request; it is echoed.")
    route: Label = doc("The path of a JSON pricing route, such as `/v1/cds/spread`.")
    body: Any = doc("The request, as that route takes it.")


class BatchRequest(Request):
    """Independent pricing requests."""

    requests: Items[BatchItem] = doc("At most 1,000, unless the service is set otherwise.")


class BatchAnswer(Output):
    """What one request would have got alone."""

    id: str | int = doc("As it was sent.")
    status: int = doc("Its HTTP status.")
    body: Any = doc("Its result, or a problem document whose pointers lead into its own `body`.")


class BatchResult(Result):
    """The answers to a batch. Each request's warnings are in its own body."""

    responses: list[BatchAnswer] = doc("In the order sent.")


_PATH = "/v1/batch"
_WORK_PER_REPLY_BYTE = 0.25
_DESCRIPTION = """Many JSON pricing requests in one call.

One failure spoils no other. They run in order and share one work budget: once that is spent, the rest get \
`limit_exceeded`."""
_EXAMPLE = {
    "requests": [
        {"id": "survival", "route": "/v1/survival-curve", "body": {"model": MODEL, "times": [5]}},
        {"id": "cds", "route": "/v1/cds/spread", "body": {"model": MODEL, "recovery": 0.4, "maturities": [5]}},
    ]
}


def add_routes(router: APIRouter, pricing_paths: Container[str]) -> None:
    @router.post(_PATH, tags=["batch"], response_model=BatchResult, **documented("run_batch", _DESCRIPTION, _EXAMPLE))
    async def run_batch(
        body: Annotated[BatchRequest, ValidatedLater, Body()], request: PricingRequest, response: Response
    ) -> Response:
        request.media_type(JSON)
        items = (await request.job.run(lambda: validated(BatchRequest, body))).requests
        require_at_most(request.settings.max_batch, items, "requests", "requests")
        parts = [b'{"warnings":[],"responses":[']
        for index, item in enumerate(items):
            answer = await _answer(request, item, pricing_paths)
            head = b'{"id":%s,"status":%d,"body":' % (json.dumps(item.id).encode(), answer.status)
            parts += [b"," + head if index else head, answer.body, b"}"]
        return await request.answer(lambda: Reply([*parts, b"]}"]), response)


async def _answer(batch: PricingRequest, item: BatchItem, pricing_paths: Container[str]) -> Answer:
    """Answers one request of a batch, which passes through the whole app again as if it had been sent alone."""
    try:
        if item.route not in pricing_paths:
            raise HttpError(404, "not_found", "This is no JSON pricing route. Use a path such as `/v1/cds/spread`.")
        path = batch.scope["path"].removesuffix(_PATH) + item.route
        answer = await subrequests.post(batch.scope, path, to_json(item.body, inf_nan_mode="constants"))
        if not (answer.media_type.endswith("json") and answer.body):
            raise HttpError(answer.status, "refused", answer.body[:1_000].decode(errors="replace") or "It was refused.")
        # Replies count too, which bounds the size of the whole.
        with await batch.job.admitted():
            require_work(len(answer.body) * _WORK_PER_REPLY_BYTE if answer.status == 200 else 0, "Split the batch.")
            batch.job.keep(len(answer.body))
        return answer
    except (HttpError, PricingError) as error:
        refusal = problem(error)
    except Exception:
        logger.exception("a request of a batch failed")
        refusal = internal_error()
    if batch.job.has_lost_its_client:
        raise ClientDisconnect
    return Answer(refusal.status_code, JSON, bytes(refusal.body))
