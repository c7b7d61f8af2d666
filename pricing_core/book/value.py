"""A mixed book's value and risk."""

from functools import partial
from typing import Annotated, Any

import numpy as np

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Flag, doc
from pricing_core.base.notices import check_resendable
from pricing_core.base.pricer import bulk_pricer
from pricing_core.book.book import Book
from pricing_core.book.by_name import risk_by_name
from pricing_core.book.groups import GroupBy, Groups
from pricing_core.book.labels import description_columns, name_columns
from pricing_core.book.positions import Positions, columns_of
from pricing_core.book.replies import BookValue, PositionRisk, PositionValue, TotalRisk, ValueTotals
from pricing_core.book.valuation import Valuation
from pricing_core.dates.calendar import Calendar, Holidays, TradeDate
from pricing_core.dates.currencies import Currency
from pricing_core.instruments.cds.standard_terms import WithRisk
from pricing_core.isda.valuation import MarkOptions
from pricing_core.market.factors.rates import rate_tenors
from pricing_core.market.inputs import Market
from pricing_core.tables.columns import Column, Table
from pricing_core.tables.report import Report

OneMarket = Annotated[Market, doc("What the book is valued on.")]
ReportingCurrency = Annotated[Currency | None, doc("The ISO code of the totals; needed if the book has several.")]


@bulk_pricer(BookValue)
def value_book(
    market: OneMarket,
    positions: Positions,
    *,
    valuation_date: TradeDate,
    reporting_currency: ReportingCurrency = None,
    risk: WithRisk = False,
    by_name: Annotated[Flag, doc("With `risk`: whether to add the net risk in each name, through indices.")] = False,
    group_by: GroupBy = None,
    holidays: Holidays = None,
) -> Report:
    """CDS, indices, bonds, index options and tranches in many currencies, with risk and totals.

    A position that cannot be valued has an `error`, and the totals count it as failed.

    >>> curve = pc.CdsQuoteCurve(recovery=0.4, quotes=[pc.CdsQuote(maturity="5Y", par_spread=0.0125)])
    >>> market = pc.Market(rates={"USD": pc.FlatCurve(rate=0.04)}, curves={"ALDER": curve})
    >>> swap = pc.CdsPosition(id=1, curve="ALDER", maturity="5Y", coupon=0.01, notional=10_000_000, side="buy")
    >>> totals = pc.value_book(market, [swap], valuation_date="2026-12-15", risk=True).totals
    >>> round(totals.pv), round(totals.risk.cs01)
    (85098, 4316)
    """
    if by_name and not risk:
        raise InvalidInputError("Risk by name is a part of risk. Add `risk: true`.", "by_name")
    book = Book.on(columns_of(positions), market, Calendar(valuation_date, holidays), reporting_currency)
    groups = Groups(book, group_by)
    valuation = Valuation(book, MarkOptions(risk, quoted_spread=False), PositionRisk.model_fields)
    table = _with_positions_not_held(book, valuation.columns(PositionValue.model_fields))
    table += valuation.columns(PositionRisk.model_fields, "risk") if risk else []
    totals, *by_group = map(ValueTotals.model_validate, value_totals(valuation, groups, risk))
    summary = BookValue(
        warnings=[],
        reporting_currency=book.currency,
        totals=totals,
        groups=by_group if group_by else None,
        rate_tenors=(rate_tenors(book.market) or None) if risk else None,
        names=risk_by_name(valuation) if by_name else None,
        positions=[],
    )
    warnings = book.notices() + groups.notices
    for par_spreads in (column.scalars for column in table if column.name == "par_spread"):
        warnings += check_resendable(par_spread=par_spreads.max())
    descriptions, headers = partial(description_columns, book), partial(valuation.headers, table)
    return Report(warnings, summary, "positions", name_columns(book) + table, book.failures, descriptions, headers)


def _with_positions_not_held(book: Book, figures: Table) -> Table:
    """The figures with a value of 0 for each position that is not held, and a column that says so."""
    if not (is_idle := book.is_sound & ~book.is_held).any():
        return figures
    columns = {name: Column(name, np.zeros(len(book)), is_idle) for name in ("pv", "reporting_pv")}
    for column in figures:
        columns[column.name] = column._replace(present=column.present | is_idle) if column.name in columns else column
    return [Column("held", np.zeros(len(book), bool), is_idle), *columns.values()]


def value_totals(valuation: Valuation, groups: Groups, has_risk: bool) -> list[dict[str, Any]]:
    """The fields of `ValueTotals`: of the whole book, and then of each group."""
    names = ["pv", *(TotalRisk.model_fields if has_risk else ())]
    sums = groups.totals(valuation.is_valued, {name: valuation.numbers(name) * valuation.fx for name in names})
    return [totals | {"risk": TotalRisk(**totals) if has_risk else None} for totals in sums]
