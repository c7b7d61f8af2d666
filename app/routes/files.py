"""Routes that take spreadsheets, as multipart forms."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, Field, WithJsonSchema

from app.files.book import value_book_files
from app.files.book_csv import book_as_csv
from app.files.options import BookOptions, QuoteOptions
from app.files.quote_sheet import QuoteSheetCurves, read_quote_sheet
from app.http.bodies import parse_form
from app.http.endpoint import Endpoint
from app.http.replies import Reply, to_json
from app.settings import Settings
from pricing_core.base.schema import doc
from pricing_core.base.validation import validated
from pricing_core.instruments.book_terms import BookValuation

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
    format: Literal["json", "csv"] = Field("json", description="Of the reply. CSV has one row a trade.")


def _read_form(form: type[Form], body: bytes, content_type: bytes) -> Form:
    fields: dict[str, Any] = {}
    for name, value in parse_form(body, content_type).items():
        if name in ("quotes", "trades", "rates"):
            fields[name] = value
        elif value:  # Browsers send a field that was left blank.
            fields[name] = value.decode(errors="replace")
    return validated(form, fields)


class QuoteSheet(Endpoint):
    path, name, tag, content_type = "/v1/cds/quote-sheet", "read_quote_sheet", "files", b"multipart/form-data"
    description = (
        "Turns a sheet of CDS quotes into the `curves` of a book.\n\nNothing is guessed: a bare number needs a "
        "`unit`, and an unclear cell gets an error with its row and column. The smallest sheet is the line "
        "`Ticker,5Y,Recovery` above the line `ALDER,125bp,40%`."
    )
    request_type, result_type = QuoteSheetForm, QuoteSheetCurves

    def answer(self, body: bytes, content_type: bytes, settings: Settings) -> Reply:
        form = _read_form(QuoteSheetForm, body, content_type)
        return Reply(to_json(read_quote_sheet(form.quotes, form, settings.max_body_bytes)))


class BookFiles(Endpoint):
    path, name, tag, content_type = "/v1/cds/book-files", "price_book_files", "files", b"multipart/form-data"
    description = (
        "Values a book from files of quotes, trades and rates.\n\nThe result is that of `/v1/cds/book` and of "
        "`hazardline book`. A book is in one currency: a trade on a curve in another fails."
    )
    request_type, result_type, also_replies_csv = BookFilesForm, BookValuation, True

    def answer(self, body: bytes, content_type: bytes, settings: Settings) -> Reply:
        form = _read_form(BookFilesForm, body, content_type)
        book, curves = value_book_files(form.quotes, form.trades, form.rates, form, settings.max_body_bytes)
        if form.format == "json":
            return Reply(to_json(book))
        codes = ", ".join(notice.code for notice in book.warnings).encode()
        headers = (b"content-disposition", b'attachment; filename="book.csv"'), (b"x-hazardline-warnings", codes)
        return Reply(book_as_csv(book, curves), content_type=b"text/csv; charset=utf-8", headers=headers)
