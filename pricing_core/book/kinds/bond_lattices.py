"""A book's bonds with calls, puts, floors or caps, on the lattice of their currency's rate model."""

from collections.abc import Callable
from functools import cache, lru_cache, partial

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.limits import checkpoint
from pricing_core.book.kinds.bond_schedules import BondSchedules
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.instruments.bonds.hull_white_lattice import Lattice, dirty_price
from pricing_core.instruments.bonds.rate_model import NO_VOLATILITY, HullWhite
from pricing_core.instruments.bonds.risky_prices import RiskyBonds, log_discounts_at
from pricing_core.market.built import BuiltMarket

# With steps of so many days, a change in price is within 1% or 0.005 points of that with a step a day.
_DAYS_A_QUICK_STEP = 4
# Beyond this κ, x would drift past several nodes in such a step.
_FASTEST_REVERSION = 2

# Each scenario asks for the same few.
hull_white = lru_cache(maxsize=8)(HullWhite.of)


class Lattices:
    """Some positions on one market. `risky` has their flows and curves, and a position is its place there."""

    def __init__(self, market: BuiltMarket, schedules: BondSchedules, risky: RiskyBonds, curves: Ints):
        self._market, self._day, self._risky = market, schedules.on(market.calendar.today), risky
        self._currencies = market.currency_of[curves].tolist()
        self.places: list[int] = np.flatnonzero(self._day.needs_lattice[risky.bonds]).tolist()
        last_times = risky.flows.times[risky.flows.offsets[risky.bonds[self.places] + 1] - 1]
        self._days = round(last_times.max(initial=0) * DAYS_A_YEAR)
        self._in_currency = cache(self._model_and_curve)

    def _model_and_curve(self, currency: int) -> tuple[HullWhite, Floats]:
        code, rates, *_ = self._market.currencies[currency]
        model = hull_white(self._market.inputs.rate_models.get(code, NO_VOLATILITY), self._days)
        return model, -rates.integral(np.arange(self._days + 1) / DAYS_A_YEAR)

    def model_of(self, place: int) -> HullWhite:
        return self._in_currency(self._currencies[place])[0]

    def pricer(self, place: int, *, is_exact: bool) -> Callable[[float], float]:
        """Gives the position's dirty price at any spread: with a step a day, or roughly and many times as fast."""
        checkpoint()
        risky, (model, log_discounts) = self._risky, self._in_currency(self._currencies[place])
        days_a_step = 1 if is_exact or model.kappa > _FASTEST_REVERSION else _DAYS_A_QUICK_STEP
        steps = self._day.lattice_steps(int(risky.bonds[place]), risky.flows, days_a_step)
        log_survivals = log_discounts_at(risky.hazards, place, steps["day"] / DAYS_A_YEAR)
        recovery = float(risky.recoveries[place]) if log_survivals[-1] else 0.0
        return partial(dirty_price, Lattice(model, steps, days_a_step, log_discounts, log_survivals, recovery))
