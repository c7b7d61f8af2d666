"""Base and compound correlations of the Gaussian copula, implied by tranche quotes."""

from collections.abc import Callable
from functools import cache
from math import pi, sin
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError, NoSolutionError
from pricing_core.base.pricer import pricer
from pricing_core.base.schema import NonEmpty, Notice, Result, Spread, Upfront, check_units, doc
from pricing_core.base.wording import workable_range
from pricing_core.dates.calendar import Calendar, Holidays, Maturity, ValuationDate
from pricing_core.dates.periods import AccrualOnDefault, PremiumDayCount, PremiumFrequency
from pricing_core.instruments.tranches.pool_legs import PoolLegs, PoolSwap
from pricing_core.instruments.tranches.spreads import Slice, require_alive
from pricing_core.numerics.roots import roots_of_costly
from pricing_core.portfolio.gaussian_copula import BaseCorrelation, CopulaPool
from pricing_core.portfolio.names import Names, PoolNames
from pricing_core.processes.catalog import Rates

# The search runs on the angle whose squared sine is the correlation: prices are smooth in it at both ends.
_ANGLES = np.linspace(0, pi / 2, 17).tolist()
# An upfront is computed to about this, so a smaller change says nothing about a correlation.
_NOISE = 1e-10
# In the angle; at most 0.01 of correlation.
_NEARBY = 0.01


class TrancheQuote(Slice):
    """A tranche's market price. A running spread is a `coupon` with an `upfront` of 0."""

    upfront: Upfront = doc("As a fraction of the tranche's notional, positive when the buyer pays.")
    coupon: Spread = doc("The running coupon a year; 0.05 is 500 bp.")


class ImpliedCorrelation(Result):
    """Correlations from 0 to 1."""

    base_correlation: BaseCorrelation = doc("To paste into a `gaussian_copula` loss model.")
    compound_correlation: list[list[float]] = doc(
        "For each quote in the order sent, every single correlation that reprices it: none, one or more."
    )


@pricer
def implied_correlation(
    rates: Rates,
    names: PoolNames,
    maturity: Maturity,
    quotes: Annotated[
        NonEmpty[TrancheQuote], Field(max_length=20, description="A stack from 0 upwards, without gaps; in any order.")
    ],
    *,
    frequency: PremiumFrequency = "quarterly",
    accrual_on_default: AccrualOnDefault = True,
    day_count: PremiumDayCount = "ACT/365F",
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> ImpliedCorrelation:
    """The base and compound correlations that reprice a stack of tranche quotes.

    The premium accrues in years. Market spreads accrue ACT/360 and so are 1.4% lower: set `day_count` to
    `ACT/360` for those. For a quoted single-name contract use `/v1/cds/price`.
    """
    calendar = Calendar(valuation_date, holidays)
    swap = PoolSwap(rates, maturity, calendar, frequency, accrual_on_default, day_count)
    built = Names(names, calendar, swap.rates)
    pool = CopulaPool(built, 0.0)
    require_alive(pool, quotes, "quotes")
    order = _stacked(quotes, built.realized_loss)
    caps = np.array([quotes[order[0]].attachment, *(quotes[index].detachment for index in order)])

    @cache
    def equity_legs(angle: float) -> PoolLegs:
        """Of the tranches from 0 to each cap, per unit of the pool."""

        def profile(t: Floats) -> tuple[Floats, Floats]:
            capped = pool.capped_losses_at(t, caps, np.full(caps.size, sin(angle) ** 2))
            return capped, 1 - (caps - capped)

        return swap.legs(profile, pool)

    def upfront(level: int, lower_angle: float, upper_angle: float) -> float:
        coupon = quotes[order[level]].coupon
        value = equity_legs(upper_angle).upfront(coupon)[level + 1] - equity_legs(lower_angle).upfront(coupon)[level]
        return float(value / (caps[level + 1] - caps[level]))

    base, compound = [0.0], {}
    warnings = (
        pool.notices(swap.maturity) + swap.rates.notices(swap.maturity) + check_units(max(q.coupon for q in quotes))
    )
    for level, index in enumerate(order):
        quote = quotes[index]
        compound[index] = _roots(lambda angle: upfront(level, angle, angle) - quote.upfront)  # noqa: B023
        if quote.detachment >= pool.largest_loss - 1e-12:
            message = f"Losses cannot pass {quote.detachment:g}, so no base correlation there affects a price."
            if not level:
                raise NoSolutionError(message + " Quote a thinner equity tranche.", "quotes", index)
            warnings.append(Notice(code="base_correlation_undetermined", message=message + " It is left out."))
        elif roots := _roots(lambda angle: upfront(level, base[-1], angle) - quote.upfront):  # noqa: B023
            nearby = roots[0] + (_NEARBY if roots[0] < pi / 4 else -_NEARBY)
            others = [nearby, *(angle for angle in _ANGLES if abs(angle - roots[0]) > _NEARBY)]
            if any(abs(upfront(level, base[-1], angle) - quote.upfront) < _NOISE for angle in others):
                message = f"Losses so rarely reach {quote.detachment:g} that other base correlations there fit as well."
                warnings.append(Notice(code="base_correlation_undetermined", message=message))
            base.append(roots[0])
        else:
            reachable = [upfront(level, base[-1], angle) for angle in _ANGLES]
            raise NoSolutionError(
                f"No base correlation at {quote.detachment:g} gives the upfront {quote.upfront:g} with the coupon "
                f"{quote.coupon:g}. Upfronts {workable_range(min(reachable), max(reachable))} would fit.",
                "quotes",
                index,
            )
    return ImpliedCorrelation(
        base_correlation=BaseCorrelation(
            detachments=caps[1 : len(base)].tolist(), correlations=[sin(angle) ** 2 for angle in base[1:]]
        ),
        compound_correlation=[[sin(angle) ** 2 for angle in compound[index]] for index in range(len(quotes))],
        warnings=warnings,
    )


def _stacked(quotes: list[TrancheQuote], realized_loss: float) -> list[int]:
    order = sorted(range(len(quotes)), key=lambda index: quotes[index].attachment)
    # In a seasoned pool the tranches below the loss so far are gone, and need no quote.
    reached = min(quotes[order[0]].attachment, realized_loss)
    for index in order:
        if abs(quotes[index].attachment - reached) > 1e-12:
            fault = "overlaps the one below" if quotes[index].attachment < reached else "leaves a gap below it"
            message = f"This tranche {fault}. Base correlation needs a stack from 0: attach it at {reached:g}."
            raise InvalidInputError(message, "quotes", index, "attachment")
        reached = quotes[index].detachment
    return order


def _roots(gap: Callable[[float], float]) -> list[float]:
    return roots_of_costly(gap, _ANGLES, _NOISE)
