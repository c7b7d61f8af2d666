"""A book from its three files: what `/v1/cds/book-files` and `hazardline book` share."""

from collections.abc import Callable
from dataclasses import replace

from pricing_core.base.errors import InvalidInputError
from pricing_core.book.cds import price_book
from pricing_core.book.valued import Failure, ValuedBook
from pricing_core.sheets.options import BookOptions
from pricing_core.sheets.quote_sheet import QuoteSheetCurves, read_quote_sheet
from pricing_core.sheets.rate_sheet import on_conventions, read_rate_sheet
from pricing_core.sheets.trade_sheet import TradeSheet, read_trade_sheet


def value_book_files(
    quotes: bytes,
    trades: bytes,
    rates: bytes,
    options: BookOptions,
    size_limit: int,
    report: Callable[[str], None] = lambda stage: None,
) -> ValuedBook:
    """`size_limit` bounds an unpacked workbook, and `report` hears of each stage."""
    report("reading the quotes")
    quote_sheet = read_quote_sheet(quotes, options, size_limit)
    if (today := quote_sheet.valuation_date) is None:
        raise InvalidInputError("The quote sheet has no Date column. Give a `valuation_date`.", "valuation_date")
    rate_sheet = read_rate_sheet(rates, options, size_limit)
    report("reading the trades")
    trade_sheet = read_trade_sheet(trades, options, size_limit, quote_sheet, today, rate_sheet.currency)
    currency = trade_sheet.currency or _currency_of_curves(quote_sheet, trade_sheet)
    book_rates = on_conventions(rate_sheet, currency, options)
    report(f"valuing {len(trade_sheet.trades):,} trades on {len(quote_sheet.curves):,} curves")
    book = price_book.run_for_export(
        {
            "valuation_date": today,
            "holidays": [*(options.holidays or "").replace(",", " ").split(), *sorted(book_rates.holidays)],
            "currency": trade_sheet.currency,
            "rates": book_rates.rates,
            "curves": quote_sheet.curves,
            "trades": trade_sheet.trades,
            "risk": options.risk,
            "quoted_spreads": options.quoted_spreads,
        }
    )
    assert isinstance(book, ValuedBook)
    refusals = {
        index: Failure(InvalidInputError.code, f"/trades/{index}/{refusal.field}".rstrip("/"), refusal.message)
        for index, refusal in trade_sheet.refusals.items()
    }
    reading = quote_sheet.warnings + rate_sheet.notices + book_rates.notices + trade_sheet.notices
    warnings = list(dict.fromkeys(reading + book.warnings))
    return replace(book, failures=book.failures | refusals, warnings=warnings)


def _currency_of_curves(quotes: QuoteSheetCurves, trades: TradeSheet) -> str | None:
    """That of the curves that are traded, if they have just one."""
    traded = {trade["curve"] for trade in trades.trades} & quotes.curves.keys()
    stated = {quotes.curves[name].currency for name in traded} - {None}
    return stated.pop() if len(stated) == 1 else None
