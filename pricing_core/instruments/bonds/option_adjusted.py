"""Bonds' prices at an option-adjusted spread (OAS), which is added to the short rate in every state."""

from collections.abc import Callable
from functools import cached_property, partial
from math import inf, isfinite, log, nan
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Floats
from pricing_core.base.limits import checkpoint, require_work
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.instruments.bonds.exercise import by_day, has_live_options
from pricing_core.instruments.bonds.hull_white_lattice import Lattice, dirty_price, node_counts, node_spacing
from pricing_core.instruments.bonds.lattice_steps import lattice_steps
from pricing_core.instruments.bonds.rate_model import HullWhite, RateModel
from pricing_core.instruments.bonds.schedules import Schedules
from pricing_core.instruments.bonds.spreads import Discounted
from pricing_core.instruments.bonds.terms import Bond, has_rate_limits, maturity_date
from pricing_core.instruments.bonds.workouts import LogDiscounts

# Durations are central differences over this move of the rates, or of the spread.
BUMP = 0.001
_LOWEST_SPREAD, _HIGHEST_SPREAD = -5.0, 1_000.0
_SECANT_STEPS, _LOG_PRICE_TOLERANCE, _SMALL_GAP = 100, 1e-11, 1e-7
# If the longest zero-coupon bond's price differs by more than this share from node to node, the lattice is coarse.
_LARGEST_PRICE_STEP = 0.08
# So it is with a much smaller one, if a second call or put date lies within this many days of settlement.
_FEWEST_STEPS = 14
# The work of one price, for each step and for each node of each step; and the prices that a bond's measures take.
_WORK_A_STEP, _WORK_A_NODE, _PRICES_A_BOND = 0.015, 0.00015, 7


class OptionAdjusted(NamedTuple):
    """By bond. NaN stands for a measure that has no solution, and for the option value of a bond without options."""

    oas: Floats
    option_value: Floats
    effective_duration: Floats
    spread_duration: Floats


class OasPricer:
    """Bonds with calls, puts, floors or caps go on the lattice. The others are worth their discounted flows."""

    def __init__(self, schedules: Schedules, flows: CashFlows, log_discounts: LogDiscounts, model: RateModel):
        self._schedules, self._flows, self._log_discounts, self._model = schedules, flows, log_discounts, model
        self._at_flows = log_discounts(schedules.settlements[schedules.owners], schedules.periods["end"])
        self.has_options = np.array(list(map(has_live_options, schedules.bonds, schedules.settlements.tolist())))
        self._has_limits = np.array(list(map(has_rate_limits, schedules.bonds)))
        self._floats = flows.totals(schedules.periods["is_floating"].astype(float)) > 0
        self._on_lattice = np.flatnonzero(self.has_options | self._has_limits).tolist()
        self._days = np.rint(flows.maturities * DAYS_A_YEAR).astype(np.int64).tolist()
        work = _PRICES_A_BOND * sum(_lattice_work(self._hull_white, self._days[bond]) for bond in self._on_lattice)
        require_work(work, "Send fewer bonds with calls, puts, floors or caps.", "bonds")

    @cached_property
    def _hull_white(self) -> HullWhite:
        return HullWhite.of(self._model, max(self._days[bond] for bond in self._on_lattice))

    @property
    def is_coarse(self) -> Bools:
        """By bond, whether the lattice is too coarse to be sure of its accuracy."""
        is_coarse = np.zeros(len(self._days), bool)
        for bond in self._on_lattice:
            terms, settlement = self._schedules.bonds[bond], self._schedules.settlements[bond]
            is_coarse[bond] = is_lattice_coarse(self._hull_white, terms, settlement)
        return is_coarse

    def log_prices(self, spreads: Floats) -> Floats:
        """The logs of the dirty prices per unit of face; NaN where the spread is."""
        log_prices = self._without_options(0.0).log_values(spreads)
        for bond in self._on_lattice:
            if not np.isnan(spreads[bond]):
                log_prices[bond] = np.log(self._pricer(bond)(spreads[bond]))
        return log_prices

    def measures(self, log_prices: Floats, known_spreads: Floats, guesses: Floats) -> OptionAdjusted:
        """The measures at these prices. `known_spreads` are NaN where the OAS is to be solved for, from a guess."""
        straight, prices = self._without_options(0.0), np.exp(log_prices)
        spreads = np.where(np.isnan(known_spreads), straight.implied_spreads(log_prices, guesses), known_spreads)
        # Dirty prices after a fall and after a rise.
        by_spread = np.exp([straight.log_values(spreads + move) for move in (-BUMP, BUMP)])
        by_rates = by_spread.copy()
        if self._floats.any():
            by_rates = np.exp([self._without_options(move).log_values(spreads) for move in (-BUMP, BUMP)])
        durations = (by_spread[0] - by_spread[1]) / (2 * BUMP * prices)
        with_limits = np.full(prices.size, np.nan)
        for bond in self._on_lattice:
            pricer = self._pricer(bond)
            if np.isnan(known_spreads[bond]):
                spreads[bond] = implied_spread(pricer, prices[bond], guesses[bond], durations[bond])
            spread = float(spreads[bond])
            by_rates[:, bond] = by_spread[:, bond] = [pricer(spread + move) for move in (-BUMP, BUMP)]
            if self._floats[bond]:
                by_rates[:, bond] = [self._pricer(bond, move)(spread) for move in (-BUMP, BUMP)]
            if self._has_limits[bond] and self.has_options[bond]:
                with_limits[bond] = self._pricer(bond, with_options=False)(spread)
        option_values = np.full(prices.size, np.nan)
        if self.has_options.any():
            option_free = np.where(self._has_limits, with_limits, np.exp(straight.log_values(spreads)))
            option_values[self.has_options] = (option_free - prices)[self.has_options]
        effective, in_spread = ((down - up) / (2 * BUMP * prices) for down, up in (by_rates, by_spread))
        return OptionAdjusted(spreads, option_values, effective, in_spread)

    @cached_property
    def _moved_flows(self) -> dict[float, CashFlows]:
        """The flows by the move of all zero rates, which floating coupons follow."""
        times = self._flows.times
        moved = {move: self._schedules.cash_flows(self._at_flows - move * times) for move in (-BUMP, BUMP)}
        return moved | {0.0: self._flows}

    def _flows_after(self, rate_move: float) -> CashFlows:
        return self._moved_flows[rate_move] if rate_move else self._flows

    def _without_options(self, rate_move: float) -> Discounted:
        flows = self._flows_after(rate_move)
        return Discounted(flows.offsets, flows.amounts, flows.times, self._at_flows - rate_move * flows.times)

    def _pricer(self, bond: int, rate_move: float = 0.0, *, with_options: bool = True) -> Callable[[float], float]:
        """Gives the bond's dirty price at any spread."""
        checkpoint()
        steps = lattice_steps(self._schedules, self._flows_after(rate_move), bond)
        if not with_options:
            steps["call"], steps["put"] = np.inf, -np.inf
        settlement, days = self._schedules.settlements[bond : bond + 1], np.arange(self._days[bond] + 1)
        log_discounts = self._log_discounts(settlement, settlement + days) - rate_move / DAYS_A_YEAR * days
        return partial(dirty_price, Lattice(self._hull_white, steps, 1, log_discounts, np.zeros(steps.size), 0.0))


