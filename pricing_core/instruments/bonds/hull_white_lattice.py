"""A bond's calls, puts, floors and caps under Hull-White, on a trinomial lattice with one step a day.

The short rate is r = x + φ(t), where dx = -κ x dt + σ dW starts at 0 and φ fits the curve (Hull and White 1990, 1994).
With a step a day, every payment and every day of an American call lies on the lattice, so a price has no jump as a
date moves. The lattice runs back only to the first day on which something depends on rates. From there the value is
a Gaussian integral, which stays exact however near that day is.
"""

from math import ceil
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats, Record, Records, record
from pricing_core.base.fields import Number, doc
from pricing_core.base.models import Frozen
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.numerics.exponentials import decay_integral
from pricing_core.numerics.kernels import kernel, kernel_part

_DAY = 1 / DAYS_A_YEAR
# The lattice reaches this many standard deviations of x, and has a few nodes more for interpolation.
_REACH, _SPARE_NODES = 4.5, 3
# Even points of a standard normal distribution, and their weights.
_NORMAL_POINTS = np.linspace(-6, 6, 301)
_NORMAL_WEIGHTS = np.exp(-(_NORMAL_POINTS**2) / 2) / np.exp(-(_NORMAL_POINTS**2) / 2).sum()
# If a call costs this much less than it does the next day, its exercise leaves a kink in the value.
_JUMP_IN_CALL = 2e-3

# A floating coupon that is fixed on `day` and paid `years` later. The zero-coupon bond to its payment is then worth
# exp(log_price - sensitivity x).
RESET = record(
    day=int,
    years=float,
    length=float,
    face=float,
    margin=float,
    floor=float,
    cap=float,
    log_price=float,
    sensitivity=float,
)


class RateModel(Frozen):
    """The Hull-White model of the short rate, fitted to the request's `rates`."""

    kappa: Annotated[Number, Field(ge=0, le=10)] = doc("The speed of mean reversion, a year.")
    sigma: Annotated[Number, Field(ge=0, le=0.25)] = doc("The short rate's normal volatility: 0.01 is 100 bp a year.")


class LatticeBond(NamedTuple):
    """A bond by day from settlement, as `DailyFlows` has it, but without the coupons that `resets` fix."""

    payments: Floats
    calls: Floats
    puts: Floats
    # ln F from settlement to each day.
    log_discounts: Floats
    resets: Records


class _Branches(NamedTuple):
    """By node: x, and the probability of each move with the day's discount at x."""

    rates: Floats
    down: Floats
    middle: Floats
    up: Floats


