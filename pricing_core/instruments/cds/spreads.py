"""Credit default swaps in year fractions."""

from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.pricer import pricer
from pricing_core.base.schema import Result, check_resendable, doc
from pricing_core.dates.calendar import Calendar, Holidays, Maturities, ValuationDate
from pricing_core.dates.periods import (
    ANNUITY_SCALE,
    AccrualOnDefault,
    PremiumDayCount,
    PremiumFrequency,
    SwapTerms,
    roll_back,
)
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_measure import default_measure
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import CdsRecovery, loss_given_default


class SwapLegs(NamedTuple):
    """Today's values per unit notional, one for each maturity: of the loss at default, and of a premium of 1 a year."""

    protection: Floats
    annuity: Floats

    @property
    def fair_spread(self) -> Floats:
        return self.protection / self.annuity


def swap_legs(credit: Credit, maturities: Floats, terms: SwapTerms, start: float = 0.0) -> SwapLegs:
    """Of the swaps from `start` to each maturity."""
    defaults, premium = _unit_legs(credit, maturities, terms, start)
    return SwapLegs(terms.loss * defaults, ANNUITY_SCALE[terms.day_count] * premium)


def _unit_legs(credit: Credit, maturities: Floats, terms: SwapTerms, start: float) -> tuple[Floats, Floats]:
    if terms.frequency == "continuous":
        measure = default_measure(credit, np.append(start, maturities))
        return measure.mass[1:] - measure.mass[0], measure.annuity[1:] - measure.annuity[0]
    periods = roll_back(maturities - start if start else maturities, terms.frequency)
    times = np.concatenate((periods.starts, periods.ends))
    starts, ends = times = credit.dates.snap(times + start if start else times).reshape(2, -1)
    risky, mass, moment, _ = default_measure(credit, times)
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
    calendar = Calendar(valuation_date, holidays)
    t = calendar.maturities(maturities)
    terms = SwapTerms(loss_given_default(recovery, model), frequency, accrual_on_default, day_count)
    credit = model.build(calendar)
    legs = swap_legs(credit, t, terms)
    return CdsSpreads(
        maturities=(years := t.tolist()),
        fair_spread=(spreads := legs.fair_spread.tolist()),
        protection_leg=legs.protection.tolist(),
        annuity=legs.annuity.tolist(),
        warnings=credit.notices(max(years)) + check_resendable(fair_spread=max(spreads)),
    )
