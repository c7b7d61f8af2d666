"""A sheet of trades, each matched to a curve of the quote sheet."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.limits import current_limits, spend
from pricing_core.base.schema import Notice
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.sheets.curve_names import NAME_ROLES, Identity
from pricing_core.sheets.grids import Cell, Row
from pricing_core.sheets.number_formats import Labelled, Scaled
from pricing_core.sheets.options import BookOptions
from pricing_core.sheets.quote_sheet import QuoteSheetCurves
from pricing_core.sheets.table import IDENTITY, Table, aliases, letters, words
from pricing_core.sheets.trade_terms import Context, Rule, rule_for

_ROLES = IDENTITY | aliases(
    id="id tradeid trade dealid reference",
    maturity="maturity maturitydate matdate enddate terminationdate scheduledterminationdate",
    traded="tradedate",
    start="effectivedate startdate",
    factor="factor indexfactor currentfactor poolfactor notionalfactor",
    tenor="tenor term",
    coupon="coupon runningcoupon fixedrate",
    notional="notional nominal amount",
    side="side direction buysell protection",
)
_SIDES = aliases(
    buy="buy b buyer bought buyprotection protectionbuyer", sell="sell s seller sold sellprotection protectionseller"
)
_EXPECTED = "the columns Curve (or Ticker), Maturity, Coupon, Notional and Side, and optionally ID"
_PLACEHOLDER: dict[str, Any] = {"maturity": "1Y", "coupon": 0.0, "notional": 1.0, "side": "buy"}


class Refusal(NamedTuple):
    """Why one trade cannot be valued, and the field of the trade that is at fault, if one is."""

    message: str
    field: str = ""


class TradeSheet(NamedTuple):
    trades: list[dict[str, Any]]
    # By position. Such a trade names a curve that does not exist, so that the book leaves it out.
    refusals: dict[int, Refusal]
    currency: str | None
    notices: list[Notice]


def read_trade_sheet(
    data: bytes, options: BookOptions, size_limit: int, quotes: QuoteSheetCurves, today: date, currency: str | None
) -> TradeSheet:
    """`currency` is that of the rates, if it is known; otherwise the trades' own serves."""
    with Inside("trades"):
        table = Table(
            data,
            options,
            size_limit,
            lambda header: _ROLES.get(letters(header)),
            _is_complete,
            _EXPECTED,
            current_limits().trades,
        )
        other_terms = _OtherTerms(table, today, options)
        vital = {"maturity": "matur|termin|expir", "currency": "ccy|currency"}
        table.check_ignored_columns("|".join(["^units?$", *(vital[role] for role in vital.keys() - table.columns)]))
        table.learn_decimal_mark("coupon", "notional", "factor")
        stated = sorted({table.text(row, "currency").upper() for row in table.rows} - {""})
        if currency is None and len(stated) > 1:
            raise InvalidInputError(f"The trades are in {', '.join(stated[:10])}. Give the `currency` of the rates.")
        sheet = TradeSheet([], {}, currency or next(iter(stated), None), table.notices)
        curves = _Curves(quotes, sheet.currency)
        match = cache(curves.match)

        def read(row: Row) -> None:
            identity = Identity.of(table, row)
            curve, fault = match(identity)
            refusal = Refusal(f"Row {row[0]}: {fault}", "curve") if fault else None
            try:
                other_terms.require_standard(row, identity.ticker, quotes.curves.get(curve))
                factor = _factor(table, row)
            except InvalidInputError as error:
                # Another product need not have the terms of a CDS, so they are not read.
                refusal, curve, terms = Refusal(str(error)), curves.missing(curve), _PLACEHOLDER
            else:
                terms = _terms(table, row, options, today)
                terms["notional"] *= factor
            if refusal:
                sheet.refusals[len(sheet.trades)] = refusal
            sheet.trades.append({"id": table.text(row, "id") or f"row {row[0]}", "curve": curve} | terms)

        table.read_each(table.rows, read)
    sheet.notices.extend(curves.notices())
    return sheet


def _is_complete(columns: Mapping[str, object]) -> bool:
    has = columns.keys()
    return bool(has >= {"coupon", "notional", "side"} and has & {"maturity", "tenor"} and has & NAME_ROLES)


class _OtherTerms:
    """The columns beyond a standard contract's terms that could change a price."""

    def __init__(self, table: Table, today: date, options: BookOptions):
        self._table, self._today, self._date_order = table, today, options.date_order
        read = {column.position for role, column in table.columns.items() if role not in ("traded", "start")}
        others = {at: header for at, header in enumerate(table.headers()) if at not in read}
        self._rules = {table.adopt(at): rule for at, header in others.items() if (rule := rule_for(header))}
        self._recoveries = [table.adopt(at) for at, header in others.items() if _is_recovery(header)]
        spend(len(table.rows) * (len(self._rules) + len(self._recoveries)), "Send a smaller file.")
        # A long sheet repeats a few products, statuses and dates.
        self._verdict = cache(self._judge)

    def _judge(self, rule: Rule, cell: Cell, ticker: str) -> str | None:
        return rule(cell, Context(self._today, self._date_order, ticker))

    def require_standard(self, row: Row, ticker: str, curve: CdsQuoteCurve | None) -> None:
        table = self._table
        for role, rule in self._rules.items():
            if table.has(row, role) and (cause := self._verdict(rule, table.cell(row, role), ticker)):
                raise table.error(row, role, cause)
        for role in self._recoveries:
            if curve and table.has(row, role) and table.text(row, role).lower() not in ("n", "no", "false"):
                stated = table.number(row, role, "decimal")
                if min(abs(stated - curve.recovery), abs(stated / 100 - curve.recovery)) > 1e-9:
                    cause = f"is not its curve's recovery, {curve.recovery:g}, at which a standard CDS is valued."
                    raise table.error(row, role, cause)