class HullWhite:
    """The model from settlement on, up to a number of days. Nothing here depends on the curve."""

    def __init__(self, model: RateModel, days: int):
        kappa = self._kappa = model.kappa
        sigma = model.sigma
        times: Floats = np.arange(days + 1.0, dtype=np.float64) * _DAY
        # By days to run: B, by which the log of a zero-coupon bond's price falls for each unit of x.
        self._sensitivities = decay_integral(kappa, times)
        # By day: the variance of x, and its mean under the forward measure of that day.
        self._variances = sigma**2 * decay_integral(2 * kappa, times)
        self._forward_means = -((sigma * self._sensitivities) ** 2) / 2
        # By day: the integral of φ less the forward rate, over the day that ends then.
        self._convexities = (sigma * decay_integral(kappa, (times - _DAY / 2).clip(0))) ** 2 / 2 * _DAY
        # This spacing matches a day's move in its first five moments. Without volatility, any will do.
        self._spacing = float(np.sqrt(3 * self._variances[1])) or 1e-300

    def node_counts(self, days: int) -> tuple[int, int]:
        """The nodes below and above x = 0 for a bond of so many days. Discounting shifts the weight to low rates."""
        reach = _REACH * np.sqrt(self._variances[days])
        below, above = (reach - self._forward_means[days]) / self._spacing, reach / self._spacing
        return ceil(below) + _SPARE_NODES, ceil(above) + _SPARE_NODES

    def price_step(self, days: int) -> float:
        """By what share the price of a zero-coupon bond of so many days differs from one node to the next."""
        return float(self._spacing * self._sensitivities[days])

    def fit_resets(self, resets: Records, log_discounts: Floats) -> None:
        """Fills in the price of each reset's zero-coupon bond."""
        starts, days = resets["day"], np.rint(resets["years"] * DAYS_A_YEAR).astype(np.int64)
        resets["sensitivity"] = sensitivity = self._sensitivities[days]
        convexity = sensitivity * (self._forward_means[starts] - sensitivity * self._variances[starts] / 2)
        resets["log_price"] = log_discounts[starts + days] - log_discounts[starts] + convexity

    def pricer(self, bond: LatticeBond) -> "LatticePricer":
        days = bond.payments.size - 1
        below, above = self.node_counts(days)
        nodes = np.arange(-below, above + 1.0)
        rates, drift = nodes * self._spacing, nodes * np.expm1(-self._kappa * _DAY)
        probabilities = 1 / 6 + (drift**2 - drift) / 2, 2 / 3 - drift**2, 1 / 6 + (drift**2 + drift) / 2
        discounts = (np.exp(-(rates + move * self._spacing / 2) * _DAY) for move in (-1, 0, 1))
        branches = _Branches(rates, *map(np.multiply, probabilities, discounts))

        depends_on_rates = np.isfinite(bond.calls) | np.isfinite(bond.puts)
        depends_on_rates[bond.resets["day"]] = depends_on_rates[days] = True
        first_day = int(depends_on_rates.argmax())
        first_rates = self._forward_means[first_day] + np.sqrt(self._variances[first_day]) * _NORMAL_POINTS
        day_discounts = np.exp(np.diff(bond.log_discounts, prepend=0) - self._convexities[: days + 1])
        return LatticePricer(bond, branches, day_discounts, first_day, first_rates)


class LatticePricer(NamedTuple):
    bond: LatticeBond
    branches: _Branches
    # By day, exp(-∫φ) over the day that ends then.
    day_discounts: Floats
    # The first day on which anything depends on rates, and x there at the points of the normal distribution.
    first_day: int
    first_rates: Floats

    def dirty_price(self, spread: float) -> float:
        """The value per unit of face, discounted at the short rate plus this spread."""
        return _dirty_price(self, spread)


@kernel
def _dirty_price(pricer: LatticePricer, spread: float) -> float:
    bond, first_day, rates = pricer.bond, pricer.first_day, pricer.branches.rates
    on_lattice = np.zeros((2, rates.size))
    _roll_back(pricer, spread, on_lattice)
    values = _interpolated(on_lattice[first_day % 2], rates, pricer.first_rates)
    if bond.resets.size and bond.resets[0]["day"] == first_day:
        _add_floating_coupon(values, pricer.first_rates, bond.resets[0], spread)
    _exercise_and_pay(values, bond, first_day, True)
    price = 0.0
    for point in range(values.size):
        price += _NORMAL_WEIGHTS[point] * values[point]
    price *= np.exp(bond.log_discounts[first_day] - spread * first_day * _DAY)
    for day in range(first_day):
        if bond.payments[day]:
            price += bond.payments[day] * np.exp(bond.log_discounts[day] - spread * day * _DAY)
    return float(price)


