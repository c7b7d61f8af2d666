"""A mixed book under scenarios, each a full revaluation."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, fsum
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, PricingError
from pricing_core.base.fields import Flag, NonEmpty, Number, doc
from pricing_core.base.limits import require_memory, spend
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import bulk_pricer, not_finite, pricer
from pricing_core.base.result import Result
from pricing_core.book.failures import Failure, Failures, TradeError
from pricing_core.book.groups import GroupBy, Groups
from pricing_core.book.holdings import Book
from pricing_core.book.market import Market
from pricing_core.book.moves import Movable, Moves
from pricing_core.book.positions import Positions
from pricing_core.book.progress import report_progress
from pricing_core.book.replies import BookScenarios, FailedPosition, ScenarioTotals, TailRisk
from pricing_core.book.report import Report
from pricing_core.book.risk import risk_of
from pricing_core.book.shocks import BookScenario
from pricing_core.book.value import OneMarket, ReportingCurrency, value_totals
from pricing_core.dates.calendar import Calendar, Holidays, TradeDate
from pricing_core.tables.coded import Coded
from pricing_core.tables.columns import Column, Lists, always, objects

Confidence = Annotated[Number, Field(gt=0, lt=1, description="A fraction, such as 0.99.")]
_MOST_SCENARIOS = 100_000
_REMEDY = "Send fewer scenarios in each request; they are independent."
# A number, and its text.
_BYTES_A_CELL = 60


class ValueAtRisk(TailRisk, Result):
    """Of a list of gains."""


@pricer
def value_at_risk(
    pnls: Annotated[NonEmpty[Number], doc("The gain in each scenario, in currency.")], confidence: Confidence
) -> ValueAtRisk:
    """Value at risk and expected shortfall, for a run of `book_scenarios` that was split into parts.

    >>> tail = pc.value_at_risk([-30, -10, 0, 5, 20, 25, 30, 35, 40, 45], confidence=0.8)
    >>> tail.value_at_risk, tail.expected_shortfall
    (10.0, 20.0)
    """
    return ValueAtRisk(warnings=[], **_tail(np.array(pnls), confidence))


def _tail(pnls: Floats, confidence: float) -> dict[str, float]:
    # As a decimal, since in floating point (1 - 0.95) * 20 is above 1.
    worst = np.sort(pnls)[: ceil((1 - Fraction(repr(confidence))) * pnls.size)]
    return {"value_at_risk": 0.0 - float(worst[-1]), "expected_shortfall": 0.0 - fsum(worst) / worst.size}


@bulk_pricer(BookScenarios)
def book_scenarios(
    market: OneMarket,
    positions: Positions,
    scenarios: Annotated[NonEmpty[BookScenario], Field(max_length=_MOST_SCENARIOS, description="Each stands alone.")],
    *,
    valuation_date: TradeDate,
    reporting_currency: ReportingCurrency = None,
    confidence: Annotated[Confidence | None, doc("For value at risk: a fraction, such as 0.99.")] = None,
    risk: Annotated[Flag, doc("Whether the totals have the `risk` from before any shock.")] = False,
    group_by: GroupBy = None,
    holidays: Holidays = None,
) -> Report:
    """A mixed book's P&L under moves of the market and defaults, with value at risk and expected shortfall.

    A scenario that cannot be valued has an `error` in place of its `pnl`, and there is then no value at risk.

    >>> curve = pc.CdsQuoteCurve(recovery=0.4, quotes=[pc.CdsQuote(maturity="5Y", par_spread=0.0125)])
    >>> market = pc.Market(rates={"USD": pc.FlatCurve(rate=0.04)}, curves={"ALDER": curve})
    >>> swap = pc.CdsPosition(id=1, curve="ALDER", maturity="5Y", coupon=0.01, notional=10_000_000, side="buy")
    >>> wider = pc.BookScenario(name="100 bp wider", shocks=[pc.SpreadShock(absolute=0.01)])
    >>> round(pc.book_scenarios(market, [swap], [wider], valuation_date="2026-12-15").scenarios[0].pnl)
    414708
    """
    book = Book(positions, market, Calendar(valuation_date, holidays), reporting_currency)
    pv = np.nan_to_num(book.values(book.market, book.is_sound, book.failures))
    measures, groups = risk_of(book, market, pv) if risk else None, Groups(book, group_by)
    cells = len(scenarios) * (1 + len(groups.keys))
    spend(cells / 2, "Group by less, or send fewer scenarios.", cells=cells)
    require_memory(_BYTES_A_CELL * cells)
    pnls, failures = _run(book, pv, market, scenarios, groups)

    sums = value_totals(book, groups, pv, measures)
    tails = [_tail(own, confidence) if confidence and not failures else {} for own in pnls.T]
    totals, *by_group = (ScenarioTotals(**own, **tail) for own, tail in zip(sums, tails, strict=True))
    summary = BookScenarios(
        warnings=[],
        reporting_currency=book.currency,
        value_at_risk=totals.value_at_risk,
        expected_shortfall=totals.expected_shortfall,
        totals=totals,
        groups=by_group if group_by else None,
        failed_positions=[
            FailedPosition(id=positions[row].id, error=TradeError(**failure._asdict()))
            for row, failure in sorted(book.failures.items())
        ],
        scenarios=[],
    )
    is_valued, count = ~np.isin(np.arange(len(scenarios)), list(failures)), len(groups.keys)
    table = [
        always("name", objects([scenario.name for scenario in scenarios])),
        Column("pnl", pnls[:, 0].copy(), is_valued),
    ]
    headers = {}
    if count:
        table.append(Column("groups", Lists.of(pnls[is_valued, 1:].ravel(), count * is_valued), is_valued))
        headers["groups"] = Coded(groups.headers("pnl_"), np.tile(np.arange(count), int(is_valued.sum())))
    warnings = book.notices() + groups.notices + _notices(len(failures), len(scenarios), confidence)
    return Report(warnings, summary, "scenarios", table, failures, headers=headers)


def _run(
    book: Book, pv: Floats, market: Market, scenarios: Sequence[BookScenario], groups: Groups
) -> tuple[Floats, Failures]:
    """A row a scenario, with the whole book's P&L and then each group's; and the failures, by scenario."""
    base, is_sound = Movable(book.market), book.is_sound
    before = pv * book.fx(book.market)
    # By item of the market. The last place serves a position that names none.
    has_moved = np.zeros(len(book.market.items) + 1, bool)
    pnls, failures = np.zeros((len(scenarios), 1 + len(groups.keys))), Failures()
    for number, scenario in enumerate(scenarios):
        moves = Moves(base)
        spend(3 * len(scenario.shocks), _REMEDY)
        for place, shock in enumerate(scenario.shocks):
            try:
                shock.apply(moves, market)
            except PricingError:
                with Inside("scenarios", number, "shocks", place):
                    raise
        moved, has_moved[:-1] = moves.applied()
        is_touched, own = is_sound & has_moved[book.items], Failures()
        after = np.where(is_touched, book.values(moved, is_touched, own), pv)
        if len(book) and not is_sound.any():
            failures[number] = _explained(book.failures, "")
        elif own:
            failures[number] = _explained(own, f" on `{book.market.items[book.items[min(own)]].name}`")
        else:
            gains = np.where(is_sound, after * book.fx(moved) - before, 0)
            pnls[number] = np.append(gains.sum(), groups.sums(gains))
        report_progress(number + 1, len(scenarios))
    if not np.isfinite(pnls).all():
        raise not_finite("P&L")
    return pnls, failures


def _explained(failures: Failures, where: str) -> Failure:
    first = failures[min(failures)]
    return first._replace(message=f"{len(failures)} positions cannot be valued. The first{where}: {first.message}")


def _notices(failed: int, count: int, confidence: float | None) -> list[Notice]:
    if failed:
        message = f"{failed} of {count} scenarios could not be valued."
        tail = " Without them there is no value at risk: mend them or leave them out." if confidence else ""
        return [Notice(code="scenarios_failed", message=message + tail)]
    if confidence and (1 - Fraction(repr(confidence))) * count < 1:
        message = f"{count} scenarios are too few for this confidence, so the value at risk is just the worst loss."
        return [Notice(code="few_scenarios", message=message)]
    return []
