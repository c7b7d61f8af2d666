"""What the library's file functions take in place of a form's files: bytes or data frames."""

from typing import Annotated, Any, Protocol

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import doc
from pricing_core.base.notebook.frames import is_frame
from pricing_core.sheets.files import Source
from pricing_core.sheets.formats.frame import frame_grid


class DataFrame(Protocol):
    """A data frame of pandas or Polars, or an Arrow table."""

    @property
    def columns(self) -> Any: ...


_OR_IN_QUOTES = "by default they are looked for in `quotes`."
Quotes = Annotated[bytes | DataFrame, doc("The sheet of CDS quotes: a file's bytes, or a data frame.")]
Trades = Annotated[bytes | DataFrame | None, doc(f"The sheet of trades; {_OR_IN_QUOTES}")]
Rates = Annotated[bytes | DataFrame | None, doc(f"The sheet of interest rates; {_OR_IN_QUOTES}")]
Fx = Annotated[bytes | DataFrame | None, doc(f"The sheet of exchange rates; {_OR_IN_QUOTES}")]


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
