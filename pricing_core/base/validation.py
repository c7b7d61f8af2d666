"""Turns pydantic's errors into faults that point into the input as it was sent, and give a remedy."""

from difflib import get_close_matches
from functools import cache
from typing import Any, TypeVar, cast

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from pricing_core.base.annotations import classes_in
from pricing_core.base.errors import Fault, InvalidInputError, Path, PricingError
from pricing_core.base.fields import MAX_SPREAD

Checked = TypeVar("Checked", bound=BaseModel)

MAX_FAULTS = 20
# Pydantic lists all faults or none, and millions would take gigabytes.
_TOO_MANY_TO_LIST = 100_000

_OBJECT = "Expected an object with named fields."
_MESSAGES = {
    "missing": "This field is required. Add it.",
    "float_type": 'Expected a number, such as 0.01; not text like "0.01", true or null.',
    "int_type": "Expected a whole number, without a decimal point or quotes.",
    "bool_type": "Expected true or false, without quotes.",
    "finite_number": "Expected a finite number; NaN and infinity cannot be priced.",
    "model_type": _OBJECT,
    "model_attributes_type": 'Expected an object with a `type`, such as {"type": "flat", "rate": 0.04} for a curve.',
    "dict_type": _OBJECT,
    "list_type": "Expected a list in square brackets, even for one item.",
    "union_tag_not_found": "Say which kind of object this is with a `type` field, such as `flat` for a curve.",
}
_UNITS_HINT = " The value looks like basis points or percent: write 100 bp or 1% as 0.01."


def validated(model: type[Checked], arguments: Any) -> Checked:
    """Plain data as a `model`, or a `PricingError` that lists what is wrong with them."""
    try:
        return cast(Checked, _adapter(model).validate_python(arguments))
    except ValidationError as error:
        raise _translate(error, model, arguments) from None


@cache
def _adapter(model: type[BaseModel]) -> TypeAdapter[Any]:
    """A model's validator. A parameter class's `model_validate` would first look for frames, at twice the cost."""
    return TypeAdapter(model)


def _translate(error: ValidationError, model: type[BaseModel], arguments: Any) -> PricingError:
    if error.error_count() > _TOO_MANY_TO_LIST:
        return InvalidInputError(
            f"There are {error.error_count():,} faults, such as unknown fields. Try a small part first."
        )
    # A default that depends on other fields is no fault of its own when one of those is wrong.
    details = [d for d in error.errors(include_url=False) if d["type"] != "default_factory_not_called"][:MAX_FAULTS]
    faults = [_fault(detail, model, arguments) for detail in details]
    cause = details[0].get("ctx", {}).get("error")
    kind = type(cause) if isinstance(cause, PricingError) else InvalidInputError
    return kind(faults[0].message, *faults[0].path, more=faults[1:])


def _fault(detail: ErrorDetails, model: type[BaseModel], arguments: Any) -> Fault:
    kind, context = detail["type"], detail.get("ctx", {})
    path, node = _without_union_tags(detail, arguments)
    if isinstance(cause := context.get("error"), PricingError):
        return Fault(path + cause.faults[0].path, cause.faults[0].message)
    if kind == "union_tag_invalid":
        return Fault((*path, "type"), f"Unknown type here. Use one of {context['expected_tags']}.")
    if kind == "union_tag_not_found":
        return Fault((*path, "type"), _MESSAGES[kind])
    if kind == "extra_forbidden":
        return Fault(path, _unknown_field(model, path, set(node) if isinstance(node, dict) else set()))
    message = _MESSAGES.get(kind) or detail["msg"].replace(" after validation", "") + "."
    if context.get("le") in (1, MAX_SPREAD) or context.get("lt") == 1 or context.get("ge") == -1:
        message += _UNITS_HINT if isinstance(detail["input"], int | float) else ""
    return Fault(path, message)


def _without_union_tags(detail: ErrorDetails, node: Any) -> tuple[Path, Any]:
    """An error's path in the input; a step that the input does not have is a union's tag.

    Also returns where that ends: for a missing or unknown field, the object that holds it.
    """
    path: list[str | int] = []
    tag_passed = False
    for position, step in enumerate(detail["loc"], start=1):
        names_a_field = position == len(detail["loc"]) and detail["type"] in ("missing", "extra_forbidden")
        if names_a_field:
            path.append(step)
        elif isinstance(node, dict) and not tag_passed and node.get("type") == step:
            tag_passed = True
        elif step in node if isinstance(node, dict) else isinstance(step, int):
            path.append(step)
            node = cast(Any, node)[step] if isinstance(node, dict | list | tuple) else None
            tag_passed = False
    return tuple(path), node


def _unknown_field(root: type[BaseModel], path: Path, siblings: set[str]) -> str:
    """The message for an unknown field, with suggestions from the classes here that best fit the other fields."""
    models, name = {root}, str(path[-1])
    for step in path[:-1]:
        # An index or a dictionary's key is no field, and leads to the same classes.
        models = {inner for model in models for inner in _classes_in_field(model, step)} or models
    classes = [set(model.model_fields) for model in models]
    best = max(len(fields & siblings) for fields in classes)
    known = sorted(set().union(*(fields for fields in classes if len(fields & siblings) == best)) - {name})
    matches = [field for field in known if field.endswith(f"_{name}")] or get_close_matches(name[:50], known, 1, 0.8)
    return "Unknown field here. " + (f"Did you mean `{'` or `'.join(matches[:3])}`?" if matches else "Remove it.")


def _classes_in_field(model: type[BaseModel], step: str | int) -> set[type[BaseModel]]:
    field = model.model_fields.get(str(step))
    return classes_in(field.annotation) if field else set()
