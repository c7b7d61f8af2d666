"""Bond prices under the four recovery conventions, and the spreads that they imply.

Values are kept as logarithms, so that a spread stays exact where the price is too small for a float.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.base.notices import Notice, tolerance_not_reached
from pricing_core.dates.periods import PAYMENTS_A_YEAR, Frequency
from pricing_core.instruments.bonds.flows import BondSchedule, Flows
from pricing_core.numerics.quadrature import panel_rule
from pricing_core.numerics.roots import solve_increasing
from pricing_core.processes.parameters import Steps
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_measure import default_measure, paid_at_default
from pricing_core.single_name.recovery import (
    Convention,
    RandomRecovery,
    ResolvedRecovery,
    mean_recovery,
    piecewise_recovery_error,
)

# The orders of the Gauss rules for a random recovery, until two agree to this share of the price.
_ORDERS, _TOLERANCE = (5, 8, 14, 24, 40, 70, 120), 1e-9


class Yield(NamedTuple):
    rate: float
    modified_duration: float


class BondValues:
    """Dirty values per unit of face, one for each bond of `flows`."""

    def __init__(self, credit: Credit, flows: Flows):
        self._credit = credit
        self._flows = flows._replace(times=credit.dates.snap(flows.times))
        self._unresolved = 0.0

    def parts(self, loss: float) -> tuple[Floats, Floats]:
        """The log value of the principal and the value of the coupons, if each default takes the share `loss`."""
        flows, count = self._flows, self._flows.maturities.size
        logs = self._credit.log_risky_discount(np.concatenate((flows.maturities, flows.times)), loss)
        coupons = np.asarray(np.bincount(flows.bond, flows.amounts * np.exp(logs[count:])), dtype=float)
        if flows.continuous_coupon:
            coupons = flows.continuous_coupon * default_measure(self._credit, flows.maturities, loss).annuity
        return logs[:count], coupons

    @cached_property
    def parts_at_zero_recovery(self) -> tuple[Floats, Floats]:
        return self.parts(1.0)

    def _log_value(self, loss: float) -> Floats:
        principal, coupons = self.parts_at_zero_recovery if loss == 1 else self.parts(loss)
        return np.asarray(np.logaddexp(principal, np.log(coupons)))

    @cached_property
    def log_riskless(self) -> Floats:
        return self._log_value(0.0)

    @cached_property
    def log_zero_recovery(self) -> Floats:
        return self._log_value(1.0)

    def log_price(self, recovery: ResolvedRecovery, convention: Convention) -> Floats:
        if convention == "zero":
            return self.log_zero_recovery
        if isinstance(recovery, Steps):
            if convention != "par":
                raise piecewise_recovery_error(f"The convention `{convention}`")
            return self._log_plus(paid_at_default(self._credit, recovery, self._flows.maturities))
        if (mean := mean_recovery(recovery)) == 0:
            return self.log_zero_recovery
        if convention == "treasury":
            return np.asarray(np.logaddexp(np.log(mean) + self.log_riskless, np.log1p(-mean) + self.log_zero_recovery))
        if convention == "par":
            return self._log_plus(mean * default_measure(self._credit, self._flows.maturities).mass)
        if not isinstance(recovery, RandomRecovery):
            return self._log_value(1 - recovery)
        return self._log_mean_over(recovery)

    def _log_plus(self, recovered: Floats) -> Floats:
        flows = self.log_zero_recovery
        # A negative intensity makes the recovered value negative, which has no logarithm.
        return np.where(recovered >= 0, np.logaddexp(flows, np.log(recovered)), np.log(np.exp(flows) + recovered))

    def _log_mean_over(self, recovery: RandomRecovery) -> Floats:
        """The log of the mean price under `market_value`, over the distribution of the recovery."""
        previous = np.full(self._flows.maturities.size, np.inf)
        for order in _ORDERS:
            nodes, weights = recovery.rule(order)
            log_price = logsumexp([self._log_value(1 - node) for node in nodes.tolist()], axis=0, b=weights[:, None])
            change = np.abs(np.where(log_price == previous, 0, log_price - previous)).max()
            if change <= max(_TOLERANCE, self._credit.accuracy):
                break
            previous = log_price
        else:
            self._unresolved = max(self._unresolved, change)
        return np.asarray(log_price)

    def z_spread(self, log_price: Floats) -> Floats:
        """The continuous spread over the riskless curve that gives each price."""
        times, amounts, bond = self._all_flows
        return flat_spread(times, np.log(amounts) + self._credit.log_discount(times), bond, log_price)

    def yield_of(self, log_price: Floats, schedule: BondSchedule, frequency: Frequency) -> Yield:
        """A single bond's yield: simple in a dated bond's last period, and otherwise compounded at `frequency`."""
        times, amounts, bond = self._all_flows
        times = times if self._flows.continuous_coupon else schedule.yield_times
        rate = flat_spread(times, np.log(amounts), bond, log_price)[0]
        macaulay = float(times @ np.exp(np.log(amounts) - rate * times - log_price))
        if frequency == "continuous":
            return Yield(rate, macaulay)
        period = times[0] if schedule.dates and times.size == 1 else 1 / PAYMENTS_A_YEAR[frequency]
        return Yield(np.expm1(rate * period) / period, macaulay * np.exp(-rate * period))

    @cached_property
    def _all_flows(self) -> tuple[Floats, Floats, Ints]:
        """Coupons and principal, bond by bond. A continuous coupon is the nodes of a quadrature."""
        flows = self._flows
        if not flows.continuous_coupon:
            return flows.times, flows.amounts + (np.diff(flows.bond, prepend=-1) > 0), flows.bond
        knots = self._credit.rates.knots
        size = 8 * (60 + knots.size) * flows.maturities.size
        require_cells(4 * size, "Ask for fewer maturities.")
        # Graded towards 0, where a wide spread puts all the weight.
        shares = np.concatenate((0.5 ** np.arange(5, 44), np.arange(17) / 16))
        times, amounts = [], []
        for maturity in flows.maturities:
            checkpoint()
            nodes, weights = panel_rule(np.union1d(maturity * shares, knots[knots < maturity]), 8)
            times.append(np.append(maturity, nodes))
            amounts.append(np.append(1, flows.continuous_coupon * weights))
        return np.concatenate(times), np.concatenate(amounts), np.arange(len(times)).repeat([t.size for t in times])

    def notices(self, recovery: ResolvedRecovery, *conventions: Convention) -> list[Notice]:
        """Warnings about the prices that have been computed, under these conventions."""
        notices = []
        if self._unresolved:
            notices += tolerance_not_reached("The mean over the recovery, as a share of the price,", self._unresolved)
        if (
            "treasury" in conventions
            and not isinstance(recovery, Steps)
            and (paid := mean_recovery(recovery) * np.exp(self.log_riskless.max())) > 1 + 1e-12
        ):
            message = f"Under `treasury` a default today would pay {paid:.4g} times face. `par` caps it at face."
            notices.append(Notice(code="treasury_above_par", message=message))
        return notices


def flat_spread(times: Floats, log_values: Floats, bond: Ints, log_price: Floats) -> Floats:
    """For each bond, the z at which its flows' values times exp(-z t) add up to its price."""
    firsts = np.flatnonzero(np.diff(bond, prepend=-1))

    def residual(spread: Floats) -> tuple[Floats, Floats]:
        logs = log_values - spread[bond] * times
        largest = np.maximum.reduceat(logs, firsts)
        values = np.exp(logs - largest[bond])
        total = np.add.reduceat(values, firsts)
        return log_price - largest - np.log(total), np.add.reduceat(values * times, firsts) / total

    excess = -residual(np.zeros(firsts.size))[0]
    at_last, at_first = excess / np.maximum.reduceat(times, firsts), excess / np.minimum.reduceat(times, firsts)
    if firsts.size == times.size or not np.isfinite(excess).all():
        return at_last
    return solve_increasing(residual, at_last, np.minimum(at_last, at_first), np.maximum(at_last, at_first))
