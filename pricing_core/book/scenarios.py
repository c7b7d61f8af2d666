"""A mixed book under scenarios, each a full revaluation."""

from collections.abc import Iterable
from typing import Annotated, Literal, NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.failures import Failure, Failures, TradeError
from pricing_core.base.fields import Flag, doc, require_one_of
from pricing_core.base.limits import require_cells, require_memory, require_work
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import bulk_pricer, not_finite
from pricing_core.base.wording import listed
from pricing_core.book.book import Book
from pricing_core.book.groups import GroupBy, Groups
from pricing_core.book.history import HistoricalScenarios, PastMarkets, checked_history, reading_work
from pricing_core.book.positions import Positions, columns_of
from pricing_core.book.progress import report_progress
from pricing_core.book.replies import BookScenarios, Contribution, FailedPosition, ScenarioTotals, TotalRisk
from pricing_core.book.stresses import StatedScenarios, Stresses
from pricing_core.book.tail_risk import Confidence, tail_losses, tail_size, worst_scenarios
from pricing_core.book.valuation import Valuation
from pricing_core.book.value import OneMarket, ReportingCurrency, value_totals
from pricing_core.dates.calendar import Calendar, Holidays, TradeDate
from pricing_core.isda.valuation import MarkOptions
from pricing_core.market.scenario import Scenario
from pricing_core.tables.coded import Coded
from pricing_core.tables.columns import Column, Lists, always, objects
from pricing_core.tables.report import Report

SpreadChanges = Literal["absolute", "relative"]
# A P&L as a number, and as text.
_WORK_A_CELL, _BYTES_A_CELL = 0.5, 60


