"""A `repr` that stays short, however large the result."""

from datetime import date
from typing import Any

from pydantic import BaseModel

_ITEMS_SHOWN, _FACTORS_SHOWN, _LONGEST_TEXT = 6, 3, 200


def _short_fields(model: BaseModel) -> str:
    """A model's fields that have a value, as text. Warnings come last, by their codes."""
    fields = {name: value for name, value in model if value is not None}
    warnings = fields.pop("warnings", None)
    shown = [f"{name}={short(value)}" for name, value in fields.items()]
    if warnings is not None:
        shown.append(f"warnings={list(dict.fromkeys(notice.code for notice in warnings))}")
    return ", ".join(shown)


def short(value: Any) -> str:
    if isinstance(value, BaseModel):
        return f"{type(value).__name__}({_short_fields(value)})"
    if isinstance(value, list):
        return _short_list(value)
    if isinstance(value, dict):
        return _short_dict(value)
    if isinstance(value, date):
        return repr(value.isoformat())
    if isinstance(value, float):
        return f"{value:.2f}" if 1e4 <= abs(value) < 1e15 else f"{value:.6g}"
    return repr(cut(value) if isinstance(value, str) else value)


def cut(text: str, longest: int = _LONGEST_TEXT) -> str:
    return text if len(text) <= longest else text[:longest] + "..."


def _short_list(items: list[Any]) -> str:
    if items and isinstance(items[0], BaseModel | list) and not _are_few_parameters(items):
        return f"<{len(items):,} row{'s' if len(items) > 1 else ''}>"
    if len(items) <= _ITEMS_SHOWN:
        return f"[{', '.join(map(short, items))}]"
    return f"[{', '.join(map(short, items[:3]))}, ... {len(items):,} in all]"


def _are_few_parameters(items: list[Any]) -> bool:
    """Whether these are a fitted model's few factors, which are shown. Only parameters forbid other fields."""
    return len(items) <= _FACTORS_SHOWN and getattr(items[0], "model_config", {}).get("extra") == "forbid"


def _short_dict(items: dict[str, Any]) -> str:
    if len(items) > _ITEMS_SHOWN or not all(isinstance(value, str) for value in items.values()):
        return f"<{len(items):,} by name>"
    return "{" + ", ".join(f"{short(name)}: {short(value)}" for name, value in items.items()) + "}"
