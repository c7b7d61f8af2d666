"""Yields and spreads: the one number that, added to a way of discounting, makes payments worth a price.

Values are kept as logarithms, so that a spread stays exact where a price is too small for a float.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.fields import doc
from pricing_core.base.limits import checkpoint
from pricing_core.instruments.bonds.cash_flows import owners_of
from pricing_core.numerics.kernels import kernel
from pricing_core.numerics.running_sums import running_sums

Compounding = Literal["continuous", "bond"]
SpreadCompounding = Annotated[
    Compounding, doc("How a z-spread compounds. With `bond` it does so as the bond's yield does, like Bloomberg's.")
]
_NEWTON_STEPS, _TOLERANCE = 200, 4e-15


@dataclass(frozen=True)
class Discounted(ABC):
    """Lists of payments under a spread. List i starts at `offsets[i]`, and has one spread and one value."""

    offsets: Ints
    amounts: Floats

    @abstractmethod
    def discounts(self, spreads: Floats) -> tuple[Floats, Floats]:
        """Each payment's log discount factor, and how fast that falls with its list's spread."""

    @property
    def lowest_spreads(self) -> Floats | float:
        """At and below these, a discount factor is infinite."""
        return -np.inf

    @cached_property
    def _owners(self) -> Ints:
        return owners_of(self.offsets)

    def log_values(self, spreads: Floats) -> Floats:
        log_values = _moments(self.offsets, self.amounts, *self.discounts(spreads))[0]
        return np.where(spreads <= self.lowest_spreads, np.inf, log_values)

    def implied_spreads(self, log_prices: Floats, guesses: Floats | None = None) -> Floats:
        """The spreads that give these prices, or NaN.

        A log value is convex and falling in the spread, so Newton's method converges from any start. With negative
        coupons a step can reach a value below zero, and is then halved.
        """
        spreads = np.zeros(log_prices.size) if guesses is None else np.where(np.isfinite(guesses), guesses, 0)
        lowest, tolerance = self.lowest_spreads, _TOLERANCE * (1 + np.abs(log_prices))
        is_open, is_solved, steps = np.isfinite(log_prices), np.zeros(spreads.size, bool), np.full(spreads.size, np.nan)
        for _ in range(_NEWTON_STEPS):
            checkpoint()
            log_values, durations, _ = _moments(self.offsets, self.amounts, *self.discounts(spreads))
            gaps = log_values - log_prices
            if (has_overshot := np.isnan(gaps) & is_open).any():
                spreads = np.where(has_overshot, spreads - steps, spreads)
            steps = np.where(has_overshot, steps / 2, np.maximum(gaps / durations, (lowest - spreads) / 2))
            spreads = np.where(is_open, spreads + steps, spreads)
            # The error that a step leaves is about its square.
            is_solved |= is_open & (gaps**2 <= tolerance) & (steps**2 <= _TOLERANCE * (1 + spreads**2))
            is_open &= ~is_solved & np.isfinite(spreads)
            if not is_open.any():
                break
        return np.where(is_solved, spreads, np.nan)


@dataclass(frozen=True)
class ContinuousSpread(Discounted):
    """The z-spread z discounts by F(t) exp(-z t)."""

    times: Floats
    log_discounts: Floats | float

    def discounts(self, spreads: Floats) -> tuple[Floats, Floats]:
        return self.log_discounts - spreads[self._owners] * self.times, self.times


@dataclass(frozen=True)
class CompoundedSpread(Discounted):
    """The z-spread z is added to zero rates that compound every p years: it discounts by (F^(-p/t) + z p)^(-t/p)."""

    times: Floats
    log_discounts: Floats
    # By list.
    periods: Floats

    @cached_property
    def _zero_rates(self) -> Floats:
        periods = self.periods[self._owners]
        return np.asarray(np.expm1(-self.log_discounts * periods / self.times) / periods)

    @property
    def lowest_spreads(self) -> Floats:
        return np.asarray(-1 / self.periods - np.minimum.reduceat(self._zero_rates, self.offsets[:-1]))

    def discounts(self, spreads: Floats) -> tuple[Floats, Floats]:
        periods = self.periods[self._owners]
        growth = (self._zero_rates + spreads[self._owners]) * periods
        return -np.log1p(growth) * self.times / periods, self.times / (1 + growth)


@dataclass(frozen=True)
class DiscountMargin(Discounted):
    """The margin m discounts each period from a to b, of length δ, by 1 / (F(a) / F(b) + m δ)."""

    lengths: Floats
    log_discounts: Floats

    @cached_property
    def _riskless_growth(self) -> Floats:
        log_at_starts = np.roll(self.log_discounts, 1)
        log_at_starts[self.offsets[:-1]] = 0
        return np.asarray(np.expm1(log_at_starts - self.log_discounts))

    @property
    def lowest_spreads(self) -> Floats:
        return np.asarray(np.maximum.reduceat(-(1 + self._riskless_growth) / self.lengths, self.offsets[:-1]))

    def discounts(self, spreads: Floats) -> tuple[Floats, Floats]:
        growth = self._riskless_growth + spreads[self._owners] * self.lengths
        return -running_sums(self.offsets, np.log1p(growth)), running_sums(self.offsets, self.lengths / (1 + growth))


def z_spread_discounting(
    compounding: Compounding, offsets: Ints, amounts: Floats, times: Floats, log_discounts: Floats, periods: Floats
) -> Discounted:
    if compounding == "continuous":
        return ContinuousSpread(offsets, amounts, times, log_discounts)
    return CompoundedSpread(offsets, amounts, times, log_discounts, periods)


class Yields(NamedTuple):
    """By list of payments. With P the dirty price and y the yield, the others are -P'(y) / P and P''(y) / P."""

    rates: Floats
    modified_durations: Floats
    convexities: Floats


