"""Routes that take spreadsheets, as multipart forms."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, File, Response
from pydantic import BaseModel, Field, WithJsonSchema

from app.http.bodies import file_fields
from app.http.problems import PROBLEMS
from app.http.replies import JSON, Reply, to_json
from app.http.request import PricingRequest
from app.routes.pricing import ValidatedLater, documented
from app.routes.tables import IN_ANY_FORMAT, accepted_format, table_reply
from pricing_core.base.fields import doc
from pricing_core.base.models import Request
from pricing_core.base.pricer import Format
from pricing_core.base.validation import validated
from pricing_core.book.replies import BookExplain, BookScenarios, BookValue
from pricing_core.book.report import Report
from pricing_core.book.terms import BookValuation
from pricing_core.sheets.book import value_book_files
from pricing_core.sheets.curves import QuoteSheetCurves, curves_in
from pricing_core.sheets.desk.desk import Desk, DeskFiles
from pricing_core.sheets.desk.overview import DeskOverview, overview_of
from pricing_core.sheets.desk.stresses import StressOptions, WholeDeskOptions
from pricing_core.sheets.desk.workbook import whole_workbook
from pricing_core.sheets.options import (
    BookOptions,
    DeskOptions,
    ExplainOptions,
    QuoteOptions,
    ValueOptions,
)

Upload = Annotated[bytes, WithJsonSchema({"type": "string", "format": "binary"})]
Form = TypeVar("Form", bound=BaseModel)
DeskForm = TypeVar("DeskForm", bound="_DeskForm")


_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_AS_A_WORKBOOK: dict[str, Any] = {
    "responses": {200: {"content": {_XLSX: {"schema": {"type": "string", "format": "binary"}}}}, **PROBLEMS}
}
_FORMATS = "CSV, XLSX, XLS, HTML, XML or Parquet"


# The fields of a later base class come first, and so the files stand above the options in `/docs`.
class _QuoteFile(Request):
    quotes: Upload = doc(f"{_FORMATS}: spreads, upfronts or prices, of one day or of many.")


class _BookFiles(_QuoteFile):
    trades: Upload | None = Field(
        None,
        description="With id, curve or ticker, maturity, coupon, notional and side. By default a sheet of `quotes`.",
    )
    rates: Upload | None = Field(
        None,
        description="Par or zero rates, discount factors, or a JSON `rates` object. By default a sheet of `quotes`.",
    )


class QuoteSheetForm(QuoteOptions, _QuoteFile):
    """A sheet of CDS quotes, and how to read it."""


class BookFilesForm(BookOptions, _BookFiles):
    """The files of a book, and how to read them."""

    format: Format = Field("json", description="Of the reply, in place of `Accept`. All but JSON have one row a trade.")


class _DeskFiles(_BookFiles):
    fx: Upload | None = Field(
        None, description="Exchange rates by pair, such as EURUSD, if they are needed. By default a sheet of `quotes`."
    )


class _DeskForm(DeskOptions, _DeskFiles):
    format: Format = Field("json", description="Of the reply, in place of `Accept`.")


class ValueFilesForm(ValueOptions, _DeskForm):
    """The files of a desk, and how to read them."""


class ScenarioFilesForm(StressOptions, _DeskForm):
    """The files of a desk with a history of quotes, and how to read them."""


class ExplainFilesForm(ExplainOptions, _DeskForm):
    """The files of a desk with quotes of two days or more, and how to read them."""


class OverviewFilesForm(DeskOptions, _DeskFiles):
    """The files of a desk, and how to read them."""


class WorkbookFilesForm(WholeDeskOptions, _DeskFiles):
    """The files of a desk, how to read them, and the options of each report."""

    risk: bool = Field(True, description="Whether to add the risk measures, and the risk by name; true by default.")


_QUOTE_SHEET = """Turns a sheet of CDS quotes into the `curves` of a book.

Nothing is guessed: a bare number needs a `unit`, and an unclear cell gets an error with its row and column. The \
smallest sheet is the line `Ticker,5Y,Recovery` above the line `ALDER,125bp,40%`."""
_BOOK_FILES = """Values a book from files of quotes, trades and rates.

The result is that of `/v1/cds/book` and of `hazardline book`. A book is in one currency: a trade on a curve in \
another fails."""
_VALUE_FILES = """Values CDS, indices and bonds in any currencies, from a desk's files.

The result is that of `/v1/book/value`. A Type column says which rows are bonds, and columns such as Desk are tags."""
_SCENARIO_FILES = """Revalues a book under each day's change in a history of quotes, and gives its value at risk.

