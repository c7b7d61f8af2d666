"""Historical scenarios: each past day's change of every risk factor, made again on today's market."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import Field, WrapValidator

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.failures import Failures
from pricing_core.base.fields import NonEmpty, doc
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.base.notices import Notice
from pricing_core.book.book import Book
from pricing_core.book.stresses import MOST_SCENARIOS
from pricing_core.isda.bootstrap import UPFRONT
from pricing_core.market.building import build_market, require_dates_up_to
from pricing_core.market.built import BuiltMarket, Factors
from pricing_core.market.factors.base import FactorKind
from pricing_core.market.factors.catalog import FACTOR_KINDS
from pricing_core.market.history import FactorHistory, MarketHistory, ObservedDays, PastLevels
from pricing_core.market.inputs import MarketDay
from pricing_core.market.scenario import Scenario

_GAPS_LISTED = 10
_WORK_A_QUOTE, _WORK_AN_UPFRONT, _WORK_A_RATE_CURVE = 0.3, 3, 300


def _unless_in_columns(history: Any, validate: Callable[[Any], Any]) -> Any:
    return history if isinstance(history, MarketHistory) else validate(history)


PastMarkets = Annotated[
    Annotated[NonEmpty[MarketDay], Field(max_length=MOST_SCENARIOS)] | None,
    WrapValidator(_unless_in_columns),
    doc("In place of `scenarios`: the markets of earlier days, in any order. Each day's change is a scenario."),
]


class HistoricalScenarios:
    """Each scenario is named by the day on which its change ended. The last ends in the book's own market."""

    def __init__(self, book: Book, history: MarketHistory, *, has_relative_spreads: bool):
        implied = [_implied_factors(book, history, day) for day in range(len(history.days))]
        days = ObservedDays(history, book.market, book.currency, has_relative_spreads, implied)
        self.names = [str(day) for day in days.days[1:]]
        self.notices: list[Notice] = []
        self._changes: list[tuple[FactorKind[Any], FactorHistory, Floats]] = []
        gaps: dict[str, Bools] = {}
        for kind in FACTOR_KINDS:
            if not ((factors := kind.history(days)) and factors.names):
                continue
            if factors.is_optional and all(np.isnan(name.levels[:-1]).all() for name in factors.names):
                message = f"The {factors.subject} have no history, so they do not move in the scenarios."
                self.notices.append(Notice(code="no_history", message=message))
                continue
            require_cells(len(days.days) * sum(name.current_columns.size for name in factors.names), "Send fewer days.")
            changes, has_gap = zip(*(_daily_changes(name, factors.is_relative) for name in factors.names), strict=True)
            gaps |= {name.label: is_gap for name, is_gap in zip(factors.names, has_gap, strict=True) if is_gap.any()}
            self._changes.append((kind, factors._replace(names=()), np.hstack(changes)))
        self.notices[:0] = _gap_notices(gaps, days.days)

    def scenarios(self, market: BuiltMarket) -> Iterator[Scenario]:
        for day in range(len(self.names)):
            scenario = Scenario(market)
            for kind, factors, changes in self._changes:
                factors.replay(scenario.levels(kind), changes[day])
            yield scenario


def reading_work(history: MarketHistory, book: Book) -> float:
    """The units of work to find the factors' past levels. Each day with prices prepares the book for that day."""
    upfronts = (history.quotes.kinds == UPFRONT).sum()
    priced_days = sum(bool(inputs.prices) for inputs in history.markets)
    work = _WORK_A_QUOTE * history.quotes.days.size + _WORK_AN_UPFRONT * upfronts
    work += _WORK_A_RATE_CURVE * sum(len(inputs.rates) for inputs in history.markets)
    return float(work + priced_days * book.positions.setup_work(book.market.calendar))


def checked_history(past: Sequence[MarketDay] | MarketHistory, market: BuiltMarket) -> MarketHistory:
    """The history in columns, by ascending day."""
    if isinstance(past, MarketHistory):
        return past
    order = sorted(range(len(past)), key=lambda place: past[place].valuation_date)
    for earlier, later in pairwise(order):
        if past[earlier].valuation_date == past[later].valuation_date:
            raise InvalidInputError("This day is given twice. Remove one.", "history", later, "valuation_date")
    if past[order[-1]].valuation_date >= (today := market.calendar.today):
        message = f"It must be before the valuation date, {today}, whose market is `market`."
        raise InvalidInputError(message, "history", order[-1], "valuation_date")
    for place, day in enumerate(past):
        with Inside("history", place, "market"):
            require_dates_up_to(day.valuation_date, day.market)
    with Inside("history"):
        return MarketHistory.of([past[place] for place in order], market.keys)


def _implied_factors(book: Book, history: MarketHistory, day: int) -> Mapping[object, Factors]:
    """The factors that a past day's prices imply for the book's positions, on that day's own curves."""
    if not ((inputs := history.markets[day]).prices and book.market.factors):
        return {}
    past = build_market(inputs, book.market.keys, book.market.calendar.on(history.days[day]), ("history",))
    is_priced = book.outstanding(past, book.is_sound, Failures())
    by_kind = (holding.implied_factors(past, chosen) for holding, chosen in book.by_kind(is_priced))
    return {kind: factors for implied in by_kind for kind, factors in implied.items()}


def _daily_changes(past: PastLevels, is_relative: bool) -> tuple[Floats, Bools]:
    """A row of changes of the current factors for each day after the first, and which days lack some of them.

    A change counts from the last day on which the name was seen. A factor that is missing moves as the nearest does.
    """
    checkpoint()
    seen = np.flatnonzero(~np.isnan(past.levels).all(axis=1))
    before, after = past.levels[seen[:-1]], past.levels[seen[1:]]
    moves = after / before - 1 if is_relative else after - before
    changes = np.zeros((len(past.levels) - 1, past.current_columns.size))
    for factor, column in enumerate(past.current_columns.tolist()):
        distances = np.abs(past.pillar_years - past.pillar_years[column])
        distances[column] = -1
        nearest_first = moves[:, distances.argsort(kind="stable")]
        chosen = nearest_first[np.arange(len(moves)), np.isnan(nearest_first).argmin(axis=1)]
        changes[seen[1:] - 1, factor] = np.where(np.isnan(chosen), 0, chosen)
    has_gap = np.asarray(np.isnan(past.levels[:, past.current_columns]).any(axis=1))
    has_gap[seen[1:]] |= np.isnan(moves).all(axis=1)
    return changes, has_gap


def _gap_notices(gaps: Mapping[str, Bools], days: Sequence[date]) -> list[Notice]:
    if not gaps:
        return []
    listed = [
        f"{label} on {days[int(is_gap.argmax())]}" + (f" and {is_gap.sum() - 1} more days" if is_gap.sum() > 1 else "")
        for label, is_gap in list(gaps.items())[:_GAPS_LISTED]
    ]
    others = f"; and {len(gaps) - _GAPS_LISTED:,} others" if len(gaps) > _GAPS_LISTED else ""
    message = (
        f"The history lacks quotes: {'; '.join(listed)}{others}. A missing tenor moves as the nearest one does. "
        "What is missing altogether stands still until it is quoted again, so the risk may be understated."
    )
    return [Notice(code="history_has_gaps", message=message)]
