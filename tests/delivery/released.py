"""What has been released, and what would break a program written against it.

`python -m tests.delivery.released` records what is public now as `main.json`. A release keeps a copy under its version.
"""

import inspect
import json
from copy import deepcopy
from functools import cache
from pathlib import Path

from fastapi.testclient import TestClient

import pricing_core
from app.commands.dispatch import argument_parser
from app.main import app
from app.settings import Settings
from benchmarks.examples import EXAMPLES, OPERATIONS
from pricing_core import results
from pricing_core.desk.options import BookOptions

RECORDS = Path(__file__).with_name("released_in")
_PROSE = {"description", "title", "summary", "example"}
_FLOORS, _CEILINGS = (
    {"minimum", "exclusiveMinimum", "minItems", "minLength"},
    {"maximum", "exclusiveMaximum", "maxItems", "maxLength"},
)


# Changes to the spec of release 1.0 under which every request of then still gets its answer.
WIDENED = {
    "/schemas/RateQuote/properties/tenor/pattern",  # It takes `ON` too.
    # These defaults follow `currency`; without one they are as they were, which a test of the conventions holds.
    *(
        f"/schemas/RateQuoteCurve/properties/{field}/default"
        for field in ("swap_frequency", "swap_day_count", "deposit_day_count", "spot_lag")
    ),
}


# Fields of a reply that are absent only if the request sets a field that no earlier release has.
OPTIONAL_ON_REQUEST = {"/schemas/BondBasis/implied_hazard", "/schemas/BondBasis/par_equivalent_spread"}


def _without_prose(node, is_names=False):
    if isinstance(node, dict):
        return {
            k: _without_prose(v, k == "properties" and not is_names)
            for k, v in node.items()
            if is_names or k not in _PROSE
        }
    return [_without_prose(item) for item in node] if isinstance(node, list) else node


def _signature(item):
    if inspect.ismodule(item) or (inspect.isclass(item) and issubclass(item, Exception)):
        return {}
    parameters = enumerate(inspect.signature(item).parameters.values())
    return {p.name: "keyword" if p.kind == p.KEYWORD_ONLY else position for position, p in parameters}


def _tables():
    """By function, the main table's name and each table's columns, on the spec's example."""
    found = {}
    for path, request in EXAMPLES.items():
        result = getattr(pricing_core, OPERATIONS[path])(**request)
        columns = {name: result.to_arrow(name).column_names for name in result._with_summary()}
        found[OPERATIONS[path]] = {"main": next(iter(columns)), "columns": columns}
    return found


def _csv_columns():
    client = TestClient(app)
    replies = {path: client.post(path, json=body, headers={"accept": "text/csv"}) for path, body in EXAMPLES.items()}
    tables = {path: reply.text for path, reply in replies.items() if "csv" in reply.headers["content-type"]}
    return {path: text.splitlines()[0].split(",") for path, text in tables.items()}


def _commands():
    commands = next(action.choices for action in argument_parser()._actions if action.choices)
    return {name: sorted(command._option_string_actions) for name, command in commands.items()}


@cache
def _current():
    spec = _without_prose(app.openapi())
    # Release 1.0 named its errors in one place; now each route spells them out.
    problem = {"content": {"application/problem+json": {"schema": {"$ref": "#/components/schemas/Problem"}}}}
    for responses in (path["post"]["responses"] for path in spec["paths"].values() if "post" in path):
        responses |= {s: {"$ref": f"#/components/responses/Problem{s}"} for s, r in responses.items() if r == problem}
    return {
        "paths": spec["paths"],
        "schemas": spec["components"]["schemas"],
        "python": {name: _signature(getattr(pricing_core, name)) for name in pricing_core.__all__},
        "results": {name: dict.fromkeys(getattr(results, name).model_fields, True) for name in results.__all__},
        "tables": _tables(),
        "csv": _csv_columns(),
        "commands": _commands(),
        "settings": dict.fromkeys(Settings.model_fields, True),
        "flags": dict.fromkeys(BookOptions.model_fields, True),
    }


def current():
    return deepcopy(_current())


def breaks(old, new, path="", is_result=False):
    """Anything may be added, except a required field of a request or a tighter bound."""
    if (
        isinstance(old, dict)
        and "anyOf" not in old
        and (members := new.get("anyOf") or new.get("oneOf"))
        and "oneOf" not in old
    ):
        if all(any(breaks(old, member)) for member in members):
            yield f"{path}: no longer takes {old}"
    elif isinstance(old, dict) and isinstance(new, dict):
        if "properties" in old and old.get("type") == "object":
            is_result = old.get("additionalProperties") is not False
            was, now = set(old.get("required", ())), set(new.get("required", ()))
            yield from (f"{path}/{name}: required changed" for name in (was - now if is_result else now - was))
        for key in _FLOORS | _CEILINGS:
            if key in new and (key not in old or (new[key] > old[key] if key in _FLOORS else new[key] < old[key])):
                yield f"{path}/{key}: tighter"
        for key in old.keys() - _FLOORS - _CEILINGS - {"required"}:
            yield from breaks(old[key], new[key], f"{path}/{key}", is_result) if key in new else [f"{path}/{key}: gone"]
    elif isinstance(old, list) and isinstance(new, list):
        yield from (f"{path}: lost {item}" for item in old if all(any(breaks(item, other)) for other in new))
    elif old != new:
        yield f"{path}: was {old}, is {new}"


if __name__ == "__main__":
    parts = (
        f" {json.dumps(part)}: {{\n"
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in items.items())
        + "\n }"
        for part, items in current().items()
    )
    (RECORDS / "main.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")
