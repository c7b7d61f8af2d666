"""Yields and spreads: the one number that, added to a way of discounting, makes payments worth a price.

With F the riskless discount factor, a spread z discounts a payment at t by

    continuous        F(t) exp(-z t)
    compounded        (F(t)^(-p/t) + z p)^(-t/p), where zero rates compound every p years
    discount margin   the product of 1 / (F(a) / F(b) + z δ) over the periods up to it, each from a to b and of length δ

Values are kept as logarithms, so that a spread stays exact where a price is too small for a float.
"""

from typing import Annotated, Literal, NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.fields import doc
from pricing_core.base.limits import checkpoint
from pricing_core.numerics.kernels import kernel, kernel_part

Compounding = Literal["continuous", "bond"]
SpreadCompounding = Annotated[
    Compounding, doc("How a z-spread compounds. With `bond` it does so as the bond's yield does, like Bloomberg's.")
]
CONTINUOUS, COMPOUNDED, DISCOUNT_MARGIN = range(3)
_NEWTON_STEPS, _TOLERANCE = 200, 4e-15


class Discounted(NamedTuple):
    """Lists of payments under a spread. List i starts at `offsets[i]`, and has one spread and one value."""

    offsets: Ints
    amounts: Floats
    # In years. Under a discount margin they are the lengths of the periods.
    times: Floats
    log_discounts: Floats
    method: int = CONTINUOUS
    # By list, for a compounded spread: the years between compoundings.
    periods: Floats = np.empty(0)

    def log_values(self, spreads: Floats) -> Floats:
        """Infinite where a spread is so low that a discount factor is."""
        return _values(self, spreads)[0]

    def implied_spreads(self, log_prices: Floats, guesses: Floats | None = None) -> Floats:
        """The spreads that give these prices, or NaN."""
        checkpoint()
        return _implied_spreads(self, log_prices, np.zeros(log_prices.size) if guesses is None else guesses)

    def compounded(self, compounding: Compounding, periods: Floats) -> "Discounted":
        """The same payments under a z-spread that compounds so."""
        return self if compounding == "continuous" else self._replace(method=COMPOUNDED, periods=periods)


class Yields(NamedTuple):
    """By list of payments. With P the dirty price and y the yield, the others are -P'(y) / P and P''(y) / P."""

    rates: Floats
    modified_durations: Floats
    convexities: Floats


class YieldBasis(NamedTuple):
    """Payments at their times on the bond's day count, with no other discounting."""

    payments: Discounted
    # By list, the years between compoundings: 0 for a continuous yield, and the whole term for a simple one.
    periods: Floats

    @classmethod
    def of(cls, offsets: Ints, amounts: Floats, times: Floats, periods: Floats) -> "YieldBasis":
        return cls(Discounted(offsets, amounts, times, np.zeros(times.size)), periods)

    def yields(self, log_prices: Floats) -> Yields:
        payments, periods = self
        rates = payments.implied_spreads(log_prices)
        _, macaulay, mean_square = _values(payments, rates)
        discount = np.exp(-rates * periods)
        compounded = np.where(periods > 0, np.expm1(rates * periods) / periods, rates)
        return Yields(compounded, macaulay * discount, (mean_square + periods * macaulay) * discount**2)

    def log_prices(self, yields: Floats) -> Floats:
        """Infinite for a yield that would lose all in one period, or more."""
        growth = yields * self.periods
        return np.where(growth <= -1, np.inf, self.payments.log_values(np.log1p(growth) / self.periods))


@kernel
def _values(payments: Discounted, spreads: Floats) -> tuple[Floats, Floats, Floats]:
    log_values, durations, squares = np.empty(spreads.size), np.empty(spreads.size), np.empty(spreads.size)
    for row in range(spreads.size):
        log_values[row], durations[row], squares[row] = _value(payments, row, spreads[row])
    return log_values, durations, squares


@kernel
def _implied_spreads(payments: Discounted, log_prices: Floats, guesses: Floats) -> Floats:
    """A log value is convex and falling in the spread, so Newton's method converges from any start.

    A step that reaches an infinite value, or with negative coupons one below zero, is halved.
    """
    spreads = np.full(log_prices.size, np.nan)
    for row, log_price in enumerate(log_prices):
        spread, step = guesses[row] if np.isfinite(guesses[row]) else 0.0, np.nan
        for _ in range(_NEWTON_STEPS):
            log_value, duration, _ = _value(payments, row, spread)
            gap = log_value - log_price
            if np.isfinite(gap):
                step = gap / duration
                spread += step
            else:
                step /= 2
                spread -= step
            # The error that a step leaves is about its square.
            if gap**2 <= _TOLERANCE * (1 + abs(log_price)) and step**2 <= _TOLERANCE * (1 + spread**2):
                spreads[row] = spread
                break
            if not np.isfinite(spread):
                break
    return spreads


@kernel_part
def _value(payments: Discounted, row: int, spread: float) -> tuple[float, float, float]:
    """One list's log value, and the mean by value of each discount factor's duration and of its square."""
    offsets, amounts, times, log_discounts, method, periods = payments
    log_factor = duration = total = first = second = 0.0
    # The sums are in units of the largest discount factor so far.
    largest = -np.inf
    for flow in range(offsets[row], offsets[row + 1]):
        if method == CONTINUOUS:
            log_factor, duration = log_discounts[flow] - spread * times[flow], times[flow]
        elif method == COMPOUNDED:
            growth = np.expm1(-log_discounts[flow] * periods[row] / times[flow]) + spread * periods[row]
            log_factor, duration = -np.log1p(max(growth, -1)) * times[flow] / periods[row], times[flow] / (1 + growth)
        else:
            log_at_start = log_discounts[flow - 1] if flow > offsets[row] else 0.0
            growth = np.expm1(log_at_start - log_discounts[flow]) + spread * times[flow]
            log_factor, duration = log_factor - np.log1p(max(growth, -1)), duration + times[flow] / (1 + growth)
        if log_factor == np.inf:
            return np.inf, np.nan, np.nan
        if amounts[flow] and log_factor != -np.inf:
            value = amounts[flow]
            if log_factor > largest:
                scale, largest = np.exp(largest - log_factor), log_factor
                total, first, second = total * scale, first * scale, second * scale
            else:
                value *= np.exp(log_factor - largest)
            total, first, second = total + value, first + value * duration, second + value * duration**2
    return largest + np.log(total), first / total, second / total