def _is_recovery(header: str) -> bool:
    own = set(words(header)) - {"rate", "fixed", "assumed", "trade", "pct", "percent"}
    return own in ({"recovery"}, {"recov"}, {"rr"})


def _factor(table: Table, row: Row) -> float:
    """The share of an index's notional that has not defaulted."""
    if not table.has(row, "factor"):
        return 1.0
    if not 0 < (factor := table.number(row, "factor", "decimal")) <= 1:
        raise table.error(row, "factor", "is no index factor, which is above 0 and at most 1.")
    return factor


def _terms(table: Table, row: Row, options: BookOptions, today: date) -> dict[str, Any]:
    if (side := _SIDES.get(letters(table.text(row, "side").lower()))) is None:
        raise table.error(row, "side", "is neither `buy` nor `sell` (of protection).")
    notional = _notional(table, row, options)
    if 0 < (coupon := table.spread(row, "coupon", options.coupon_unit, "coupon_unit")) < 1e-5:
        raise table.error(row, "coupon", "reads as less than 0.1 bp. Check `coupon_unit`.")
    maturity = table.maturity(row)
    dated = "traded" if table.has(row, "traded") else "start"
    is_seasoned = isinstance(maturity, str) and table.has(row, dated) and table.day(row, dated) < today
    if is_seasoned:
        raise table.error(row, dated, "is not the valuation date, from which a tenor counts. Give the maturity date.")
    return {"maturity": maturity, "coupon": coupon, "notional": notional, "side": side}


def _notional(table: Table, row: Row, options: BookOptions) -> float:
    notional = table.number(row, "notional", "decimal")
    if table.stated_unit(row, "notional") in ("bp", "percent") or isinstance(table.cell(row, "notional"), Scaled):
        raise table.error(row, "notional", "is in percent or basis points. Give an amount.")
    if isinstance(cell := table.cell(row, "notional"), Labelled):
        notional *= cell.multiple
    if not 0 < notional <= 1e18:
        raise table.error(row, "notional", "is no positive amount. The side gives the direction.")
    if notional < 1_000 and not options.decimal_mark and re.fullmatch(r"\d{1,3}[.,]\d{3}", table.text(row, "notional")):
        raise table.error(row, "notional", "could be in thousands. Give `decimal_mark`.")
    return notional


class _Curves:
    def __init__(self, quotes: QuoteSheetCurves, currency: str | None):
        self._names, self._currency = set(quotes.curves), currency
        self._tiers: dict[str, set[str]] = defaultdict(set)
        self._by_key: dict[str, dict[str, Identity]] = defaultdict(dict)
        for name, source in quotes.sources.items():
            identity = Identity(
                source.ticker, source.tier or "", quotes.curves[name].currency or "", source.clause or ""
            )
            self._by_key[name.casefold()][name] = self._by_key[source.ticker.casefold()][name] = identity

    def match(self, wanted: Identity) -> tuple[str, str | None]:
        """The curve's name; or, with the reason, a name that no curve has, so that the trade fails."""
        candidates = self._by_key.get(wanted.ticker.casefold(), {})
        fitting = [
            name
            for name, identity in candidates.items()
            if all(not (asked and has) or asked == has for asked, has in zip(wanted[1:], identity[1:], strict=True))
        ]
        is_foreign = wanted.currency not in ("", self._currency)
        if len(fitting) == 1 and not is_foreign:
            self._tiers[fitting[0]].add(wanted.tier)
            return fitting[0], None
        label = " ".join(filter(None, wanted))[:190]
        if is_foreign:
            fault = (
                f"the trade is in {wanted.currency}, and the book in {self._currency}. Value it in a book of its own."
            )
        elif fitting:
            fault = f"`{label}` fits the curves {', '.join(fitting[:10])}. Name one, or add a Tier or Currency column."
        else:
            others = "; ".join(" ".join(filter(None, identity)) for identity in list(candidates.values())[:10])
            fault = f"the quote sheet has no curve `{label}`." + (f" It has {others}." if others else "")
        return self.missing(label), fault

    def missing(self, label: str) -> str:
        """A name like this one that no curve has."""
        while label in self._names:
            label += "?"
        return label

    def notices(self) -> list[Notice]:
        shared = [name for name, tiers in self._tiers.items() if len(tiers - {""}) > 1]
        message = f"Trades of different tiers share a curve that states none: {', '.join(shared[:10])}."
        return [Notice(code="tiers_share_a_curve", message=message)] if shared else []
