"""A survival curve backed out of bond prices."""

from typing import Annotated

import numpy as np
from pydantic import Field

from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.fields import NonEmpty, doc
from pricing_core.base.notebook.tables import Tables, side_by_side
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.curves.flat_forward import FlatForward
from pricing_core.curves.points import PiecewiseCurve
from pricing_core.dates.calendar import Calendar, Holidays, ValuationDate
from pricing_core.instruments.bonds.bootstrap import (
    BondQuote,
    Bootstrap,
    Piece,
    check_quote_units,
)
from pricing_core.instruments.bonds.single_bond import schedule_of
from pricing_core.instruments.bonds.terms import final_maturity
from pricing_core.processes.catalog import Rates
from pricing_core.processes.factor import build_rates
from pricing_core.single_name.recovery import (
    Convention,
    Recovery,
    RecoveryConvention,
    constant_recovery,
    mean_recovery,
)


class ImpliedSurvival(Result):
    """Parallel arrays, one entry for each bond, in the order given."""

    maturities: list[float] = doc("Years.")
    survival: list[float] = doc("The probability of no default up to each maturity.")
    hazard_rate: list[float] = doc("A year, between the maturity before and this one.")
    curve: PiecewiseCurve = doc("The hazard curve, to paste into any model as its `intensity`.")
    assumptions: list[str] = doc("What the result rests on, beyond the prices and the recovery.")

    def _tables(self) -> Tables:
        return {"maturities": side_by_side(self)}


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

    The hazard is flat between maturities. Under `par` several curves may fit: the one that is lowest where they
    first differ is taken, with a warning.

    >>> zero = pc.BondQuote(maturity=5, clean_price=0.75)
    >>> round(pc.implied_survival(pc.FlatCurve(rate=0.04), [zero], 0.4, "par").survival[0], 4)
    0.849
    """
    recovered = constant_recovery(recovery)
    if recovery_convention in ("treasury", "market_value") and mean_recovery(recovered) == 1:
        raise InvalidInputError("With full recovery these prices say nothing about default. Lower it.", "recovery")
    calendar = Calendar(valuation_date, holidays)
    discounting = build_rates(rates, calendar)
    schedules = []
    for index, bond in enumerate(bonds):
        with Inside("bonds", index):
            schedules.append(schedule_of(bond, calendar))
    maturities, order = calendar.sorted_points([final_maturity(bond) for bond in bonds], "bonds")
    pieces = [Piece(index, bonds[index], schedules[index]) for index in order]
    hazards, ambiguity = Bootstrap(discounting, maturities, pieces, recovered, recovery_convention).lowest_curve()
    curve, t = FlatForward(maturities[:-1], hazards), np.array(maturities)[np.argsort(order)]
    return ImpliedSurvival(
        maturities=t.tolist(),
        survival=np.exp(-curve.integral(t)).tolist(),
        hazard_rate=curve.rate(t).tolist(),
        curve=PiecewiseCurve(times=list(maturities), rates=hazards),
        assumptions=_assumptions(
            recovery_convention, any(bond.coupon or bond.coupon_steps or bond.redemptions for bond in bonds)
        ),
        warnings=discounting.notices(maturities[-1]) + check_quote_units(bonds) + ambiguity,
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
