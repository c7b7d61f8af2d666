"""A POST route: its place in the spec, and its way from a body to a reply."""

from abc import ABC, abstractmethod
from typing import Any

from pydantic import BaseModel

from app.http.bodies import parse_json, require_shallow
from app.http.replies import Reply, to_json
from app.settings import Settings
from pricing_core import PricingError
from pricing_core.base.pricer import Pricer


class Endpoint(ABC):
    path: str
    name: str
    tag: str
    description: str
    request_type: type[BaseModel]
    result_type: type[BaseModel]
    example: dict[str, Any] | None = None
    content_type = b"application/json"
    also_replies_csv = False
    # A long endpoint goes straight to a thread. One whose result depends on the work that is left must be long.
    is_long = True

    @abstractmethod
    def answer(self, body: bytes, content_type: bytes, settings: Settings) -> Reply:
        """Raises `HttpError` or `PricingError` for a request that it refuses."""


class PricingEndpoint(Endpoint):
    """A function of the core, whose signature is the request."""

    def __init__(
        self, tag: str, path: str, pricer: Pricer[..., Any], example: dict[str, Any], *, is_long: bool = False
    ):
        self.path, self.pricer, self.example, self.is_long = f"/v1/{path}", pricer, example, is_long
        self.tag, self.name, self.description = tag, pricer.name, pricer.description
        self.request_type, self.result_type = pricer.request_type, pricer.result_type

    def answer(self, body: bytes, content_type: bytes, settings: Settings) -> Reply:
        data = parse_json(body)
        try:
            return Reply(to_json(self.pricer.run_for_export(data)))
        except PricingError:
            # No valid request is deep, so only one that failed needs the check.
            require_shallow(data)
            raise
