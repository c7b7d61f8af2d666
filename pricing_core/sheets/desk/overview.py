"""A desk at a glance: each position's terms beside its risk, and the risk of each name, in one currency."""

from collections import defaultdict
from datetime import date

from pricing_core.base.fields import doc, optional
from pricing_core.base.models import Output
from pricing_core.base.result import Result
from pricing_core.book.failures import TradeError
from pricing_core.book.readings import Reading
from pricing_core.book.replies import BookValue, PositionValue, ValueTotals
from pricing_core.book.report import Report
from pricing_core.dates.tenors import split_tenor
from pricing_core.sheets.desk.desk import Desk
from pricing_core.sheets.options import ValueOptions
from pricing_core.sheets.trades.mixed import Holding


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
    return overview(desk, desk.value(ValueOptions(risk=True)))


def overview(desk: Desk, values: Report) -> DeskOverview:
    """`values` is the desk's value, with risk."""
    book = BookValue.model_validate_json(b"".join(values.parts("json")))
    prices = desk.exchange_rates()
    positions, by_curve = [], defaultdict(list)
    for holding, value in zip(desk.holdings, book.positions, strict=True):
        fx = prices.get(value.currency or "", 1.0)
        positions.append(_position(holding, value, fx))
        if value.risk:
            by_curve[holding.curve].append((value, fx))
    names = [_name_risk(desk, curve, own) for curve, own in by_curve.items()]
    return DeskOverview(
        warnings=book.warnings,
        valuation_date=desk.today,
        has_history=desk.has_history,
        reporting_currency=book.reporting_currency,
        readings=book.readings or [],
        totals=book.totals,
        tenors=sorted({tenor for name in names for tenor in name.cs01_by_tenor}, key=_months_in),
        names=sorted(names, key=lambda name: -abs(name.cs01)),
        positions=positions,
    )


def _position(holding: Holding, value: PositionValue, fx: float) -> DeskPosition:
    terms, risk = holding.position, value.risk
    return DeskPosition(
        id=value.id,
        type=getattr(terms, "type", None),
        curve=holding.curve or None,
        currency=value.currency,
        side=getattr(terms, "side", None),
        notional=getattr(terms, "notional", getattr(terms, "face", None)),
        maturity_date=value.maturity_date,
        tags=holding.tags or None,
        pv=value.reporting_pv,
        cs01=risk.cs01 * fx if risk else None,
        ir01=risk.ir01 * fx if risk else None,
        jump_to_default=risk.jump_to_default * fx if risk and risk.jump_to_default is not None else None,
        error=value.error,
    )


def _name_risk(desk: Desk, curve: str, values: list[tuple[PositionValue, float]]) -> NameRisk:
    risks = [(value.risk, fx) for value, fx in values if value.risk]
    tenors = [_tenor(months) for months in sorted(_months(own, desk.today) for own in desk.maturities_quoted(curve))]
    by_tenor: dict[str, float] = defaultdict(float)
    for risk, fx in risks:
        if risk.cs01_buckets:
            for tenor, cs01 in zip(tenors, risk.cs01_buckets, strict=True):
                by_tenor[tenor] += cs01 * fx
    jumps = [risk.jump_to_default * fx for risk, fx in risks if risk.jump_to_default is not None]
    return NameRisk(
        curve=curve,
        cs01=sum(risk.cs01 * fx for risk, fx in risks),
        cs01_by_tenor=by_tenor,
        jump_to_default=sum(jumps) if jumps else None,
    )


def _months(maturity: date | str, today: date) -> int:
    if isinstance(maturity, date):
        years = (maturity - today).days / 365.25
        return 6 if years < 0.75 else 12 * round(years)
    return _months_in(maturity)


def _months_in(tenor: str) -> int:
    months, _ = split_tenor(tenor) or (0, 0)
    return months


def _tenor(months: int) -> str:
    return f"{months // 12}Y" if months and not months % 12 else f"{months}M"
