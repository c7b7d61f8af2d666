"""The multipart forms of the file routes: the files, and the core's options for reading them."""

from typing import Annotated, TypeVar

from pydantic import BaseModel, Field, WithJsonSchema

from app.http.bodies import file_fields
from pricing_core import InvalidInputError
from pricing_core.base.bulk import Format
from pricing_core.base.fields import doc
from pricing_core.base.models import Request
from pricing_core.base.validation import validated
from pricing_core.desk.options import BookOptions, ExplainOptions, StressOptions, ValueOptions, WholeDeskOptions
from pricing_core.sheets.options import DeskOptions, QuoteOptions

Upload = Annotated[bytes, WithJsonSchema({"type": "string", "format": "binary"})]
Form = TypeVar("Form", bound=BaseModel)

_FORMATS = "CSV, XLSX, XLS, HTML, XML or Parquet"


# The fields of a later base class come first, and so the files stand above the options in `/docs`.
class _QuoteUpload(Request):
    quotes: Upload = doc(f"{_FORMATS}: spreads, upfronts or prices, of one day or of many.")


class _BookUploads(_QuoteUpload):
    trades: Upload | None = Field(
        None,
        description="With id, curve or ticker, maturity, coupon, notional and side. By default a sheet of `quotes`.",
    )
    rates: Upload | None = Field(
        None,
        description="Par or zero rates, discount factors, or a JSON `rates` object. By default a sheet of `quotes`.",
    )


class QuoteSheetForm(QuoteOptions, _QuoteUpload):
    """A sheet of CDS quotes, and how to read it."""


class BookFilesForm(BookOptions, _BookUploads):
    """The files of a book, and how to read them."""

    format: Format = Field("json", description="Of the reply, in place of `Accept`. All but JSON have one row a trade.")


class _DeskUploads(_BookUploads):
    fx: Upload | None = Field(
        None, description="Exchange rates by pair, such as EURUSD, if they are needed. By default a sheet of `quotes`."
    )


class DeskForm(DeskOptions, _DeskUploads):
    """What every route of a desk takes."""


class ReportForm(DeskForm):
    format: Format = Field("json", description="Of the reply, in place of `Accept`.")


class ValueFilesForm(ValueOptions, ReportForm):
    """The files of a desk, and how to read them."""


class ScenarioFilesForm(StressOptions, ReportForm):
    """The files of a desk with a history of quotes, and how to read them."""


class ExplainFilesForm(ExplainOptions, ReportForm):
    """The files of a desk with quotes of two days or more, and how to read them."""


class OverviewFilesForm(DeskForm):
    """The files of a desk, and how to read them."""


class WorkbookFilesForm(WholeDeskOptions, DeskForm):
    """The files of a desk, how to read them, and the options of each report."""

    risk: bool = Field(True, description="Whether to add the risk measures, and the risk by name; true by default.")


def validated_form(form: type[Form], parts: dict[str, bytes]) -> Form:
    """Validates the parts as they were sent, so that an unknown part is refused and a file stays bytes."""
    files = file_fields(form)
    if empty := [name for name, data in parts.items() if name in files and not data]:
        raise InvalidInputError("This file is empty. Replace or remove it.", empty[0])
    fields = {name: data if name in files else data.decode(errors="replace") for name, data in parts.items()}
    return validated(form, fields)
