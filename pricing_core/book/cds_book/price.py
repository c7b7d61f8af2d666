"""A book of single-name CDS in one currency: a view on the mixed book's market and marks, with a reply of its own."""

from itertools import chain
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Bools, Ints
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Flag, Label, doc
from pricing_core.base.limits import current_limits, require_at_most, spend
from pricing_core.base.notices import Notice, check_resendable, check_units
from pricing_core.base.pricer import bulk_pricer
from pricing_core.book.built import BuiltMarket, Item
from pricing_core.book.cds_book.terms import BookValuation
from pricing_core.book.cds_book.totals import grand_totals, totals_by_curve
from pricing_core.book.cds_book.trades import BookTrades, TradeColumns
from pricing_core.book.cds_book.valuations import valuation_columns
from pricing_core.book.cds_book.valued import ValuedBook
from pricing_core.book.failures import Failure, failure_of
from pricing_core.book.kinds.standard import maturity_days
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Holidays, TradeDate
from pricing_core.dates.currencies import Currency
from pricing_core.instruments.cds.standard_terms import WithRisk
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.credit_curves import CreditCurves, risk_unavailable_error
from pricing_core.isda.maturities import check_roll
from pricing_core.isda.valuation import MarkOptions, mark_many
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import Factor, build_rates
from pricing_core.tables.columns import Lists, Table, named

# For reading a trade and writing its row.
_WORK_A_TRADE = 5


@bulk_pricer(BookValuation)
def price_book(
    rates: Rates,
    curves: Annotated[
        dict[Label, CdsQuoteCurve], Field(fail_fast=True, description="The credit curves, by your names.")
    ],
    trades: Annotated[BookTrades, doc("The contracts.")],
    *,
    valuation_date: TradeDate,
    currency: Annotated[
        Currency | None, doc("The ISO code of `rates`; trades on other curves fail. It chooses no conventions.")
    ] = None,
    risk: WithRisk = False,
    quoted_spreads: Annotated[Flag, doc("Whether to solve for each trade's `quoted_spread`.")] = False,
    holidays: Holidays = None,
) -> ValuedBook:
    """A book of standard CDS contracts, with totals.

    A curve that cannot be built, an unknown curve, a curve in another currency or a matured trade fails
    those trades only.

    >>> curve = pc.CdsQuoteCurve(recovery=0.4, quotes=[pc.CdsQuote(maturity="5Y", par_spread=0.0125)])
    >>> trade = pc.BookTrade(id=1, curve="ALDER", maturity="5Y", coupon=0.01, notional=10_000_000, side="buy")
    >>> book = pc.price_book(pc.FlatCurve(rate=0.04), {"ALDER": curve}, [trade], valuation_date="2026-12-15")
    >>> round(book.totals.pv), book.totals.failed
    (85098, 0)
    """
    limits = current_limits()
    require_at_most(limits.trades, trades, "trades", "trades")
    require_at_most(limits.curves, curves, "curves", "curves")
    spend(_WORK_A_TRADE * len(trades), "Send fewer trades.", "trades")
    book, calendar = TradeColumns.of(trades), Calendar(valuation_date, holidays)
    discounting = build_rates(rates, calendar)
    if currency and discounting.currency not in (None, currency):
        message = f"The rates are in {discounting.currency}, and a book is in the currency of its rates. Change one."
        raise InvalidInputError(message, "currency")
    used = {name: curves[name] for name in book.curves.distinct if name in curves}
    currency = currency or discounting.currency or _only_currency(used)
    market = _market_of(book.curves.distinct, used, currency, calendar, discounting)
    built, index_of_curve = market.zones[0].curves, market.place_of.copy()
    index_of_curve[list(market.errors)] = -1
    days, maturity_errors = maturity_days(book.maturities, calendar)
    on_curve = np.where(days > 0, index_of_curve[book.curves.codes], -1)
    on_curve[list(book.refusals)] = -1

    marks, bucket_counts, is_valued = mark_many(built, on_curve, days, book.coupons, MarkOptions(risk, quoted_spreads))
    valuations = valuation_columns(marks, bucket_counts, is_valued, calendar.today, days, book.positions)
    valued_curves = np.where(np.bincount(book.curves.codes, is_valued, index_of_curve.size) > 0, index_of_curve, -1)
    by_curve = totals_by_curve(valuations, book.curves, is_valued, _quote_dates(built, valued_curves))

    def failure(trade: int) -> Failure:
        if trade in book.refusals:
            return book.refusals[trade]
        name = book.curves.distinct[item := book.curves.codes[trade]]
        if name not in curves:
            return failure_of(InvalidInputError(f"There is no curve `{name}`."), "trades", trade, "curve")
        if item in market.errors:
            return market.errors[item]
        if error := maturity_errors.get(book.maturities.codes[trade]):
            return failure_of(error, "trades", trade, "maturity")
        return failure_of(risk_unavailable_error("quotes"), "curves", name)

    warnings = discounting.notices(days.max(initial=0) / DAYS_A_YEAR)
    warnings += check_units(max(built.largest_spread, book.coupons.max(initial=0)))
    quoted = (quote.maturity for curve in used.values() if curve.currency in (None, currency) for quote in curve.quotes)
    warnings += check_roll(chain(book.maturities.distinct, quoted), calendar.today)
    return ValuedBook(
        warnings=warnings + _notices(book, valuations, is_valued, quoted_spreads),
        currency=currency,
        trades=book,
        is_valued=is_valued,
        valuations=valuations,
        failures={trade: failure(trade) for trade in np.flatnonzero(~is_valued).tolist()},
        totals=grand_totals(by_curve),
        by_curve=by_curve,
    )


