"""What `help` shows. It comes from the same descriptions as the OpenAPI spec, so that a unit is stated once."""

import inspect
from collections.abc import Mapping
from textwrap import indent
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from pricing_core.base.annotations import members_of

_FIELDS, _PROMPT = "Fields\n------\n", ">>> "


class _Shown(str):
    """A word in place of a default."""

    def __repr__(self) -> str:
        return str(self)


def split_example(docstring: str) -> tuple[str, str]:
    """A docstring's prose, and the doctest that ends it. The doctest may use the library as `pc`."""
    prose, prompt, example = docstring.partition(_PROMPT)
    return prose.rstrip(), prompt + example


def function_help(docstring: str, arguments: Mapping[str, FieldInfo], result: type[BaseModel]) -> str:
    prose, example = split_example(docstring)
    results = {name: field for name, field in result.model_fields.items() if name != "warnings"}
    returns = f"{result.__name__}\n" + indent(f"{without_fields(result.__doc__ or '')}\n\n{_listed(results)}", "    ")
    sections = {
        "Parameters": _listed(arguments),
        "Returns": returns,
        "Examples": f"{_PROMPT}import pricing_core as pc\n{example}",
    }
    return "\n\n".join([prose, *(f"{title}\n{'-' * len(title)}\n{text}" for title, text in sections.items())])


def bare_signature(parameters: list[inspect.Parameter]) -> inspect.Signature:
    """A signature without annotations, which would fill a screen. The help lists the types."""
    return inspect.Signature(
        [
            p.replace(annotation=p.empty, default=_Shown("<required>") if p.default is ... else p.default)
            for p in parameters
        ]
    )


def keywords(fields: Mapping[str, FieldInfo]) -> list[inspect.Parameter]:
    def default(field: FieldInfo) -> Any:
        if field.is_required():
            return inspect.Parameter.empty
        return _Shown("<computed>") if field.default_factory else field.default

    return [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default(f)) for name, f in fields.items()]


def describe_class(model: type[BaseModel]) -> None:
    if model.model_fields:
        model.__doc__ = f"{without_fields(model.__doc__ or '')}\n\n{_FIELDS}{_listed(model.model_fields)}"
        set_signature(model)


def set_signature(model: type[BaseModel]) -> None:
    model.__signature__ = inspect.Signature(keywords(model.model_fields))


def without_fields(docstring: str) -> str:
    return inspect.cleandoc(docstring.partition(_FIELDS)[0]).strip()


def _listed(fields: Mapping[str, FieldInfo]) -> str:
    return "\n".join(f"{name} : {_spelled(f.annotation)}\n    {f.description or ''}" for name, f in fields.items())


def _spelled(annotation: Any) -> str:
    return " | ".join(dict.fromkeys(map(_spelled_member, members_of(annotation))))


def _spelled_member(member: Any) -> str:
    origin, arguments = get_origin(member), get_args(member)
    if origin is Literal:
        return " | ".join(map(repr, arguments))
    if origin:
        return f"{_spelled(origin)}[{', '.join(map(_spelled, arguments))}]"
    return "None" if member is NoneType else str(getattr(member, "__name__", member))
