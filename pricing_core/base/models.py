"""The frozen base classes of parameters, requests and outputs."""

from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import InitErrorDetails

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import require_one_of
from pricing_core.base.notebook.help_text import describe_class, set_signature, without_fields
from pricing_core.base.notebook.inputs import plain_fields
from pricing_core.base.notebook.short_repr import short
from pricing_core.base.validation import validated

Copied = TypeVar("Copied", bound=BaseModel)


def _for_client_generators(schema: dict[str, Any]) -> None:
    """Makes an optional field just not required in the schema: no reply holds a null, and no request needs one."""
    if description := without_fields(schema.pop("description", "")):
        schema["description"] = description
    for name, field in schema["properties"].items():
        field.pop("title", None)
        if is_optional := field.get("default", 0) is None:
            del field["default"]
        if {"type": "null"} in field.get("anyOf", ()):
            others = [member for member in field.pop("anyOf") if member != {"type": "null"}]
            schema["properties"][name] = field = (others[0] if len(others) == 1 else {"anyOf": others}) | field
        # Python may leave `type` out, since the class says it. JSON cannot.
        if name == "type" and "const" in field and not is_optional:
            field.pop("default", None)
            schema["required"] = ["type", *schema.get("required", [])]


class _Immutable(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True, json_schema_extra=_for_client_generators
    )


class Request(_Immutable):
    """The whole of a request. Its validator is built with the class, and not while a user waits."""

    model_config = ConfigDict(defer_build=False)


class KeywordOptions(Request):
    """The options of a public function that reads files. Its callers give each field as a keyword."""


class _Documented(_Immutable):
    """A model whose fields `help` lists with their units."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        describe_class(cls)

    @classmethod
    def __pydantic_on_complete__(cls) -> None:
        # Pydantic has just put its signature in place.
        set_signature(cls)


class Frozen(_Documented):
    """Parameters: immutable, finite, and with no unknown fields.

    Made in Python, it also takes what NumPy and pandas give. As a part of a request it is strict.
    """

    if not TYPE_CHECKING:

        def __init__(self, /, **fields):
            super().__init__(**_plain_for(type(self), fields))

        # Pydantic marks its `__init__` so. Without the mark it would call this for every object of every request.
        __init__.__pydantic_base_init__ = True

        @classmethod
        def model_validate(cls, obj, **options):
            is_fields = isinstance(obj, dict) and not options.get("strict")
            return super().model_validate(_plain_for(cls, obj) if is_fields else obj, **options)

        def copy(self, *, update=None, **options):
            return super().copy(**options)._with(dict(update or {}))

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with some fields changed. It is checked as a new one is, and raises `InvalidInputError`."""
        copied = super().model_copy(deep=deep)
        return copied if update is None else copied._with(dict(update))

    def _with(self, changes: dict[str, Any]) -> Self:
        library = library_class(type(self))
        given = {name: getattr(self, name) for name in library.model_fields if not self._has_library_default(name)}
        users_fields = type(self).model_fields.keys() - library.model_fields.keys()
        added = {name: changes.pop(name) for name in users_fields & changes.keys()}
        checked = validated(library, given | plain_fields(changes))
        if type(self) is library:
            return cast(Self, checked)
        changed = unchecked_copy(self, **dict(checked), **added)
        changed.model_fields_set.difference_update(library.model_fields.keys() - checked.model_fields_set)
        return changed

    def _has_library_default(self, name: str) -> bool:
        """Whether a field has the library's default. A copy fills it afresh, since it may follow another field."""
        field, library_field = type(self).model_fields[name], library_class(type(self)).model_fields[name]
        is_same = (field.default, field.default_factory) == (library_field.default, library_field.default_factory)
        return is_same and name not in self.model_fields_set

    def require_one_of(self, *names: str) -> str:
        return require_one_of(**{name: getattr(self, name) for name in names})


@cache
def library_class(model: type[BaseModel]) -> type[BaseModel]:
    """The library's class that this is, or extends. What a user's subclass adds is the user's to check."""
    return next(
        kind for kind in model.__mro__ if kind.__module__.startswith("pricing_core.") and issubclass(kind, BaseModel)
    )


def _plain_for(model: type[BaseModel], fields: dict[str, Any]) -> dict[str, Any]:
    library_fields = library_class(model).model_fields
    try:
        return fields | plain_fields({name: value for name, value in fields.items() if name in library_fields})
    except InvalidInputError as error:
        # A class raises pydantic's error, whatever the fault.
        path, message = error.faults[0]
        fault = InitErrorDetails(type="value_error", loc=path, input=None, ctx={"error": InvalidInputError(message)})
        raise ValidationError.from_exception_data(model.__name__, [fault], hide_input=True) from None


class Output(_Documented):
    """A result or a part of one. Its schema stays open, since later releases may add fields."""

    model_config = ConfigDict(extra="ignore")

    def __repr__(self) -> str:
        return short(self)

    def __str__(self) -> str:
        return repr(self)


def unchecked_copy(model: Copied, **changes: Any) -> Copied:
    """A copy without validation, for the library's small bumps, which may step just outside a field's range."""
    return BaseModel.model_copy(model, update=changes)