def _only_currency(curves: dict[str, CdsQuoteCurve]) -> str | None:
    stated = sorted({curve.currency for curve in curves.values() if curve.currency})
    if len(stated) > 1:
        message = f"The curves are in {', '.join(stated)}. Give the `currency` of the rates; other trades then fail."
        raise InvalidInputError(message, "currency")
    return stated[0] if stated else None


def _market_of(
    names: list[str], curves: dict[str, CdsQuoteCurve], currency: str | None, calendar: Calendar, rates: Factor
) -> BuiltMarket:
    """With one zone, whose rates may be a process."""
    usable, faults = [], {}
    for item, name in enumerate(names):
        if (curve := curves.get(name)) and curve.currency in (None, currency):
            usable.append(item)
        elif curve:
            message = f"The curve is in {curve.currency}, and the book in {currency}. Value it in a book of its own."
            faults[item] = failure_of(InvalidInputError(message, "currency"), "curves", name)
    specs = {Item("curves", name): curves.get(name) for name in names}
    return BuiltMarket.of(calendar, (), specs, {currency or "": (rates, usable)}, faults)


def _quote_dates(built: CreditCurves, indices: Ints) -> Lists:
    """Of the curves of these indices, which ascend; none for an index of -1."""
    sizes = built.quote_counts
    is_listed = np.isin(np.arange(sizes.size), indices).repeat(sizes)
    return Lists.of(np.datetime64(built.calendar.today) + built.pieces["day"][is_listed], np.append(sizes, 0)[indices])


def _notices(book: TradeColumns, valuations: Table, is_valued: Bools, quoted_spreads: bool) -> list[Notice]:
    par, quoted = named(valuations, "par_spread"), named(valuations, "quoted_spread")
    found = check_resendable(par_spread=par.scalars.max(initial=0), quoted_spread=quoted.scalars.max(initial=0))
    if quoted_spreads and (count := (is_valued & ~quoted.present).sum()):
        message = f"No flat hazard curve gives the upfront of {count} of the trades, so they have no `quoted_spread`."
        found.append(Notice(code="no_quoted_spread", message=message))
    if failed := (~is_valued).sum():
        message = f"{failed} of {len(book)} trades could not be valued, and are left out of the totals."
        found.append(Notice(code="trades_failed", message=message))
    if len(set(book.ids)) < len(book):
        found.append(Notice(code="duplicate_ids", message="Some trades share an `id`. Each is valued and counted."))
    return found
