"""Many pricing requests in one call."""

import json
from collections.abc import Sequence
from typing import Any

from app.http.bodies import parse_json, require_shallow
from app.http.endpoint import Endpoint, PricingEndpoint
from app.http.logs import logger
from app.http.problems import HttpError, internal_error, problem
from app.http.replies import Reply, to_json
from app.routes.examples import MODEL
from app.settings import Settings
from pricing_core import PricingError
from pricing_core.base.limits import require_at_most, spend
from pricing_core.base.schema import Frozen, Identifier, Items, Label, Output, Result, doc
from pricing_core.base.validation import validated


class BatchItem(Frozen):
    """One request of a batch."""

    id: Identifier = doc("Your name for the request; it is echoed.")
    route: Label = doc("The path of a JSON pricing route, such as `/v1/cds/spread`.")
    body: Any = doc("The request, as that route takes it.")


class BatchRequest(Frozen):
    """Independent pricing requests."""

    requests: Items[BatchItem] = doc("At most 1,000, unless the service is set otherwise.")


class BatchAnswer(Output):
    """What one request would have got alone."""

    id: str | int = doc("As it was sent.")
    status: int = doc("Its HTTP status.")
    body: Any = doc("Its result, or a problem document whose pointers lead into its own `body`.")


class BatchResult(Result):
    """Each request's warnings are in its own body."""

    responses: list[BatchAnswer] = doc("In the order sent.")


class Batch(Endpoint):
    path, name, tag = "/v1/batch", "run_batch", "batch"
    description = (
        "Many JSON pricing requests in one call.\n\nOne failure spoils no other. They run in order and share one "
        "work budget: once that is spent, the rest get `limit_exceeded`."
    )
    request_type, result_type = BatchRequest, BatchResult

    def __init__(self, endpoints: Sequence[PricingEndpoint]):
        self._pricers = {endpoint.path: endpoint.pricer for endpoint in endpoints}
        self.example = {
            "requests": [
                {"id": "survival", "route": "/v1/survival-curve", "body": {"model": MODEL, "times": [5]}},
                {"id": "cds", "route": "/v1/cds/spread", "body": {"model": MODEL, "recovery": 0.4, "maturities": [5]}},
            ]
        }

    def answer(self, body: bytes, content_type: bytes, settings: Settings) -> Reply:
        data = parse_json(body)
        require_shallow(data)
        items = validated(BatchRequest, data).requests
        require_at_most(settings.max_batch, items, "requests", "requests")
        answers = []
        for item in items:
            reply = self._run(item)
            answers.append(
                b'{"id":%s,"status":%d,"body":%s}' % (json.dumps(item.id).encode(), reply.status, reply.body)
            )
        return Reply(b'{"warnings":[],"responses":[%s]}' % b",".join(answers))

    def _run(self, item: BatchItem) -> Reply:
        try:
            if (pricer := self._pricers.get(item.route)) is None:
                raise HttpError(404, "not_found", "This is no JSON pricing route. Use a path such as `/v1/cds/spread`.")
            body = to_json(pricer.run_for_export(item.body))
            # Replies count too, which bounds the size of the whole.
            spend(len(body) / 4, "Split the batch.")
        except (HttpError, PricingError) as error:
            return problem(error)
        except Exception:
            logger.exception("a request of a batch failed")
            return internal_error()
        return Reply(body)
