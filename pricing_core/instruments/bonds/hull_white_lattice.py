"""A bond's calls, puts, floors and caps under Hull-White, on a trinomial lattice (Hull and White 1990, 1994).

Every payment and every date of a call or put is a step, so a price has no jump as a date moves. With a step a day an
American call is exact in time too; longer steps serve for differences between prices. The lattice runs back only to the
first step that depends on rates. From there the value is a Gaussian integral, which holds however near that day is.
"""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats, Record, Records
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.instruments.bonds.rate_model import HullWhite
from pricing_core.numerics.exponentials import decay_over_step
from pricing_core.numerics.kernels import kernel, kernel_part

_DAY = 1 / DAYS_A_YEAR
# The lattice reaches this many standard deviations of x, and has a few nodes more for interpolation.
_REACH, _SPARE_NODES = 4.5, 3
# Even points of a standard normal distribution, and their weights.
_NORMAL_POINTS = np.linspace(-6, 6, 301)
_NORMAL_WEIGHTS = np.exp(-(_NORMAL_POINTS**2) / 2) / np.exp(-(_NORMAL_POINTS**2) / 2).sum()


class Lattice(NamedTuple):
    """One bond on its curves."""

    model: HullWhite
    steps: Records
    days_a_step: int
    # ln F by day from settlement, and the log of the survival probability by step.
    log_discounts: Floats
    log_survivals: Floats
    # The share of the face outstanding that a default pays.
    recovery: float


@kernel_part
def node_spacing(model: HullWhite, days_a_step: int) -> float:
    """This spacing in x matches a step's move in its first five moments. Without volatility any will do."""
    return float(max(np.sqrt(3 * model.variances[days_a_step]), 1e-300))


@kernel_part
def node_counts(model: HullWhite, days_a_step: int, days: int) -> tuple[int, int]:
    """The nodes below and above x = 0 for a bond of so many days. Discounting shifts the weight to low rates."""
    spacing, reach = node_spacing(model, days_a_step), _REACH * np.sqrt(model.variances[days])
    return int((reach - model.forward_means[days]) / spacing) + _SPARE_NODES, int(reach / spacing) + _SPARE_NODES


@kernel
def dirty_price(lattice: Lattice, spread: float) -> float:
    """The value per unit of face, discounted at the short rate plus this spread."""
    model, steps = lattice.model, lattice.steps
    first = 0
    while first < steps.size - 1 and not _depends_on_rates(steps[first]):
        first += 1
    below, above = node_counts(model, lattice.days_a_step, steps[-1]["day"])
    rates, first_rates = np.empty(below + 1 + above), np.empty(_NORMAL_POINTS.size)
    for node in range(rates.size):
        rates[node] = (node - below) * node_spacing(model, lattice.days_a_step)
    by_parity = np.zeros((2, rates.size))
    _roll_back(lattice, spread, first, rates, by_parity, np.empty((3, rates.size)))

    mean, deviation = model.forward_means[steps[first]["day"]], np.sqrt(model.variances[steps[first]["day"]])
    for point in range(first_rates.size):
        first_rates[point] = mean + deviation * _NORMAL_POINTS[point]
    values = _interpolated(by_parity[first % 2], rates, first_rates)
    _apply_events(values, first_rates, lattice, first, spread, True)
    price = 0.0
    for point in range(values.size):
        price += _NORMAL_WEIGHTS[point] * values[point]
    for step in range(first - 1, -1, -1):
        discount, recovered = _over_step(lattice, step, spread, 0.0)
        price = discount * price + recovered + steps[step]["payment"]
    return float(price)


@kernel_part
def _depends_on_rates(step: Record) -> bool:
    return bool(step["call"] < np.inf or step["put"] > -np.inf or step["steps_to_coupon"] > 0)


@kernel_part
def _over_step(lattice: Lattice, step: int, spread: float, convexity: float) -> tuple[float, float]:
    """From this step to the next, at x = 0: the risky discount factor, and the value of what a default pays."""
    start, end = lattice.steps[step], lattice.steps[step + 1]
    interest = lattice.log_discounts[start["day"]] - lattice.log_discounts[end["day"]] + convexity
    hazard = lattice.log_survivals[step] - lattice.log_survivals[step + 1]
    decay = decay_over_step(interest + hazard + spread * (end["day"] - start["day"]) * _DAY)
    return decay.at_end, lattice.recovery * end["outstanding"] * hazard * decay.zeroth


