"""A book of standard CDS contracts. Each curve is built once, and a failure spoils only its own trades."""

from collections import defaultdict
from collections.abc import Sequence
from math import fsum
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.errors import InvalidInputError, Path, PricingError
from pricing_core.base.limits import current_limits, require_at_most, spend
from pricing_core.base.pricer import bulk_pricer
from pricing_core.base.schema import Flag, Items, Label, Notice, check_resendable, check_units, doc
from pricing_core.book.terms import (
    BookTrade,
    BookValuation,
    TradeError,
)
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Holidays, TradeDate
from pricing_core.dates.currencies import Currency
from pricing_core.instruments.cds.standard_terms import (
    WithRisk,
    as_rows,
    money_columns,
    risk_columns,
    valuation_rows,
)
from pricing_core.isda.bootstrap import CurveGroup, bootstrap_all
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.schedule import maturity_day
from pricing_core.isda.valuation import Marker
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates

_MONEY = ("pv", "cash_amount", "accrued")
_RISK = ("cs01", "ir01", "recovery01", "jump_to_default")


@bulk_pricer(BookValuation)
def price_book(
    rates: Rates,
    curves: Annotated[
        dict[Label, CdsQuoteCurve], Field(fail_fast=True, description="The credit curves, by your names.")
    ],
    trades: Annotated[Items[BookTrade], doc("The contracts.")],
    *,
    valuation_date: TradeDate,
    currency: Annotated[
        Currency | None, doc("The ISO code of `rates`; trades on other curves fail. It chooses no conventions.")
    ] = None,
    risk: WithRisk = False,
    quoted_spreads: Annotated[Flag, doc("Whether to solve for each trade's `quoted_spread`.")] = False,
    holidays: Holidays = None,
) -> dict[str, Any]:
    """A book of standard CDS contracts, with totals.

    A curve that cannot be built, an unknown curve, a curve in another currency or a matured trade fails
    those trades only.
    """
    limits = current_limits()
    require_at_most(limits.trades, trades, "trades", "trades")
    require_at_most(limits.curves, curves, "curves", "curves")
    spend(15 * len(trades), "Send fewer trades.", "trades")
    calendar = Calendar(valuation_date, holidays)
    discounting = build_rates(rates, calendar)
    by_name: dict[str, list[int]] = defaultdict(list)
    for index, trade in enumerate(trades):
        by_name[trade.curve].append(index)
    used = {name: curves[name] for name in by_name if name in curves}
    if currency and discounting.currency not in (None, currency):
        message = f"The rates are in {discounting.currency}, and a book is in the currency of its rates. Change one."
        raise InvalidInputError(message, "currency")
    currency = currency or discounting.currency or _only_currency(used)
    usable = {name: curve for name, curve in used.items() if curve.currency in (None, currency)}
    built = dict(zip(usable, bootstrap_all(list(usable.values()), calendar, discounting), strict=True))

    book = _Book(trades, calendar, risk)
    groups: dict[CurveGroup, dict[str, int]] = defaultdict(dict)
    for name, indices in by_name.items():
        curve = built.get(name)
        if risk and isinstance(curve, tuple):
            curve = curve[0].risk_error(curve[1]) or curve
        if isinstance(curve, tuple):
            groups[curve[0]][name] = curve[1]
        elif curve:
            book.fail(indices, curve, ("curves", name))
        elif name in used:
            message = (
                f"The curve is in {used[name].currency}, and the book in {currency}. Value it in a book of its own."
            )
            book.fail(indices, InvalidInputError(message), ("curves", name, "currency"))
        else:
            for index in indices:
                book.fail([index], InvalidInputError(f"There is no curve `{name}`."), ("trades", index, "curve"))
    marker = Marker(calendar, discounting)
    for group, rows in groups.items():
        book.value(marker, group, rows, by_name, quoted_spreads)

    largest = max([0.0, *(q.largest_spread for c in usable.values() for q in c.quotes), book.coupons.max(initial=0)])
    warnings = discounting.notices(book.days.max(initial=0) / DAYS_A_YEAR) + check_units(largest) + book.notices()
    result = {"warnings": [dict(notice) for notice in warnings], **({"currency": currency} if currency else {})}
    return result | {"trades": book.rows, "totals": book.totals(by_name)}


def _only_currency(curves: dict[str, CdsQuoteCurve]) -> str | None:
    stated = sorted({curve.currency for curve in curves.values() if curve.currency})
    if len(stated) > 1:
        message = f"The curves are in {', '.join(stated)}. Give the `currency` of the rates; other trades then fail."
        raise InvalidInputError(message, "currency")
    return stated[0] if stated else None


