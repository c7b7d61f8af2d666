"""Historical scenarios: each day's change of the spreads, the rates and the exchange rates, made again today."""

from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pricing_core.base.errors import InvalidInputError, LimitExceededError, PricingError
from pricing_core.base.limits import require_memory, spend
from pricing_core.base.models import Request
from pricing_core.base.notices import Notice
from pricing_core.base.pricer import pricer_of
from pricing_core.base.validation import validated
from pricing_core.dates.calendar import Calendar
from pricing_core.dates.tenors import split_tenor
from pricing_core.instruments.cds.standard import convert_cds
from pricing_core.isda.cds_quotes import CdsQuote
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates
from pricing_core.sheets.desk.gaps import Gaps, history_has_gaps
from pricing_core.sheets.desk.money import Money
from pricing_core.sheets.desk.quotes import Quoted, QuoteHistory
from pricing_core.sheets.options import ScenarioOptions

# A `rates` shock is parallel, so the zero rate of the most traded tenor stands for its curve.
_YEARS_OF_THE_RATE = 5.0
# A shock is held twice: as it is made here, and as the request's model.
_BYTES_A_SHOCK, _BYTES_A_MOVE, _WORK_A_SHOCK = 1_500, 50, 20
_FEWER_DAYS = "Give a shorter `window`, or send fewer names."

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
        self._currencies = {name: own for name, own in currencies.items() if not quotes.now[name].curve.has_defaulted}
        self._held = set(currencies.values())
        self._days = [*quotes.earlier_days[-(options.window or 0) :], quotes.today]
        if len(self._days) < 2:
            message = f"Scenarios need a history, and there are no quotes before {quotes.today}. Add earlier days."
            raise InvalidInputError(message, "quotes")
        # The levels as they were last seen.
        self._spreads: dict[str, dict[_Point, float]] = {}
        self._zero_rates: dict[str, float] = {}
        self._prices: dict[str, float] = {}
        self._points = {name: list(map(self._point, quotes.now[name].curve.quotes)) for name in self._currencies}
        self._rate_days, self._fx_days = set(money.rate_file.days), set(money.fx_sheet.days if money.fx_sheet else ())
        self._foreign = sorted(self._held - {money.reporting})
        self._curve_gaps = Gaps(self._currencies)
        self._rate_gaps = Gaps(map(_rates_of, sorted(self._held)))
        self._fx_gaps = Gaps(map(_price_of, self._foreign))
        self._shock_bytes = 0
        # The rates of the day that is being read, on which its upfronts become spreads.
        self._rates_on = lru_cache(maxsize=2)(money.rates_on)

    def scenarios(self) -> list[dict[str, Any]]:
        """Each is named by the day on which its change ended."""
        found = [
            {"name": str(day), "shocks": self._spread_shocks(day) + self._rate_shocks(day) + self._fx_shocks(day)}
            for day in self._days
        ]
        return found[1:]

    def _spread_shocks(self, day: date) -> list[Shock]:
        today = self._quotes.today
        curves = self._quotes.now if day == today else self._quotes.on(day, today)
        shocks, fully_quoted = [], set()
        for name in filter(self._points.__contains__, curves):
            before, after = self._spreads.get(name, {}), self._levels(name, curves[name], day)
            if moves := {point: self._move(before[point], after[point]) for point in after if point in before}:
                shocks.append(self._spread_shock(name, moves))
            if (moves or not before) and all(point in after for point in self._points[name]):
                fully_quoted.add(name)
            self._spreads[name] = after or before
        self._curve_gaps.record(day, fully_quoted)
        require_memory(self._shock_bytes)
        return shocks

    def _spread_shock(self, name: str, moves: dict[_Point, float]) -> Shock:
        """The shock that moves each of today's quotes of a curve as the nearest of `moves` did."""
        points = self._points[name]
        missing = sum(point not in moves for point in points)
        spend(_WORK_A_SHOCK + len(points) + missing * (1 + len(moves) / 2), _FEWER_DAYS)
        self._shock_bytes += _BYTES_A_SHOCK + _BYTES_A_MOVE * len(points)
        sizes = [moves[point if point in moves else _nearest(point, list(moves))] for point in points]
        return {"type": "spread", "curves": [name], "relative" if self._is_relative else "absolute": sizes}

    def _move(self, before: float, after: float) -> float:
        return after / before - 1 if self._is_relative else after - before

    def _point(self, quote: CdsQuote) -> _Point:
        if isinstance(quote.maturity, date):
            return _Point((quote.maturity - self._quotes.today).days / 365, quote.par_spread is not None)
        months, _ = split_tenor(quote.maturity) or (0, 0)
        return _Point(months / 12, quote.par_spread is not None)

    def _levels(self, name: str, quoted: Quoted, day: date) -> dict[_Point, float]:
        if quoted.curve.has_defaulted:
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
        currency = self._currencies[name]
        rates = self._rates_on(day) if day in self._rate_days else {}
        request = {
            "valuation_date": day,
            "rates": rates.get(currency) or self._rates_on(self._quotes.today)[currency],
            "recovery": recovery,
            "trade": {"maturity": quote.maturity, "coupon": quote.coupon, "notional": 1, "side": "buy"},
            "upfront": quote.upfront,
        }
        try:
            return pricer_of(convert_cds).run(request).quoted_spread
        except LimitExceededError:
            raise
        except PricingError:
            return None

    def _rate_shocks(self, day: date) -> list[Shock]:
        if len(self._rate_days) < 2:
            return []
        curves = self._rates_on(day) if day in self._rate_days else {}
        levels = {currency: _zero_rate(curves[currency], currency, day) for currency in curves}
        shocks = [
            {"type": "rates", "currencies": [currency], "absolute": levels[currency] - self._zero_rates[currency]}
            for currency in sorted(levels.keys() & self._held & self._zero_rates.keys())
        ]
        self._rate_gaps.record(day, set(map(_rates_of, levels)))
        self._zero_rates |= levels
        self._shock_bytes += _BYTES_A_SHOCK * len(shocks)
        return shocks

    def _fx_shocks(self, day: date) -> list[Shock]:
        if len(self._fx_days) < 2:
            return []
        levels = self._money.fx_on(day) if day in self._fx_days else {}
        shocks = [
            {"type": "fx", "currencies": [currency], "relative": levels[currency] / self._prices[currency] - 1}
            for currency in sorted(levels.keys() & self._foreign & self._prices.keys())
        ]
        self._fx_gaps.record(day, set(map(_price_of, levels)))
        self._prices |= levels
        self._shock_bytes += _BYTES_A_SHOCK * len(shocks)
        return shocks

    def notices(self) -> list[Notice]:
        return history_has_gaps(self._rate_gaps, self._fx_gaps, self._curve_gaps)


def _rates_of(currency: str) -> str:
    return f"the {currency} rates"


def _price_of(currency: str) -> str:
    return f"the price of {currency}"


def _nearest(point: _Point, others: list[_Point]) -> _Point:
    return min(others, key=lambda other: (abs(other.years - point.years), other))


def _zero_rate(rates: dict[str, Any], currency: str, day: date) -> float:
    try:
        spec = validated(_Discounting, {"rates": rates}).rates
        integral = build_rates(spec, Calendar(day)).integral(np.array([_YEARS_OF_THE_RATE]))
    except PricingError as error:
        raise type(error)(f"The {currency} rates of {day}: {error.faults[0].message}", "rates") from None
    return float(integral[0]) / _YEARS_OF_THE_RATE