@kernel_part
def _roll_back(lattice: Lattice, spread: float, first: int, rates: Floats, by_parity: Floats, branches: Floats) -> None:
    """Takes the values from maturity to the first step, before its events. Even and odd steps have a row each."""
    model, steps, last, branch_days = lattice.model, lattice.steps, lattice.steps.size - 1, 0
    if first < last:
        _apply_events(by_parity[last % 2], rates, lattice, last, spread, False)
    for number in range(last - 1, first - 1, -1):
        step, next_day = steps[number], steps[number + 1]["day"]
        if next_day - step["day"] != branch_days:
            branch_days = next_day - step["day"]
            _set_branches(branches, rates, model, branch_days)
        is_ordinary = not (step["payment"] or step["put"] > -np.inf or step["steps_to_coupon"] or number == first)
        has_kink = bool(step["call_has_kink"])
        convexity = model.convexities[next_day] - model.convexities[step["day"]]
        discount, recovered = _over_step(lattice, number, spread, convexity)
        values, call = by_parity[number % 2], step["call"] if is_ordinary and not has_kink else np.inf
        _step_back(values, by_parity[1 - number % 2], branches, discount, recovered, call)
        if (has_kink or not is_ordinary) and number > first:
            _apply_events(values, rates, lattice, number, spread, has_kink)


@kernel_part
def _set_branches(branches: Floats, rates: Floats, model: HullWhite, days: int) -> None:
    """By node, the probability of a move down, of none and of one up, each with the step's discount at x."""
    spacing, years = rates[1] - rates[0], days * _DAY
    variance, reversion = model.variances[days] / spacing / spacing, np.expm1(-model.kappa * years)
    discount, a_node_up, half_a_node_up = (
        np.exp(-rates[0] * years),
        np.exp(-spacing * years),
        np.exp(-spacing * years / 2),
    )
    for node in range(rates.size):
        drift = rates[node] / spacing * reversion
        branches[0, node] = discount * (variance + drift**2 - drift) / 2 / half_a_node_up
        branches[1, node] = discount * (1 - variance - drift**2)
        branches[2, node] = discount * (variance + drift**2 + drift) / 2 * half_a_node_up
        discount *= a_node_up


@kernel_part
def _step_back(values: Floats, later: Floats, branches: Floats, discount: float, income: float, call: float) -> None:
    """The values a step before `later`, of which none is above the call's. The outer nodes copy their neighbours."""
    down, middle, up = branches[0], branches[1], branches[2]
    for below in range(values.size - 2):
        node, above = below + 1, below + 2
        expected = down[node] * later[below] + middle[node] * later[node] + up[node] * later[above]
        values[node] = min(call, discount * expected + income)
    values[0], values[-1] = values[1], values[-2]


@kernel_part
def _apply_events(values: Floats, rates: Floats, lattice: Lattice, number: int, spread: float, has_kink: bool) -> None:
    """Going back in time: a coupon that is fixed, the call, the put, and then the payment, which neither affects."""
    step = lattice.steps[number]
    if step["steps_to_coupon"]:
        _add_floating_coupon(values, rates, lattice, number, spread)
    if step["put"] < step["call"]:
        _exercise(values, step["call"], 1.0, has_kink)
        _exercise(values, step["put"], -1.0, True)
    else:
        values.fill(step["put"])
    for node in range(values.size):
        values[node] += step["payment"]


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
def _add_floating_coupon(values: Floats, rates: Floats, lattice: Lattice, number: int, spread: float) -> None:
    """The index follows from the model's zero-coupon bond to the coupon's date."""
    model, reset = lattice.model, lattice.steps[number]
    paid = number + reset["steps_to_coupon"]
    start, end = reset["day"], lattice.steps[paid]["day"]
    sensitivity = model.sensitivities[end - start]
    convexity = sensitivity * (model.forward_means[start] - sensitivity * model.variances[start] / 2)
    log_price = lattice.log_discounts[end] - lattice.log_discounts[start] + convexity
    log_credit = lattice.log_survivals[paid] - lattice.log_survivals[number] - spread * (end - start) * _DAY
    face, price = reset["face"] * np.exp(log_credit), np.exp(log_price - sensitivity * rates[0])
    a_node_up = np.exp(-sensitivity * (rates[1] - rates[0]))
    for node in range(values.size):
        index = min(max((1 / price - 1) / reset["length"], reset["floor"]), reset["cap"])
        values[node] += face * price * (index + reset["margin"]) * reset["length"]
        price *= a_node_up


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
