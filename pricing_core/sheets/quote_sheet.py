"""A sheet of CDS quotes, with one row a name or one row a quote, as the `curves` of a book."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

from pydantic import Field

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.limits import current_limits, require_at_most
from pricing_core.base.schema import Notice, Output, Result, check_units, doc
from pricing_core.dates.tenors import split_tenor
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.sheets.cells import is_number, parse_tenor
from pricing_core.sheets.curve_names import NAME_ROLES, Identity, curve_names
from pricing_core.sheets.grids import Row
from pricing_core.sheets.options import QuoteOptions
from pricing_core.sheets.table import IDENTITY, Table, aliases, letters

_ROLES = IDENTITY | aliases(
    date="date asof asofdate valuationdate quotedate",
    recovery="recovery recoveryrate rr rec recov assumedrecovery realrecovery",
    maturity="maturity maturitydate",
    tenor="tenor term",
    spread="spread mid midspread cdsspread quote",
    par_spread="parspread",
    quoted_spread="quotedspread conventionalspread convspread",
    upfront="upfront pointsupfront",
    coupon="coupon runningcoupon",
)
_KINDS = ("spread", "par_spread", "quoted_spread", "upfront")
_AROUND_A_TENOR = re.compile(r"^(?:(?:cds|par|mid|spread)[\s_-]*)+|(?:[\s_-]*(?:cds|par|mid|spread))+$")
_EXPECTED = "a Ticker or Name column beside columns such as 5Y, or a Tenor and a Spread column"
_MAX_QUOTES = 200


class CurveSource(Output):
    """Where a curve came from."""

    row: int = doc("Its first row in the sheet, counted from 1.")
    ticker: str = doc("As in the sheet.")
    tier: str | None = Field(None, description="Its seniority, if the sheet gives one.")
    clause: str | None = Field(None, description="Its restructuring clause, if the sheet gives one.")


class QuoteSheetCurves(Result):
    """A curve is named by its ticker. Where tickers repeat, what differs is added: `ALDER.SUBLT2`."""

    valuation_date: date | None = Field(None, description="As given, or else the date in the sheet.")
    curves: dict[str, CdsQuoteCurve] = doc("To paste into `/v1/cds/book`.")
    sources: dict[str, CurveSource] = doc("For each of `curves`.")


def _recognize(header: str) -> str | None:
    tenor = parse_tenor(_AROUND_A_TENOR.sub("", re.sub(r"[()*]", "", header).strip()))
    if tenor and tenor[-1] in "MY":
        return tenor
    return _ROLES.get(letters(header))


def _tenors(columns: Mapping[str, object]) -> list[str]:
    return [role for role in columns if role[0].isdigit()]


def _is_complete(columns: Mapping[str, object]) -> bool:
    if _tenors(columns):
        return bool(columns.keys() & NAME_ROLES)
    return bool(columns.keys() & {"maturity", "tenor"} and columns.keys() & _KINDS)


def read_quote_sheet(data: bytes, options: QuoteOptions, size_limit: int) -> QuoteSheetCurves:
    with Inside("quotes"):
        table = Table(data, options, size_limit, _recognize, _is_complete, _EXPECTED)
        _check_ignored_columns(table)
        reader = _Reader(table, options)
        today, rows = reader.rows_of_one_day()
        table.read_each(rows, reader.read)
        if not reader.curves:
            raise InvalidInputError("No row has a quote.")
    names = curve_names(list(reader.curves))
    curves = {
        names[key]: CdsQuoteCurve(
            recovery=c["recovery"], currency=key.currency or None, quotes=list(c["quotes"].values())
        )
        for key, c in reader.curves.items()
    }
    largest = max(quote.largest_spread for curve in curves.values() for quote in curve.quotes)
    return QuoteSheetCurves(
        valuation_date=today,
        curves=curves,
        sources={
            names[key]: CurveSource(row=c["row"], ticker=key.ticker, tier=key.tier or None, clause=key.clause or None)
            for key, c in reader.curves.items()
        },
        warnings=table.notices + reader.notices() + check_units(largest) + _too_small(largest),
    )


def _check_ignored_columns(table: Table) -> None:
    tenors = {table.columns[role].position for role in _tenors(table.columns)}
    for at, header, cells in table.ignored_columns():
        if not header and at - 1 in tenors and any(map(is_number, cells)):
            raise InvalidInputError(
                f"Column {at + 1} has numbers but no header, as under a merged cell. Keep one quote a tenor."
            )
        if not table.columns.keys() & NAME_ROLES and not any(map(is_number, cells)) and len(set(cells)) > 1:
            raise InvalidInputError(
                f"Column {at + 1} ({header[:60]}) may tell names apart. Call it Ticker, or remove it."
            )
    table.check_ignored_columns(
        "^(quote|spread|price)(type|units?)$|^units?$" + "|recov" * ("recovery" not in table.columns)
    )


def _too_small(largest_spread: float) -> list[Notice]:
    message = "Every spread is below 1 bp. Check that `unit` is right."
    return [Notice(code="check_units", message=message)] if 0 < largest_spread < 1e-4 else []


class _Reader:
    def __init__(self, table: Table, options: QuoteOptions):
        self._table, self._options, self._tenors = table, options, _tenors(table.columns)
        table.learn_decimal_mark(*self._tenors, *_KINDS, "coupon", "recovery")
        self.curves: dict[Identity, dict[str, Any]] = {}
        self._spellings: dict[str, str] = {}
        self._skipped: list[int] = []
        self._bare_recoveries_above_one: bool | None = None
        self._stale: list[Notice] = []

    def _quoted_roles(self, row: Row) -> list[str]:
        return [role for role in self._tenors or _KINDS if self._table.has(row, role)]

    def rows_of_one_day(self) -> tuple[date | None, list[Row]]:
        table, wanted = self._table, self._options.valuation_date
        by_day: dict[date | None, list[Row]] = defaultdict(list)

        def sort_in(row: Row) -> None:
            if self._quoted_roles(row):
                by_day[table.day(row, "date") if table.has(row, "date") else None].append(row)
            else:
                self._skipped.append(row[0])

        table.read_each(table.rows, sort_in)
        undated = by_day.pop(None, [])
        days = sorted(day for day in by_day if day)
        if len(days) > 1 and (wanted not in days or undated):
            message = (
                f"The sheet has quotes from {days[0]} to {days[-1]}. Date every row, and choose a `valuation_date`."
            )
            raise InvalidInputError(message)
        if days and wanted and wanted not in days:
            message = f"The quotes are dated {days[0]}, and are used on {wanted}."
            self._stale.append(Notice(code="quotes_of_another_day", message=message))
        day = wanted if wanted in days else next(iter(days), None)
        return wanted or day, sorted(by_day.get(day, []) + undated, key=lambda row: row[0])

    def read(self, row: Row) -> None:
        table, roles, identity = self._table, self._quoted_roles(row), Identity.of(self._table, row)
        identity = identity._replace(ticker=self._spellings.setdefault(identity.ticker.casefold(), identity.ticker))
        known = self.curves.get(identity)
        recovery = self._recovery(row, known["recovery"] if known else None)
        curve = self.curves.setdefault(identity, {"row": row[0], "recovery": recovery, "quotes": {}})
        require_at_most(current_limits().curves, self.curves, "curves")
        if recovery != curve["recovery"]:
            raise table.error(row, "recovery", f"differs from this curve's recovery in row {curve['row']}.")
        if not self._tenors and len(roles) > 1:
            raise table.error(row, roles[1], "is a second quote for the same maturity. Keep one.")
        for role in roles:
            maturity = role if self._tenors else table.maturity(row)
            key = split_tenor(maturity) if isinstance(maturity, str) else maturity
            if key in curve["quotes"]:
                raise table.error(
                    row, role, f"repeats the {maturity} quote of the curve in row {curve['row']}. Remove one."
                )
            if len(curve["quotes"]) == _MAX_QUOTES:
                raise table.error(row, role, f"is beyond the {_MAX_QUOTES} quotes that a curve can have.")
            curve["quotes"][key] = {"maturity": maturity, **self._quote(row, role)}

    def _quote(self, row: Row, role: str) -> dict[str, float]:
        table, unit = self._table, self._options.unit
        kind = role if role in _KINDS[1:] else self._options.spread_type or "par_spread"
        if kind != "upfront":
            quote = {kind: table.spread(row, role, unit, "unit")}
        elif abs(upfront := table.number(row, role, "decimal" if unit == "decimal" else None)) <= 5:
            quote = {kind: upfront}
        else:
            raise table.error(row, role, "is more than five times the notional. Write it with %.")
        if kind == "par_spread":
            return quote
        if not table.has(row, "coupon"):
            raise table.error(row, role, "needs the contract's coupon, in a Coupon column.")
        return quote | {"coupon": table.spread(row, "coupon", unit, "unit")}

    def _recovery(self, row: Row, known: float | None) -> float:
        table = self._table
        if not table.has(row, "recovery"):
            if (recovery := known if known is not None else self._options.recovery) is None:
                raise InvalidInputError(f"Row {row[0]} has no recovery. Add a Recovery column, or give `recovery`.")
            return recovery
        recovery = table.number(row, "recovery", "decimal")
        if table.stated_unit(row, "recovery") is None and 0 < recovery < 100:
            # A bare 40 can only be percent. Beside it, a bare 0.4 could be either.
            if self._bare_recoveries_above_one is None:
                self._bare_recoveries_above_one = recovery > 1
            if self._bare_recoveries_above_one != (recovery > 1):
                raise table.error(row, "recovery", "is not in the unit of the recoveries above it. Write them with %.")
            recovery /= 100 if recovery > 1 else 1
        if 0 < recovery < 0.01 and table.columns["recovery"].unit and "%" not in str(table.cell(row, "recovery")):
            raise table.error(
                row, "recovery", f"reads as {recovery:.2%} under this header. Write it with % if that is meant."
            )
        if not 0 <= recovery < 1:
            raise table.error(row, "recovery", "is no recovery from 0 to below 100%. Write 40% or 0.4.")
        return recovery

    def notices(self) -> list[Notice]:
        if not self._skipped:
            return self._stale
        rows = ", ".join(map(str, self._skipped[:10])) + ", ..." * (len(self._skipped) > 10)
        return [
            *self._stale,
            Notice(code="rows_without_quotes", message=f"These rows have no quote and were skipped: {rows}."),
        ]
