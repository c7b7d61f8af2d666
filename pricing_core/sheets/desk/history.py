"""Historical scenarios: each day's change of the spreads, the rates and the exchange rates, made again today."""

from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.errors import InvalidInputError, LimitExceededError, PricingError
from pricing_core.base.models import Request
from pricing_core.base.notices import Notice
from pricing_core.base.validation import validated
from pricing_core.dates.calendar import Calendar
from pricing_core.dates.tenors import split_tenor
from pricing_core.instruments.cds.standard import convert_cds
from pricing_core.isda.cds_quotes import CdsQuote
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates
from pricing_core.sheets.desk.money import Money
from pricing_core.sheets.desk.quotes import Quoted, QuoteHistory
from pricing_core.sheets.options import ScenarioOptions

# A `rates` shock is parallel, so the zero rate of the most traded tenor stands for its curve.
_YEARS_OF_THE_RATE = 5.0

Shock = dict[str, Any]


class _Point(NamedTuple):
    """What makes the quotes of two days the same quote."""

    years: float
    is_par: bool


class _Discounting(Request):
    rates: Rates


class History:
    """`currencies` has that of each curve that is to move."""

    def __init__(self, quotes: QuoteHistory, money: Money, currencies: dict[str, str], options: ScenarioOptions):
        self._quotes, self._money, self._is_relative = quotes, money, options.spread_changes == "relative"
        self._currencies = {name: own for name, own in currencies.items() if not quotes.now[name].has_defaulted}
        self._held = set(currencies.values())
        self._days = [*quotes.earlier_days[-(options.window or 0) :], quotes.today]
        if len(self._days) < 2:
            message = f"Scenarios need a history, and there are no quotes before {quotes.today}. Add earlier days."
            raise InvalidInputError(message, "quotes")
        # The levels as they were last seen, and the days on which each was missing.
        self._spreads: dict[str, dict[_Point, float]] = {}
        self._zero_rates: dict[str, float] = {}
        self._prices: dict[str, float] = {}
        self._gaps: dict[str, list[date]] = defaultdict(list)

    def scenarios(self) -> list[dict[str, Any]]:
        """Each is named by the day on which its change ended."""
        found = [
            {"name": str(day), "shocks": self._spread_shocks(day) + self._rate_shocks(day) + self._fx_shocks(day)}
            for day in self._days
        ]
        return found[1:]

    def _spread_shocks(self, day: date) -> list[Shock]:
        today, now = self._quotes.today, self._quotes.now
        curves, shocks = now if day == today else self._quotes.on(day, today), []
        for name in self._currencies:
            points = [self._point(quote) for quote in now[name].curve.quotes]
            before, after = self._spreads.get(name, {}), self._levels(name, curves.get(name), day)
            if not after.keys() >= set(points):
                self._gaps[name].append(day)
            if moves := {p: self._move(before[p], after[p]) for p in after if p in before}:
                own = [moves[point if point in moves else _nearest(point, list(moves))] for point in points]
                shocks.append(
                    {"type": "spread", "curves": [name], "relative" if self._is_relative else "absolute": own}
                )
            elif before and after and self._gaps[name][-1:] != [day]:
                self._gaps[name].append(day)
            self._spreads[name] = after or before
        return shocks

    def _move(self, before: float, after: float) -> float:
        return after / before - 1 if self._is_relative else after - before

    def _point(self, quote: CdsQuote) -> _Point:
        if isinstance(quote.maturity, date):
            return _Point((quote.maturity - self._quotes.today).days / 365, quote.par_spread is not None)
        months, _ = split_tenor(quote.maturity) or (0, 0)
        return _Point(months / 12, quote.par_spread is not None)

    def _levels(self, name: str, quoted: Quoted | None, day: date) -> dict[_Point, float]:
        if quoted is None or quoted.has_defaulted:
            return {}
        levels = {}
        for quote in quoted.curve.quotes:
            spread = quote.quoted_spread if quote.par_spread is None else quote.par_spread
            if spread is None:
                spread = self._quoted_spread(name, quote, quoted.curve.recovery, day)
            # A spread of 0 has no ratio to another.
            if spread is not None and (spread or not self._is_relative):
                levels[self._point(quote)] = spread
        return levels

    def _quoted_spread(self, name: str, quote: CdsQuote, recovery: float, day: date) -> float | None:
        """Of an upfront, on its day's rates or failing those on today's; None if no spread gives it."""
        currency, money = self._currencies[name], self._money
        rates = money.rates_on(day) if day in money.rate_file.days else {}
        request = {
            "valuation_date": day,
            "rates": rates.get(currency) or money.rates_on(self._quotes.today)[currency],
            "recovery": recovery,
            "trade": {"maturity": quote.maturity, "coupon": quote.coupon, "notional": 1, "side": "buy"},
            "upfront": quote.upfront,
        }
        try:
            return convert_cds.run(request).quoted_spread
        except LimitExceededError:
            raise
        except PricingError:
            return None

    def _rate_shocks(self, day: date) -> list[Shock]:
        if len(days := self._money.rate_file.days) < 2:
            return []
        curves = self._money.rates_on(day) if day in days else {}
        levels = {currency: _zero_rate(curves[currency], currency, day) for currency in curves}
        shocks: list[Shock] = []
        for currency in sorted(self._held):
            if currency not in levels:
                self._gaps[f"the {currency} rates"].append(day)
            elif currency in self._zero_rates:
                change = levels[currency] - self._zero_rates[currency]
                shocks.append({"type": "rates", "currencies": [currency], "absolute": change})
        self._zero_rates |= levels
        return shocks

    def _fx_shocks(self, day: date) -> list[Shock]:
        if len(days := self._money.fx_sheet.days if self._money.fx_sheet else []) < 2:
            return []
        levels = self._money.fx_on(day) if day in days else {}
        shocks: list[Shock] = []
        for currency in sorted(self._held - {self._money.reporting}):
            if currency not in levels:
                self._gaps[f"the price of {currency}"].append(day)
            elif currency in self._prices:
                change = levels[currency] / self._prices[currency] - 1
                shocks.append({"type": "fx", "currencies": [currency], "relative": change})
        self._prices |= levels
        return shocks

    def notices(self) -> list[Notice]:
        if not (gaps := {name: days for name, days in self._gaps.items() if days}):
            return []
        listed = [
            f"{name} on {days[0]}" + (f" and {len(days) - 1} more days" if days[1:] else "")
            for name, days in gaps.items()
        ]
        more = f"; and {len(listed) - 10:,} others" if listed[10:] else ""
        message = (
            f"The history lacks quotes: {'; '.join(listed[:10])}{more}. A missing tenor moves as the nearest one does. "
            "What is missing altogether stands still until it is quoted again, so the risk may be understated."
        )
        return [Notice(code="history_has_gaps", message=message)]


def _nearest(point: _Point, others: list[_Point]) -> _Point:
    return min(others, key=lambda other: (abs(other.years - point.years), other))


def _zero_rate(rates: dict[str, Any], currency: str, day: date) -> float:
    try:
        spec = validated(_Discounting, {"rates": rates}).rates
        integral = build_rates(spec, Calendar(day)).integral(np.array([_YEARS_OF_THE_RATE]))
    except PricingError as error:
        raise type(error)(f"The {currency} rates of {day}: {error.faults[0].message}", "rates") from None
    return float(integral[0]) / _YEARS_OF_THE_RATE