@bulk_pricer(BookScenarios)
def book_scenarios(
    market: OneMarket,
    positions: Positions,
    scenarios: StatedScenarios = None,
    *,
    valuation_date: TradeDate,
    history: PastMarkets = None,
    spread_changes: Annotated[
        SpreadChanges | None, doc("With `history`: whether a quote moves by a day's difference, the default, or ratio.")
    ] = None,
    limit_moves: Annotated[
        Flag | None,
        doc("Whether a curve that cannot be built takes as much of its move as can be; by default for `history`."),
    ] = None,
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
    if require_one_of(scenarios=scenarios, history=history) == "scenarios" and spread_changes:
        raise InvalidInputError("This says how a `history` is replayed. Remove it.", "spread_changes")
    book = Book.on(columns_of(positions), market, Calendar(valuation_date, holidays), reporting_currency)
    groups = Groups(book, group_by)
    valuation = Valuation(book, MarkOptions(risk, quoted_spread=False), TotalRisk.model_fields)
    source: Stresses | HistoricalScenarios
    if history is None:
        assert isinstance(scenarios, Stresses)
        _admit(len(scenarios.names), scenarios.work(valuation.work), groups, "scenarios")
        source, notices = scenarios, []
    else:
        past = checked_history(history, book.market)
        _admit(len(past.days), len(past.days) * valuation.work.whole_book + reading_work(past, book), groups, "history")
        source = HistoricalScenarios(book, past, has_relative_spreads=spread_changes == "relative")
        notices = source.notices
    names = source.names
    is_limiting = history is not None if limit_moves is None else limit_moves
    run = _run(book, source.scenarios(book.market), len(names), groups, is_limiting)

    is_valued, group_count = ~np.isin(np.arange(len(names)), list(run.failures)), len(groups.keys)
    table = [always("name", objects(names)), Column("pnl", run.pnls[:, 0].copy(), is_valued)]
    if group_count:
        table.append(Column("groups", Lists.of(run.pnls[is_valued, 1:].ravel(), group_count * is_valued), is_valued))

    def headers() -> dict[str, Coded]:
        codes = np.tile(np.arange(group_count), int(is_valued.sum()))
        return {"groups": Coded(groups.headers("pnl_"), codes)} if group_count else {}

    summary = _summary(valuation, groups, run, None if run.failures else confidence, risk, bool(group_by))
    warnings = notices + book.notices() + groups.notices + _notices(book, run, confidence)
    return Report(warnings, summary, "scenarios", table, run.failures, headers=headers)


def _admit(count: int, revaluations: float, groups: Groups, field: str) -> None:
    """Refuses a run of so many scenarios if their revaluations and their table of P&Ls cannot fit."""
    cells = count * (1 + len(groups.keys))
    require_cells(cells, "Group by less, or send fewer scenarios.")
    require_work(
        revaluations + _WORK_A_CELL * cells, "Send fewer scenarios in each request; they are independent.", field
    )
    require_memory(_BYTES_A_CELL * cells)


class _Run(NamedTuple):
    # A row a scenario, with the whole book's P&L and then each group's.
    pnls: Floats
    # By scenario.
    failures: Failures
    # By curve: whether it took only a share of its move in any scenario.
    is_limited: Bools


def _run(book: Book, scenarios: Iterable[Scenario], count: int, groups: Groups, is_limiting: bool) -> _Run:
    is_sound = book.is_sound
    pv = book.values(book.market, is_sound, Failures())
    before = pv * book.fx(book.market)
    run = _Run(np.zeros((count, 1 + len(groups.keys))), Failures(), np.zeros(len(book.market.keys), bool))
    for number, scenario in enumerate(scenarios):
        market, is_curve_touched, is_limited = scenario.applied(limit_moves=is_limiting)
        run.is_limited[is_limited] = True
        # A position without a curve has failed, and finds what is appended.
        is_touched, failures = is_sound & np.append(is_curve_touched, False)[book.curves], Failures()
        after = np.where(is_touched, book.values(market, is_touched, failures), pv)
        if len(book) and not is_sound.any():
            run.failures[number] = _first_of(book.failures, "")
        elif failures:
            run.failures[number] = _first_of(failures, f" on `{market.keys[book.curves[min(failures)]].name}`")
        else:
            gains = np.where(is_sound, after * book.fx(market) - before, 0)
            run.pnls[number] = np.append(gains.sum(), groups.sums(gains))
        report_progress(number + 1, count)
    if not np.isfinite(run.pnls).all():
        raise not_finite("P&L")
    return run


def _first_of(failures: Failures, where: str) -> Failure:
    first = failures[min(failures)]
    return first._replace(message=f"{len(failures)} positions cannot be valued. The first{where}: {first.message}")


def _summary(
    valuation: Valuation, groups: Groups, run: _Run, confidence: float | None, has_risk: bool, is_grouped: bool
) -> BookScenarios:
    book, columns, contributions = valuation.book, run.pnls.T, None
    tails = [tail_losses(pnls, worst_scenarios(pnls, confidence)) if confidence else {} for pnls in columns]
    sums = value_totals(valuation, groups, has_risk)
    totals, *by_group = (ScenarioTotals(**amounts, **tail) for amounts, tail in zip(sums, tails, strict=True))
    if confidence and is_grouped:
        worst = worst_scenarios(columns[0], confidence)
        by_key = zip(groups.keys, columns[1:], strict=True)
        contributions = [Contribution(key=key, **tail_losses(pnls, worst)) for key, pnls in by_key]
    return BookScenarios(
        warnings=[],
        reporting_currency=book.currency,
        value_at_risk=totals.value_at_risk,
        expected_shortfall=totals.expected_shortfall,
        totals=totals,
        groups=by_group if is_grouped else None,
        contributions=contributions,
        failed_positions=[
            FailedPosition(id=book.positions.ids[row], error=TradeError(**failure._asdict()))
            for row, failure in sorted(book.failures.items())
        ],
        scenarios=[],
    )


def _notices(book: Book, run: _Run, confidence: float | None) -> list[Notice]:
    notices, count = [], len(run.pnls)
    if limited := [book.market.keys[curve].name for curve in np.flatnonzero(run.is_limited).tolist()]:
        message = (
            f"In some scenarios no curve fits the whole move of {listed(limited)}. Each takes the largest share of its "
            "move that a curve fits, so its P&L is smaller there."
        )
        notices.append(Notice(code="moves_limited", message=message))
    if run.failures:
        message = f"{len(run.failures)} of {count} scenarios could not be valued."
        remedy = " Without them there is no value at risk: mend them, or give `limit_moves`." if confidence else ""
        notices.append(Notice(code="scenarios_failed", message=message + remedy))
    elif confidence and tail_size(confidence, count) < 1:
        message = f"{count} scenarios are too few for this confidence, so the value at risk is just the worst loss."
        notices.append(Notice(code="few_scenarios", message=message))
    return notices
