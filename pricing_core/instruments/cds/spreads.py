"""Credit default swaps in year fractions."""

from typing import Annotated, NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import doc
from pricing_core.base.notebook.tables import Tables, side_by_side
from pricing_core.base.notices import check_resendable
from pricing_core.base.pricer import not_finite, pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import SHORTEST_MATURITY, Holidays, Maturities, Time, ValuationDate
from pricing_core.dates.periods import (
    ANNUITY_SCALE,
    AccrualOnDefault,
    Periods,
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

_LOSES_DIGITS = 1e-3


class SwapLegs(NamedTuple):
    """Today's protection leg and risky annuity (a premium of 1 a year) per unit notional, one for each maturity."""

    protection: Floats
    annuity: Floats

    @property
    def fair_spread(self) -> Floats:
        return self.protection / self.annuity


def swap_legs(credit: Credit, maturities: Floats, terms: SwapTerms, start: float = 0.0) -> SwapLegs:
    """The legs of the swaps from `start` to each maturity. An earlier default ends them."""
    if terms.frequency == "continuous":
        times = credit.dates.snap(np.append(start, maturities))
        _, defaults, _, annuity = default_measure(credit, times[1:], start=times[0])
        losses = _losses(credit, terms, defaults, np.array(np.broadcast_arrays(times[0], times[1:])))
        return _scaled(losses, annuity, terms)
    periods = roll_back(maturities - start if start else maturities, terms.frequency)
    return _legs_over(credit, periods, terms, start)


def forward_spreads(credit: Credit, starts: Floats, tenor: float, terms: SwapTerms) -> Floats:
    """The fair spreads of the swaps of one tenor from each of the ascending `starts`."""
    # Legs are differences of running sums, which start afresh wherever survival has fallen by that factor.
    stretches = np.floor(np.nan_to_num(credit.log_risky_discount(starts)) / np.log(_LOSES_DIGITS))
    spreads = []
    for group in np.split(starts, np.flatnonzero(np.diff(stretches)) + 1):
        periods = roll_back(np.full(group.size, tenor), terms.frequency)
        spreads.append(_legs_over(credit, periods, terms, group[periods.contract]).fair_spread)
    return np.concatenate(spreads)


def _legs_over(credit: Credit, periods: Periods, terms: SwapTerms, delays: float | Floats) -> SwapLegs:
    starts, ends = times = credit.dates.snap(np.array([periods.starts, periods.ends]) + delays)
    risky, mass, moment, _ = default_measure(credit, times, start=starts.min())
    defaults, premium = mass[1] - mass[0], (ends - starts) * risky[1]
    if terms.accrual_on_default:
        premium += moment[1] - moment[0] - starts * defaults
    return _scaled(periods.total(_losses(credit, terms, defaults, times)), periods.total(premium), terms)


def _losses(credit: Credit, terms: SwapTerms, defaults: Floats, times: Floats) -> Floats:
    """The protection leg between the two rows of `times`, given `defaults`, the value of 1 paid at a default there."""
    if not terms.loss.knots:
        return terms.loss.values[0] * defaults
    before, after = paid_at_default(credit, terms.loss, times.ravel(), times.min()).reshape(2, -1)
    return np.asarray(after - before)


def _scaled(protection: Floats, premium: Floats, terms: SwapTerms) -> SwapLegs:
    # Near the smallest float, the ratio of the legs would lose its digits.
    if 0 < premium.min() < 1e-280:
        raise not_finite("spread")
    return SwapLegs(protection, ANNUITY_SCALE[terms.day_count] * premium)


class CdsSpreads(Result):
    """Parallel arrays, in the order asked, per unit notional."""

    maturities: list[float] = doc("Years.")
    fair_spread: list[float] = doc("The premium a year that makes the swap worth nothing; 0.01 is 100 bp.")
    protection_leg: list[float] = doc("Today's value of the loss paid at default.")
    annuity: list[float] = doc("Today's value of a premium of 1 a year, in years.")

    def _tables(self) -> Tables:
        return {"maturities": side_by_side(self)}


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

    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=pc.FlatCurve(rate=0.02))
    >>> round(pc.cds_spreads(model, [5], recovery=0.4).fair_spread[0], 5)
    0.01206
    """
    calendar = calendar_at(given, valuation_date, holidays)
    t = calendar.maturities(maturities)
    begins = calendar.now if start is None else calendar.time(start, "start")
    if start is not None and t.min() < begins + SHORTEST_MATURITY:
        raise InvalidInputError(f"A maturity must be after `start`, {start}.", "maturities", int(t.argmin()))
    terms = SwapTerms(losses_by_time(recovery, model, calendar), frequency, accrual_on_default, day_count)
    credit = model.build(calendar, given=given)
    credit.require_work_for(t - calendar.now)
    legs = swap_legs(credit, t - calendar.now, terms, begins - calendar.now)
    return CdsSpreads(
        maturities=(years := t.tolist()),
        fair_spread=(spreads := legs.fair_spread.tolist()),
        protection_leg=legs.protection.tolist(),
        annuity=legs.annuity.tolist(),
        warnings=credit.notices(max(years) - calendar.now) + check_resendable(fair_spread=max(spreads)),
    )