class YieldBasis(NamedTuple):
    """Payments at their times on the bond's day count, with no other discounting."""

    payments: ContinuousSpread
    # By list, the years between compoundings: 0 for a continuous yield, and the whole term for a simple one.
    periods: Floats

    def yields(self, log_prices: Floats) -> Yields:
        payments, periods = self
        rates = payments.implied_spreads(log_prices)
        _, macaulay, mean_square = _moments(payments.offsets, payments.amounts, *payments.discounts(rates))
        discount = np.exp(-rates * periods)
        compounded = np.where(periods > 0, np.expm1(rates * periods) / periods, rates)
        return Yields(compounded, macaulay * discount, (mean_square + periods * macaulay) * discount**2)

    def log_prices(self, yields: Floats) -> Floats:
        """Infinite for a yield that would lose all in one period, or more."""
        growth = yields * self.periods
        return np.where(growth <= -1, np.inf, self.payments.log_values(np.log1p(growth) / self.periods))


@kernel
def _moments(offsets: Ints, amounts: Floats, log_discounts: Floats, times: Floats) -> tuple[Floats, Floats, Floats]:
    """Each list's log value, and the means of its times and of their squares, weighted by value."""
    count = offsets.size - 1
    log_values, means, mean_squares = np.empty(count), np.empty(count), np.empty(count)
    for row in range(count):
        largest = -np.inf
        for flow in range(offsets[row], offsets[row + 1]):
            if amounts[flow] and not log_discounts[flow] <= largest:
                largest = log_discounts[flow]
        total = first = second = 0.0
        for flow in range(offsets[row], offsets[row + 1]):
            if amounts[flow]:
                value = amounts[flow] * np.exp(log_discounts[flow] - largest)
                total += value
                first += value * times[flow]
                second += value * times[flow] ** 2
        log_values[row], means[row], mean_squares[row] = largest + np.log(total), first / total, second / total
    return log_values, means, mean_squares
