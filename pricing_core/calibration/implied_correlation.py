"""Base and compound correlations of the Gaussian copula, implied by tranche quotes."""

from collections.abc import Callable
from datetime import date
from functools import cache
from itertools import islice
from math import pi, sin
from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError, NoSolutionError
from pricing_core.base.fields import NonEmpty, Spread, Upfront, doc
from pricing_core.base.limits import require_work
from pricing_core.base.notebook.tables import Tables, of_columns, stacked
from pricing_core.base.notices import Notice, check_units, tolerance_not_reached
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.base.wording import workable_range
from pricing_core.dates.calendar import DAYS_A_YEAR, Calendar, Holidays, ValuationDate
from pricing_core.dates.periods import AccrualOnDefault, PremiumDayCount, PremiumFrequency
from pricing_core.instruments.tranches.dated import outstanding_shares, require_outstanding
from pricing_core.instruments.tranches.dated_legs import TOLERANCE, Sampling, TimeGrid
from pricing_core.instruments.tranches.index_scaling import PoolIndex, scaled_to_index
from pricing_core.instruments.tranches.pool_legs import PoolLegs, PoolSwap
from pricing_core.instruments.tranches.slices import Slice, require_alive
from pricing_core.isda.maturities import CdsMaturity, TimeOrTenor, maturity_day
from pricing_core.numerics.roots import roots_of_costly
from pricing_core.portfolio.base_correlation import BaseCorrelation
from pricing_core.portfolio.copula_pool import CopulaPool
from pricing_core.portfolio.gaussian_copula import DegreesOfFreedom, RecoveryFloor
from pricing_core.portfolio.names import Names, PoolNames
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates

# The search runs on the angle whose squared sine is the correlation: prices are smooth in it at both ends.
_ANGLES = np.linspace(0, pi / 2, 17).tolist()
# An upfront is computed to about this, so a smaller change says nothing about a correlation.
_NOISE = 1e-10
# A small step in the angle; at most 0.01 of correlation.
_NEARBY = 0.01
# The most times at which dated tranches are computed. They are fixed, so that prices are smooth in the correlation.
_MAX_TIMES = 110
# For the estimate of work: the correlation that it assumes, and the pricings that close in on one quote's roots.
_TYPICAL_CORRELATION, _PRICINGS_PER_QUOTE = 0.5, 4

# From an angle to the legs of the tranches from 0 to each cap, per unit of the pool.
EquityLegs = Callable[[float], PoolLegs]


class TrancheQuote(Slice):
    """A tranche's market price. A running spread is a `coupon` with an `upfront` of 0."""

    upfront: Upfront = doc("As a fraction of the tranche's notional, positive when the buyer pays.")
    coupon: Spread = doc("The running coupon a year; 0.05 is 500 bp.")
    maturity: CdsMaturity | None = Field(
        None, description="A tenor or an ISO date. It makes the quote a dated one, on the outstanding notional."
    )


class ImpliedCorrelation(Result):
    """Correlations from 0 to 1."""

    base_correlation: BaseCorrelation = doc("To paste into a `gaussian_copula` loss model.")
    compound_correlation: list[list[float]] = doc(
        "For each quote in the order sent, every single correlation that reprices it: none, one or more."
    )
    hazard_scale: float | None = Field(None, description="With `index`: the multiple of every name's hazard.")

    def _tables(self) -> Tables:
        base = self.base_correlation
        return {
            "base_correlation": of_columns(detachments=base.detachments, correlations=base.correlations),
            "compound_correlation": stacked(enumerate(self.compound_correlation), "quote", "correlations"),
        }


