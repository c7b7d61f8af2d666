"""The file routes as functions of the library."""

from contextlib import nullcontext
from typing import Any

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import is_limited, limited
from pricing_core.base.validation import validated
from pricing_core.book.terms import BookValuation
from pricing_core.sheets.book import value_book_files
from pricing_core.sheets.curves import QuoteSheetCurves, curves_in
from pricing_core.sheets.files import DEFAULT_SIZE_LIMIT
from pricing_core.sheets.options import BookOptions, QuoteOptions


def read_quote_sheet(quotes: bytes, **options: Any) -> QuoteSheetCurves:
    """The `curves` of a book, from the bytes of a sheet of CDS quotes.

    The options are the form fields of `/v1/cds/quote-sheet`, such as `unit="bp"` and `recovery=0.4`.
    """
    require_bytes(quotes=quotes)
    with nullcontext() if is_limited() else limited():
        return curves_in(quotes, validated(QuoteOptions, options), DEFAULT_SIZE_LIMIT)


def price_book_files(
    quotes: bytes, trades: bytes | None = None, rates: bytes | None = None, **options: Any
) -> BookValuation:
    """A book of CDS from the bytes of its files. What is not given is looked for in `quotes`.

    The options are the form fields of `/v1/cds/book-files`, such as `unit="bp"` and `risk=True`.
    """
    require_bytes(quotes=quotes, trades=b"" if trades is None else trades, rates=b"" if rates is None else rates)
    with nullcontext() if is_limited() else limited():
        book = value_book_files(quotes, trades, rates, validated(BookOptions, options), DEFAULT_SIZE_LIMIT)
        return BookValuation.model_validate_json(b"".join(book.parts("json")))


def require_bytes(**files: object) -> None:
    for name, data in files.items():
        if not isinstance(data, bytes):
            raise InvalidInputError("Expected the file's bytes, such as `Path(name).read_bytes()`.", name)
