"""The interest rates and the exchange rates of a desk's currencies, on any day."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from pricing_core.base.errors import InvalidInputError, PricingError
from pricing_core.base.limits import checkpoint
from pricing_core.base.notices import Notice
from pricing_core.base.validation import validated
from pricing_core.market.inputs import Market
from pricing_core.sheets.fx.pairs import price_of
from pricing_core.sheets.fx.sheet import FxSheet
from pricing_core.sheets.options import DeskOptions
from pricing_core.sheets.rates.curve import RateFile
from pricing_core.sheets.rates.json_file import JsonRates
from pricing_core.tables.readings import Reading


class Money:
    """The interest rates and the exchange rates of the currencies that a desk holds."""

    def __init__(
        self, rates: RateFile, fx: FxSheet | None, options: DeskOptions, currencies: Iterable[str], today: date
    ):
        self.rate_file, self.fx_sheet, self._options = rates, fx, options
        self.currencies = sorted(currencies)
        self.reporting = options.reporting_currency or self.currencies[0]
        self.foreign = [currency for currency in self.currencies if currency != self.reporting]
        # Each warning is held once, however many days repeat it.
        self._notices: dict[Notice, None] = {}
        # The currency of rates which state none.
        self._assumed = options.currency or (self.currencies[0] if len(self.currencies) == 1 else None)
        if not (self._assumed or rates.currencies_on(today)):
            message = f"The trades are in {', '.join(self.currencies[:10])}, and the rates state no currency."
            raise InvalidInputError(f"{message} Add a Ccy column.", "rates")

    def rates_on(self, day: date) -> dict[str, dict[str, Any]]:
        """The `rates` object of each currency that has rates on the day."""
        stated = self.rate_file.currencies_on(day) or [self._assumed or ""]
        return {currency: self._rates(day, currency) for currency in self.currencies if currency in stated}

    def _rates(self, day: date, currency: str) -> dict[str, Any]:
        curve = self.rate_file.curve_on(day, currency)
        # In a market, JSON that states no conventions takes those of its currency.
        if isinstance(self.rate_file, JsonRates):
            return curve.rates
        self._notices |= dict.fromkeys(curve.notices)
        if self._options.benchmark and curve.rates["type"] == "rate_quotes":
            return curve.rates | {"currency": currency, "benchmark": self._options.benchmark}
        return curve.rates

    def fx_on(self, day: date) -> dict[str, float]:
        """The price in the reporting currency of each other currency that has one on the day."""
        pairs = self.fx_sheet.rates_on(day) if self.fx_sheet else {}
        checkpoint()
        return {currency: price for currency in self.foreign if (price := price_of(currency, self.reporting, pairs))}

    def past_markets(self, days: list[date]) -> list[Market]:
        """Each day's rates and exchange rates. A sheet gives none on a day that it lacks, or if it has no history."""
        rate_days, fx_days = (
            set(sheet.days) if sheet and len(sheet.days) > 1 else set() for sheet in (self.rate_file, self.fx_sheet)
        )
        markets = []
        for day in days:
            market = {
                "rates": self.rates_on(day) if day in rate_days else {},
                "fx": self.fx_on(day) if day in fx_days else {},
            }
            try:
                markets.append(validated(Market, market))
            except PricingError as error:
                (sheet, currency, *_), message = error.faults[0]
                raise type(error)(f"The {currency} rates of {day}: {message}", sheet) from None
        return markets

    def without_history(self) -> list[str]:
        """Which of the `interest` and `exchange` rates are given for one day only."""
        sheets = {"interest": self.rate_file, "exchange": self.fx_sheet}
        return [kind for kind, sheet in sheets.items() if sheet and len(sheet.days) < 2]

    def account(self) -> tuple[list[Reading], list[Notice]]:
        """How the files have been read so far, and the warnings."""
        accounts = [self.rate_file.account(), *([self.fx_sheet.account()] if self.fx_sheet else [])]
        notices = [notice for _, of_file in accounts for notice in of_file]
        return [reading for reading, _ in accounts], [*notices, *self._notices]
