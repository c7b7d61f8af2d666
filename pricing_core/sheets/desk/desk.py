"""A desk from its files: what the `/v1/book/*-files` routes and `hazardline desk` share."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.errors import InvalidInputError, PricingError
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import pricer_of
from pricing_core.book.explain import explain_book
from pricing_core.book.positions import HOLDINGS, PositionColumns
from pricing_core.book.report import Report
from pricing_core.book.scenarios import book_scenarios
from pricing_core.book.terms import Terms
from pricing_core.book.value import value_book
from pricing_core.market.failures import Failure
from pricing_core.sheets.desk.money import Money
from pricing_core.sheets.desk.quotes import Quoted, QuoteHistory
from pricing_core.sheets.desk.stresses import StressOptions, at_stresses, stresses_in
from pricing_core.sheets.files import Files, Source
from pricing_core.sheets.fx.sheet import FxSheet
from pricing_core.sheets.options import DeskOptions, ExplainOptions, ScenarioOptions, ValueOptions
from pricing_core.sheets.quotes.sheet import QuoteSheet
from pricing_core.sheets.rates.sheet import rate_file
from pricing_core.sheets.trades.mixed import Holding, MixedSheet
from pricing_core.sheets.trades.tags import OWN_GROUPS, tag_name
from pricing_core.tables.columns import objects


class DeskFiles(NamedTuple):
    """What is not given is looked for in `quotes`."""

    quotes: Source
    trades: Source | None = None
    rates: Source | None = None
    fx: Source | None = None


class Desk:
    """The files are read once, for any number of reports. `size_limit` bounds an unpacked file."""

    def __init__(self, data: DeskFiles, options: DeskOptions, size_limit: int):
        files, self._options = Files(options, size_limit), options
        self._group_by = [tag_name(name) for name in (options.group_by or "").split(",") if name.strip()]
        quotes = self._quotes = QuoteHistory(QuoteSheet(data.quotes, files, options), options.valuation_date)
        today = self.today = quotes.today
        rates = rate_file(data.quotes if data.rates is None else data.rates, files, options, today)
        trades = MixedSheet(data.quotes if data.trades is None else data.trades, files, options, today, quotes.curves)
        of_rates = rates.currencies_on(today)
        self._held = trades.holdings(
            currency=options.currency,
            of_rates=of_rates[0] if len(of_rates) == 1 else None,
            factors={name: own.factor for name, own in quotes.now.items() if own.factor},
            tags=self._group_by,
        )
        self._of_trades = trades.reading(), trades.table.notices
        self._require_groups()
        currencies = {self._held.currencies[name] for name in _curves_of(self._held.rows)}
        self._money = Money(rates, _fx_sheet(data, files, options, currencies, today), options, currencies, today)
        self._rows = self._quoted_on(today, quotes.now, self._held.rows)

    @property
    def has_history(self) -> bool:
        return bool(self._quotes.earlier_days)

    @property
    def holdings(self) -> list[Holding]:
        return self._rows

    def exchange_rates(self) -> dict[str, float]:
        """Today's price of each other currency in the reporting one."""
        return self._money.fx_on(self.today)

    def maturities_quoted(self, curve: str) -> list[date | str]:
        return [quote.maturity for quote in self._quotes.now[curve].curve.quotes]

    def value(self, options: ValueOptions) -> Report:
        return self._report(
            value_book, self._market_on(self.today, self._quotes.now, self._rows) | {"risk": options.risk}
        )

    def scenarios(self, options: StressOptions) -> Report:
        """The stresses if there are any, and otherwise those of the history."""
        return self.history(options) if options.stresses is None else self.stresses(options)

    def stresses(self, options: StressOptions) -> Report:
        if options.stresses is None:
            raise InvalidInputError("Give the `stresses` to run.", "stresses")
        request = self._market_on(self.today, self._quotes.now, self._rows)
        try:
            return self._report(book_scenarios, request | {"scenarios": stresses_in(options.stresses)})
        except PricingError as error:
            error.faults = [at_stresses(fault) for fault in error.faults]
            raise

    def history(self, options: ScenarioOptions) -> Report:
        quotes, money = self._quotes, self._money
        if not (days := quotes.earlier_days[-(options.window or 0) :]):
            message = f"Scenarios need a history, and there are no quotes before {quotes.today}. Add earlier days."
            raise InvalidInputError(message, "quotes")
        rate_days, fx_days = set(money.rate_file.days), set(money.fx_sheet.days if money.fx_sheet else ())
        currencies, indices = {name: self._held.currencies[name] for name in _curves_of(self._rows)}, self._held.indices
        history = []
        for day in days:
            curves = {name: curve for name, curve in quotes.on(day, self.today).items() if name in currencies}
            market = {
                "rates": money.rates_on(day) if len(rate_days) > 1 and day in rate_days else {},
                "fx": money.fx_on(day) if len(fx_days) > 1 and day in fx_days else {},
                "curves": {
                    name: curve.as_curve(currencies[name]) for name, curve in curves.items() if name not in indices
                },
                "indices": {
                    name: curve.as_index(currencies[name]) for name, curve in curves.items() if name in indices
                },
            }
            history.append({"valuation_date": day, "market": market})
        request = {"history": history, "spread_changes": options.spread_changes, "confidence": options.confidence}
        return self._report(book_scenarios, self._market_on(self.today, quotes.now, self._rows) | request)

    def explain(self, options: ExplainOptions) -> Report:
        start = self._start(options.start_date)
        curves = self._quotes.on(start, start)
        cause = f"it was traded after {start}, so its P&L depends on the price that was paid."
        rows = [own.failed(cause) if own.position and own.traded and own.traded > start else own for own in self._rows]
        rows = self._quoted_on(start, curves, rows)
        request = {
            "start": self._market_on(start, curves, rows),
            "end": self._market_on(self.today, self._quotes.now, rows),
        }
        notices = self._standing_still("the P&L")
        if any(getattr(own.position, "clean_price", None) for own in rows):
            message = (
                f"A bond's clean price is taken as that of {start}, and the spread that it fixes is held. "
                "Its P&L is that of its curve and its rates, not the change in its own price."
            )
            notices.append(Notice(code="clean_price_at_start", message=message))
        return self._report(explain_book, request, rows, notices)

    def _start(self, wanted: date | None) -> date:
        if not (days := self._quotes.earlier_days):
            message = f"An explain needs two days, and there are no quotes before {self.today}. Add an earlier day."
            raise InvalidInputError(message, "quotes")
        if wanted and wanted not in days:
            message = f"Choose a day with quotes before the valuation date, from {days[0]} to {days[-1]}."
            raise InvalidInputError(message, "start_date")
        return wanted or days[-1]

    def _require_groups(self) -> None:
        known = [*self._held.tags, *OWN_GROUPS]
        if unknown := [name for name in self._group_by if name not in known]:
            message = f"The trades have no column `{unknown[0]}` to group by. Choose from {', '.join(known[-20:])}."
            raise InvalidInputError(message, "group_by")

    def _quoted_on(self, day: date, curves: dict[str, Quoted], rows: list[Holding]) -> list[Holding]:
        """A position fails alone if the day lacks what it is valued on."""
        money = self._money
        rates, prices, causes = money.rates_on(day), money.fx_on(day), {}
        for name in _curves_of(rows):
            currency = self._held.currencies[name]
            if name not in curves:
                causes[name] = f"there are no quotes of `{name}` on {day}."
            elif (curves[name].factor is None) != (self._quotes.now[name].factor is None):
                causes[name] = f"the quotes of `{name}` have a Factor on only one of {day} and {self.today}."
            elif curves[name].curve.has_defaulted and name in self._held.indices:
                causes[name] = f"the quotes mark `{name}` as defaulted, and an index does not default."
            elif currency not in rates:
                causes[name] = f"there are no {currency} rates on {day}."
            elif currency != money.reporting and currency not in prices:
                causes[name] = f"there is no exchange rate from {currency} to {money.reporting} on {day}."
        return [own.failed(causes[own.curve], "curve") if own.position and own.curve in causes else own for own in rows]

    def _market_on(self, day: date, curves: dict[str, Quoted], rows: list[Holding]) -> dict[str, Any]:
        """Of what is held, so that a bad quote of another name spoils nothing."""
        currencies, indices = {name: self._held.currencies[name] for name in _curves_of(rows)}, self._held.indices
        held = set(currencies.values())
        market = {
            "rates": {currency: own for currency, own in self._money.rates_on(day).items() if currency in held},
            "fx": {currency: own for currency, own in self._money.fx_on(day).items() if currency in held},
            "curves": {name: curves[name].as_curve(own) for name, own in currencies.items() if name not in indices},
            "indices": {name: curves[name].as_index(own) for name, own in currencies.items() if name in indices},
        }
        return {"valuation_date": day, "market": market}

    def _standing_still(self, result: str) -> list[Notice]:
        sheets = {"interest": self._money.rate_file, "exchange": self._money.fx_sheet}
        return [
            Notice(code="no_history", message=f"The {kind} rates have no history, so they do not move in {result}.")
            for kind, sheet in sheets.items()
            if sheet and len(sheet.days) < 2
        ]

    def _report(
        self,
        function: Callable[..., Any],
        request: dict[str, Any],
        rows: list[Holding] | None = None,
        notices: list[Notice] | None = None,
    ) -> Report:
        positions = _in_columns(rows or self._rows)
        shared = {
            "positions": positions,
            "reporting_currency": self._money.reporting,
            "group_by": self._group_by,
            "holidays": self._options.holiday_list,
        }
        report = pricer_of(function).run_for_export(request | shared)
        assert isinstance(report, Report)
        (of_quotes, quote_notices), (of_money, money_notices) = self._quotes.account(), self._money.account()
        of_trades, trade_notices = self._of_trades
        every = dict.fromkeys([*quote_notices, *money_notices, *trade_notices, *(notices or ()), *report.warnings])
        # What tenors are left are those of indices, whose roll has not changed.
        warnings = [notice for notice in every if notice.code != "tenors_on_todays_roll"]
        return replace(report, warnings=warnings, readings=[of_quotes, of_trades, *of_money])


