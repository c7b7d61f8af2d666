"""The file routes as functions of the library. Their options are the form fields of the routes."""

from typing import Any

from pricing_core.base.limits import within_limits
from pricing_core.book.cds_book.terms import BookValuation
from pricing_core.sheets.book import cds_book_of_files
from pricing_core.sheets.curves import QuoteSheetCurves, curves_in
from pricing_core.sheets.files import DEFAULT_SIZE_LIMIT
from pricing_core.sheets.from_python import Quotes, Rates, Trades, checked_options, other_sources, source_of, takes
from pricing_core.sheets.options import BookOptions, QuoteOptions


@takes(QuoteOptions)
def read_quote_sheet(quotes: Quotes, **options: Any) -> QuoteSheetCurves:
    """The `curves` of a book, from a sheet of CDS quotes.

    >>> sheet = pc.read_quote_sheet(b"Ticker,3Y,5Y\\nALDER,90,125", unit="bp", recovery=0.4)
    >>> [(quote.maturity, quote.par_spread) for quote in sheet.curves["ALDER"].quotes]
    [('3Y', 0.009), ('5Y', 0.0125)]
    """
    with within_limits():
        return curves_in(source_of(quotes, "quotes"), checked_options(QuoteOptions, options), DEFAULT_SIZE_LIMIT)


@takes(BookOptions)
def price_book_files(quotes: Quotes, trades: Trades = None, rates: Rates = None, **options: Any) -> BookValuation:
    """A book of CDS in one currency, from its sheets.

    >>> quotes = b"Ticker,Recovery,3Y,5Y\\nALDER,40%,90bp,125bp"
    >>> trades = b"Id,Ticker,Maturity,Coupon,Notional,Side\\nT1,ALDER,2031-12-20,100bp,10000000,Buy"
    >>> rates = b"Currency,Tenor,Rate\\nUSD,1Y,4%\\nUSD,10Y,4%"
    >>> round(pc.price_book_files(quotes, trades, rates, valuation_date="2026-12-15").totals.pv)
    86070
    """
    checked = checked_options(BookOptions, options)
    with within_limits():
        own_trades, own_rates = other_sources(trades=trades, rates=rates)
        book = cds_book_of_files(source_of(quotes, "quotes"), own_trades, own_rates, checked, DEFAULT_SIZE_LIMIT)
        return book.as_objects(BookValuation)
