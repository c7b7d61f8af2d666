"""From one quote of each bond to its price, and from that to its yields, spreads and risk."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats, Ints
from pricing_core.curves.flat_forward import Discounting
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.instruments.bonds.exercise import by_day
from pricing_core.instruments.bonds.option_adjusted import OasPricer
from pricing_core.instruments.bonds.rate_model import NO_VOLATILITY, RateModel
from pricing_core.instruments.bonds.schedules import Schedules
from pricing_core.instruments.bonds.spreads import DISCOUNT_MARGIN, Compounding, Discounted
from pricing_core.instruments.bonds.workouts import (
    LogDiscounts,
    WorkoutPayments,
    Workouts,
    all_workouts,
    maturities_of,
)

# Gives a curve's quoted rate at times in years.
QuotedRates = Callable[[Floats], Floats]
_EQUAL_YIELDS, _BASIS_POINT = 1e-12, 1e-4


def daily_log_discounts(discounting: Discounting, today: int, last_day: int) -> LogDiscounts:
    """Bonds share few days, so the curve is read once on each."""
    by_day = -discounting.integral(np.arange(last_day + 1 - today) / DAYS_A_YEAR)

    def log_discounts(settlements: Ints, days: Ints) -> Floats:
        return np.asarray(by_day[days - today] - by_day[settlements - today])

    return log_discounts


class BondMarket(NamedTuple):
    """What all the bonds of a request are measured against."""

    log_discounts: LogDiscounts
    compounding: Compounding = "continuous"
    rate_model: RateModel = NO_VOLATILITY
    swap_rates: QuotedRates | None = None
    government_rates: QuotedRates | None = None


class Measure(NamedTuple):
    """A value for each bond, and the bonds to which it applies. A value that is not finite has no solution."""

    values: Floats
    applies: Bools | bool = True


class BondMeasures:
    """Bonds on one market. Prices are dirty, per unit of the face outstanding, and are passed as their logarithms."""

    def __init__(self, schedules: Schedules, market: BondMarket):
        self.schedules, self._market = schedules, market
        self.log_discounts = market.log_discounts(schedules.settlements[schedules.owners], schedules.periods["end"])
        self.flows = schedules.cash_flows(self.log_discounts)
        self.faces = np.array([bond.face for bond in schedules.bonds])
        self.is_floater = schedules.periods["is_floating"][schedules.running]
        self.workouts = all_workouts(schedules)
        self.workout_offsets = self.workouts.bonds.searchsorted(np.arange(self.faces.size + 1))
        self._to_maturity = self._payments(maturities_of(schedules))
        self._has_calls = self.workouts.bonds.size > self.faces.size
        self._to_workouts = self._payments(self.workouts) if self._has_calls else self._to_maturity
        self._under_z_spread = self._to_maturity.under_z_spread(market.log_discounts, market.compounding)

    @cached_property
    def oas_pricer(self) -> OasPricer:
        return OasPricer(self.schedules, self.flows, self._market.log_discounts, self._market.rate_model)

    def _payments(self, workouts: Workouts) -> WorkoutPayments:
        return WorkoutPayments(self.schedules, self.flows, workouts)

    def log_prices(self, quotes: Mapping[str, Floats]) -> Floats:
        """The price that each bond's quote gives. `quotes` are by field, and NaN for the bonds that have another."""
        log_prices_at: dict[str, Callable[[Floats], Floats]] = {
            "clean_price": lambda prices: np.log(prices / self.faces + self.flows.accrued),
            "yield_to_maturity": self._to_maturity.yield_basis.log_prices,
            "yield_to_worst": self._log_prices_at_worst,
            "z_spread": self._under_z_spread.log_values,
            "discount_margin": lambda margins: self._under_discount_margin().log_values(margins),
            "oas": self.oas_pricer.log_prices,
        }
        log_prices = np.full(self.faces.size, np.nan)
        for field, values in quotes.items():
            if not np.isnan(values).all():
                log_prices = np.where(np.isnan(values), log_prices, log_prices_at[field](values))
        return log_prices

    def _log_prices_at_worst(self, yields: Floats) -> Floats:
        """A price falls as its yield rises, so the worst workout is the one with the lowest price at that yield."""
        log_prices = self._to_workouts.yield_basis.log_prices(yields[self.workouts.bonds])
        return np.asarray(np.fmin.reduceat(log_prices, self.workout_offsets[:-1]))

    def _under_discount_margin(self) -> Discounted:
        lengths = self.schedules.periods["length"].copy()
        lengths[self.schedules.running] -= self.schedules.elapsed
        return Discounted(self.flows.offsets, self.flows.amounts, lengths, self.log_discounts, DISCOUNT_MARGIN)

    def at(self, log_prices: Floats, quoted_oas: Floats) -> tuple[dict[str, Measure], Floats]:
        """The measures by their names in the reply and in its units, and the yield to each workout."""
        measures, workout_yields = self.on_fixed_flows(log_prices)
        adjusted = self.oas_pricer.measures(log_prices, quoted_oas, guesses=measures["z_spread_to_worst"].values)
        measures |= {
            "oas": Measure(adjusted.oas),
            "option_value": Measure(self.faces * adjusted.option_value, self.oas_pricer.has_options),
            "effective_duration": Measure(adjusted.effective_duration),
            "spread_duration": Measure(adjusted.spread_duration),
        }
        return measures, workout_yields

    def on_fixed_flows(self, log_prices: Floats) -> tuple[dict[str, Measure], Floats]:
        """The measures that need no model of rates, by their names in the reply, and the yield to each workout."""
        flows, faces, market = self.flows, self.faces, self._market
        dirty_prices = faces * np.exp(log_prices)
        yields = self._to_workouts.yield_basis.yields(log_prices[self.workouts.bonds])
        worst = self._worst_of(yields.rates)
        workout, to_worst, duration = self.workouts.taken(worst), yields.rates[worst], yields.modified_durations[worst]
        z_spreads = z_spreads_to_worst = self._under_z_spread.implied_spreads(log_prices)
        if self._has_calls:
            under_z_spread = self._payments(workout).under_z_spread(market.log_discounts, market.compounding)
            z_spreads_to_worst = under_z_spread.implied_spreads(log_prices)
        measures = {
            "clean_price": Measure(dirty_prices - faces * flows.accrued),
            "dirty_price": Measure(dirty_prices),
            "accrued": Measure(faces * flows.accrued),
            "factor": Measure(self.schedules.factors),
            "yield_to_maturity": Measure(yields.rates[self.workout_offsets[1:] - 1]),
            "yield_to_worst": Measure(to_worst),
            "workout_date": Measure(workout.days.astype(float)),
            "workout_price": Measure(faces * workout.prices),
            "modified_duration": Measure(duration),
            "convexity": Measure(yields.convexities[worst]),
            "dv01": Measure(dirty_prices * duration * _BASIS_POINT),
            "average_life": Measure(flows.totals(flows.principal * flows.times) / flows.totals(flows.principal)),
            "z_spread": Measure(z_spreads),
            "z_spread_to_worst": Measure(z_spreads_to_worst),
        }
        for name, quoted_rates in (("i_spread", market.swap_rates), ("g_spread", market.government_rates)):
            if quoted_rates:
                measures[name] = Measure(to_worst - quoted_rates(self._years_to(workout)))
        if self.is_floater.any():
            margins = self._under_discount_margin().implied_spreads(log_prices)
            measures["discount_margin"] = Measure(margins, self.is_floater)
        if market.government_rates:
            measures["make_whole_price"] = self._make_whole_prices(market.government_rates)
        return measures, yields.rates

    def _worst_of(self, yields: Floats) -> Ints:
        """By bond, the workout with the lowest yield; of equal ones, the latest. Without any yield it is maturity."""
        firsts, bonds = self.workout_offsets[:-1], self.workouts.bonds
        lowest = np.fmin.reduceat(yields, firsts)[bonds]
        is_worst = (yields <= lowest + _EQUAL_YIELDS) | np.isnan(lowest)
        return np.asarray(np.maximum.reduceat(np.where(is_worst, np.arange(yields.size), 0), firsts))

    def _years_to(self, workouts: Workouts) -> Floats:
        return np.asarray((workouts.days - self.schedules.settlements[workouts.bonds]) / DAYS_A_YEAR)

    def _make_whole_prices(self, government_rates: QuotedRates) -> Measure:
        """The flows to the first call or to maturity, at the government's rate plus the spread; at least par."""
        ends, spreads = maturities_of(self.schedules), np.full(self.faces.size, np.nan)
        for number, bond in enumerate(self.schedules.bonds):
            if bond.make_whole_spread is not None:
                day, price = next(iter(by_day(bond, bond.calls).items()), (ends.days[number], 1.0))
                if day > self.schedules.settlements[number]:
                    ends.days[number], ends.prices[number], spreads[number] = day, price, bond.make_whole_spread
        if np.isnan(spreads).all():
            return Measure(spreads, applies=False)
        log_prices = self._payments(ends).yield_basis.log_prices(government_rates(self._years_to(ends)) + spreads)
        return Measure(self.faces * np.maximum(np.exp(log_prices) - self.flows.accrued, 1), ~np.isnan(spreads))
