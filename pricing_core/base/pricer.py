"""The `pricer` decorator: one signature serves as the Python function and as the HTTP request."""

import inspect
from collections.abc import Callable
from contextlib import nullcontext
from functools import cached_property, update_wrapper
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np
from pydantic import ValidationError, create_model

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import is_limited, limited
from pricing_core.base.schema import Request, Result
from pricing_core.base.validation import validated

Arguments = ParamSpec("Arguments")
Reply = TypeVar("Reply", bound=Result, covariant=True)


def not_finite(quantity: str) -> InvalidInputError:
    return InvalidInputError(
        f"These inputs give no finite {quantity}: default is certain or immediate, or a value overflows. "
        "Check the units of the model's parameters, or ask for an earlier time.",
        rooted=True,
    )


class Pricer(Generic[Arguments, Reply]):
    """A public function that validates its arguments, keeps to the limits and returns only finite numbers."""

    def __init__(self, function: Callable[Arguments, Any], result_type: type[Reply] | None = None):
        update_wrapper(self, function)
        self._function: Callable[..., Any] = function
        self._signature = inspect.signature(function)
        self._positional = [name for name, p in self._signature.parameters.items() if p.kind != p.KEYWORD_ONLY]
        self.name = function.__name__
        self.description = inspect.getdoc(function) or ""
        self.result_type: type[Reply] = result_type or self._signature.return_annotation

    @cached_property
    def request_type(self) -> type[Request]:
        """Built at first need, which keeps the import of the library quick."""
        fields: dict[str, Any] = {
            name: (p.annotation, ... if p.default is p.empty else p.default)
            for name, p in self._signature.parameters.items()
        }
        title = self.name.title().replace("_", "") + "Request"
        return create_model(title, __base__=Request, __doc__=self.description.partition("\n")[0], **fields)

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Reply:
        if len(args) > len(self._positional) or not kwargs.keys().isdisjoint(self._positional[: len(args)]):
            self._signature.bind_partial(*args, **kwargs)  # Raises Python's own TypeError.
        return self.run(dict(zip(self._positional, args, strict=False)) | kwargs)

    def run(self, arguments: Any) -> Reply:
        """Price a request given as plain data, such as parsed JSON."""
        result = self.run_for_export(arguments)
        return self.result_type.model_validate(result) if isinstance(result, dict) else result

    def run_for_export(self, arguments: Any) -> Reply | dict[str, Any]:
        """The same, except that the result of a `bulk_pricer` stays plain data."""
        request = validated(self.request_type, arguments)
        # Overflow on the way is harmless or ends in the result, which refuses it.
        with nullcontext() if is_limited() else limited(), np.errstate(all="ignore"):
            try:
                result: Reply | dict[str, Any] = self._function(**request.__dict__)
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


def bulk_pricer(result_type: type[Reply]) -> Callable[[Callable[Arguments, dict[str, Any]]], Pricer[Arguments, Reply]]:
    """For a result so large that its objects would cost more than its numbers, on their way to JSON.

    The function returns plain data in the shape of `result_type`, and sees to it that all of it is finite.
    """
    return lambda function: Pricer(function, result_type)
