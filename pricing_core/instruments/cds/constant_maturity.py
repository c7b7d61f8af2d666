"""Constant-maturity swaps, whose premium is reset each period to the par spread of a fixed tenor."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Number, Spread, doc
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, row_each
from pricing_core.base.notices import Notice, check_units
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Calendar, Holidays, Maturity, ValuationDate
from pricing_core.dates.periods import PremiumDayCount
from pricing_core.instruments.cds.constant_maturity_leg import ExpectedFixings, PaidRate, PremiumLeg
from pricing_core.instruments.cds.spreads import swap_legs
from pricing_core.instruments.options.black import BlackVolatility
from pricing_core.pde.payoff_table import Payoff, PayoffTable
from pricing_core.pde.refinement import Tolerance
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import CdsRecovery, losses_by_time
from pricing_core.single_name.swap_terms import SwapTerms


class Fixing(Output):
    """One period. It adds `accrual` times `risky_discount_factor` times `expected_spread` to the premium leg."""

    time: float = doc("When the spread is fixed, in years.")
    payment_time: float = doc("When it is paid, if there has been no default, in years.")
    accrual: float = doc("The length of the period in years, on the `day_count`.")
    risky_discount_factor: float = doc("Today's value of 1 paid then if there has been no default.")
    forward_spread: float = doc("The fair spread today of the swap that starts at `time`; 0.01 is 100 bp.")
    expected_spread: float = doc("The mean rate that is paid, after any `cap` or `payoff`; a year.")


class ConstantMaturitySwap(Result):
    """A constant-maturity swap's legs, per unit notional."""

    protection_leg: float = doc("Today's value of the loss paid at default.")
    premium_leg: float = doc("Today's value of the whole of each fixing.")
    participation: float | None = Field(
        None, description="The share of each fixing that makes the swap fair; absent if the premium leg is 0."
    )
    fixings: list[Fixing] = doc("Earliest first.")
    error_estimate: float = doc("The grid's error, in the unit of `premium_leg`; 0 where no grid is needed.")

    def _tables(self) -> Tables:
        return {"fixings": row_each(self.fixings, Fixing)}


@pricer
def constant_maturity_swap(
    model: Model,
    maturity: Maturity,
    tenor: Annotated[Number, Field(ge=0.01, le=100, description="Of the swap whose par spread is paid, in years.")],
    *,
    recovery: CdsRecovery = None,
    frequency: Annotated[
        Literal["annual", "semiannual", "quarterly", "monthly"], doc("Of the fixings, and of the premium behind them.")
    ] = "quarterly",
    cap: Annotated[Spread | None, doc("The highest spread that is paid; 0.01 is 100 bp.")] = None,
    payoff: Annotated[PayoffTable | None, doc("In place of `cap`: the rate paid a year, by the spread fixed.")] = None,
    volatility: Annotated[
        BlackVolatility | None, doc("Replicates each fixing by swaptions of this Black volatility: 0.5 is 50% a year.")
    ] = None,
    tolerance: Tolerance = 1e-4,
    day_count: PremiumDayCount = "ACT/365F",
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> ConstantMaturitySwap:
    """A constant-maturity CDS, by the model's dynamics or by swaption replication.

    Each period pays at its end the par spread fixed at its start, and nothing accrues on default. The swap behind
    that spread is the one of `/v1/cds/spread`, with its accrual.

    >>> cir = pc.Cir(initial=0.02, kappa=0.5, theta=0.03, sigma=0.12)
    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=cir)
    >>> round(pc.constant_maturity_swap(model, maturity=3, tenor=5, recovery=0.4).participation, 3)
    0.897
    """
    if cap is not None and payoff is not None:
        raise InvalidInputError("Give `cap` or `payoff`, not both. A table can hold a cap.", "payoff")
    calendar = Calendar(valuation_date, holidays)
    end = calendar.maturity(maturity, "maturity")
    terms = SwapTerms(losses_by_time(recovery, model, calendar), frequency, True, day_count)
    credit = model.build(calendar)
    leg = PremiumLeg(credit, terms, end, tenor, PaidRate(cap, Payoff(payoff) if payoff else None), calendar)
    expected = leg.by_dynamics(tolerance) if volatility is None else leg.by_replication(volatility)
    protection, premium = swap_legs(credit, np.array([end]), terms).protection[0], leg.value(expected.spreads)
    rows = zip(leg.times[:-1], leg.times[1:], leg.accruals, leg.risky, leg.forwards, expected.spreads, strict=True)
    return ConstantMaturitySwap(
        protection_leg=protection,
        premium_leg=premium,
        participation=protection / premium if abs(premium) > expected.error else None,
        fixings=[Fixing(**dict(zip(Fixing.model_fields, row, strict=True))) for row in rows],
        error_estimate=expected.error,
        warnings=credit.notices(leg.horizon)
        + (check_units(cap or 0) or _too_wide(expected, payoff))
        + list(expected.warnings),
    )


def _too_wide(expected: ExpectedFixings, payoff: PayoffTable | None) -> list[Notice]:
    if payoff or (widest := expected.spreads.max()) <= 1:
        return []
    message = (
        f"A fixing is expected to pay {widest:.0%} a year. Under a `volatility` that comes from far in the lognormal "
        "tail, which a `cap` cuts off."
    )
    return [Notice(code="check_units", message=message)]