def _curves_of(rows: list[Holding]) -> list[str]:
    if not (names := list(dict.fromkeys(own.curve for own in rows if own.position))):
        raise InvalidInputError(f"No trade can be valued. {rows[0].fault[0]}", "trades")
    return names


def _in_columns(rows: list[Holding]) -> PositionColumns:
    by_kind: dict[str, dict[int, Any]] = {}
    failures = {}
    for place, holding in enumerate(rows):
        if holding.position:
            by_kind.setdefault(holding.position.type, {})[place] = holding.position
        else:
            message, field = holding.fault
            failures[place] = Failure(InvalidInputError.code, f"/positions/{place}/{field}".rstrip("/"), message)
    terms = {
        kind: Terms.of_models(HOLDINGS[kind].model, np.array(list(positions)), list(positions.values()))
        for kind, positions in by_kind.items()
    }
    names = dict.fromkeys(name for holding in rows for name in holding.tags)
    tags = {name: [holding.tags.get(name, "") for holding in rows] for name in names}
    return PositionColumns(objects([holding.id for holding in rows]), terms, tags, failures)


def _fx_sheet(data: DeskFiles, files: Files, options: DeskOptions, currencies: set[str], today: date) -> FxSheet | None:
    if options.reporting_currency is None and len(currencies) > 1:
        message = f"The trades are in {', '.join(sorted(currencies)[:10])}. Give a `reporting_currency`."
        raise InvalidInputError(message, "reporting_currency")
    if options.reporting_currency is None or currencies == {options.reporting_currency}:
        return None
    if data.fx is None and not any(grid.worksheet for grid in files.grids(data.quotes)):
        raise InvalidInputError(f"Totals in {options.reporting_currency} need exchange rates. Send them as `fx`.", "fx")
    return FxSheet(data.quotes if data.fx is None else data.fx, files, options, today)
