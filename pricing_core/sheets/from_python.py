"""What the library's file functions take in place of a form: bytes or data frames, and options as Python values."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, Protocol, TypeVar

from pydantic.fields import FieldInfo
from pydantic_core import PydanticSerializationError, to_json

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import doc
from pricing_core.base.models import Request
from pricing_core.base.notebook.frames import is_frame
from pricing_core.base.notebook.help_text import bare_signature, function_help, keywords
from pricing_core.base.notebook.inputs import plain_fields
from pricing_core.base.validation import validated
from pricing_core.sheets.files import Source
from pricing_core.sheets.formats.frame import frame_grid

Options = TypeVar("Options", bound=Request)
Function = TypeVar("Function", bound=Callable[..., Any])

# A form holds these lists as text.
COMMA_SEPARATED, AS_JSON = ("holidays", "group_by", "rate_curve"), ("stresses",)


class DataFrame(Protocol):
    """Of pandas or Polars, or an Arrow table."""

    @property
    def columns(self) -> Any: ...


_OR_IN_QUOTES = "by default they are looked for in `quotes`."
Quotes = Annotated[bytes | DataFrame, doc("The sheet of CDS quotes: a file's bytes, or a data frame.")]
Trades = Annotated[bytes | DataFrame | None, doc(f"The sheet of trades; {_OR_IN_QUOTES}")]
Rates = Annotated[bytes | DataFrame | None, doc(f"The sheet of interest rates; {_OR_IN_QUOTES}")]
Fx = Annotated[bytes | DataFrame | None, doc(f"The sheet of exchange rates; {_OR_IN_QUOTES}")]


def takes(options: type[Request]) -> Callable[[Function], Function]:
    """Spells a function's `**options` out, for `help` and for the type stub."""

    def described(function: Any) -> Any:
        signature = inspect.signature(function)
        *sheets, _ = signature.parameters.values()
        arguments = {sheet.name: FieldInfo.from_annotation(sheet.annotation) for sheet in sheets}
        function.arguments, function.result_type = arguments | options.model_fields, signature.return_annotation
        function.__doc__ = function_help(inspect.getdoc(function) or "", function.arguments, function.result_type)
        function.__signature__ = bare_signature(inspect.Signature([*sheets, *keywords(options.model_fields)]))
        return function

    return described


def checked_options(kind: type[Options], given: dict[str, Any]) -> Options:
    options = plain_fields(given)
    for name, value in options.items():
        if isinstance(value, list) and name in COMMA_SEPARATED:
            options[name] = ",".join(map(str, value)) or None
        elif isinstance(value, list) and name in AS_JSON:
            try:
                options[name] = to_json(value, exclude_none=True).decode()
            except PydanticSerializationError:
                raise InvalidInputError("Expected a list of `BookScenario`, or of dictionaries.", name) from None
    return validated(kind, options)


def source_of(sheet: object, argument: str) -> Source:
    if isinstance(sheet, bytes):
        return sheet
    if not is_frame(sheet):
        message = "Expected a file's bytes, such as `Path(name).read_bytes()`, or a data frame."
        raise InvalidInputError(message, argument)
    with Inside(argument):
        return frame_grid(sheet)


def other_sources(**sheets: object) -> list[Source | None]:
    return [None if sheet is None else source_of(sheet, argument) for argument, sheet in sheets.items()]
