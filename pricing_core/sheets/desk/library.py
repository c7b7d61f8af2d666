"""The desk's file routes as functions of the library."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, TypeVar

from pricing_core.base.limits import is_limited, limited
from pricing_core.base.validation import validated
from pricing_core.book.replies import BookExplain, BookScenarios, BookValue
from pricing_core.book.report import Report
from pricing_core.sheets.desk.desk import Desk, DeskFiles
from pricing_core.sheets.desk.stresses import StressOptions
from pricing_core.sheets.files import DEFAULT_SIZE_LIMIT
from pricing_core.sheets.library import require_bytes
from pricing_core.sheets.options import DeskOptions, ExplainOptions, ValueOptions

Options = TypeVar("Options", bound=DeskOptions)


def value_book_files(
    quotes: bytes, trades: bytes | None = None, rates: bytes | None = None, fx: bytes | None = None, **options: Any
) -> BookValue:
    """CDS, indices and bonds in any currencies, from the bytes of files. What is not given is looked for in `quotes`.

    The options are the form fields of `/v1/book/value-files`, such as `reporting_currency="USD"` and `risk=True`.
    """
    files = DeskFiles(quotes, trades, rates, fx)
    return BookValue.model_validate_json(_json_of(Desk.value, files, validated(ValueOptions, options)))


def book_scenarios_files(
    quotes: bytes, trades: bytes | None = None, rates: bytes | None = None, fx: bytes | None = None, **options: Any
) -> BookScenarios:
    """A book's P&L under each day's change in a history of quotes, and its value at risk.

    The options are the form fields of `/v1/book/scenarios-files`, such as `confidence=0.95` and `window=250`.
    """
    files = DeskFiles(quotes, trades, rates, fx)
    return BookScenarios.model_validate_json(_json_of(Desk.scenarios, files, validated(StressOptions, options)))


def explain_book_files(
    quotes: bytes, trades: bytes | None = None, rates: bytes | None = None, fx: bytes | None = None, **options: Any
) -> BookExplain:
    """A book's P&L between two days of a history of quotes, in its parts.

    The options are the form fields of `/v1/book/explain-files`, such as `start_date="2026-12-01"`.
    """
    files = DeskFiles(quotes, trades, rates, fx)
    return BookExplain.model_validate_json(_json_of(Desk.explain, files, validated(ExplainOptions, options)))


def _json_of(report: Callable[[Desk, Options], Report], files: DeskFiles, options: Options) -> bytes:
    require_bytes(**{name: data for name, data in files._asdict().items() if data is not None or name == "quotes"})
    with nullcontext() if is_limited() else limited():
        return b"".join(report(Desk(files, options, DEFAULT_SIZE_LIMIT), options).parts("json"))
