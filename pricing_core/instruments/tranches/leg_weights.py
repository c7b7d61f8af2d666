"""The legs of the standard contract as weights on any curve, so that they are one product with its values.

    protection = ∫ P d loss,    annuity = Σ coupon P (1 - reduction) + 365/360 ∫ (t - start of accrual) P d reduction

The reduction is the share of notional that pays no more premium. Both integrals are taken by parts, and so need no
derivative of a curve.
"""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.limits import checkpoint
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.contract import contract_maturing
from pricing_core.isda.legs import ACCRUAL_RATE
from pricing_core.isda.schedule import ACCRUAL_BASIS
from pricing_core.isda.timeline import timeline_for_any_model
from pricing_core.numerics.quadrature import panel_rule
from pricing_core.processes.factor import Factor

# A thin equity tranche can be lost within days.
_EARLY = 0.5 ** np.arange(1, 13)


class LegWeights(NamedTuple):
    """Weights on curves at `times`, ascending from 0. Curves are shaped (time, ...), per unit of original notional."""

    times: Floats
    loss_weights: Floats
    reduction_weights: Floats
    # The value of a coupon of 1 on a notional that stays whole, the whole next coupon included.
    full_annuity: float
    accrued_days: int
    settlement_day: int
    settlement_discount: float

    @property
    def accrued(self) -> float:
        return self.accrued_days / ACCRUAL_BASIS

    def protection(self, losses: Floats) -> Floats:
        return np.tensordot(self.loss_weights, losses, 1)

    def annuity(self, reductions: Floats, notional: float | Floats = 1.0) -> Floats:
        """The risky annuity, less the accrued on the outstanding notional that is handed back at settlement."""
        rebate = self.accrued * self.settlement_discount * (notional - reductions[0])
        return np.asarray(notional * self.full_annuity + np.tensordot(self.reduction_weights, reductions, 1) - rebate)

    def pv_change(self, losses: Floats, reductions: Floats, coupons: Floats) -> Floats:
        """The change in a buyer's pv for these changes of the two curves."""
        return np.asarray(self.protection(losses) - coupons * np.tensordot(self.reduction_weights, reductions, 1))

    def through(self, times: Floats, basis: Floats) -> "LegWeights":
        """The weights for curves known at fewer `times`. Row i of `basis` gives their value at `self.times[i]`."""
        return self._replace(
            times=times, loss_weights=self.loss_weights @ basis, reduction_weights=self.reduction_weights @ basis
        )


def leg_weights(calendar: Calendar, rates: Factor, day: int, knots: Floats) -> LegWeights:
    """The weights of the contract that matures on this day, for curves that are smooth between `knots`."""
    timeline = timeline_for_any_model(calendar, rates, np.array([day]))
    contract, steps = contract_maturing(timeline, day), timeline.steps
    cuts = np.unique(
        np.concatenate(([0.0], steps["end"], min(contract.years, 0.25) * _EARLY, knots[knots < contract.years]))
    )
    checkpoint()
    step = steps[steps["end"].searchsorted(cuts[1:])]
    origins = np.minimum(step["accrues_from"], contract.last_accrues_from)
    coupons = np.where(
        (step["accrues_from"] < contract.last_accrues_from) & (step["end"] == cuts[1:]), step["coupon"], 0
    )
    coupons[-1] += contract.last_coupon

    # A row a panel: its Gauss nodes, and last its end.
    nodes, weights = panel_rule(cuts, 4)
    times, weights = np.column_stack((nodes, cuts[1:])), np.pad(weights, ((0, 0), (0, 1)))
    log_discount, forward = (values.reshape(times.shape) for values in rates.transform(times.ravel(), 1.0))
    discount = np.exp(log_discount)
    loss_weights = weights * forward * discount
    loss_weights[-1, -1] = discount[-1, -1]
    reduction_weights = ACCRUAL_RATE * weights * discount * (forward * (times - origins[:, None]) - 1)
    # At a panel's end its own accrual ends, and that of the next one begins.
    next_origins = np.append(origins[1:], contract.years)
    reduction_weights[:, -1] = discount[:, -1] * (ACCRUAL_RATE * (next_origins - origins) - coupons)
    return LegWeights(
        times=np.append(0.0, times),
        loss_weights=np.append(-1.0, loss_weights),
        reduction_weights=np.append(ACCRUAL_RATE * origins[0], reduction_weights),
        full_annuity=float(coupons @ discount[:, -1]),
        accrued_days=contract.accrued_days,
        settlement_day=timeline.schedule.settlement_day,
        settlement_discount=timeline.settlement_discount,
    )
