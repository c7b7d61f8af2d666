"""The interest rates and the exchange rates of a desk's currencies, on any day."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import spend
from pricing_core.base.notices import Notice
from pricing_core.book.readings import Reading
from pricing_core.sheets.formats.grid import SMALLER
from pricing_core.sheets.fx.pairs import price_of
from pricing_core.sheets.fx.sheet import FxSheet
from pricing_core.sheets.options import DeskOptions
from pricing_core.sheets.rates.curve import RateFile
from pricing_core.sheets.rates.json_file import JsonRates


class Money:
    def __init__(
        self, rates: RateFile, fx: FxSheet | None, options: DeskOptions, currencies: Iterable[str], today: date
    ):
        self.rate_file, self.fx_sheet, self._options = rates, fx, options
        self.currencies = sorted(currencies)
        self.reporting = options.reporting_currency or self.currencies[0]
        self.foreign = [currency for currency in self.currencies if currency != self.reporting]
        # Each is held once, however many days repeat it.
        self._notices: dict[Notice, None] = {}
        # That of rates which state none.
        self._assumed = options.currency or (self.currencies[0] if len(self.currencies) == 1 else None)
        if not (self._assumed or rates.currencies_on(today)):
            message = f"The trades are in {', '.join(self.currencies[:10])}, and the rates state no currency."
            raise InvalidInputError(f"{message} Add a Ccy column.", "rates")

    def rates_on(self, day: date) -> dict[str, dict[str, Any]]:
        """Of those currencies that have some."""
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
        """Of those currencies that have a price in the reporting one."""
        pairs = self.fx_sheet.rates_on(day) if self.fx_sheet else {}
        spend(len(self.foreign) * (1 + 2 * len(pairs)), SMALLER)
        return {currency: price for currency in self.foreign if (price := price_of(currency, self.reporting, pairs))}

    def account(self) -> tuple[list[Reading], list[Notice]]:
        accounts = [self.rate_file.account(), *([self.fx_sheet.account()] if self.fx_sheet else [])]
        return [reading for reading, _ in accounts], [one for _, own in accounts for one in own] + list(self._notices)
