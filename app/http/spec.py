"""The OpenAPI spec: FastAPI's for the GET routes, with the endpoints added and shaped for client generators."""

from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema

from app.http.endpoint import Endpoint
from app.http.problems import Problem

_REFERENCE = "#/components/schemas/{model}"
_ERRORS = {
    "400": "The body is not JSON, or nests deeper than 32.",
    "401": "API keys are configured, and the request has no valid one.",
    "413": "The body is too large.",
    "415": "The content type is wrong.",
    "422": "`invalid_input`, `limit_exceeded`, `unsupported_model` or `no_solution`.",
    "503": "The worker is full; try again after `Retry-After` seconds.",
}


class _ForGenerators(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        result = super().model_schema(schema)
        # Python may leave `type` out, since the class says it. JSON cannot.
        if "const" in (tag := result["properties"].get("type", {})):
            tag.pop("default", None)
            result["required"] = ["type", *result.get("required", [])]
        return result

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        result = super().default_schema(schema)
        if result.get("default", 0) is None:
            del result["default"]
        return result

    def nullable_schema(self, schema: Any) -> JsonSchemaValue:
        """No reply holds a null and no request needs one, so an optional field is just not required."""
        return self.generate_inner(schema["schema"])


def build_spec(app: FastAPI, endpoints: Sequence[Endpoint]) -> dict[str, Any]:
    spec = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    models: dict[type[BaseModel], None] = dict.fromkeys(
        [Problem, *(model for e in endpoints for model in (e.request_type, e.result_type))]
    )
    _, schemas = models_json_schema(
        [(model, "validation") for model in models], ref_template=_REFERENCE, schema_generator=_ForGenerators
    )
    components = spec["components"]
    components["schemas"] = dict(sorted((components["schemas"] | schemas["$defs"]).items()))
    components["responses"] = {
        f"Problem{status}": {"description": text, "content": {"application/problem+json": _content(Problem)}}
        for status, text in _ERRORS.items()
    }
    components["securitySchemes"] = {
        "bearerKey": {"type": "http", "scheme": "bearer", "description": "Only if `HAZARDLINE_API_KEYS` is set."},
        "headerKey": {"type": "apiKey", "in": "header", "name": "X-API-Key", "description": "The same key."},
    }
    spec["security"] = [{}, {"bearerKey": []}, {"headerKey": []}]
    spec["paths"] = {endpoint.path: {"post": _operation(endpoint)} for endpoint in endpoints} | spec["paths"]
    return spec


def _content(model: type) -> dict[str, Any]:
    return {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}}


def _operation(endpoint: Endpoint) -> dict[str, Any]:
    summary, _, details = endpoint.description.partition("\n\n")
    request = _content(endpoint.request_type) | ({"example": endpoint.example} if endpoint.example else {})
    replies = {"application/json": _content(endpoint.result_type)}
    if endpoint.also_replies_csv:
        replies["text/csv"] = {"schema": {"type": "string"}}
    return {
        "tags": [endpoint.tag],
        "operationId": endpoint.name,
        "summary": summary.removesuffix("."),
        "description": details or summary,
        "requestBody": {"required": True, "content": {endpoint.content_type.decode(): request}},
        "responses": {"200": {"description": "The result.", "content": replies}}
        | {status: {"$ref": f"#/components/responses/Problem{status}"} for status in _ERRORS},
    }