class _Book:
    """The trades as arrays, and their results as they come in."""

    def __init__(self, trades: Sequence[BookTrade], calendar: Calendar, risk: bool):
        self._trades, self._today, self._risk = trades, calendar.today, risk
        self.rows: list[Any] = [None] * len(trades)
        self._sums: dict[str, dict[str, Any]] = {}
        self._widest = {"par_spread": 0.0, "quoted_spread": 0.0}
        self._without_quoted_spread = 0
        self.coupons: Floats = np.array([trade.coupon for trade in trades])
        self._positions: Floats = np.array([trade.position for trade in trades])
        days: dict[object, int] = {}
        errors: dict[object, PricingError] = {}
        for maturity in {trade.maturity for trade in trades}:
            try:
                days[maturity] = maturity_day(maturity, calendar)
            except PricingError as error:
                errors[maturity] = error
        # Day 0 marks a trade that has failed.
        self.days: Ints = np.array([days.get(trade.maturity, 0) for trade in trades], dtype=np.int64)
        for index in np.flatnonzero(self.days == 0).tolist():
            self.fail([index], errors[trades[index].maturity], ("trades", index, "maturity"))

    def fail(self, indices: list[int], error: PricingError, path: Path) -> None:
        fault = error.faults[0]
        reason = TradeError(
            code=error.code, pointer=fault._replace(path=path + fault.path).pointer, message=fault.message
        )
        for index in indices:
            self.rows[index] = {"id": self._trades[index].id, "error": dict(reason)}

    def value(
        self, marker: Marker, group: CurveGroup, rows: dict[str, int], by_name: dict[str, list[int]], quoted: bool
    ) -> None:
        """Values the trades on the curves of one group; `rows` says where each curve is in it."""
        indices = np.concatenate([by_name[name] for name in rows])
        owner = np.arange(len(rows)).repeat([len(by_name[name]) for name in rows])
        live = self.days[indices] > 0
        indices, owner = indices[live], owner[live]
        if not indices.size:
            return
        curve, days, position = np.array(list(rows.values()))[owner], self.days[indices], self._positions[indices]
        terms = group.loss[curve, 0], self.coupons[indices]
        marks = marker.mark(group, curve, days, *terms, risk=self._risk, quoted_spreads=quoted)
        self._widest["par_spread"] = marks.par_spread.max(initial=self._widest["par_spread"])
        if marks.quoted_spread is not None:
            exists = np.isfinite(marks.quoted_spread)
            self._widest["quoted_spread"] = marks.quoted_spread.max(initial=self._widest["quoted_spread"], where=exists)
            self._without_quoted_spread += int((~exists).sum())
        places = indices.tolist()
        ids = [self._trades[index].id for index in places]
        for index, row in zip(places, valuation_rows(marks, self._today, days, position, id=ids), strict=True):
            self.rows[index] = row
        owners, firsts, counts = np.unique(owner, return_index=True, return_counts=True)
        sums: dict[str, Any] = {key: np.add.reduceat(c, firsts) for key, c in money_columns(marks, position).items()}
        if self._risk:
            columns: dict[str, Any] = {k: np.add.reduceat(c, firsts) for k, c in risk_columns(marks, position).items()}
            sums["risk"] = as_rows(columns | {"cs01_maturities": [group.maturity_dates()] * owners.size})
        names = list(rows)
        self._sums |= dict(zip((names[at] for at in owners), as_rows(sums | {"valued": counts}), strict=True))

    def totals(self, by_name: dict[str, list[int]]) -> dict[str, Any]:
        nothing = {"valued": 0, **dict.fromkeys(_MONEY, 0.0)}
        by_curve = {name: self._sums.get(name, nothing) for name in by_name}
        valued, sums = sum(part["valued"] for part in by_curve.values()), self._sums.values()
        risk = {"risk": {key: fsum(part["risk"][key] for part in sums) for key in _RISK}} if self._risk else {}
        return {
            "valued": valued,
            "failed": len(self.rows) - valued,
            **{key: fsum(part[key] for part in sums) for key in _MONEY},
            **risk,
            "by_curve": {
                name: part | {"failed": len(by_name[name]) - part["valued"]} for name, part in by_curve.items()
            },
        }

    def notices(self) -> list[Notice]:
        found = check_resendable(**self._widest)
        if count := self._without_quoted_spread:
            message = (
                f"No flat hazard curve gives the upfront of {count} of the trades, so they have no `quoted_spread`."
            )
            found.append(Notice(code="no_quoted_spread", message=message))
        if failed := sum("error" in row for row in self.rows):
            message = f"{failed} of {len(self.rows)} trades could not be valued, and are left out of the totals."
            found.append(Notice(code="trades_failed", message=message))
        if len({trade.id for trade in self._trades}) < len(self._trades):
            found.append(Notice(code="duplicate_ids", message="Some trades share an `id`. Each is valued and counted."))
        return found
