"""The file routes as functions of the library. Their options are the form fields of the routes."""

from pricing_core.base.bulk import Bulk
from pricing_core.base.pricer import bulk_pricer, pricer
from pricing_core.book.cds_book.terms import BookValuation
from pricing_core.book.replies import BookExplain, BookScenarios, BookValue
from pricing_core.desk.cds_book import cds_book_of_files
from pricing_core.desk.desk import Desk
from pricing_core.desk.options import BookOptions, ExplainOptions, StressOptions, ValueOptions
from pricing_core.sheets.curves import QuoteSheetCurves, curves_in
from pricing_core.sheets.desk_sheets import DeskFiles
from pricing_core.sheets.files import DEFAULT_SIZE_LIMIT
from pricing_core.sheets.from_python import Fx, Quotes, Rates, Trades, other_sources, source_of
from pricing_core.sheets.options import DeskOptions, QuoteOptions


@pricer
def read_quote_sheet(quotes: Quotes, *, options: QuoteOptions) -> QuoteSheetCurves:
    """The `curves` of a book, from a sheet of CDS quotes.

    >>> sheet = pc.read_quote_sheet(b"Ticker,3Y,5Y\\nALDER,90,125", unit="bp", recovery=0.4)
    >>> [(quote.maturity, quote.par_spread) for quote in sheet.curves["ALDER"].quotes]
    [('3Y', 0.009), ('5Y', 0.0125)]
    """
    return curves_in(source_of(quotes, "quotes"), options, DEFAULT_SIZE_LIMIT)


@bulk_pricer(BookValuation)
def price_book_files(quotes: Quotes, trades: Trades = None, rates: Rates = None, *, options: BookOptions) -> Bulk:
    """A book of CDS in one currency, from its sheets.

    >>> quotes = b"Ticker,Recovery,3Y,5Y\\nALDER,40%,90bp,125bp"
    >>> trades = b"Id,Ticker,Maturity,Coupon,Notional,Side\\nT1,ALDER,2031-12-20,100bp,10000000,Buy"
    >>> rates = b"Currency,Tenor,Rate\\nUSD,1Y,4%\\nUSD,10Y,4%"
    >>> round(pc.price_book_files(quotes, trades, rates, valuation_date="2026-12-15").totals.pv)
    86070
    """
    trade_sheet, rate_sheet = other_sources(trades=trades, rates=rates)
    return cds_book_of_files(source_of(quotes, "quotes"), trade_sheet, rate_sheet, options, DEFAULT_SIZE_LIMIT)


@bulk_pricer(BookValue)
def value_book_files(
    quotes: Quotes, trades: Trades = None, rates: Rates = None, fx: Fx = None, *, options: ValueOptions
) -> Bulk:
    """The value and risk of CDS, indices and bonds in any currencies, from their sheets.

    >>> quotes = b"Ticker,Recovery,3Y,5Y\\nALDER,40%,90bp,125bp"
    >>> trades = b"Id,Ticker,Maturity,Coupon,Notional,Side\\nT1,ALDER,2031-12-20,100bp,10000000,Buy"
    >>> rates = b"Currency,Tenor,Rate\\nUSD,1Y,4%\\nUSD,10Y,4%"
    >>> round(pc.value_book_files(quotes, trades, rates, valuation_date="2026-12-15", risk=True).totals.risk.cs01)
    4354
    """
    return _desk(quotes, trades, rates, fx, options).value(options)


@bulk_pricer(BookScenarios)
def book_scenarios_files(
    quotes: Quotes, trades: Trades = None, rates: Rates = None, fx: Fx = None, *, options: StressOptions
) -> Bulk:
    """A book's P&L under each day's change in a history of quotes, and its value at risk.

    >>> quotes = b"Date,Ticker,Recovery,5Y\\n2026-12-14,ALDER,40%,120bp\\n2026-12-15,ALDER,40%,125bp"
    >>> trades = b"Id,Ticker,Maturity,Coupon,Notional,Side\\nT1,ALDER,2031-12-20,100bp,10000000,Buy"
    >>> rates = b"Currency,Tenor,Rate\\nUSD,1Y,4%\\nUSD,10Y,4%"
    >>> [round(scenario.pnl) for scenario in pc.book_scenarios_files(quotes, trades, rates).scenarios]
    [21548]
    """
    return _desk(quotes, trades, rates, fx, options).scenarios(options)


@bulk_pricer(BookExplain)
def explain_book_files(
    quotes: Quotes, trades: Trades = None, rates: Rates = None, fx: Fx = None, *, options: ExplainOptions
) -> Bulk:
    """A book's P&L between two days of a history of quotes, in its parts.

    >>> quotes = b"Date,Ticker,Recovery,5Y\\n2026-12-14,ALDER,40%,120bp\\n2026-12-15,ALDER,40%,125bp"
    >>> trades = b"Id,Ticker,Maturity,Coupon,Notional,Side\\nT1,ALDER,2031-12-20,100bp,10000000,Buy"
    >>> rates = b"Currency,Tenor,Rate\\nUSD,1Y,4%\\nUSD,10Y,4%"
    >>> parts = pc.explain_book_files(quotes, trades, rates).totals.parts
    >>> round(parts.carry), round(parts.credit)
    (-278, 21635)
    """
    return _desk(quotes, trades, rates, fx, options).explain(options)


def _desk(quotes: Quotes, trades: Trades, rates: Rates, fx: Fx, options: DeskOptions) -> Desk:
    files = DeskFiles(source_of(quotes, "quotes"), *other_sources(trades=trades, rates=rates, fx=fx))
    return Desk(files, options, DEFAULT_SIZE_LIMIT)
