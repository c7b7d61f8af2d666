"""Routes that take spreadsheets, as multipart forms."""

from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, File, Response

from app.http.replies import JSON, Reply, to_json
from app.http.request import PricingRequest
from app.routes.forms import (
    BookFilesForm,
    DeskForm,
    ExplainFilesForm,
    Form,
    OverviewFilesForm,
    QuoteSheetForm,
    ReportForm,
    ScenarioFilesForm,
    ValueFilesForm,
    WorkbookFilesForm,
    validated_form,
)
from app.routes.pricing import ValidatedLater, documented
from app.routes.tables import AS_A_WORKBOOK, IN_ANY_FORMAT, XLSX, accepted_format, table_reply
from pricing_core.base.bulk import Format
from pricing_core.book.cds_book.terms import BookValuation
from pricing_core.book.replies import BookExplain, BookScenarios, BookValue
from pricing_core.desk.cds_book import cds_book_of_files
from pricing_core.desk.desk import Desk
from pricing_core.desk.overview import DeskOverview, overview_of
from pricing_core.desk.workbook import whole_workbook
from pricing_core.sheets.curves import QuoteSheetCurves, curves_in
from pricing_core.sheets.desk_sheets import DeskFiles
from pricing_core.tables.sizes import json_size, reserve_output

Work = Callable[[Form, PricingRequest], Reply]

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
rates move by their ratio, and a currency's zero rate moves at each of its curve's points."""
_EXPLAIN_FILES = """Explains a book's P&L between two days of a history of quotes.

The result is that of `/v1/book/explain`: by default from the last day but one to the last."""
_OVERVIEW_FILES = """Gives a desk's positions with their terms and risk, and each name's CS01 and jump to default.

Values and risk are all in the reporting currency, so that they can be added up."""
_WORKBOOK_FILES = """Writes a desk's values, risk, stresses, historical scenarios and P&L as one workbook.

With quotes of one day it has no scenarios and no P&L. Its reports share the work budget of one request."""


def add_routes(router: APIRouter) -> None:
    def add(path: str, form: type[Form], work: Work[Form], spec: dict[str, Any], only: str | None = None) -> None:
        """Adds a route. If it has `only` one media type, another `Accept` is refused before any work."""
        form_type: Any = Annotated[form, ValidatedLater, File()]

        @router.post(path, tags=["files"], **spec)
        async def answer(body: form_type, request: PricingRequest, response: Response) -> Response:
            if only:
                request.media_type(only)
            return await request.answer(lambda: work(validated_form(form, request.parts), request), response)

    spec = documented("read_quote_sheet", _QUOTE_SHEET) | {"response_model": QuoteSheetCurves}
    add("/v1/cds/quote-sheet", QuoteSheetForm, _quote_sheet, spec, only=JSON)

    spec = documented("price_book_files", _BOOK_FILES) | {"response_model": BookValuation} | IN_ANY_FORMAT
    add("/v1/cds/book-files", BookFilesForm, _book, spec)

    spec = documented("value_book_files", _VALUE_FILES) | {"response_model": BookValue} | IN_ANY_FORMAT
    add("/v1/book/value-files", ValueFilesForm, _value, spec)

    spec = documented("book_scenarios_files", _SCENARIO_FILES) | {"response_model": BookScenarios} | IN_ANY_FORMAT
    add("/v1/book/scenarios-files", ScenarioFilesForm, _scenarios, spec)

    spec = documented("explain_book_files", _EXPLAIN_FILES) | {"response_model": BookExplain} | IN_ANY_FORMAT
    add("/v1/book/explain-files", ExplainFilesForm, _explain, spec)

    spec = documented("book_overview_files", _OVERVIEW_FILES) | {"response_model": DeskOverview}
    add("/v1/book/overview-files", OverviewFilesForm, _overview, spec, only=JSON)

    spec = documented("book_workbook_files", _WORKBOOK_FILES) | {"response_class": Response} | AS_A_WORKBOOK
    add("/v1/book/workbook-files", WorkbookFilesForm, _workbook, spec, only=XLSX)


def _quote_sheet(form: QuoteSheetForm, request: PricingRequest) -> Reply:
    return Reply([to_json(curves_in(form.quotes, form, request.settings.max_body_bytes))])


def _book(form: BookFilesForm, request: PricingRequest) -> Reply:
    wanted = _format(form, request)
    book = cds_book_of_files(form.quotes, form.trades, form.rates, form, request.settings.max_body_bytes)
    return table_reply(book, wanted)


def _value(form: ValueFilesForm, request: PricingRequest) -> Reply:
    wanted = _format(form, request)
    return table_reply(_desk(form, request).value(form), wanted)


def _scenarios(form: ScenarioFilesForm, request: PricingRequest) -> Reply:
    wanted = _format(form, request)
    return table_reply(_desk(form, request).scenarios(form), wanted)


def _explain(form: ExplainFilesForm, request: PricingRequest) -> Reply:
    wanted = _format(form, request)
    return table_reply(_desk(form, request).explain(form), wanted)


def _overview(form: OverviewFilesForm, request: PricingRequest) -> Reply:
    overview = overview_of(_desk(form, request))
    # The serializer's buffer is copied once.
    reserve_output(2 * json_size(overview))
    return Reply([to_json(overview)])


def _workbook(form: WorkbookFilesForm, request: PricingRequest) -> Reply:
    headers = {"content-disposition": 'attachment; filename="desk.xlsx"'}
    return Reply([whole_workbook(_desk(form, request), form)], media_type=XLSX, headers=headers)


def _desk(form: DeskForm, request: PricingRequest) -> Desk:
    return Desk(DeskFiles(form.quotes, form.trades, form.rates, form.fx), form, request.settings.max_body_bytes)


def _format(form: BookFilesForm | ReportForm, request: PricingRequest) -> Format:
    """The reply's format, from the form or else from `Accept`. It may refuse, so it is asked before the work."""
    return form.format if "format" in form.model_fields_set else accepted_format(request)
