"""A book of single-name CDS in one currency: a view of the mixed book's engine, with a reply of its own."""

from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.failures import failure_of
from pricing_core.base.fields import Flag, Items, Label, doc
from pricing_core.base.limits import current_limits, require_at_most
from pricing_core.base.notices import Notice, check_resendable, distinct
from pricing_core.base.pricer import bulk_pricer
from pricing_core.book.book import Book, admit
from pricing_core.book.cds_book.terms import BookTrade, BookValuation
from pricing_core.book.cds_book.totals import grand_totals, totals_by_curve
from pricing_core.book.positions import as_columns, columns_of
from pricing_core.book.valuation import Valuation
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Holidays, TradeDate
from pricing_core.dates.currencies import Currency
from pricing_core.instruments.cds.standard_terms import WithRisk
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.schedule import STEP_IN
from pricing_core.isda.valuation import MarkOptions
from pricing_core.market.building import bootstrapped, missing_curve
from pricing_core.market.built import BuiltMarket, CurveKey
from pricing_core.market.inputs import Market
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import Factor, build_rates
from pricing_core.tables.coded import Coded
from pricing_core.tables.columns import Column, Lists, Table, always, named, objects
from pricing_core.tables.report import Report

BookTrades = Annotated[Items[BookTrade], as_columns({"cds": BookTrade}), doc("The contracts.")]
_AMOUNTS = "accrued", "par_spread", "quoted_spread", "upfront", "clean_price", "cash_amount", "pv"
_RISK = "cs01", "ir01", "recovery01", "jump_to_default", "cs01_buckets"


@bulk_pricer(BookValuation)
def price_book(
    rates: Rates,
    curves: Annotated[
        dict[Label, CdsQuoteCurve], Field(fail_fast=True, description="The credit curves, by your names.")
    ],
    trades: BookTrades,
    *,
    valuation_date: TradeDate,
    currency: Annotated[
        Currency | None, doc("The ISO code of `rates`; trades on other curves fail. It chooses no conventions.")
    ] = None,
    risk: WithRisk = False,
    quoted_spreads: Annotated[Flag, doc("Whether to solve for each trade's `quoted_spread`.")] = False,
    holidays: Holidays = None,
) -> Report:
    """A book of standard CDS contracts, with totals.

    A curve that cannot be built, an unknown curve, a curve in another currency or a matured trade fails
    those trades only.

    >>> curve = pc.CdsQuoteCurve(recovery=0.4, quotes=[pc.CdsQuote(maturity="5Y", par_spread=0.0125)])
    >>> trade = pc.BookTrade(id=1, curve="ALDER", maturity="5Y", coupon=0.01, notional=10_000_000, side="buy")
    >>> book = pc.price_book(pc.FlatCurve(rate=0.04), {"ALDER": curve}, [trade], valuation_date="2026-12-15")
    >>> round(book.totals.pv), book.totals.failed
    (85098, 0)
    """
    positions, calendar = columns_of(trades), Calendar(valuation_date, holidays)
    admit(positions, calendar, "trades")
    require_at_most(current_limits().curves, curves, "curves", "curves")
    discounting = build_rates(rates, calendar)
    if currency and discounting.currency not in (None, currency):
        message = f"The rates are in {discounting.currency}, and a book is in the currency of its rates. Change one."
        raise InvalidInputError(message, "currency")
    traded = positions.terms["cds"].coded("curve") if len(positions) else Coded([], np.empty(0, np.int64))
    used = {name: curves[name] for name in traded.distinct if name in curves}
    currency = currency or discounting.currency or _only_currency(used)
    book = Book(positions, traded.codes, _market_of(traded.distinct, used, currency, calendar, discounting), currency)
    valuation = Valuation(book, MarkOptions(risk, quoted_spreads), _RISK)

    table = _columns(valuation, risk)
    by_curve = totals_by_curve(table, traded, valuation.is_valued, book.market)
    summary = BookValuation(warnings=[], currency=currency, trades=[], totals=grand_totals(by_curve))
    failures = {
        row: failure._replace(pointer=failure.pointer.replace("/positions/", "/trades/", 1))
        if failure.pointer.startswith("/positions/")
        else failure
        for row, failure in book.failures.items()
    }
    descriptions = [
        always("curve", objects(traded.distinct)[traded.codes]),
        Column("currency", np.full(len(book), currency, object), valuation.is_valued & bool(currency)),
    ]
    return Report(
        warnings=_notices(valuation, table, discounting, quoted_spreads),
        summary=summary,
        name="trades",
        table=[always("id", positions.ids), *table],
        failures=failures,
        descriptions=descriptions.copy,
        headers=partial(valuation.headers, table, prefix=""),
        header_prefix="cs01_",
        keyed_totals={"by_curve": by_curve},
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
    """A market of one currency, whose rates may be a process."""
    specs, usable, faults = {CurveKey("curves", name): curves.get(name) for name in names}, [], {}
    for number, (key, curve) in enumerate(specs.items()):
        if curve is None:
            faults[number] = missing_curve(key, ())
        elif curve.currency in (None, currency):
            usable.append(number)
        else:
            message = f"The curve is in {curve.currency}, and the book in {currency}. Value it in a book of its own."
            faults[number] = failure_of(InvalidInputError(message, "currency"), "curves", key.name)
    return bootstrapped(calendar, Market(rates={}), (), specs, {currency or "": (rates, usable)}, faults)


def _columns(valuation: Valuation, has_risk: bool) -> Table:
    """The fields of a valued trade. Each has its column even if no trade has a value in it."""
    market, is_valued = valuation.book.market, valuation.is_valued
    today, zeros = np.datetime64(market.calendar.today), np.zeros(is_valued.size, np.int64)

    def column(name: str, group: str = "") -> Column:
        empty = Lists.of(np.empty(0), zeros) if name == "cs01_buckets" else zeros.astype(float)
        return valuation.column(name, group) or Column(name, empty, zeros.astype(bool), group)

    accrued_days = column("accrued_days").scalars.astype(np.int64)
    days = {
        "accrual_start": STEP_IN - accrued_days,
        "step_in_date": zeros + STEP_IN,
        "cash_settlement_date": zeros + market.currencies[0].hazard_curves.timeline.schedule.settlement_day,
    }
    return [
        valuation.column("maturity_date") or Column("maturity_date", today + zeros, is_valued),
        *(Column(name, today + day, is_valued) for name, day in days.items()),
        Column("accrued_days", accrued_days, is_valued),
        *map(column, _AMOUNTS),
        *(column(name, "risk") for name in (_RISK if has_risk else ())),
    ]


def _notices(valuation: Valuation, table: Table, rates: Factor, has_quoted_spreads: bool) -> list[Notice]:
    maturities, par, quoted = (named(table, name) for name in ("maturity_date", "par_spread", "quoted_spread"))
    days = (maturities.scalars - np.datetime64(valuation.book.market.calendar.today)).astype(np.int64)
    notices = rates.notices(days.max(initial=0) / DAYS_A_YEAR)
    for notice in valuation.book.notices(noun="trades"):
        notices.append(
            Notice(code="trades_failed", message=notice.message) if notice.code == "positions_failed" else notice
        )
    notices += check_resendable(par_spread=par.scalars.max(initial=0), quoted_spread=quoted.scalars.max(initial=0))
    if has_quoted_spreads and (count := (valuation.is_valued & ~quoted.present).sum()):
        message = f"No flat hazard curve gives the upfront of {count} of the trades, so they have no `quoted_spread`."
        notices.append(Notice(code="no_quoted_spread", message=message))
    return distinct(notices)
