"""The `pricer` decorator: one signature serves as the Python function and as the HTTP request."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np
from pydantic import ValidationError, create_model
from pydantic.fields import FieldInfo

from pricing_core.base import work
from pricing_core.base.bulk import Bulk
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import require_work, within_limits
from pricing_core.base.models import KeywordOptions, Request
from pricing_core.base.notebook.help_text import bare_signature, function_help, keywords, split_example
from pricing_core.base.notebook.inputs import plain_fields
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


@dataclass(frozen=True)
class Pricer(Generic[Reply]):
    """What is known of a public function, for its route and its type stub. `pricer_of` finds it."""

    # The function as it is written, which takes checked arguments.
    calculate: Callable[..., Reply | Bulk]
    result_type: type[Reply]
    is_bulk: bool
    # The parameters of `calculate`, apart from one that holds `KeywordOptions`.
    parameters: list[inspect.Parameter]
    options_type: type[KeywordOptions] | None

    @property
    def name(self) -> str:
        return self.calculate.__name__

    @property
    def description(self) -> str:
        return split_example(inspect.getdoc(self.calculate) or "")[0]

    @property
    def arguments(self) -> dict[str, FieldInfo]:
        """The type and the description of each argument that a caller may give."""
        fields = {parameter.name: FieldInfo.from_annotation(parameter.annotation) for parameter in self.parameters}
        return fields | (self.options_type.model_fields if self.options_type else {})

    @cached_property
    def request_type(self) -> type[Request]:
        """The model of the arguments. It is built at first need, which keeps the import of the library quick."""
        if self.options_type:
            return self.options_type
        fields: dict[str, Any] = {
            p.name: (p.annotation, ... if p.default is p.empty else p.default) for p in self.parameters
        }
        title = self.name.title().replace("_", "") + "Request"
        return create_model(title, __base__=Request, __doc__=self.description.partition("\n")[0], **fields)

    def run(self, arguments: Any, **files: object) -> Reply:
        """Prices a request that is given as plain data, such as parsed JSON."""
        result = self.run_for_export(arguments, **files)
        return self.result_type._of_bulk(result) if isinstance(result, Bulk) else result

    def run_for_export(self, arguments: Any, **files: object) -> Reply | Bulk:
        """Prices a request that is given as plain data, and leaves a bulk result in its columns."""
        return self.price(validated(self.request_type, arguments), **files)

    def price(self, request: Request, **files: object) -> Reply | Bulk:
        """Prices a request that is already checked, within the limits. Every number of the result is finite."""
        arguments = files | {"options": request} if self.options_type else request.__dict__
        # Overflow on the way is harmless or ends in the result, which refuses it.
        with within_limits(), np.errstate(all="ignore"):
            require_work(work.PER_CALL, "Send a smaller request, or fewer at once.")
            try:
                return self.calculate(**arguments)
            except ValidationError as error:
                first = error.errors()[0]
                if first["type"] != "finite_number":
                    raise
                field = [step for step in first["loc"] if isinstance(step, str)][-1]
                raise not_finite(f"`{field}`") from None
            except ArithmeticError:
                raise not_finite("result") from None


def pricer(calculate: Callable[Arguments, Reply]) -> Callable[Arguments, Reply]:
    """Makes a public function, which checks its arguments, keeps to the limits and returns only finite numbers.

    If the last parameter is `options: KeywordOptions`, callers give the fields of that class as keywords. The other
    parameters are then files, which reach the function as they were given.
    """
    return _public_function(calculate, None)


def bulk_pricer(result_type: type[Reply]) -> Callable[[Callable[Arguments, Bulk]], Callable[Arguments, Reply]]:
    """`pricer` for a function that returns a `Bulk`, whose JSON has the shape of `result_type`."""
    return lambda calculate: _public_function(calculate, result_type)


def pricer_of(function: Callable[..., Reply]) -> Pricer[Reply]:
    return cast(Pricer[Reply], vars(function)["pricer"])


def _public_function(calculate: Callable[..., Any], bulk_type: type[Reply] | None) -> Callable[..., Reply]:
    written = inspect.signature(calculate)
    parameters = list(written.parameters.values())
    last_type = parameters[-1].annotation
    has_options = isinstance(last_type, type) and KeywordOptions in last_type.__mro__
    options_type = parameters.pop().annotation if has_options else None
    record = Pricer(calculate, bulk_type or written.return_annotation, bulk_type is not None, parameters, options_type)
    signature = bare_signature([*parameters, *keywords(options_type.model_fields if options_type else {})])
    positional = [p.name for p in parameters if p.kind != p.KEYWORD_ONLY]
    file_names = [p.name for p in parameters if has_options]

    @wraps(calculate)
    def function(*args: Any, **kwargs: Any) -> Any:
        if len(args) > len(positional) or not kwargs.keys().isdisjoint(positional[: len(args)]):
            signature.bind_partial(*args, **kwargs)  # Raises Python's own TypeError.
        arguments = dict(zip(positional, args, strict=False)) | kwargs
        files = {name: arguments.pop(name) for name in file_names if name in arguments}
        return record.run(plain_fields(arguments), **files)

    function.__doc__ = function_help(inspect.getdoc(calculate) or "", record.arguments, record.result_type)
    vars(function).update(pricer=record, __signature__=signature)
    return function
