"""A desk's reports from its files: what the `/v1/book/*-files` routes and `hazardline desk` share."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import numpy as np
import orjson

from pricing_core.base.errors import Fault, InvalidInputError, LimitExceededError, PricingError
from pricing_core.base.notices import Notice
from pricing_core.book.explain import explain_book
from pricing_core.book.scenarios import book_scenarios
from pricing_core.book.value import value_book
from pricing_core.desk.options import ExplainOptions, ScenarioOptions, StressOptions, ValueOptions
from pricing_core.desk.reports import report_of, with_readings
from pricing_core.sheets.desk_sheets import DeskFiles, DeskSheets
from pricing_core.sheets.options import DeskOptions
from pricing_core.sheets.trades.positions import SheetPositions
from pricing_core.tables.report import Report


class Desk:
    """A desk whose files are read once, for any number of reports. `size_limit` bounds an unpacked file."""

    def __init__(self, data: DeskFiles, options: DeskOptions, size_limit: int):
        self.sheets, self._holidays = DeskSheets(data, options, size_limit), options.holiday_list

    @property
    def has_history(self) -> bool:
        return bool(self.sheets.quotes.earlier_days)

    def value(self, options: ValueOptions, *, by_name: bool = False) -> Report:
        return self._report(value_book, self._today() | {"risk": options.risk, "by_name": by_name})

    def scenarios(self, options: StressOptions) -> Report:
        """The report of the stresses if there are any, and otherwise that of the history."""
        return self.history(options) if options.stresses is None else self.stresses(options)

    def stresses(self, options: StressOptions) -> Report:
        request = self._today() | {"scenarios": _parsed(options.stresses or ""), "limit_moves": options.limit_moves}
        try:
            return self._report(book_scenarios, request)
        except PricingError as error:
            error.faults = [_at_stresses(fault) for fault in error.faults]
            raise

    def history(self, options: ScenarioOptions) -> Report:
        if not (days := self.sheets.quotes.earlier_days[-(options.window or 0) :]):
            message = f"Scenarios need a history, and there are no quotes before {self.sheets.today}. Add earlier days."
            raise InvalidInputError(message, "quotes")
        request = self._today() | {"history": self.sheets.history(days)}
        request |= options.model_dump(include={"spread_changes", "confidence", "limit_moves"})
        try:
            return self._report(book_scenarios, request)
        except PricingError as error:
            error.faults = [_at_form_field(fault, isinstance(error, LimitExceededError)) for fault in error.faults]
            raise

    def explain(self, options: ExplainOptions) -> Report:
        sheets, start = self.sheets, self._start(options.start_date)
        curves = sheets.quotes.on(start)
        cause = f"it was traded after {start}, so its P&L depends on the price that was paid."
        is_new = sheets.positions.trade_dates > start.toordinal()
        positions = sheets.quoted_on(
            start, curves, sheets.positions.failing(np.where(is_new, np.array(cause, object), ""))
        )
        request = {
            "start": sheets.market_day(start, curves, positions),
            "end": sheets.market_day(sheets.today, sheets.quotes.now, positions),
        }
        notices = [
            Notice(code="no_history", message=f"The {kind} rates have no history, so they do not move in the P&L.")
            for kind in sheets.money.without_history()
        ]
        if (bonds := positions.columns.terms.get("bond")) and bonds.cells("clean_price")[
            positions.is_sound[bonds.rows]
        ].any():
            message = (
                f"A bond's clean price is taken as that of {start}, and the spread that it fixes is held. "
                "Its P&L is that of its curve and its rates, not the change in its own price."
            )
            notices.append(Notice(code="clean_price_at_start", message=message))
        return self._report(explain_book, request, positions, notices)

    def _today(self) -> dict[str, Any]:
        return self.sheets.market_day(self.sheets.today, self.sheets.quotes.now, self.sheets.positions)

    def _start(self, wanted: date | None) -> date:
        if not (days := self.sheets.quotes.earlier_days):
            message = (
                f"An explain needs two days, and there are no quotes before {self.sheets.today}. Add an earlier day."
            )
            raise InvalidInputError(message, "quotes")
        if wanted and wanted not in days:
            message = f"Choose a day with quotes before the valuation date, from {days[0]} to {days[-1]}."
            raise InvalidInputError(message, "start_date")
        return wanted or days[-1]

    def _report(
        self,
        function: Callable[..., Any],
        request: dict[str, Any],
        positions: SheetPositions | None = None,
        notices: Sequence[Notice] = (),
    ) -> Report:
        shared = {
            "positions": (positions or self.sheets.positions).columns,
            "reporting_currency": self.sheets.money.reporting,
            "group_by": self.sheets.group_by,
            "holidays": self._holidays,
        }
        report = report_of(function, request | shared)
        readings, of_files = self.sheets.account()
        return with_readings(report, readings, [*of_files, *notices])


def _parsed(stresses: str) -> Any:
    try:
        return orjson.loads(stresses)
    except orjson.JSONDecodeError:
        example = '[{"name": "wider", "shocks": [{"type": "spread", "absolute": 0.01}]}]'
        raise InvalidInputError(f"This is not JSON. Write a list such as {example}.", "stresses") from None


def _at_stresses(fault: Fault) -> Fault:
    """A fault of the book's `scenarios`, as one of the form field that held them."""
    return fault._replace(path=("stresses", *fault.path[1:])) if fault.path[:1] == ("scenarios",) else fault


def _at_form_field(fault: Fault, is_too_large: bool) -> Fault:
    """A fault of the book's `history`, as one of the form field that can mend it."""
    if is_too_large and (fault.path[:1] == ("history",) or "Send fewer days" in fault.message):
        return Fault(("window",), f"{fault.message.partition('. ')[0]}. Give a smaller `window`, or send fewer trades.")
    # The quotes were checked as they were read, so it is a past day's rates that no curve fits.
    return fault._replace(path=("rates",)) if fault.path[:1] == ("history",) else fault