@pricer
def implied_correlation(
    rates: Rates,
    names: PoolNames,
    maturity: Annotated[
        TimeOrTenor | None,
        doc("Years or an ISO date, for year fractions. A tenor, or a `maturity` in the quotes, means dated tranches."),
    ] = None,
    # It is required, and keeps the place that it was released in.
    quotes: Annotated[
        NonEmpty[TrancheQuote], Field(max_length=20, description="A stack from 0 upwards, without gaps; in any order.")
    ] = ...,  # type: ignore[assignment]
    *,
    index: Annotated[PoolIndex | None, doc("The names' hazards are first scaled so that they add up to it.")] = None,
    degrees_of_freedom: DegreesOfFreedom = None,
    recovery_floor: RecoveryFloor = None,
    frequency: PremiumFrequency = "quarterly",
    accrual_on_default: AccrualOnDefault = True,
    day_count: PremiumDayCount = "ACT/365F",
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> ImpliedCorrelation:
    """The base and compound correlations that reprice a stack of tranche quotes.

    Dated quotes are those of `/v1/tranches/price`. In year fractions the premium accrues in years: market spreads
    accrue ACT/360 and so are 1.4% lower, so set `day_count` to `ACT/360` for those.

    >>> names = [pc.PoolName(intensity=pc.FlatCurve(rate=0.02), recovery=0.4, count=25)]
    >>> equity = pc.TrancheQuote(attachment=0, detachment=0.03, upfront=0.4, coupon=0.05)
    >>> implied = pc.implied_correlation(pc.FlatCurve(rate=0.04), names, 5, [equity])
    >>> round(implied.base_correlation.correlations[0], 3)
    0.379
    """
    calendar = Calendar(valuation_date, holidays)
    discounting = build_rates(rates, calendar)
    pool = CopulaPool(Names(names, calendar, discounting), _TYPICAL_CORRELATION, degrees_of_freedom, recovery_floor)
    scaling = scaled_to_index(pool, index, calendar, discounting) if index else None
    pool = scaling.pool if scaling else pool
    require_alive(pool, quotes, "quotes")
    order = _stacked(quotes, pool.realized_loss)
    caps = np.array([quotes[order[0]].attachment, *(quotes[place].detachment for place in order)])
    warnings: list[Notice] = []
    if (day := _dated_maturity(maturity, quotes, calendar)) is not None:
        if frequency != "quarterly" or not accrual_on_default:
            message = "Dated tranches pay quarterly, with accrual on default. Remove this."
            raise InvalidInputError(message, "accrual_on_default" if frequency == "quarterly" else "frequency")
        require_outstanding(pool, quotes, "quotes")
        sampling = Sampling(calendar, discounting, day, pool)
        grid = _fixed_grid(sampling)
        equity_legs, horizon, times = _dated_equity(pool, caps, sampling, grid), day / DAYS_A_YEAR, grid.times
        if grid.estimated_error > TOLERANCE:
            warnings += tolerance_not_reached("The integral over time", grid.estimated_error)
        notionals = np.diff(caps) * outstanding_shares(pool, quotes)[order]
    else:
        assert isinstance(maturity, float | date)
        swap = PoolSwap(rates, maturity, calendar, frequency, accrual_on_default, day_count)
        equity_legs, horizon, notionals = _undated_equity(pool, caps, swap), swap.maturity, np.diff(caps)
        times = swap.times
    require_work((len(_ANGLES) + _PRICINGS_PER_QUOTE * len(quotes)) * pool.cost(times, caps), pool.remedy, "names")

    def upfront(level: int, lower_angle: float, upper_angle: float) -> float:
        coupon = quotes[order[level]].coupon
        value = equity_legs(upper_angle).upfront(coupon)[level + 1] - equity_legs(lower_angle).upfront(coupon)[level]
        return float(value / notionals[level])

    base, compound = [0.0], {}
    warnings += pool.notices(horizon) + discounting.notices(horizon)
    warnings += check_units(max(index.largest_spread if index else 0, *(quote.coupon for quote in quotes)))
    for level, place in enumerate(order):
        quote = quotes[place]
        compound[place] = _roots(lambda angle: upfront(level, angle, angle) - quote.upfront)  # noqa: B023
        if quote.detachment >= pool.largest_loss - 1e-12:
            message = f"Losses cannot pass {quote.detachment:g}, so no base correlation there affects a price."
            if not level:
                raise NoSolutionError(message + " Quote a thinner equity tranche.", "quotes", place)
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
                place,
            )
    return ImpliedCorrelation(
        base_correlation=BaseCorrelation(
            detachments=caps[1 : len(base)].tolist(), correlations=[sin(angle) ** 2 for angle in base[1:]]
        ),
        compound_correlation=[[sin(angle) ** 2 for angle in compound[place]] for place in range(len(quotes))],
        hazard_scale=scaling.scale if scaling else None,
        warnings=warnings,
    )


def _dated_maturity(maturity: float | date | str | None, quotes: list[TrancheQuote], calendar: Calendar) -> int | None:
    """The days to the maturity of dated quotes; None for quotes in year fractions."""
    stated = {place: quote.maturity for place, quote in enumerate(quotes) if quote.maturity}
    if not (stated or isinstance(maturity, str)):
        if maturity is None:
            raise InvalidInputError("Give a `maturity`, here or in each quote.", "maturity")
        return None
    if isinstance(maturity, float):
        raise InvalidInputError("Dated quotes need a tenor or a date here, or nothing.", "maturity")
    with Inside("maturity"):
        day = maturity_day(maturity, calendar) if maturity else None
    for place, quoted in stated.items():
        with Inside("quotes", place, "maturity"):
            if (day := day or maturity_day(quoted, calendar)) != maturity_day(quoted, calendar):
                raise InvalidInputError("Base correlations are of one maturity. Send each on its own.")
    return day


def _undated_equity(pool: CopulaPool, caps: Floats, swap: PoolSwap) -> EquityLegs:
    @cache
    def legs(angle: float) -> PoolLegs:
        def profile(t: Floats) -> tuple[Floats, Floats]:
            capped = pool.capped_losses(t, caps, np.full(caps.size, sin(angle) ** 2))
            return capped, 1 - (caps - capped)

        return swap.legs(profile, pool)

    return legs


def _fixed_grid(sampling: Sampling) -> TimeGrid:
    """The first time grid within tolerance, or else the best.

    The coarsest is skipped, as no price checks it.
    """
    grids = [grid for grid in islice(sampling.grids(), 1, None) if grid.times.size <= _MAX_TIMES]
    return min(grids, key=lambda grid: max(grid.estimated_error, TOLERANCE))


def _dated_equity(pool: CopulaPool, caps: Floats, sampling: Sampling, grid: TimeGrid) -> EquityLegs:
    weights = sampling.fine.through(grid.times, grid.basis)

    @cache
    def legs(angle: float) -> PoolLegs:
        """The equity tranches' legs, valued at settlement."""
        correlations, discount = np.full(caps.size, sin(angle) ** 2), weights.settlement_discount
        losses = pool.capped_losses(weights.times, caps, correlations)
        reductions = losses + pool.written_down(weights.times, caps, correlations)
        return PoolLegs(weights.protection(losses) / discount, weights.annuity(reductions, caps) / discount, losses[-1])

    return legs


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


def _roots(residual: Callable[[float], float]) -> list[float]:
    return roots_of_costly(residual, _ANGLES, _NOISE)
