"""A desk's files as what a book is given: positions, the market of any day, and a history."""

from datetime import date
from typing import Any, NamedTuple

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.market.built import CurveKey
from pricing_core.market.history import MarketHistory
from pricing_core.sheets.files import Files, Source
from pricing_core.sheets.fx.sheet import FxSheet
from pricing_core.sheets.money import Money
from pricing_core.sheets.options import DeskOptions
from pricing_core.sheets.quotes.history import Quoted, QuoteHistory
from pricing_core.sheets.quotes.sheet import QuoteSheet
from pricing_core.sheets.rates.sheet import rate_file
from pricing_core.sheets.trades.positions import SheetPositions
from pricing_core.sheets.trades.sheet import TradeSheet
from pricing_core.sheets.trades.tags import BUILT_IN_GROUPS, tag_name
from pricing_core.tables.columns import objects
from pricing_core.tables.readings import Reading


class DeskFiles(NamedTuple):
    """The files of a desk. A sheet that is not given is looked for in `quotes`."""

    quotes: Source
    trades: Source | None = None
    rates: Source | None = None
    fx: Source | None = None


class DeskSheets:
    """A desk's files, opened once for any number of reports. `size_limit` bounds an unpacked file."""

    def __init__(self, data: DeskFiles, options: DeskOptions, size_limit: int):
        files = Files(options, size_limit)
        self.group_by = [tag_name(name) for name in (options.group_by or "").split(",") if name.strip()]
        quotes = self.quotes = QuoteHistory(QuoteSheet(data.quotes, files, options), options.valuation_date)
        today = self.today = quotes.today
        rates = rate_file(data.quotes if data.rates is None else data.rates, files, options, today)
        trades = TradeSheet(data.quotes if data.trades is None else data.trades, files, options, today, quotes.curves)
        of_rates = rates.currencies_on(today)
        positions = trades.positions(
            options.currency,
            currency_of_rates=of_rates[0] if len(of_rates) == 1 else None,
            factors={name: quoted.factor for name, quoted in quotes.now.items() if quoted.factor},
            tags=self.group_by,
        )
        self._account_of_trades = trades.account()
        _require_groups(self.group_by, positions)
        currencies = set(positions.held_curves().values())
        self.money = Money(rates, _fx_sheet(data, files, options, currencies, today), options, currencies, today)
        self.positions = self.quoted_on(today, quotes.now, positions)

    def quoted_on(self, day: date, curves: dict[str, Quoted], positions: SheetPositions) -> SheetPositions:
        """The positions, of which each fails if the day lacks what it is valued on."""
        money = self.money
        rates, prices, causes = money.rates_on(day), money.fx_on(day), {}
        for name, currency in positions.held_curves().items():
            if name not in curves:
                causes[name] = f"there are no quotes of `{name}` on {day}."
            elif (curves[name].factor is None) != (self.quotes.now[name].factor is None):
                causes[name] = f"the quotes of `{name}` have a Factor on only one of {day} and {self.today}."
            elif curves[name].curve.has_defaulted and name in positions.indices:
                causes[name] = f"the quotes mark `{name}` as defaulted, and an index does not default."
            elif currency not in rates:
                causes[name] = f"there are no {currency} rates on {day}."
            elif currency != money.reporting and currency not in prices:
                causes[name] = f"there is no exchange rate from {currency} to {money.reporting} on {day}."
        names, codes = positions.curves
        return positions.failing(objects([causes.get(name, "") for name in names])[codes], "curve")

    def market_day(self, day: date, curves: dict[str, Quoted], positions: SheetPositions) -> dict[str, Any]:
        """A `MarketDay` as plain data. It has only what is held, so that a bad quote of another name spoils nothing."""
        held, indices = positions.held_curves(), positions.indices
        currencies = set(held.values())
        market = {
            "rates": {code: rates for code, rates in self.money.rates_on(day).items() if code in currencies},
            "fx": {code: price for code, price in self.money.fx_on(day).items() if code in currencies},
            "curves": {name: curves[name].as_curve(code) for name, code in held.items() if name not in indices},
            "indices": {name: curves[name].as_index(code) for name, code in held.items() if name in indices},
        }
        return {"valuation_date": day, "market": market}

    def history(self, days: list[date]) -> MarketHistory:
        """The quotes of the held curves, the rates and the exchange rates, on these earlier days."""
        held, indices = self.positions.held_curves(), self.positions.indices
        keys = {name: CurveKey("indices" if name in indices else "curves", name) for name in held}
        return MarketHistory(days, quotes=self.quotes.past(days, keys), markets=self.money.past_markets(days))

    def account(self) -> tuple[list[Reading], list[Notice]]:
        """How each file has been read so far, and the warnings."""
        (of_quotes, quote_notices), (of_money, money_notices) = self.quotes.account(), self.money.account()
        of_trades, trade_notices = self._account_of_trades
        return [of_quotes, of_trades, *of_money], [*quote_notices, *money_notices, *trade_notices]


def _require_groups(group_by: list[str], positions: SheetPositions) -> None:
    known = [*positions.tag_names, *BUILT_IN_GROUPS]
    if unknown := [name for name in group_by if name not in known]:
        message = f"The trades have no column `{unknown[0]}` to group by. Choose from {', '.join(known[-20:])}."
        raise InvalidInputError(message, "group_by")


def _fx_sheet(data: DeskFiles, files: Files, options: DeskOptions, currencies: set[str], today: date) -> FxSheet | None:
    if options.reporting_currency is None and len(currencies) > 1:
        message = f"The trades are in {', '.join(sorted(currencies)[:10])}. Give a `reporting_currency`."
        raise InvalidInputError(message, "reporting_currency")
    if options.reporting_currency is None or currencies == {options.reporting_currency}:
        return None
    if data.fx is None and not any(grid.worksheet for grid in files.grids(data.quotes)):
        raise InvalidInputError(f"Totals in {options.reporting_currency} need exchange rates. Send them as `fx`.", "fx")
    return FxSheet(data.quotes if data.fx is None else data.fx, files, options, today)
