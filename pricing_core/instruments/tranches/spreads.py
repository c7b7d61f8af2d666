"""Tranches and the index CDS, under any loss model."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.fields import NonEmpty, Spread, doc
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, row_each
from pricing_core.base.notices import check_resendable, check_units
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Calendar, Holidays, Maturity, ValuationDate
from pricing_core.dates.periods import AccrualOnDefault, PremiumDayCount, PremiumFrequency
from pricing_core.instruments.tranches.pool_legs import PoolLegs, PoolSwap
from pricing_core.instruments.tranches.slices import (
    LOSS_ABOVE_NOTIONAL,
    MAX_TRANCHES,
    NEGATIVE_LOSS,
    Slice,
    require_alive,
)
from pricing_core.portfolio.base import Pool
from pricing_core.portfolio.catalog import LossModel
from pricing_core.processes.catalog import Rates


class Tranche(Slice):
    """A tranche to price."""

    coupon: Spread | None = Field(None, description="A running coupon a year, for an `upfront`; 0.05 is 500 bp.")


def tranche_legs_cost(swap: PoolSwap, pool: Pool, slices: Sequence[Slice]) -> float:
    """Work units for `tranche_legs`."""
    return pool.cost(swap.times, np.array([part.detachment for part in slices]))


def tranche_legs(swap: PoolSwap, pool: Pool, slices: Sequence[Slice]) -> PoolLegs:
    """The legs of each tranche, and last those of the index."""
    points = np.array([(part.attachment, part.detachment) for part in slices]).reshape(-1, 2)
    caps, position = np.unique(points, return_inverse=True)
    lower, upper = position.reshape(-1, 2).T

    def profile(t: Floats) -> tuple[Floats, Floats]:
        capped = pool.capped_losses(t, caps) if slices else np.empty((t.size, 0))
        losses = (capped[:, upper] - capped[:, lower]) / (points[:, 1] - points[:, 0])
        if pool.is_consistent:
            # A loss never falls, and an error in the last digits must not make a tiny spread negative.
            losses = np.maximum.accumulate(np.clip(losses, 0, 1))
        index_loss, index_gone = pool.index_losses(t)
        return np.column_stack((losses, index_loss)), np.column_stack((losses, index_gone))

    return swap.legs(profile, pool)


class SwapPrice(Output):
    """A swap's legs, per unit of its original notional."""

    fair_spread: float = doc("The premium a year that needs no upfront; 0.01 is 100 bp.")
    protection_leg: float = doc("Today's value of the losses still to come.")
    annuity: float = doc("Today's value of a premium of 1 a year, in years.")
    expected_loss: float = doc("By maturity, the loss so far included; a fraction.")
    upfront: float | None = Field(
        None, description="Where a coupon is given: a fraction, positive when the buyer pays."
    )


class TranchePrice(SwapPrice):
    """A priced tranche."""

    attachment: float = doc("As it was sent.")
    detachment: float = doc("As it was sent.")


class IndexPrice(SwapPrice):
    """The index CDS on the whole pool."""

    factor_shares: list[float] | None = Field(
        None, description="Under Longstaff-Rajan, each factor's share of the spread; they add up to 1."
    )


class TrancheSpreads(Result):
    """Tranches and their index."""

    maturity: float = doc("Years.")
    tranches: list[TranchePrice] = doc("In the order asked.")
    index: IndexPrice = doc("The index CDS.")

    def _tables(self) -> Tables:
        return {"tranches": row_each(self.tranches, TranchePrice), "index": row_each([self.index], IndexPrice)}


@pricer
def tranche_spreads(
    rates: Rates,
    loss_model: LossModel,
    maturity: Maturity,
    tranches: Annotated[NonEmpty[Tranche], Field(max_length=MAX_TRANCHES, description="They may overlap.")],
    *,
    index_coupon: Annotated[Spread | None, doc("A running coupon a year, for the index's `upfront`.")] = None,
    frequency: PremiumFrequency = "quarterly",
    accrual_on_default: AccrualOnDefault = True,
    day_count: PremiumDayCount = "ACT/365F",
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> TrancheSpreads:
    """Fair spreads and upfronts of tranches and of the index.

    The premium accrues in years. Market spreads accrue ACT/360 and so are 1.4% lower: set `day_count` to
    `ACT/360` for those. For a quoted single-name contract use `/v1/cds/price`.

    >>> names = [pc.PoolName(intensity=pc.FlatCurve(rate=0.02), recovery=0.4, count=125)]
    >>> pool = pc.GaussianCopula(correlation=0.3, names=names)
    >>> priced = pc.tranche_spreads(pc.FlatCurve(rate=0.04), pool, 5, [pc.Tranche(attachment=0.03, detachment=0.07)])
    >>> round(priced.tranches[0].fair_spread, 4), round(priced.index.fair_spread, 4)
    (0.0983, 0.0121)
    """
    calendar = Calendar(valuation_date, holidays)
    swap = PoolSwap(rates, maturity, calendar, frequency, accrual_on_default, day_count)
    pool = loss_model.build(calendar, swap.rates)
    require_alive(pool, tranches, "tranches")
    pool.require_work(tranche_legs_cost(swap, pool, tranches))
    legs = tranche_legs(swap, pool, tranches)
    coupons = [*(tranche.coupon for tranche in tranches), index_coupon]
    *prices, index = (_price(legs, column, coupon) for column, coupon in enumerate(coupons))
    if (losses := pool.factor_losses(swap.times)) is not None and (parts := swap.protection_on_dates(losses)).any():
        index["factor_shares"] = (parts / parts.sum()).tolist()
    warnings = (
        pool.notices(swap.maturity) + swap.rates.notices(swap.maturity) + check_units(max(c or 0 for c in coupons))
    )
    warnings += legs.notices() + check_resendable(fair_spread=(legs.protection / legs.annuity).max())
    if not pool.is_consistent and min(legs.protection.min(), legs.final_loss.min()) < -1e-9:
        warnings.append(NEGATIVE_LOSS)
    if not pool.is_consistent and legs.final_loss.max() > 1 + 1e-6:
        warnings.append(LOSS_ABOVE_NOTIONAL)
    return TrancheSpreads(
        maturity=swap.maturity,
        tranches=[
            TranchePrice(attachment=tranche.attachment, detachment=tranche.detachment, **price)
            for tranche, price in zip(tranches, prices, strict=True)
        ],
        index=IndexPrice(**index),
        warnings=warnings,
    )


def _price(legs: PoolLegs, column: int, coupon: float | None) -> dict[str, Any]:
    protection, annuity = legs.protection[column], legs.annuity[column]
    return {
        "fair_spread": protection / annuity,
        "protection_leg": protection,
        "annuity": annuity,
        "expected_loss": legs.final_loss[column],
        "upfront": None if coupon is None else protection - coupon * annuity,
    }
