"""A desk at a glance: each position's terms beside its risk, and the risk of each name, in one currency."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from pricing_core.base.failures import TradeError
from pricing_core.base.fields import doc, optional
from pricing_core.base.models import Output
from pricing_core.base.result import Result
from pricing_core.book.replies import BookValue, NetRisk, PositionValue, ValueTotals
from pricing_core.dates.tenors import split_tenor
from pricing_core.desk.desk import Desk
from pricing_core.desk.options import ValueOptions
from pricing_core.sheets.desk_sheets import DeskSheets
from pricing_core.sheets.trades.positions import SheetPositions
from pricing_core.tables.readings import Reading
from pricing_core.tables.report import Report


class DeskPosition(Output):
    """What a row of the trades was read as, and what it is worth."""

    id: str | int = doc("As in the file.")
    type: str | None = optional("`cds`, `index` or `bond`.")
    curve: str | None = optional("The name that it is valued on.")
    currency: str | None = optional("Its own, as an ISO code.")
    side: str | None = optional("`buy` or `sell`: of protection, or of a bond.")
    notional: float | None = optional("In its own currency; of a bond, its face.")
    maturity_date: date | None = optional("As an ISO date.")
    tags: dict[str, str] | None = optional("Its values of columns such as Desk.")
    pv: float | None = optional("In the reporting currency.")
    cs01: float | None = optional("In the reporting currency, per 1 bp of all its quotes.")
    ir01: float | None = optional("In the reporting currency, per 1 bp of all continuous zero rates.")
    jump_to_default: float | None = optional("The gain in the reporting currency if its single name defaulted now.")
    error: TradeError | None = optional("Why it could not be valued. It then has no figures.")


class NameRisk(Output):
    """Sums over the valued positions on one curve, in the reporting currency."""

    curve: str = doc("A single name or an index.")
    cs01: float = doc("Per 1 bp of all its quotes.")
    cs01_by_tenor: dict[str, float] = doc("Per 1 bp of each quote. A dated quote counts as the nearest year, or 6M.")
    jump_to_default: float | None = optional("The gain in currency if it defaulted now; absent for an index.")


class DeskOverview(Result):
    """A desk's positions, and its risk by name."""

    valuation_date: date = doc("As an ISO date.")
    has_history: bool = doc("Whether the quotes have an earlier day, which scenarios and an explain need.")
    reporting_currency: str | None = optional("The ISO code of the figures.")
    readings: list[Reading] = doc("How each file was read.")
    totals: ValueTotals = doc("Of the whole book.")
    tenors: list[str] = doc("All keys of `cs01_by_tenor`, from the shortest.")
    names: list[NameRisk] = doc("By the size of their `cs01`, from the largest.")
    positions: list[DeskPosition] = doc("In the order of the file.")


def overview_of(desk: Desk) -> DeskOverview:
    values, sheets = desk.value(ValueOptions(risk=True), by_name=True), desk.sheets
    book = BookValue.model_validate_json(b"".join(values.parts("json")))
    prices, (tenors, names) = sheets.money.fx_on(sheets.today), risk_by_name(desk, values)
    return DeskOverview(
        warnings=book.warnings,
        valuation_date=sheets.today,
        has_history=desk.has_history,
        reporting_currency=book.reporting_currency,
        readings=book.readings or [],
        totals=book.totals,
        tenors=tenors,
        names=names,
        positions=[
            _position(terms, value, prices.get(value.currency or "", 1.0))
            for terms, value in zip(_terms_read(sheets.positions), book.positions, strict=True)
        ],
    )


def risk_by_name(desk: Desk, values: Report) -> tuple[list[str], list[NameRisk]]:
    """The overview's `tenors` and `names`, from a report of the desk's values with risk by name."""
    assert isinstance(values.summary, BookValue)
    risks, (curves, codes) = {risk.name: risk for risk in values.summary.names or ()}, desk.sheets.positions.curves
    valued = dict.fromkeys(code for row, code in enumerate(codes.tolist()) if row not in values.failures)
    names = [_name_risk(risks[curves[code]], desk.sheets) for code in valued]
    tenors = sorted({tenor for name in names for tenor in name.cs01_by_tenor}, key=_months_in)
    return tenors, sorted(names, key=lambda name: -abs(name.cs01))


def _terms_read(positions: SheetPositions) -> Iterator[dict[str, Any]]:
    """Yields the fields of each `DeskPosition` that come from its row. A row with a fault has only a curve and tags."""
    columns, (curves, codes) = positions.columns, positions.curves
    terms = {
        row: {"type": kind, "side": side, "notional": notional}
        for kind, of_kind in columns.terms.items()
        for row, side, notional in zip(
            of_kind.rows.tolist(), of_kind.cells("side"), of_kind.cells("notional"), strict=True
        )
        if row not in columns.failures
    }
    for row, code in enumerate(codes.tolist()):
        tags = {name: texts[row] for name, texts in columns.tags.items() if texts[row]}
        yield terms.get(row, {}) | {"curve": curves[code], "tags": tags or None}


def _position(terms: dict[str, Any], value: PositionValue, fx: float) -> DeskPosition:
    risk = value.risk
    return DeskPosition(
        **terms,
        id=value.id,
        currency=value.currency,
        maturity_date=value.maturity_date,
        pv=value.reporting_pv,
        cs01=risk.cs01 * fx if risk else None,
        ir01=risk.ir01 * fx if risk else None,
        jump_to_default=risk.jump_to_default * fx if risk and risk.jump_to_default is not None else None,
        error=value.error,
    )


def _name_risk(risk: NetRisk, sheets: DeskSheets) -> NameRisk:
    """A name's risk under the overview's tenors. Dated quotes of the same year share one."""
    # A name that has defaulted has no risk at any of its quotes.
    quoted = (_tenor(str(quote.maturity), sheets.today) for quote in sheets.quotes.now[risk.name].curve.quotes)
    by_tenor = dict.fromkeys(sorted(quoted, key=_months_in), 0.0)
    for maturity, cs01 in risk.cs01_by_tenor.items():
        by_tenor[_tenor(maturity, sheets.today)] += cs01
    return NameRisk(curve=risk.name, cs01=risk.cs01, cs01_by_tenor=by_tenor, jump_to_default=risk.jump_to_default)


def _tenor(maturity: str, today: date) -> str:
    """A tenor in years if it is whole ones, and an ISO date as the nearest year or `6M`."""
    if "-" in maturity:
        years = (date.fromisoformat(maturity) - today).days / 365.25
        return "6M" if years < 0.75 else f"{round(years)}Y"
    months = _months_in(maturity)
    return f"{months // 12}Y" if months and not months % 12 else f"{months}M"


def _months_in(tenor: str) -> int:
    months, _ = split_tenor(tenor) or (0, 0)
    return months
