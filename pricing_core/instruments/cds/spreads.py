"""Credit default swaps in year fractions."""

from typing import Annotated, NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.pricer import not_finite, pricer
from pricing_core.base.schema import Result, check_resendable, doc
from pricing_core.dates.calendar import SHORTEST_MATURITY, Holidays, Maturities, Time, ValuationDate
from pricing_core.dates.periods import (
    ANNUITY_SCALE,
    AccrualOnDefault,
    PremiumDayCount,
    PremiumFrequency,
    roll_back,
)
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_measure import default_measure, paid_at_default
from pricing_core.single_name.given import FutureState, calendar_at
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import CdsRecovery, losses_by_time
from pricing_core.single_name.swap_terms import SwapTerms

# Near the smallest float, a ratio of two legs loses its digits.
_UNDERFLOW = 1e-250


class SwapLegs(NamedTuple):
    """Today's values per unit notional, one for each maturity: of the loss at default, and of a premium of 1 a year."""

    protection: Floats
    annuity: Floats

    @property
    def fair_spread(self) -> Floats:
        return self.protection / self.annuity


def swap_legs(credit: Credit, maturities: Floats, terms: SwapTerms, start: float = 0.0) -> SwapLegs:
    """Of the swaps from `start` to each maturity. An earlier default ends them."""
    if start:
        start = float(credit.dates.snap(np.array([start]))[0])
    protection, premium = _unit_legs(credit, maturities, terms, start)
    if start and not premium.min() > _UNDERFLOW:
        raise not_finite("forward spread")
    if terms.loss.knots:
        protection = paid_at_default(credit, terms.loss, credit.dates.snap(maturities), start)
    else:
        protection = terms.loss.values[0] * protection
    return SwapLegs(protection, ANNUITY_SCALE[terms.day_count] * premium)


def _unit_legs(credit: Credit, maturities: Floats, terms: SwapTerms, start: float) -> tuple[Floats, Floats]:
    if terms.frequency == "continuous":
        measure = default_measure(credit, credit.dates.snap(maturities), start=start)
        return measure.mass, measure.annuity
    periods = roll_back(maturities - start if start else maturities, terms.frequency)
    times = np.concatenate((periods.starts, periods.ends))
    starts, ends = times = credit.dates.snap(times + start if start else times).reshape(2, -1)
    risky, mass, moment, _ = default_measure(credit, times, start=start)
    defaults, premium = mass[1] - mass[0], (ends - starts) * risky[1]
    if terms.accrual_on_default:
        premium += moment[1] - moment[0] - starts * defaults
    return periods.total(defaults), periods.total(premium)


class CdsSpreads(Result):
    """Parallel arrays, in the order asked, per unit notional."""

    maturities: list[float] = doc("Years.")
    fair_spread: list[float] = doc("The premium a year that makes the swap worth nothing; 0.01 is 100 bp.")
    protection_leg: list[float] = doc("Today's value of the loss paid at default.")
    annuity: list[float] = doc("Today's value of a premium of 1 a year, in years.")


@pricer
def cds_spreads(
    model: Model,
    maturities: Maturities,
    *,
    recovery: CdsRecovery = None,
    start: Annotated[
        Time | None,
        doc("For forward swaps: when both legs begin, in years or as an ISO date. An earlier default ends them."),
    ] = None,
    given: FutureState = None,
    frequency: PremiumFrequency = "quarterly",
    accrual_on_default: AccrualOnDefault = True,
    day_count: PremiumDayCount = "ACT/365F",
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> CdsSpreads:
    """Fair spreads of credit default swaps in year fractions.

    Periods roll back from each maturity, and the premium accrues in years. Market spreads accrue ACT/360
    and so are 1.4% lower: set `day_count` to `ACT/360` for those. For a quoted contract use `/v1/cds/price`.
    """
    calendar = calendar_at(given, valuation_date, holidays)
    t = calendar.maturities(maturities)
    begins = calendar.now if start is None else calendar.time(start, "start")
    if start is not None and t.min() < begins + SHORTEST_MATURITY:
        raise InvalidInputError(f"A maturity must be after `start`, {start}.", "maturities", int(t.argmin()))
    terms = SwapTerms(losses_by_time(recovery, model, calendar), frequency, accrual_on_default, day_count)
    credit = model.build(calendar, given=given)
    legs = swap_legs(credit, t - calendar.now, terms, begins - calendar.now)
    return CdsSpreads(
        maturities=(years := t.tolist()),
        fair_spread=(spreads := legs.fair_spread.tolist()),
        protection_leg=legs.protection.tolist(),
        annuity=legs.annuity.tolist(),
        warnings=credit.notices(max(years) - calendar.now) + check_resendable(fair_spread=max(spreads)),
    )
