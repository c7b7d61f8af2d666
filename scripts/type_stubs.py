"""Writes the library's type stubs from its signatures and models: `make stubs`.

An annotation in the source is the type of a field once it is checked, such as `date`. A caller may give more: an ISO
string, an array, a dictionary or a data frame. The stubs say both, which one annotation cannot.
"""

import datetime
import inspect
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType, NoneType
from typing import Any, Literal, get_args, get_origin

import pricing_core
from pricing_core import results
from pricing_core.base.annotations import is_model, members_of
from pricing_core.base.notebook.help_text import without_fields
from pricing_core.base.pricer import pricer_of
from pricing_core.sheets.from_python import DataFrame
from pricing_core.sheets.options import AS_JSON, COMMA_SEPARATED

_NOTICE = """\
# Written by `make stubs` from the source. Do not edit.
# A subclass may narrow a field, as at run time.
# mypy: disable-error-code="assignment, override"
"""

_INPUTS_HEAD = """
import datetime
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
from pydantic import BaseModel

from pricing_core import results
{reexports}

__all__ = {names}

_Integer: TypeAlias = int | np.integer[Any]
_Number: TypeAlias = float | np.floating[Any] | np.integer[Any]
_Flag: TypeAlias = bool | np.bool_
_Date: TypeAlias = datetime.date | str | np.datetime64
# The fields of a class, in its place.
_Fields: TypeAlias = Mapping[str, Any]

class _DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...

class _Row(Protocol):
    def to_frame(self) -> Any: ...

# mypy types a list of unlike objects by their common base.
{families}
"""

_RESULTS_HEAD = """
import datetime
from typing import Literal

import pandas  # type: ignore[import-untyped, import-not-found, unused-ignore]
import pyarrow  # type: ignore[import-untyped, import-not-found, unused-ignore]
from pydantic import BaseModel

import pricing_core

__all__ = {names}
"""

_TABLE_METHODS = [
    "def to_arrow(self, table: str | None = None) -> pyarrow.Table: ...",
    "def to_pandas(self, table: str | None = None) -> pandas.DataFrame: ...",
]
_GIVEN_AS = {int: "_Integer", float: "_Number", bool: "_Flag", datetime.date: "_Date", DataFrame: "_DataFrame"}
# A market takes a plain curve of quotes for either.
_TAKE_PLAIN_CURVES = ("MarketCurve", "MarketIndex")


# Classes that may stand for each other, by one of them.
_FAMILIES = {
    pricing_core.FlatCurve: "_CurveOrProcess",
    pricing_core.CdsPosition: "_Position",
    pricing_core.SpreadShock: "_Shock",
    pricing_core.Hawkes: "_LossModel",
    pricing_core.BetaRecovery: "_Recovery",
}


def _public(module: ModuleType) -> dict[str, Any]:
    return {name: getattr(module, name) for name in module.__all__}


def _unions_in(annotation: Any) -> Iterator[list[Any]]:
    yield (members := members_of(annotation))
    for member in members:
        if get_origin(member) in (list, dict):
            yield from _unions_in(get_args(member)[-1])


@cache
def _families() -> dict[type, str]:
    """The family of every class that stands in a union with one of `_FAMILIES`."""
    families: dict[type, str] = {}
    for item in _public(pricing_core).values():
        fields = item.model_fields if is_model(item) else pricer_of(item).arguments if hasattr(item, "pricer") else {}
        for members in (union for field in fields.values() for union in _unions_in(field.annotation)):
            for family in (_FAMILIES[member] for member in members if member in _FAMILIES):
                families |= dict.fromkeys(filter(is_model, members), family)
    return families


def _union(names: list[str]) -> str:
    return " | ".join(sorted(dict.fromkeys(names), key=lambda name: (name == "None", name.startswith("_"))))


def _checked_type(annotation: Any, prefix: str = "") -> str:
    """A field's type once it is checked. `prefix` leads to the classes of parameters."""

    def spelled(member: Any) -> str:
        origin, arguments = get_origin(member), get_args(member)
        if origin is Literal:
            return f"Literal{list(arguments)}"
        if origin:
            return f"{origin.__name__}[{', '.join(_checked_type(argument, prefix) for argument in arguments)}]"
        if member.__name__ in pricing_core.__all__:
            return f"{prefix}{member.__name__}"
        return {NoneType: "None", datetime.date: "datetime.date"}.get(member) or str(member.__name__)

    return _union([spelled(member) for member in members_of(annotation)])


