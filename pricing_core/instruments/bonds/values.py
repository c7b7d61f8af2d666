"""Bond prices under the four recovery conventions, and the spreads that they imply.

Values are kept as logarithms, so that a spread stays exact where the price is too small for a float.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.special import logsumexp

from pricing_core.base.arrays import Floats, Ints
from pricing_core.base.limits import checkpoint, require_cells
from pricing_core.base.notices import Notice, tolerance_not_reached
from pricing_core.instruments.bonds.cash_flows import CashFlows
from pricing_core.instruments.bonds.spreads import Discounted
from pricing_core.numerics.quadrature import panel_rule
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


class BondValues:
    """Dirty values per unit of the face outstanding, one for each bond of `flows`, under a credit model."""

    def __init__(self, credit: Credit, flows: CashFlows):
        self._credit = credit
        self._flows = flows._replace(times=credit.dates.snap(flows.times))
        self._maturities = flows.maturities
        self._unresolved = 0.0

    def parts(self, loss: float) -> tuple[Floats, Floats]:
        """The log value of the principal and the value of the coupons, if each default takes the share `loss`."""
        flows, firsts = self._flows, self._flows.offsets[:-1]
        logs = self._credit.log_risky_discount(flows.times, loss)
        coupons = np.add.reduceat(flows.interest * np.exp(logs), firsts)
        if flows.continuous_coupons.any():
            coupons = flows.continuous_coupons * default_measure(self._credit, self._maturities, loss).annuity
        return np.logaddexp.reduceat(np.log(flows.principal) + logs, firsts), coupons

    @cached_property
    def parts_at_zero_recovery(self) -> tuple[Floats, Floats]:
        return self.parts(1.0)

    def _log_value(self, loss: float) -> Floats:
        principal, coupons = self.parts_at_zero_recovery if loss == 1 else self.parts(loss)
        return _log_plus(principal, coupons)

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
            return self._log_with_par(lambda times: paid_at_default(self._credit, recovery, times))
        if (mean := mean_recovery(recovery)) == 0:
            return self.log_zero_recovery
        if convention == "treasury":
            return np.asarray(np.logaddexp(np.log(mean) + self.log_riskless, np.log1p(-mean) + self.log_zero_recovery))
        if convention == "par":
            return self._log_with_par(lambda times: mean * default_measure(self._credit, times).mass)
        if not isinstance(recovery, RandomRecovery):
            return self._log_value(1 - recovery)
        return self._log_mean_over(recovery)

    def _log_with_par(self, recovered_by: Callable[[Floats], Floats]) -> Floats:
        """The log price, given the value of what a unit of face recovers by any time.

        Each part of the face is at risk until it is repaid. One that is added in kind is at risk from then on.
        """
        flows, changes = self._flows, self._flows.face_changes
        rows = np.flatnonzero(changes)
        changes[rows] *= recovered_by(flows.times[rows])
        return _log_plus(self.log_zero_recovery, np.add.reduceat(changes, flows.offsets[:-1]))

    def _log_mean_over(self, recovery: RandomRecovery) -> Floats:
        """The log of the mean price under `market_value`, over the distribution of the recovery."""
        previous = np.full(self._maturities.size, np.inf)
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
        return self.payments.implied_spreads(log_price)

    @cached_property
    def payments(self) -> Discounted:
        """Coupons and principal on the riskless curve. A continuous coupon is the nodes of a quadrature."""
        flows = self._flows
        offsets, amounts, times = flows.offsets, flows.amounts, flows.times
        if flows.continuous_coupons.any():
            offsets, amounts, times = self._continuous_payments()
        return Discounted(offsets, amounts, times, self._credit.log_discount(times))

    def _continuous_payments(self) -> tuple[Ints, Floats, Floats]:
        knots = self._credit.rates.knots
        require_cells(32 * (60 + knots.size) * self._maturities.size, "Ask for fewer maturities.")
        # Graded towards 0, where a wide spread puts all the weight.
        shares = np.concatenate((0.5 ** np.arange(5, 44), np.arange(17) / 16))
        times, amounts = [], []
        for maturity, coupon in zip(self._maturities, self._flows.continuous_coupons, strict=True):
            checkpoint()
            nodes, weights = panel_rule(np.union1d(maturity * shares, knots[knots < maturity]), 8)
            times.append(np.append(nodes, maturity))
            amounts.append(np.append(coupon * weights, 1))
        return np.cumsum([0, *map(len, times)]), np.concatenate(amounts), np.concatenate(times)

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


def _log_plus(log_values: Floats, more: Floats) -> Floats:
    """A negative intensity or a negative floating coupon can make `more` negative, which has no logarithm."""
    log_sums: Floats = np.logaddexp(log_values, np.log(more))
    return log_sums if more.min() >= 0 else np.where(more >= 0, log_sums, np.log(np.exp(log_values) + more))
