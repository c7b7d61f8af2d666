"""Interest rates: each currency's continuous zero rates at any tenors, and the quotes that they are built from."""

from dataclasses import replace
from itertools import chain
from math import floor
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.errors import InvalidInputError, NoSolutionError
from pricing_core.base.fields import InterestRate, NonEmpty, doc
from pricing_core.base.limits import current_limits, require_cells
from pricing_core.base.models import unchecked_copy
from pricing_core.curves.flat_forward import FlatForward
from pricing_core.curves.quoted_rates import RateTenor
from pricing_core.dates.tenors import years_in_tenor
from pricing_core.isda.marks import BASIS_POINT
from pricing_core.market.building import build_discount_curve
from pricing_core.market.built import BuiltMarket
from pricing_core.market.factors.base import FactorKind, Measure
from pricing_core.market.factors.shock import CurrencyShock
from pricing_core.market.history import FactorHistory, ObservedDays, PastLevels
from pricing_core.market.scenario import Scenario
from pricing_core.processes.base import QuotedRateCurve
from pricing_core.processes.factor import Factor
from pricing_core.processes.pillars import pillar_years
from pricing_core.tables.columns import Lists, objects

# Points of two days are the same if their times differ by less than this share of a year plus this share of the time.
_SAME_POINT = 0.02


class ZeroRate(FactorKind[list[Factor]]):
    """Its levels are the discount curves of the market's currencies."""

    pnl_part = "rates"

    def levels(self, market: BuiltMarket) -> list[Factor]:
        return [currency.rates for currency in market.currencies]

    def moved(self, market: BuiltMarket, levels: list[Factor]) -> BuiltMarket:
        currencies = [currency._replace(rates=rates) for currency, rates in zip(market.currencies, levels, strict=True)]
        return replace(market, currencies=currencies)

    def touched(self, market: BuiltMarket, levels: list[Factor]) -> Bools:
        has_moved = [rates is not currency.rates for currency, rates in zip(market.currencies, levels, strict=True)]
        return np.asarray(np.array([*has_moved, False])[market.currency_of])

    def bump(self, market: BuiltMarket, levels: list[Factor], curves: Bools, size: float, pillars: slice) -> None:
        for number in _currencies_of(market, curves):
            levels[number] = levels[number].bumped(size)

    def rewound(self, end: BuiltMarket, start: BuiltMarket) -> BuiltMarket:
        """Rates are the first step of an explain, so all else is already as at the start."""
        return start

    def history(self, days: ObservedDays) -> FactorHistory:
        """The zero rate moves at each of the curve's own points, and is interpolated between them as a curve is."""
        names = [_past_zero_rates(days, currency.code) for currency in days.market.currencies]
        points = [name.pillar_years for name in names]
        stops = np.cumsum([years.size for years in points], dtype=np.int64)

        def replay(rates: list[Factor], changes: Floats) -> None:
            for number, (years, shifts) in enumerate(zip(points, np.split(changes, stops[:-1]), strict=True)):
                if shifts.any():
                    shift = FlatForward(years[:-1], _forward_shifts(years, shifts))
                    rates[number] = replace(rates[number], curve=rates[number].curve.plus(shift))

        return FactorHistory("interest rates", names, False, replay)


class QuotedRate(ZeroRate):
    """The quotes of the currencies that have `rate_quotes` or `par_yields`. A bump builds the discount curve again."""

    def bump(self, market: BuiltMarket, levels: list[Factor], curves: Bools, size: float, pillars: slice) -> None:
        for number in _currencies_of(market, curves):
            code = market.currencies[number].code
            if not isinstance(curve := market.inputs.rates[code], QuotedRateCurve):
                continue
            quotes = list(curve.quotes)
            for place in curve.by_maturity(market.calendar)[pillars]:
                quotes[place] = unchecked_copy(quotes[place], rate=quotes[place].rate + size)
            try:
                levels[number] = build_discount_curve(code, unchecked_copy(curve, quotes=quotes), market.calendar)
            except NoSolutionError as error:
                message = f"This curve is too near its limits for risk. {error.faults[0].message}"
                raise NoSolutionError(message, *market.root, "rates", code) from None

    def pillars(self, market: BuiltMarket) -> Lists:
        by_code = rate_tenors(market)
        tenors = [by_code.get(currency.code, []) for currency in market.currencies]
        by_currency = Lists.of(objects(list(chain.from_iterable(tenors))), np.array(list(map(len, tenors)), np.int64))
        return by_currency.taken(market.currency_of)


ZERO_RATE, RATE_QUOTE = ZeroRate(), QuotedRate()
IR01 = Measure("ir01", ZERO_RATE, BASIS_POINT, step=1e-5)
IR01_BUCKETS = Measure("ir01_buckets", RATE_QUOTE, BASIS_POINT, step=1e-5, by="pillar", header="ir01")