def _given_type(annotation: Any) -> str:
    members = members_of(annotation)
    names = [_FAMILIES[member] for member in members if member in _FAMILIES]
    if names:
        members, names = [member for member in members if not is_model(member)], [*names, "_Fields", "_Row"]
    for member in members:
        origin, arguments = get_origin(member), get_args(member)
        if origin is list:
            names.append(f"Iterable[{_given_type(arguments[0])}]")
            names += ["_DataFrame"] if any(map(is_model, members_of(arguments[0]))) else []
        elif origin is dict:
            names.append(f"Mapping[str, {_given_type(arguments[1])}]")
        elif is_model(member):
            names += ["CdsQuoteCurve" if member.__name__ in _TAKE_PLAIN_CURVES else member.__name__, "_Fields", "_Row"]
        else:
            names.append(_GIVEN_AS.get(member) or _checked_type(member))
    return _union(names)


def _parameters(signature: inspect.Signature, types: dict[str, str]) -> list[str]:
    parameters: list[str] = []
    for name, parameter in signature.parameters.items():
        if parameter.kind == parameter.KEYWORD_ONLY and "*" not in parameters:
            parameters.append("*")
        parameters.append(f"{name}: {types[name]}" + ("" if parameter.default is parameter.empty else " = ..."))
    return parameters


def _class(model: Any, module: ModuleType) -> str:
    parents = [base for base in model.__mro__[1:] if base in _public(module).values()]
    nearest = [base.__name__ for base in parents if not any(other in parents for other in base.__subclasses__())]
    prefix = "pricing_core." if module is results else ""
    bases = [_families()[model], *nearest] if model in _families() else nearest
    body = [
        f"{name}: {_checked_type(field.annotation, prefix)}" + ("" if field.is_required() else " = ...")
        for name, field in model.model_fields.items()
    ]
    if module is pricing_core:
        types = {name: _given_type(field.annotation) for name, field in model.model_fields.items()}
        body.append(f"def __init__(self, {', '.join(_parameters(inspect.signature(model), types))}) -> None: ...")
    elif model is results.Result:
        body += _TABLE_METHODS
    if summary := without_fields(model.__doc__ or "").partition("\n")[0]:
        body.insert(0, f'"""{summary}"""')
    return "\n    ".join([f"class {model.__name__}({', '.join(bases) or 'BaseModel'}):", *body])


def _function(name: str, function: Any) -> str:
    pricer = pricer_of(function)
    types = {argument: _given_type(field.annotation) for argument, field in pricer.arguments.items()}
    if pricer.options_type:
        types |= {option: f"Iterable[_Date] | {types[option]}" for option in COMMA_SEPARATED if option in types}
        types |= {
            option: f"Iterable[BookScenario | _Fields] | _DataFrame | {types[option]}"
            for option in AS_JSON
            if option in types
        }
    parameters, summary = _parameters(inspect.signature(function), types), function.__doc__.partition("\n")[0]
    return f'def {name}({", ".join(parameters)}) -> results.{pricer.result_type.__name__}:\n    """{summary}"""'


def _classes(module: ModuleType) -> list[str]:
    """The stubs of a module's classes, parents before their children."""
    models = sorted(filter(is_model, _public(module).values()), key=lambda model: len(model.__mro__))
    return [_class(model, module) for model in models]


def stubs() -> dict[Path, str]:
    """The text of each stub file, before formatting."""
    public, folder = _public(pricing_core), Path(pricing_core.__path__[0])
    functions = {name: item for name, item in public.items() if hasattr(item, "pricer")}
    by_module: dict[str, list[str]] = {}
    for name, item in public.items():
        if not (name in functions or is_model(item) or item is results):
            by_module.setdefault(item.__module__, []).append(name)
    reexports = [f"from {module} import {', '.join(names)}" for module, names in sorted(by_module.items())]
    families = "\n".join(f"class {family}(BaseModel): ..." for family in _FAMILIES.values())
    inputs = [
        _NOTICE + _INPUTS_HEAD.format(names=pricing_core.__all__, reexports="\n".join(reexports), families=families),
        *_classes(pricing_core),
        *(_function(name, function) for name, function in functions.items()),
    ]
    outputs = [_NOTICE + _RESULTS_HEAD.format(names=results.__all__), *_classes(results)]
    return {folder / "__init__.pyi": "\n\n".join(inputs), folder / "results.pyi": "\n\n".join(outputs)}


if __name__ == "__main__":
    for path, text in stubs().items():
        path.write_text(text + "\n")
