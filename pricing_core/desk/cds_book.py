"""A book of CDS from its files: what `/v1/cds/book-files` and `hazardline book` share."""

from collections.abc import Callable

from pricing_core.base.errors import InvalidInputError
from pricing_core.book.cds_book.price import price_book
from pricing_core.desk.options import BookOptions
from pricing_core.desk.reports import report_of, with_readings
from pricing_core.sheets.curves import DayOfQuotes
from pricing_core.sheets.files import Files, Source
from pricing_core.sheets.quotes.defaults import USE_THE_DESK
from pricing_core.sheets.quotes.sheet import QuoteSheet
from pricing_core.sheets.rates.sheet import rate_file
from pricing_core.sheets.trades.sheet import TradeSheet
from pricing_core.tables.report import Report


def cds_book_of_files(
    quotes: Source,
    trades: Source | None,
    rates: Source | None,
    options: BookOptions,
    size_limit: int,
    report: Callable[[str], None] = lambda stage: None,
) -> Report:
    """Values the book. A sheet that is not given is looked for in `quotes`.

    `size_limit` bounds an unpacked file, and `report` hears of each stage.
    """
    files = Files(options, size_limit)
    report("reading the quotes")
    market = DayOfQuotes.of(QuoteSheet(quotes, files, options), options.valuation_date)
    if (today := market.today) is None:
        raise InvalidInputError("The quote sheet has no Date column. Give a `valuation_date`.", "valuation_date")
    if not market.living:
        raise InvalidInputError(f"The quotes leave no name that has not defaulted. {USE_THE_DESK}", "quotes")
    rate_sheet = rate_file(quotes if rates is None else rates, files, options, today)
    report("reading the trades")
    trade_sheet = TradeSheet(quotes if trades is None else trades, files, options, today, market.curves)
    currency = options.currency or _only_currency(rate_sheet.currencies_on(today), trade_sheet)
    curve, positions = rate_sheet.curve_on(today, currency), trade_sheet.positions(currency, is_cds_only=True).columns
    (rate_reading, rate_notices), (trade_reading, trade_notices) = rate_sheet.account(), trade_sheet.account()
    del files, trade_sheet, rate_sheet
    report(f"valuing {len(positions):,} trades on {len(market.curves):,} curves")
    request = {
        "valuation_date": today,
        "holidays": [*options.holiday_list, *sorted(curve.holidays)],
        "currency": currency,
        "rates": curve.rates,
        "curves": {name: quoted.curve for name, quoted in market.living.items()},
        "trades": positions,
        "risk": options.risk,
        "quoted_spreads": options.quoted_spreads,
    }
    notices = market.notices + rate_notices + curve.notices + trade_notices
    return with_readings(report_of(price_book, request), [market.reading, trade_reading, rate_reading], notices)


def _only_currency(of_rates: list[str], trades: TradeSheet) -> str | None:
    """The book's currency: that of the rates, or else the one that the trades or their curves state."""
    if len(of_rates) == 1:
        return of_rates[0]
    if len(of_trades := trades.currencies) > 1:
        raise InvalidInputError(
            f"The trades are in {', '.join(of_trades[:10])}. Give the `currency` of the rates.", "trades"
        )
    stated = of_trades or trades.currencies_of_curves
    return stated[0] if len(stated) == 1 else None
