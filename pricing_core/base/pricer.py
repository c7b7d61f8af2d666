"""The `pricer` decorator: one signature serves as the Python function and as the HTTP request."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property, update_wrapper
from typing import Any, Generic, Literal, ParamSpec, Self, TypeVar

import numpy as np
from pydantic import ValidationError, create_model
from pydantic.fields import FieldInfo

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import require_memory, within_limits
from pricing_core.base.models import Request
from pricing_core.base.notebook.frames import Columns
from pricing_core.base.notebook.help_text import bare_signature, function_help, split_example
from pricing_core.base.notebook.inputs import plain_fields
from pricing_core.base.notices import Notice
from pricing_core.base.result import Result
from pricing_core.base.validation import validated

Arguments = ParamSpec("Arguments")
Reply = TypeVar("Reply", bound=Result, covariant=True)


def not_finite(quantity: str) -> InvalidInputError:
    return InvalidInputError(
        f"These inputs give no finite {quantity}: default is certain or immediate, or a value overflows. "
        "Check the units of the model's parameters, or ask for an earlier time.",
        rooted=True,
    )


Format = Literal["json", "csv", "xlsx", "arrow"]


class Bulk(ABC):
    """A result in columns, whose objects would cost more than its numbers. All of it is finite."""

    warnings: list[Notice]
    # The field of the result that holds its rows.
    name: str

    @abstractmethod
    def parts(self, form: Format) -> Iterator[bytes]: ...

    @abstractmethod
    def row_labels(self) -> Columns:
        """What each row is, beyond what its JSON says."""

    def as_objects(self, result_type: type[Reply]) -> Reply:
        result = result_type.model_validate_json(b"".join(self.parts("json")))
        result._row_labels.attach(getattr(result, self.name), self.row_labels())
        return result

    def written(self, form: Format) -> list[bytes]:
        parts, size = [], 0
        for part in self.parts(form):
            require_memory(size := size + len(part))
            parts.append(part)
        return parts


class Pricer(Generic[Arguments, Reply]):
    """A public function that validates its arguments, keeps to the limits and returns only finite numbers."""

    def __init__(self, function: Callable[Arguments, Any], result_type: type[Reply] | None = None):
        update_wrapper(self, function)
        self._function: Callable[..., Any] = function
        self._signature = inspect.signature(function)
        self._positional = [name for name, p in self._signature.parameters.items() if p.kind != p.KEYWORD_ONLY]
        self.is_bulk = result_type is not None
        self.name = function.__name__
        self.result_type: type[Reply] = result_type or self._signature.return_annotation
        docstring = inspect.getdoc(function) or ""
        self.description, _ = split_example(docstring)
        self.arguments = {
            name: FieldInfo.from_annotation(p.annotation) for name, p in self._signature.parameters.items()
        }
        self.__doc__ = function_help(docstring, self.arguments, self.result_type)
        self.__signature__ = bare_signature(self._signature)

    @cached_property
    def request_type(self) -> type[Request]:
        """Built at first need, which keeps the import of the library quick."""
        fields: dict[str, Any] = {
            name: (p.annotation, ... if p.default is p.empty else p.default)
            for name, p in self._signature.parameters.items()
        }
        title = self.name.title().replace("_", "") + "Request"
        return create_model(title, __base__=Request, __doc__=self.description.partition("\n")[0], **fields)

    def __reduce__(self) -> str:
        """It pickles by its name, as a function does."""
        return self.name

    def __get__(self, instance: object, owner: type | None = None) -> Self:
        """With this method, `help` and notebooks take it for a function."""
        return self

    def __repr__(self) -> str:
        return f"<function pricing_core.{self.name}>"

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Reply:
        if len(args) > len(self._positional) or not kwargs.keys().isdisjoint(self._positional[: len(args)]):
            self._signature.bind_partial(*args, **kwargs)  # Raises Python's own TypeError.
        return self.run(plain_fields(dict(zip(self._positional, args, strict=False)) | kwargs))

    def run(self, arguments: Any) -> Reply:
        """Price a request given as plain data, such as parsed JSON."""
        result = self.run_for_export(arguments)
        return result.as_objects(self.result_type) if isinstance(result, Bulk) else result

    def run_for_export(self, arguments: Any) -> Reply | Bulk:
        """The same, except that the result of a `bulk_pricer` stays in columns."""
        return self.price(validated(self.request_type, arguments))

    def price(self, request: Request) -> Reply | Bulk:
        """For a request that is already checked."""
        # Overflow on the way is harmless or ends in the result, which refuses it.
        with within_limits(), np.errstate(all="ignore"):
            try:
                result: Reply | Bulk = self._function(**request.__dict__)
            except ValidationError as error:
                first = error.errors()[0]
                if first["type"] != "finite_number":
                    raise
                field = [step for step in first["loc"] if isinstance(step, str)][-1]
                raise not_finite(f"`{field}`") from None
            except ArithmeticError:
                raise not_finite("result") from None
        return result


def pricer(function: Callable[Arguments, Reply]) -> Pricer[Arguments, Reply]:
    return Pricer(function)


def bulk_pricer(result_type: type[Reply]) -> Callable[[Callable[Arguments, Bulk]], Pricer[Arguments, Reply]]:
    """For a function that returns a `Bulk`, whose JSON has the shape of `result_type`."""
    return lambda function: Pricer(function, result_type)