The result is that of `/v1/book/scenarios`. Each spread moves as it did. Where they have a history too, exchange \
rates move by their ratio, and a currency's zero rates in parallel, as its five-year one did."""
_EXPLAIN_FILES = """Explains a book's P&L between two days of a history of quotes.

The result is that of `/v1/book/explain`: by default from the last day but one to the last."""
_OVERVIEW_FILES = """Gives a desk's positions with their terms and risk, and each name's CS01 and jump to default.

Values and risk are all in the reporting currency, so that they can be added up."""
_WORKBOOK_FILES = """Writes a desk's values, risk, stresses, historical scenarios and P&L as one workbook.

With quotes of one day it has no scenarios and no P&L. Its reports share the work budget of one request."""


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
            return Reply([to_json(curves_in(form.quotes, form, request.settings.max_body_bytes))])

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

    def desk_route(name: str, function: str, text: str, reply: type[BaseModel]) -> Callable[..., Any]:
        about = documented(function, text) | IN_ANY_FORMAT
        return router.post(f"/v1/book/{name}-files", tags=["files"], response_model=reply, **about)

    @desk_route("value", "value_book_files", _VALUE_FILES, BookValue)
    async def value_files(
        form: Annotated[ValueFilesForm, ValidatedLater, File()], request: PricingRequest, response: Response
    ) -> Response:
        return await request.answer(lambda: _desk_reply(ValueFilesForm, Desk.value, request), response)

    @desk_route("scenarios", "book_scenarios_files", _SCENARIO_FILES, BookScenarios)
    async def scenario_files(
        form: Annotated[ScenarioFilesForm, ValidatedLater, File()], request: PricingRequest, response: Response
    ) -> Response:
        return await request.answer(lambda: _desk_reply(ScenarioFilesForm, Desk.scenarios, request), response)

    @desk_route("explain", "explain_book_files", _EXPLAIN_FILES, BookExplain)
    async def explain_files(
        form: Annotated[ExplainFilesForm, ValidatedLater, File()], request: PricingRequest, response: Response
    ) -> Response:
        return await request.answer(lambda: _desk_reply(ExplainFilesForm, Desk.explain, request), response)

    @router.post(
        "/v1/book/overview-files",
        tags=["files"],
        response_model=DeskOverview,
        **documented("book_overview_files", _OVERVIEW_FILES),
    )
    async def overview_files(
        form: Annotated[OverviewFilesForm, ValidatedLater, File()], request: PricingRequest, response: Response
    ) -> Response:
        def read() -> Reply:
            form = _validated_form(OverviewFilesForm, request)
            return Reply([to_json(overview_of(_desk(form, form, request)))])

        request.media_type(JSON)
        return await request.answer(read, response)

    @router.post(
        "/v1/book/workbook-files",
        tags=["files"],
        response_class=Response,
        **documented("book_workbook_files", _WORKBOOK_FILES) | _AS_A_WORKBOOK,
    )
    async def workbook_files(
        form: Annotated[WorkbookFilesForm, ValidatedLater, File()], request: PricingRequest, response: Response
    ) -> Response:
        def write() -> Reply:
            form = _validated_form(WorkbookFilesForm, request)
            headers = {"content-disposition": 'attachment; filename="desk.xlsx"'}
            return Reply([whole_workbook(_desk(form, form, request), form)], media_type=_XLSX, headers=headers)

        request.media_type(_XLSX)
        return await request.answer(write, response)


def _desk(files: _DeskFiles, options: DeskOptions, request: PricingRequest) -> Desk:
    return Desk(DeskFiles(files.quotes, files.trades, files.rates, files.fx), options, request.settings.max_body_bytes)


def _desk_reply(kind: type[DeskForm], report: Callable[[Desk, DeskForm], Report], request: PricingRequest) -> Reply:
    form = _validated_form(kind, request)
    wanted = form.format if "format" in form.model_fields_set else accepted_format(request)
    return table_reply(report(_desk(form, form, request), form), wanted)


def _validated_form(form: type[Form], request: PricingRequest) -> Form:
    """From the parts as they were sent, so that an unknown one is refused and a file stays bytes."""
    files = file_fields(form)
    # Browsers send a field that was left blank.
    texts = {
        name: value.decode(errors="replace") for name, value in request.parts.items() if value and name not in files
    }
    return validated(
        form,
        texts
        | {
            name: request.parts[name]
            for name in files & request.parts.keys()
            if request.parts[name] or form.model_fields[name].is_required()
        },
    )
