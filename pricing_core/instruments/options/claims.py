"""Any claim on one name's intensity or curve, given as tables."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, Discriminator, Field, Tag, model_validator

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError, UnsupportedModelError
from pricing_core.base.fields import NonEmpty, Number, doc
from pricing_core.base.models import Frozen
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.curves.points import require_same_length
from pricing_core.dates.calendar import Calendar, Holidays, Time, TimeList, ValuationDate
from pricing_core.dates.periods import AccrualOnDefault, PremiumDayCount, PremiumFrequency
from pricing_core.instruments.cds.spreads import swap_legs
from pricing_core.pde.barrier import Barrier
from pricing_core.pde.engine import Contract, price_on_grids
from pricing_core.pde.grid import Grid, require_one_factor
from pricing_core.pde.payoff_table import Payment, Payoff, PayoffTable
from pricing_core.pde.refinement import Tolerance
from pricing_core.pde.underlyings import (
    ConstantTenorSpread,
    ConstantTenorSurvival,
    ConstantTenorZero,
    IntensityLevel,
    Sweep,
    Underlying,
)
from pricing_core.processes.parameters import Steps, knots_and_order
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import CdsRecovery, losses_by_time
from pricing_core.single_name.swap_terms import SwapTerms


class PiecewisePayment(Frozen):
    """An amount that depends on the time: `values[i]` holds up to `times[i]`, and the last one goes on."""

    type: Literal["piecewise"] | None = Field(None, description="May be left out.")
    times: TimeList = doc("Years or ISO dates, in any order.")
    values: NonEmpty[Payment] = doc("One for each time, in the payment's own unit.")

    @model_validator(mode="after")
    def _one_value_a_time(self) -> Self:
        require_same_length(self.times, self.values, "values")
        return self


def _form(value: Any) -> str:
    if not isinstance(value, dict | BaseModel):
        return "<amount>"
    return "<table>" if dict(value).keys().isdisjoint(("times", "type")) else "<piecewise>"


PaymentOrTable = Annotated[
    Annotated[Payment, Tag("<amount>")] | Annotated[PayoffTable, Tag("<table>")],
    Discriminator(lambda value: "<table>" if isinstance(value, dict | BaseModel) else "<amount>"),
]

VaryingPayment = Annotated[
    Annotated[Payment, Tag("<amount>")]
    | Annotated[PayoffTable, Tag("<table>")]
    | Annotated[PiecewisePayment, Tag("<piecewise>")],
    Discriminator(_form),
]


class Claim(Frozen):
    """Each payment is a fixed amount or a table in the underlying; two of them may instead change in time."""

    maturity: Time = doc("Years or an ISO date.")
    underlying: Literal["intensity", "par_spread", "survival", "zero_price"] = Field(
        "intensity", description="What tables and barrier read. `zero_price` is that of a risky zero without recovery."
    )
    tenor: Annotated[Number, Field(ge=0.01, le=100)] | None = Field(
        None, description="Except for `intensity`: how many years ahead the underlying looks, afresh at every time."
    )
    payoff: PaymentOrTable = Field(0.0, description="Paid at maturity or on exercise, without a default; in currency.")
    running_payment: VaryingPayment = Field(0.0, description="Paid continuously until then; in currency a year.")
    default_payment: VaryingPayment = Field(0.0, description="Paid at default; in currency.")
    exercise_times: Annotated[NonEmpty[Time], Field(max_length=1_000)] | None = Field(
        None, description="Years or ISO dates at which the holder may take `payoff` early, which ends the claim."
    )
    barrier: Barrier | None = Field(None, description="On the underlying; it switches every payment off or on.")

    @model_validator(mode="after")
    def _tenor_with_curve(self) -> Self:
        if (self.tenor is None) != (self.underlying == "intensity"):
            raise InvalidInputError(
                "Give a `tenor` for `par_spread`, `survival` and `zero_price`, and none for `intensity`.", "tenor"
            )
        return self


def _resolved(claim: Claim, field: str, calendar: Calendar) -> Payoff | Steps:
    payment = getattr(claim, field)
    if isinstance(payment, PayoffTable):
        return Payoff(payment)
    if not isinstance(payment, PiecewisePayment):
        return Steps.constant(payment)
    with Inside(field):
        knots, order = knots_and_order(payment.times, calendar)
    return Steps(knots, [payment.values[index] for index in order])


class TableContract(Contract):
    _piles_up = False

    def __init__(self, claim: Claim, terms: SwapTerms, calendar: Calendar):
        self._kind, self._tenor, self._terms, self.barrier = claim.underlying, claim.tenor or 0.0, terms, claim.barrier
        self.end = calendar.maturity(claim.maturity, "maturity")
        self.horizon = calendar.time(self.end + self._tenor, "tenor")
        times = calendar.maturities(claim.exercise_times or [], "exercise_times")
        if times.max(initial=0) > self.end:
            message = f"Exercise must come by the claim's maturity, {claim.maturity}. Remove this time."
            raise InvalidInputError(message, "exercise_times", int(times.argmax()))
        self.exercise_times = times[times < self.end]
        self.has_constant_tenor = claim.tenor is not None
        self.pays_on_level = any(isinstance(p, PayoffTable) for p in (claim.running_payment, claim.default_payment))
        self.has_no_steps = not (claim.barrier or self.pays_on_level or isinstance(claim.payoff, PayoffTable))
        with Inside("barrier"):
            self.monitoring_times = claim.barrier.times(calendar, self.end) if claim.barrier else None
        payments = [_resolved(claim, field, calendar) for field in ("payoff", "running_payment", "default_payment")]
        self._payoff, self._running, self._default = payments
        self.knots = np.array([knot for steps in payments if isinstance(steps, Steps) for knot in steps.knots])

    def underlying(self, grid: Grid) -> Underlying:
        self._piles_up = grid.piles_up(self.end)
        match self._kind:
            case "intensity":
                return IntensityLevel(grid)
            case "par_spread":
                return ConstantTenorSpread(grid, self._terms, self._tenor)
            case "survival":
                return ConstantTenorSurvival(grid, self._tenor)
            case "zero_price":
                return ConstantTenorZero(grid, self._tenor)

    def level_today(self, credit: Credit) -> float:
        tenor = credit.dates.snap(np.array([self._tenor]))
        match self._kind:
            case "intensity":
                return float(credit.survival(np.zeros(1)).mean[0])
            case "par_spread":
                return float(swap_legs(credit, tenor, self._terms).fair_spread[0])
            case "survival":
                return float(np.exp(credit.survival(tenor).log[0]))
            case "zero_price":
                return float(np.exp(credit.log_risky_discount(tenor)[0]))

    def final_value(self, underlying: Underlying) -> Floats:
        return self.exercise_value(underlying, self.end)

    def exercise_value(self, underlying: Underlying, time: float) -> Floats:
        return np.asarray(self._amount(self._payoff, Sweep(underlying.at(time)), time))

    def payments(self, level: Sweep, time: float) -> tuple[Floats | float, Floats | float]:
        return self._amount(self._running, level, time), self._amount(self._default, level, time)

    def _amount(self, payment: Payoff | Steps, level: Sweep, time: float) -> Floats | float:
        if isinstance(payment, Steps):
            return payment.on_default_at(time)
        return payment.on_grid(level, piles_up=self._piles_up)


class ClaimPrice(Result):
    """A claim's value, in the currency of its payments."""

    price: float = doc("Today's value, in currency.")
    error_estimate: float = doc("The grid's error, in currency.")


