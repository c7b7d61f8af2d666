"""Nth-to-default baskets."""

from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Integer, NonEmpty, doc
from pricing_core.base.notebook.tables import Tables, side_by_side
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Calendar, Holidays, Maturity, ValuationDate
from pricing_core.dates.periods import AccrualOnDefault, PremiumDayCount, PremiumFrequency
from pricing_core.instruments.tranches.pool_legs import PoolSwap
from pricing_core.portfolio.catalog import LossModel
from pricing_core.processes.catalog import Rates


class BasketSpreads(Result):
    """Parallel arrays, in the order asked, per unit of the average name's notional."""

    ranks: list[int] = doc("Which default each basket protects against.")
    fair_spread: list[float] = doc("The premium a year that makes the basket worth nothing; 0.01 is 100 bp.")
    protection_leg: list[float] = doc("Today's value of the loss on that default.")
    annuity: list[float] = doc("Today's value of a premium of 1 a year, in years.")

    def _tables(self) -> Tables:
        return {"ranks": side_by_side(self)}


@pricer
def basket_spreads(
    rates: Rates,
    loss_model: LossModel,
    maturity: Maturity,
    ranks: Annotated[
        NonEmpty[Annotated[Integer, Field(ge=1)]],
        Field(max_length=1_000, description="1 is first-to-default. Defaults so far count towards a rank."),
    ],
    *,
    frequency: PremiumFrequency = "quarterly",
    accrual_on_default: AccrualOnDefault = True,
    day_count: PremiumDayCount = "ACT/365F",
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> BasketSpreads:
    """Fair spreads of nth-to-default baskets, under a loss model that counts names.

    The premium accrues in years. Market spreads accrue ACT/360 and so are 1.4% lower: set `day_count` to
    `ACT/360` for those. For a quoted single-name contract use `/v1/cds/price`.

    >>> names = [pc.PoolName(intensity=pc.FlatCurve(rate=0.02), recovery=0.4, count=5)]
    >>> pool = pc.GaussianCopula(correlation=0.3, names=names)
    >>> [round(spread, 4) for spread in pc.basket_spreads(pc.FlatCurve(rate=0.04), pool, 5, [1, 2]).fair_spread]
    [0.0484, 0.0133]
    """
    calendar = Calendar(valuation_date, holidays)
    swap = PoolSwap(rates, maturity, calendar, frequency, accrual_on_default, day_count)
    pool = loss_model.build(calendar, swap.rates)
    for index, rank in enumerate(ranks):
        if not pool.defaults_so_far < rank <= pool.name_count:
            message = f"Use a rank from {pool.defaults_so_far + 1} to {pool.name_count}: a default that can still come."
            raise InvalidInputError(message, "ranks", index)
    pool.require_work(pool.nth_default_cost(swap.times, ranks))

    def profile(t: Floats) -> tuple[Floats, Floats]:
        paid, probability = pool.nth_default(t, ranks)
        # A loss never falls, and an error in the last digits must not make a tiny spread negative.
        return np.maximum.accumulate(paid), probability

    legs = swap.legs(profile, pool)
    return BasketSpreads(
        ranks=ranks,
        fair_spread=(legs.protection / legs.annuity).tolist(),
        protection_leg=legs.protection.tolist(),
        annuity=legs.annuity.tolist(),
        warnings=pool.notices(swap.maturity) + swap.rates.notices(swap.maturity) + legs.notices(),
    )
