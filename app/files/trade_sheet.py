"""A sheet of trades, each matched to a curve of the quote sheet."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from app.files.grids import Row
from app.files.options import BookOptions
from app.files.quote_sheet import NAME_ROLES, Identity, QuoteSheetCurves
from app.files.table import IDENTITY, Table, aliases, letters
from pricing_core.base.errors import Inside
from pricing_core.base.limits import current_limits, require_at_most
from pricing_core.base.schema import Notice

_ROLES = IDENTITY | aliases(
    id="id tradeid trade dealid reference",
    maturity="maturity maturitydate enddate",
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
    notices: list[Notice]


def read_trade_sheet(data: bytes, options: BookOptions, size_limit: int, quotes: QuoteSheetCurves) -> TradeSheet:
    with Inside("trades"):
        table = Table(data, options, size_limit, lambda header: _ROLES.get(letters(header)), _is_complete, _EXPECTED)
        require_at_most(current_limits().trades, table.rows, "trades")
        table.learn_decimal_mark("coupon", "notional")
        sheet, match = TradeSheet([], {}, table.notices), cache(_Curves(quotes).match)

        def read(row: Row) -> None:
            curve, fault = match(Identity.of(table, row))
            if fault:
                sheet.unmatched[len(sheet.trades)] = f"Row {row[0]}: {fault}"
            sheet.trades.append(
                {"id": table.text(row, "id") or f"row {row[0]}", "curve": curve} | _terms(table, row, options)
            )

        table.read_each(table.rows, read)
    return sheet


def _is_complete(columns: Mapping[str, object]) -> bool:
    has = columns.keys()
    return bool(has >= {"coupon", "notional", "side"} and has & {"maturity", "tenor"} and has & NAME_ROLES)


def _terms(table: Table, row: Row, options: BookOptions) -> dict[str, Any]:
    if (side := _SIDES.get(letters(table.text(row, "side").lower()))) is None:
        raise table.error(row, "side", "is neither `buy` nor `sell` (of protection).")
    if not 0 < (notional := table.number(row, "notional", "decimal")) <= 1e18:
        raise table.error(row, "notional", "is no positive amount. The side gives the direction.")
    if 0 < (coupon := table.spread(row, "coupon", options.coupon_unit, "coupon_unit")) < 1e-5:
        raise table.error(row, "coupon", "reads as less than 0.1 bp. Check `coupon_unit`.")
    by_tenor = "tenor" in table.columns and not table.has(row, "maturity")
    maturity = table.maturity(row, "tenor" if by_tenor else "maturity")
    return {"maturity": maturity, "coupon": coupon, "notional": notional, "side": side}


class _Curves:
    def __init__(self, quotes: QuoteSheetCurves):
        self._names = set(quotes.curves)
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
        if len(fitting) == 1:
            return fitting[0], None
        label = " ".join(filter(None, wanted))[:190]
        if fitting:
            fault = f"`{label}` fits the curves {', '.join(fitting[:10])}. Name one, or add a Tier or Currency column."
        else:
            others = "; ".join(" ".join(filter(None, identity)) for identity in list(candidates.values())[:10])
            fault = f"the quote sheet has no curve `{label}`." + (f" It has {others}." if others else "")
        while label in self._names:
            label += "?"
        return label, fault