@pricer
def price_claim(
    model: Model,
    claim: Annotated[Claim, doc("The claim's payments.")],
    *,
    recovery: CdsRecovery = None,
    tolerance: Tolerance = 1e-4,
    frequency: PremiumFrequency = "quarterly",
    accrual_on_default: AccrualOnDefault = True,
    day_count: PremiumDayCount = "ACT/365F",
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> ClaimPrice:
    """A claim on the intensity, a par spread, survival or a risky zero, given as data and priced by the PDE.

    `recovery`, `frequency`, `accrual_on_default` and `day_count` describe the swap behind a par spread.

    >>> cir = pc.Cir(initial=0.02, kappa=0.5, theta=0.03, sigma=0.12)
    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=cir)
    >>> digital = pc.Claim(maturity=3, default_payment=1, running_payment=-0.02)
    >>> round(pc.price_claim(model, digital).price, 4)
    0.0123
    """
    calendar = Calendar(valuation_date, holidays)
    if claim.underlying == "zero_price" and recovery:
        raise UnsupportedModelError("A `zero_price` is that of a bond without recovery. Remove `recovery`.", "recovery")
    loss = losses_by_time(recovery, model, calendar) if claim.underlying == "par_spread" else Steps.constant(1.0)
    with Inside("claim"):
        contract = TableContract(claim, SwapTerms(loss, frequency, accrual_on_default, day_count), calendar)
    credit = model.build(calendar)
    require_one_factor(credit, contract.horizon)
    value, error, warnings = price_on_grids(credit, contract, tolerance)
    return ClaimPrice(price=value, error_estimate=error, warnings=credit.notices(contract.horizon) + warnings)
