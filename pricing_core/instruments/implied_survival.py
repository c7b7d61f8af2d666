"""A survival curve backed out of bond prices."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.optimize import brentq, minimize_scalar

from pricing_core.base.errors import Inside, InvalidInputError, NoSolutionError
from pricing_core.base.pricer import pricer
from pricing_core.base.schema import Amount, NonEmpty, Result, Spread, doc
from pricing_core.base.wording import workable_range
from pricing_core.curves.flat_forward import FlatForward
from pricing_core.curves.points import PiecewiseCurve
from pricing_core.dates.calendar import Calendar, Holidays, ValuationDate
from pricing_core.instruments.bond_flows import Bond, BondSchedule, schedule_of
from pricing_core.instruments.bond_values import BondValues
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import Factor, build_rates
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.default_dates import NO_DEFAULT_DATES
from pricing_core.single_name.recovery import Convention, RandomRecovery, Recovery, RecoveryConvention, mean_recovery

# Under `par` a price can fall and then rise with the hazard, so the first crossing is looked for in steps.
_TRIAL_HAZARDS = np.concatenate(([0.0], np.geomspace(0.01, 100, 28), [1e4, 1e8]))


class BondQuote(Bond):
    """A bond with its `clean_price` or its `dirty_price`."""

    coupon: Spread = Field(0.0, description="A year, as a fraction of face: 0.05 is 5%.")
    clean_price: Amount | None = Field(None, description="Without accrued coupon, in the currency of `face`.")
    dirty_price: Amount | None = Field(None, description="With accrued coupon, in the currency of `face`.")

    @model_validator(mode="after")
    def _one_price(self) -> Self:
        self.require_one_of("clean_price", "dirty_price")
        return self

    @property
    def price(self) -> float:
        return self.clean_price or self.dirty_price or 0.0

    def quoted_price(
        self, values: BondValues, schedule: BondSchedule, recovery: float | RandomRecovery, convention: Convention
    ) -> float:
        """The model's price, clean or dirty as the quote is."""
        dirty = float(np.exp(values.log_price(recovery, convention)[0]))
        return self.face * (dirty - schedule.accrued if self.clean_price else dirty)


class ImpliedSurvival(Result):
    """Parallel arrays, one entry for each bond, in the order given."""

    maturities: list[float] = doc("Years.")
    survival: list[float] = doc("The probability of no default up to each maturity.")
    hazard_rate: list[float] = doc("A year, between the maturity before and this one.")
    curve: PiecewiseCurve = doc("The hazard curve, to paste into any model as its `intensity`.")
    assumptions: list[str] = doc("What the result rests on, beyond the prices and the recovery.")


@pricer
def implied_survival(
    rates: Rates,
    bonds: Annotated[NonEmpty[BondQuote], Field(max_length=200, description="One for each maturity, in any order.")],
    recovery: Recovery,
    recovery_convention: RecoveryConvention,
    *,
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> ImpliedSurvival:
    """The survival curve that reprices a name's zero-coupon or coupon bonds.

    The hazard is flat between maturities. Where two hazards fit, as can happen under `par`, the lower is taken.
    """
    if recovery_convention in ("treasury", "market_value") and mean_recovery(recovery) == 1:
        raise InvalidInputError("With full recovery these prices say nothing about default. Lower it.", "recovery")
    calendar = Calendar(valuation_date, holidays)
    discounting = build_rates(rates, calendar)
    schedules = []
    for index, bond in enumerate(bonds):
        with Inside("bonds", index):
            schedules.append(schedule_of(bond, calendar))
    maturities, order = calendar.sorted_points([bond.maturity for bond in bonds], "bonds")
    hazards: list[float] = []
    for index in order:
        with Inside("bonds", index):
            known = FlatForward(maturities[: len(hazards)], [*hazards, 0.0])
            hazards.append(
                _next_hazard(discounting, known, bonds[index], schedules[index], recovery, recovery_convention)
            )
    curve, t = FlatForward(maturities[:-1], hazards), np.array(maturities)[np.argsort(order)]
    return ImpliedSurvival(
        maturities=t.tolist(),
        survival=np.exp(-curve.integral(t)).tolist(),
        hazard_rate=curve.rate(t).tolist(),
        curve=PiecewiseCurve(times=list(maturities), rates=hazards),
        assumptions=_assumptions(recovery_convention, any(bond.coupon for bond in bonds)),
        warnings=discounting.notices(maturities[-1]),
    )


def _next_hazard(
    rates: Factor,
    known: FlatForward,
    bond: BondQuote,
    schedule: BondSchedule,
    recovery: float | RandomRecovery,
    convention: Convention,
) -> float:
    def gap(hazard: float) -> float:
        credit = Credit(rates, Factor(FlatForward(known.knots, np.append(known.rates[:-1], hazard))), NO_DEFAULT_DATES)
        return bond.quoted_price(BondValues(credit, schedule.flows), schedule, recovery, convention) - bond.price

    gaps = [gap(0.0)]
    if abs(gaps[0]) <= 1e-13 * bond.face:
        return 0.0
    for low, high in pairwise(_TRIAL_HAZARDS):
        gaps.append(gap(high))
        if gaps[-1] * gaps[0] <= 0:
            return float(brentq(gap, low, high, xtol=1e-15))
    # Both crossings may lie between two trials, on either side of the turn.
    nearest, sign = int(np.abs(gaps).argmin()), np.sign(gaps[0])
    low, high = _TRIAL_HAZARDS[np.clip([nearest - 1, nearest + 1], 0, len(gaps) - 1)]
    turn = minimize_scalar(lambda hazard: sign * gap(hazard), bounds=(low, high), options={"xatol": 1e-8}).x
    gaps.append(gap(turn))
    if gaps[-1] * sign <= 0:
        return float(brentq(gap, low, turn, xtol=1e-15))
    raise NoSolutionError(
        f"No hazard after the shorter bonds gives the price {bond.price:g}. Prices "
        f"{workable_range(bond.price + min(gaps), bond.price + max(gaps))} would fit; they are per `face`."
    )


def _assumptions(convention: Convention, has_coupons: bool) -> list[str]:
    assumptions = ["Interest rates and default are independent."]
    if convention == "market_value":
        assumptions.append(
            "The intensity is deterministic. Under `market_value` a random one gives the same prices with "
            "higher survival probabilities."
        )
    if convention == "par":
        assumptions.append("The hazard is flat between maturities, since `par` pays at the time of default.")
    elif has_coupons:
        assumptions.append("The hazard is flat between maturities, since coupons fall due between them.")
    return assumptions