@kernel_part
def _roll_back(pricer: LatticePricer, spread: float, by_parity: Floats) -> None:
    """Takes the values from maturity to the first day, before that day's events. Even and odd days have a row each."""
    bond, rates, first_day = pricer.bond, pricer.branches.rates, pricer.first_day
    last_day, reset = bond.payments.size - 1, bond.resets.size - 1
    spread_discount = np.exp(-spread * _DAY)
    if first_day < last_day:
        _exercise_and_pay(by_parity[last_day % 2], bond, last_day, False)
    for day in range(last_day - 1, first_day - 1, -1):
        is_reset = reset >= 0 and bond.resets[reset]["day"] == day
        has_kink = is_reset or bond.calls[day] + _JUMP_IN_CALL < bond.calls[day + 1]
        is_ordinary = not (has_kink or day == first_day or bond.payments[day] or bond.puts[day] > -np.inf)
        values, discount = by_parity[day % 2], pricer.day_discounts[day + 1] * spread_discount
        _step_back(
            values, by_parity[1 - day % 2], pricer.branches, discount, bond.calls[day] if is_ordinary else np.inf
        )
        if not is_ordinary and day > first_day:
            if is_reset:
                _add_floating_coupon(values, rates, bond.resets[reset], spread)
                reset -= 1
            _exercise_and_pay(values, bond, day, has_kink)


@kernel_part
def _step_back(values: Floats, later: Floats, branches: _Branches, discount: float, call: float) -> None:
    """The values a day before `later`, of which none is above the call's. The outermost nodes copy their neighbours."""
    _, down, middle, up = branches
    for below in range(values.size - 2):
        node, above = below + 1, below + 2
        value = discount * (down[node] * later[below] + middle[node] * later[node] + up[node] * later[above])
        values[node] = min(call, value)
    values[0], values[-1] = values[1], values[-2]


@kernel_part
def _exercise_and_pay(values: Floats, bond: LatticeBond, day: int, call_has_kink: bool) -> None:
    """Going back in time the call comes first, then the put, and then the day's payment, which neither affects."""
    if bond.puts[day] < bond.calls[day]:
        _exercise(values, bond.calls[day], 1.0, call_has_kink)
        _exercise(values, bond.puts[day], -1.0, True)
    else:
        values.fill(bond.puts[day])
    for node in range(values.size):
        values[node] += bond.payments[day]


@kernel_part
def _exercise(values: Floats, amount: float, sign: float, has_kink: bool) -> None:
    """A call (`sign` 1) caps the values at its amount, and a put (-1) floors them.

    A sum over nodes misses the integral of a kink by a term that depends on where between two nodes the kink lies:
    the second Bernoulli polynomial, in the Euler-Maclaurin formula. Putting it back keeps a price smooth.
    """
    if not np.isfinite(amount):
        return
    gain_before = 0.0
    for node in range(values.size):
        gain = sign * (values[node] - amount)
        if gain > 0:
            values[node] = amount
        if has_kink and node > 0 and (gain > 0) != (gain_before > 0):
            share = gain_before / (gain_before - gain)
            missed = sign * abs(gain - gain_before) * (share**2 - share + 1 / 6) / 2
            values[node - 1] -= (1 - share) * missed
            values[node] -= share * missed
        gain_before = gain


@kernel_part
def _add_floating_coupon(values: Floats, rates: Floats, reset: Record, spread: float) -> None:
    face = reset["face"] * np.exp(-spread * reset["years"])
    for node in range(values.size):
        price = np.exp(reset["log_price"] - reset["sensitivity"] * rates[node])
        index = min(max((1 / price - 1) / reset["length"], reset["floor"]), reset["cap"])
        values[node] += face * price * (index + reset["margin"]) * reset["length"]


@kernel
def _interpolated(values: Floats, rates: Floats, asked: Floats) -> Floats:
    """The values at other rates, by the cubic through the four nearest nodes; flat beyond the lattice."""
    results = np.empty(asked.size)
    for point in range(asked.size):
        place = min(max((asked[point] - rates[0]) / (rates[1] - rates[0]), 1.0), values.size - 3.0)
        node = int(place)
        u = place - node
        outer = ((u + 1) * values[node + 2] - (u - 2) * values[node - 1]) * u * (u - 1) / 6
        results[point] = outer + ((u - 1) * values[node] - u * values[node + 1]) * (u + 1) * (u - 2) / 2
    return results
