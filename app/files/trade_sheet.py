"""A sheet of trades, each matched to a curve of the quote sheet."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from app.files.curve_names import NAME_ROLES, Identity
from app.files.grids import Row
from app.files.options import BookOptions
from app.files.quote_sheet import QuoteSheetCurves
from app.files.table import IDENTITY, Table, aliases, letters
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.limits import current_limits, require_at_most
from pricing_core.base.schema import Notice

_ROLES = IDENTITY | aliases(
    id="id tradeid trade dealid reference",
    maturity="maturity maturitydate matdate enddate terminationdate scheduledterminationdate",
    traded="tradedate effectivedate startdate",
    tenor="tenor term",
    coupon="coupon runningcoupon fixedrate",
    notional="notional nominal amount",
    side="side direction buysell protection",
)
_SIDES = aliases(
    buy="buy b buyer bought buyprotection protectionbuyer", sell="sell s seller sold sellprotection protectionseller"
)
_EXPECTED = "the columns Curve (or Ticker), Maturity, Coupon, Notional and Side, and optionally ID"


class TradeSheet(NamedTuple):
    trades: list[dict[str, Any]]
    # By position: why a trade has no curve.
    unmatched: dict[int, str]
    currency: str | None
    notices: list[Notice]


def read_trade_sheet(
    data: bytes, options: BookOptions, size_limit: int, quotes: QuoteSheetCurves, currency: str | None
) -> TradeSheet:
    """`currency` is that of the rates, if it is known; otherwise the trades' own serves."""
    with Inside("trades"):
        table = Table(data, options, size_limit, lambda header: _ROLES.get(letters(header)), _is_complete, _EXPECTED)
        require_at_most(current_limits().trades, table.rows, "trades")
        vital = {"maturity": "matur|termin|expir", "currency": "ccy|currency"}
        table.check_ignored_columns("|".join(["^units?$", *(vital[role] for role in vital.keys() - table.columns)]))
        table.learn_decimal_mark("coupon", "notional")
        stated = sorted({table.text(row, "currency").upper() for row in table.rows} - {""})
        if currency is None and len(stated) > 1:
            raise InvalidInputError(f"The trades are in {', '.join(stated[:10])}. Give the `currency` of the rates.")
        sheet = TradeSheet([], {}, currency or next(iter(stated), None), table.notices)
        curves = _Curves(quotes, sheet.currency)
        match = cache(curves.match)

        def read(row: Row) -> None:
            curve, fault = match(Identity.of(table, row))
            if fault:
                sheet.unmatched[len(sheet.trades)] = f"Row {row[0]}: {fault}"
            terms = _terms(table, row, options, quotes.valuation_date)
            sheet.trades.append({"id": table.text(row, "id") or f"row {row[0]}", "curve": curve} | terms)

        table.read_each(table.rows, read)
    sheet.notices.extend(curves.notices())
    return sheet


def _is_complete(columns: Mapping[str, object]) -> bool:
    has = columns.keys()
    return bool(has >= {"coupon", "notional", "side"} and has & {"maturity", "tenor"} and has & NAME_ROLES)


def _terms(table: Table, row: Row, options: BookOptions, today: date | None) -> dict[str, Any]:
    if (side := _SIDES.get(letters(table.text(row, "side").lower()))) is None:
        raise table.error(row, "side", "is neither `buy` nor `sell` (of protection).")
    if not 0 < (notional := table.number(row, "notional", "decimal")) <= 1e18:
        raise table.error(row, "notional", "is no positive amount. The side gives the direction.")
    if 0 < (coupon := table.spread(row, "coupon", options.coupon_unit, "coupon_unit")) < 1e-5:
        raise table.error(row, "coupon", "reads as less than 0.1 bp. Check `coupon_unit`.")
    if notional < 1_000 and not options.decimal_mark and re.fullmatch(r"\d{1,3}[.,]\d{3}", table.text(row, "notional")):
        raise table.error(row, "notional", "could be in thousands. Give `decimal_mark`.")
    maturity = table.maturity(row)
    if isinstance(maturity, str) and table.has(row, "traded") and table.day(row, "traded") != today:
        raise table.error(
            row, "traded", "is not the valuation date, from which a tenor counts. Give the maturity date."
        )
    return {"maturity": maturity, "coupon": coupon, "notional": notional, "side": side}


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
        while label in self._names:
            label += "?"
        return label, fault

    def notices(self) -> list[Notice]:
        shared = [name for name, tiers in self._tiers.items() if len(tiers - {""}) > 1]
        message = f"Trades of different tiers share a curve that states none: {', '.join(shared[:10])}."
        return [Notice(code="tiers_share_a_curve", message=message)] if shared else []