class RatesShock(CurrencyShock):
    """Moves continuous zero rates, all alike or by tenor. Credit curves are rebuilt."""

    type: Literal["rates"] = Field("rates", description="The kind of shock.")
    absolute: InterestRate | NonEmpty[InterestRate] = doc(
        "Added: 0.01 is 100 bp. With `tenors`, a list of one for each."
    )
    tenors: Annotated[NonEmpty[RateTenor], Field(max_length=200)] | None = Field(
        None, description="Such as `2Y` and `10Y`. The shift is linear in time between them, and flat outside."
    )

    @model_validator(mode="after")
    def _has_a_size_a_tenor(self) -> Self:
        if self.tenors is None and isinstance(self.absolute, list):
            raise InvalidInputError("A list of shifts needs the `tenors` that they are at. Add them.", "tenors")
        if self.tenors and not (isinstance(self.absolute, list) and len(self.absolute) == len(self.tenors)):
            raise InvalidInputError(f"Give a list of {len(self.tenors)} shifts, one for each of `tenors`.", "absolute")
        years = [years_in_tenor(tenor) for tenor in self.tenors or ()]
        for place, length in enumerate(years):
            if length in years[:place]:
                raise InvalidInputError("This tenor is given twice. Remove one.", "tenors", place)
            if length > (longest := current_limits().years):
                raise InvalidInputError(f"The limit is {longest:g} years.", "tenors", place)
        return self

    def apply(self, scenario: Scenario) -> None:
        market, rates = scenario.market, scenario.levels(ZERO_RATE)
        for number in self.chosen_currencies(market):
            if isinstance(self.absolute, list):
                knots = pillar_years(market.inputs.rates[market.currencies[number].code], market.calendar)
                shift = _twist(
                    knots, {years_in_tenor(t): size for t, size in zip(self.tenors or (), self.absolute, strict=True)}
                )
                rates[number] = replace(rates[number], curve=rates[number].curve.plus(shift))
            else:
                rates[number] = rates[number].bumped(self.absolute)


def _twist(knots: Floats, shift_by_years: dict[float, float]) -> FlatForward:
    """The change in the forward rates that shifts the zero rate linearly between these years, and flat outside.

    The shift is exact at the `knots`, at the years and at each whole year up to the last. ln P is linear between.
    """
    years, shifts = np.array(sorted(shift_by_years.items())).T
    times = np.unique(np.concatenate((knots, years, np.arange(1, floor(years[-1]) + 1))))
    return FlatForward(times, np.append(_forward_shifts(times, np.interp(times, years, shifts)), shifts[-1]))


def _forward_shifts(times: Floats, zero_shifts: Floats) -> Floats:
    """The shift of the forward rate up to each of these ascending times that shifts the zero rates there so."""
    return np.diff(zero_shifts * times, prepend=0) / np.diff(times, prepend=0)


def _past_zero_rates(days: ObservedDays, code: str) -> PastLevels:
    """The zero rates at today's points, or if today's curve is flat, at those of the latest curve that has points."""
    today = days.market.calendar
    curves = {day: inputs.rates[code] for day, inputs in enumerate(days.markets) if code in inputs.rates}
    knots = {day: pillar_years(curve, today.on(days.days[day])) for day, curve in curves.items()}
    years = next((times for times in reversed(knots.values()) if times.size), np.ones(1))
    require_cells(len(days.markets) * years.size, "Send fewer days, or rates with fewer points.")
    levels = np.full((len(days.markets), years.size), np.nan)
    for day, curve in curves.items():
        levels[day] = days.rates_on(day, code).integral(years) / years
        if knots[day].size:
            # Away from a day's own points its rate is only interpolated. A dated point may stay put, or roll.
            points = np.union1d(
                knots[day], knots[day] if isinstance(curve, QuotedRateCurve) else pillar_years(curve, today)
            )
            nearest = points[np.searchsorted((points[1:] + points[:-1]) / 2, years)]
            levels[day, np.abs(nearest - years) > _SAME_POINT * (1 + years)] = np.nan
    return PastLevels(f"the {code} rates", levels, years, np.arange(years.size))


def rate_tenors(market: BuiltMarket) -> dict[str, list[str]]:
    """By currency with `rate_quotes` or `par_yields`, their tenors in ascending order."""
    return {
        code: [curve.quotes[place].tenor.upper() for place in curve.by_maturity(market.calendar)]
        for code, *_ in market.currencies
        if isinstance(curve := market.inputs.rates.get(code), QuotedRateCurve)
    }


def _currencies_of(market: BuiltMarket, curves: Bools) -> list[int]:
    return [number for number in np.unique(market.currency_of[curves]).tolist() if number >= 0]
