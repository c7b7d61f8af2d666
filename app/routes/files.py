"""Routes that take spreadsheets, as multipart forms."""

from typing import Annotated, TypeVar

from fastapi import APIRouter, File, Response
from pydantic import BaseModel, Field, WithJsonSchema

from app.http.replies import JSON, Reply, to_json
from app.http.request import PricingRequest
from app.routes.pricing import ValidatedLater, documented
from app.routes.tables import IN_ANY_FORMAT, accepted_format, table_reply
from pricing_core.base.pricer import Format
from pricing_core.base.schema import doc
from pricing_core.base.validation import validated
from pricing_core.book.terms import BookValuation
from pricing_core.sheets.book import value_book_files
from pricing_core.sheets.options import BookOptions, QuoteOptions
from pricing_core.sheets.quote_sheet import QuoteSheetCurves, read_quote_sheet

Upload = Annotated[bytes, WithJsonSchema({"type": "string", "format": "binary"})]
Form = TypeVar("Form", bound=BaseModel)


class QuoteSheetForm(QuoteOptions):
    """A sheet of CDS quotes, and how to read it."""

    quotes: Upload = doc("CSV or XLSX, with one row a name or one row a quote.")


class BookFilesForm(BookOptions):
    """The three files of a book, and how to read them."""

    quotes: Upload = doc("CSV or XLSX, with one row a name or one row a quote.")
    trades: Upload = doc("CSV or XLSX with the columns id, curve (or ticker), maturity, coupon, notional and side.")
    rates: Upload = doc("CSV or XLSX of tenors and rates, or of dates and discount factors; or a JSON `rates` object.")
    format: Format = Field("json", description="Of the reply, in place of `Accept`. All but JSON have one row a trade.")


_QUOTE_SHEET = """Turns a sheet of CDS quotes into the `curves` of a book.

Nothing is guessed: a bare number needs a `unit`, and an unclear cell gets an error with its row and column. The \
smallest sheet is the line `Ticker,5Y,Recovery` above the line `ALDER,125bp,40%`."""
_BOOK_FILES = """Values a book from files of quotes, trades and rates.

The result is that of `/v1/cds/book` and of `hazardline book`. A book is in one currency: a trade on a curve in \
another fails."""


def add_routes(router: APIRouter) -> None:
    @router.post(
        "/v1/cds/quote-sheet",
        tags=["files"],
        response_model=QuoteSheetCurves,
        **documented("read_quote_sheet", _QUOTE_SHEET),
    )
    async def quote_sheet(
        form: Annotated[QuoteSheetForm, ValidatedLater, File()], request: PricingRequest, response: Response
    ) -> Response:
        def read() -> Reply:
            form = _validated_form(QuoteSheetForm, request)
            return Reply([to_json(read_quote_sheet(form.quotes, form, request.settings.max_body_bytes))])

        request.media_type(JSON)
        return await request.answer(read, response)

    @router.post(
        "/v1/cds/book-files",
        tags=["files"],
        response_model=BookValuation,
        **documented("price_book_files", _BOOK_FILES) | IN_ANY_FORMAT,
    )
    async def book_files(
        form: Annotated[BookFilesForm, ValidatedLater, File()], request: PricingRequest, response: Response
    ) -> Response:
        def value() -> Reply:
            form = _validated_form(BookFilesForm, request)
            wanted = form.format if "format" in form.model_fields_set else accepted_format(request)
            book = value_book_files(form.quotes, form.trades, form.rates, form, request.settings.max_body_bytes)
            return table_reply(book, wanted)

        return await request.answer(value, response)


def _validated_form(form: type[Form], request: PricingRequest) -> Form:
    """From the parts as they were sent, so that an unknown one is refused and a file stays bytes."""
    files = {name for name, field in form.model_fields.items() if field.annotation is bytes}
    # Browsers send a field that was left blank.
    texts = {
        name: value.decode(errors="replace") for name, value in request.parts.items() if value and name not in files
    }
    return validated(form, texts | {name: request.parts[name] for name in files & request.parts.keys()})