def needs_lattice(bond: Bond, settlement: int) -> bool:
    return has_rate_limits(bond) or has_live_options(bond, settlement)


def _lattice_work(model: HullWhite, days: int) -> float:
    """The units of work for one price of a bond with so many days to run, at a step a day."""
    return days * (_WORK_A_STEP + _WORK_A_NODE * sum(node_counts(model, 1, days)))


def is_lattice_coarse(model: HullWhite, bond: Bond, settlement: int) -> bool:
    """Whether even a step a day may miss this bond's price by more than 0.002 on 100."""
    dates = {*by_day(bond, bond.calls), *by_day(bond, bond.puts)}
    has_close_dates = sum(0 < day - settlement <= _FEWEST_STEPS for day in dates) > 1
    price_step = node_spacing(model, 1) * model.sensitivities[maturity_date(bond).toordinal() - settlement]
    return bool(price_step > (_LARGEST_PRICE_STEP / 20 if has_close_dates else _LARGEST_PRICE_STEP))


def implied_spread(price_at: Callable[[float], float], price: float, spread: float, duration: float) -> float:
    """The spread that gives a price, or NaN: by secants on the log price, which fall back on halving a bracket."""
    low, high, before = _LOWEST_SPREAD, _HIGHEST_SPREAD, (nan, nan)
    for _ in range(_SECANT_STEPS):
        checkpoint()
        spread = spread if low < spread < high else (low + high) / 2
        value = price_at(spread)
        gap = log(value / price) if value > 0 else -inf if value <= 0 else inf
        if abs(gap) < _LOG_PRICE_TOLERANCE:
            return spread
        low, high = (spread, high) if gap > 0 else (low, spread)
        if isfinite(secant := np.divide(before[1] - gap, spread - before[0])) and secant > 0:
            duration = secant
        # The error of a secant step is about the product of the last two errors, so the last needs no check.
        if abs(gap) < _SMALL_GAP and abs(gap * before[1]) < _LOG_PRICE_TOLERANCE / 10:
            return spread + gap / duration
        before, spread = (spread, gap), spread + gap / duration
    return nan
