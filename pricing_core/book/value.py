"""A mixed book's value and risk."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.base.fields import doc
from pricing_core.base.notices import check_resendable
from pricing_core.base.pricer import bulk_pricer
from pricing_core.book.columns import descriptions_of, merged, names_of
from pricing_core.book.groups import GroupBy, Groups
from pricing_core.book.holdings import Book, require_finite
from pricing_core.book.kinds.base import Figures
from pricing_core.book.market import Market
from pricing_core.book.positions import Positions
from pricing_core.book.replies import BookValue, PositionRisk, PositionValue, TotalRisk, ValueTotals
from pricing_core.book.report import Report
from pricing_core.book.risk import risk_of
from pricing_core.dates.calendar import Calendar, Holidays, TradeDate
from pricing_core.dates.currencies import Currency
from pricing_core.instruments.cds.standard_terms import WithRisk
from pricing_core.isda.rate_quotes import RateQuoteCurve
from pricing_core.tables.coded import Coded, coded
from pricing_core.tables.columns import Column, Lists, Table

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
    book = Book(positions, market, Calendar(valuation_date, holidays), reporting_currency)
    pv, fx, figures = np.zeros(len(book)), book.fx(book.market), []
    for holding, at in book.chosen(book.is_sound):
        rows, own = holding.rows[at], holding.figures(book.market, at, book.failures)
        pv[rows] = own["pv"]
        figures.append((rows, own | {"reporting_pv": own["pv"] * fx[rows]}))
    require_finite(pv * fx, book.failures)
    measures = risk_of(book, market, pv) if risk else []
    for rows, own in figures + measures:
        _require_no_infinity(book, rows, own)

    is_valued, groups = book.is_sound, Groups(book, group_by)
    table = _columns(PositionValue.model_fields, figures, is_valued)
    table += _columns(PositionRisk.model_fields, measures, is_valued, "risk")
    by_name = {column.name: column for column in table}
    totals, *by_group = map(ValueTotals.model_validate, value_totals(book, groups, pv, measures if risk else None))
    tenors = _rate_tenors(book, market) if risk else {}
    warnings = book.notices() + groups.notices
    warnings += check_resendable(par_spread=by_name["par_spread"].scalars.max()) if "par_spread" in by_name else []
    summary = BookValue(
        warnings=[],
        reporting_currency=book.currency,
        totals=totals,
        groups=by_group if group_by else None,
        rate_tenors=tenors or None,
        positions=[],
    )
    headers = _headers(book, by_name, tenors)
    return Report(warnings, summary, "positions", names_of(book) + table, book.failures, descriptions_of(book), headers)


def value_totals(
    book: Book, groups: Groups, pv: Floats, measures: Sequence[tuple[Ints, Figures]] | None
) -> list[dict[str, Any]]:
    """The fields of `ValueTotals`: of the whole book, and then of each group."""
    amounts = {"pv": pv} | {name: np.zeros(len(book)) for name in TotalRisk.model_fields}
    for rows, own in measures or ():
        for name in TotalRisk.model_fields:
            amounts[name][rows] = own[name]
    fx = book.fx(book.market)
    sums = groups.totals(book.is_sound, {name: values * fx for name, values in amounts.items()})
    return [own | {"risk": None if measures is None else TotalRisk(**own)} for own in sums]


def _require_no_infinity(book: Book, rows: Ints, figures: Figures) -> None:
    spoilt = np.zeros(len(book))
    for name, values in figures.items():
        is_bad = ~np.isfinite(values) if name in TotalRisk.model_fields else np.isinf(values)
        spoilt[rows[is_bad.reshape(rows.size, -1).any(axis=1)]] = np.nan
    require_finite(spoilt, book.failures)


def _columns(names: Iterable[str], kinds: Sequence[tuple[Ints, Figures]], is_valued: Bools, group: str = "") -> Table:
    parts = {name: [(rows, figures[name]) for rows, figures in kinds if name in figures] for name in names}
    columns = [merged(name, own, is_valued, group) for name, own in parts.items() if own]
    return [column for column in columns if column.present.any()]


def _rate_tenors(book: Book, market: Market) -> dict[str, list[str]]:
    return {
        zone.currency: [curve.quotes[place].tenor.upper() for place in curve.by_maturity(book.market.calendar)]
        for zone in book.market.zones
        if isinstance(curve := market.rates[zone.currency], RateQuoteCurve)
    }


def _headers(book: Book, columns: dict[str, Column], tenors: dict[str, list[str]]) -> dict[str, Coded]:
    """For a sheet, in which each bucket and each constituent has a column."""
    market, found = book.market, {}

    def add(name: str, prefix: str, texts: dict[int, list[str]], owners: Ints) -> None:
        if name in columns and isinstance(lists := columns[name].values, Lists):
            distinct, codes = coded([f"{prefix}_{text}" for own in texts.values() for text in own])
            firsts = np.zeros(max(texts) + 1, np.int64)
            firsts[list(texts)] = np.cumsum([0, *map(len, texts.values())])[:-1]
            rows, places = lists.places()
            found[name] = Coded(distinct, codes[firsts[owners[rows]] + places])

    if "cs01_maturities" in columns and isinstance(dates := columns["cs01_maturities"].values, Lists):
        days, codes = np.unique(dates.values, return_inverse=True)
        found["cs01_buckets"] = Coded([f"cs01_{day}" for day in days], codes)
    by_zone = {number: tenors.get(zone.currency, []) for number, zone in enumerate(market.zones)}
    add("ir01_buckets", "ir01", by_zone, book.of_zones(market, list(by_zone), 0))
    listed = {item: [market.items[name].name for name in names.items] for item, names in market.constituents.items()}
    for name, prefix in (("cs01_by_name", "cs01_of"), ("jump_to_default_by_name", "jump_to_default_of")):
        add(name, prefix, listed, book.items)
    return found
