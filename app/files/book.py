"""A book from its three files: what `/v1/cds/book-files` and `hazardline book` share."""

from collections.abc import Callable

from app.files.options import BookOptions
from app.files.quote_sheet import read_quote_sheet
from app.files.rate_sheet import read_rate_sheet
from app.files.trade_sheet import read_trade_sheet
from pricing_core import InvalidInputError, price_book
from pricing_core.instruments.book_terms import BookValuation, FailedTrade, TradeError


def value_book_files(
    quotes: bytes,
    trades: bytes,
    rates: bytes,
    options: BookOptions,
    size_limit: int,
    report: Callable[[str], None] = lambda stage: None,
) -> tuple[BookValuation, list[str]]:
    """The valued book, and the name of each trade's curve."""
    report("reading the quotes")
    quote_sheet = read_quote_sheet(quotes, options, size_limit)
    if quote_sheet.valuation_date is None:
        raise InvalidInputError("The quote sheet has no Date column. Give a `valuation_date`.", "valuation_date")
    rate_sheet = read_rate_sheet(rates, options, size_limit)
    report("reading the trades")
    trade_sheet = read_trade_sheet(trades, options, size_limit, quote_sheet, rate_sheet.currency)
    report(f"valuing {len(trade_sheet.trades):,} trades on {len(quote_sheet.curves):,} curves")
    book = price_book.run(
        {
            "valuation_date": quote_sheet.valuation_date,
            "holidays": (options.holidays or "").replace(",", " ").split(),
            "currency": trade_sheet.currency,
            "rates": rate_sheet.rates,
            "curves": quote_sheet.curves,
            "trades": trade_sheet.trades,
            "risk": options.risk,
            "quoted_spreads": options.quoted_spreads,
        }
    )
    results = list(book.trades)
    for index, message in trade_sheet.unmatched.items():
        error = TradeError(code=InvalidInputError.code, pointer=f"/trades/{index}/curve", message=message)
        results[index] = FailedTrade(id=results[index].id, error=error)
    warnings = list(dict.fromkeys(quote_sheet.warnings + rate_sheet.notices + trade_sheet.notices + book.warnings))
    return book.model_copy(update={"trades": results, "warnings": warnings}), [t["curve"] for t in trade_sheet.trades]
