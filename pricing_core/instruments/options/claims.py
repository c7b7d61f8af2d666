"""Any claim on one name's intensity or par spread, given as tables."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, Discriminator, Field, Tag, model_validator

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.pricer import pricer
from pricing_core.base.schema import Frozen, NonEmpty, Number, Parameter, Result, doc
from pricing_core.dates.calendar import Calendar, Holidays, Time, ValuationDate
from pricing_core.dates.periods import AccrualOnDefault, PremiumDayCount, PremiumFrequency, SwapTerms
from pricing_core.instruments.cds.spreads import swap_legs
from pricing_core.numerics.cell_means import Slices
from pricing_core.pde.barrier import Barrier
from pricing_core.pde.engine import Contract, Tolerance, price_on_grids
from pricing_core.pde.grid import Grid, require_one_factor
from pricing_core.pde.underlyings import ConstantTenorSpread, IntensityLevel, Sweep, Underlying
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import CdsRecovery, loss_given_default

# In the Feller ratio.
_PILES_UP_BELOW = 0.25

Payment = Annotated[Number, Field(ge=-1e18, le=1e18)]


class PayoffTable(Frozen):
    """An amount as a function of the underlying: linear between the points, and flat outside them."""

    points: NonEmpty[Parameter] = Field(max_length=1_000, description="Levels of the underlying; 0.01 is 100 bp.")
    values: NonEmpty[Payment] = doc("The amount at each point, in currency.")

    @model_validator(mode="after")
    def _one_value_a_point(self) -> Self:
        if len(self.values) != len(self.points):
            raise InvalidInputError("Give one value for each of `points`.", "values")
        if len(self.points) > 1 and np.diff(np.sort(self.points)).min() < 1e-12:
            raise InvalidInputError("A point is given twice. For a step, use two points close together.", "points")
        return self


PaymentOrTable = Annotated[
    Annotated[Payment, Tag("<amount>")] | Annotated[PayoffTable, Tag("<table>")],
    Discriminator(lambda value: "<table>" if isinstance(value, dict | BaseModel) else "<amount>"),
]


class Claim(Frozen):
    """Each payment is a fixed amount, or a table in the underlying."""

    maturity: Time = doc("Years or an ISO date.")
    underlying: Literal["intensity", "par_spread"] = Field("intensity", description="What tables and barrier read.")
    tenor: Annotated[Number, Field(ge=0.01, le=100)] | None = Field(
        None, description="For `par_spread`: the length in years of the swap, which starts afresh at every time."
    )
    payoff: PaymentOrTable = Field(0.0, description="Paid at maturity or on exercise, without a default; in currency.")
    running_payment: PaymentOrTable = Field(0.0, description="Paid continuously until then; in currency a year.")
    default_payment: PaymentOrTable = Field(0.0, description="Paid at default; in currency.")
    exercise_times: Annotated[NonEmpty[Time], Field(max_length=1_000)] | None = Field(
        None, description="Years or ISO dates at which the holder may take `payoff` early, which ends the claim."
    )
    barrier: Barrier | None = Field(None, description="On the underlying; it switches every payment off or on.")

    @model_validator(mode="after")
    def _tenor_with_spread(self) -> Self:
        if (self.tenor is None) != (self.underlying == "intensity"):
            raise InvalidInputError("Give a `tenor` if, and only if, `underlying` is `par_spread`.", "tenor")
        return self


class _Amount:
    """A table, averaged over each cell and step of the grid so that its kinks and steps do not slow convergence."""

    def __init__(self, amount: float | PayoffTable):
        table = PayoffTable(points=[0.0], values=[amount]) if isinstance(amount, float) else amount
        order = np.argsort(table.points)
        self._points, self._values = np.array(table.points)[order], np.array(table.values)[order]
        self._areas = np.append(0, (np.diff(self._points) * (self._values[1:] + self._values[:-1]) / 2).cumsum())

    def __call__(self, level: Sweep, *, piles_up: bool) -> Any:
        if self._points.size == 1:
            return self._values[0]
        low, high = Slices.of(level.middle, level.change)
        has_kink = (self._points.searchsorted(low) != self._points.searchsorted(high)) & (high - low > 1e-10)
        means = self._value((low + high) / 2)
        low, high = low[has_kink], high[has_kink]
        means[has_kink] = (self._area(high) - self._area(low)) / (high - low)
        amounts = Slices.node_means(means)
        if piles_up:  # The first node then stands for the paths that are on it, and not for those around it.
            amounts[0] = self._value(level.middle[:1])[0]
        return amounts

    def _value(self, level: Floats) -> Floats:
        return np.asarray(np.interp(level, self._points, self._values))

    def _area(self, level: Floats) -> Floats:
        below = np.maximum(self._points.searchsorted(level) - 1, 0)
        return np.asarray(
            self._areas[below] + (level - self._points[below]) * (self._values[below] + self._value(level)) / 2
        )


class TableContract(Contract):
    _piles_up = False

    def __init__(self, claim: Claim, terms: SwapTerms, calendar: Calendar):
        self._tenor, self._terms, self.barrier = claim.tenor, terms, claim.barrier
        self.end = calendar.maturity(claim.maturity, "maturity")
        self.horizon = calendar.time(self.end + (claim.tenor or 0), "tenor")
        times = calendar.maturities(claim.exercise_times or [], "exercise_times")
        if times.max(initial=0) > self.end:
            message = f"Exercise must come by the claim's maturity, {claim.maturity}. Remove this time."
            raise InvalidInputError(message, "exercise_times", int(times.argmax()))
        self.exercise_times = times[times < self.end]
        self.pays_on_level = any(isinstance(p, PayoffTable) for p in (claim.running_payment, claim.default_payment))
        self.has_no_steps = not (claim.barrier or self.pays_on_level or isinstance(claim.payoff, PayoffTable))
        with Inside("barrier"):
            self.monitoring_times = claim.barrier.times(calendar, self.end) if claim.barrier else None
        self._payoff, self._running, self._default = map(
            _Amount, (claim.payoff, claim.running_payment, claim.default_payment)
        )

    def underlying(self, grid: Grid) -> Underlying:
        self._piles_up = grid.feller_ratio(self.end) < _PILES_UP_BELOW
        return ConstantTenorSpread(grid, self._terms, self._tenor) if self._tenor else IntensityLevel(grid)

    def level_today(self, credit: Credit) -> float:
        if self._tenor:
            return float(swap_legs(credit, np.array([self._tenor]), self._terms).fair_spread[0])
        return float(credit.survival(np.zeros(1)).mean[0])

    def final_value(self, underlying: Underlying) -> Floats:
        return self.exercise_value(underlying, self.end)

    def exercise_value(self, underlying: Underlying, time: float) -> Floats:
        return np.asarray(self._payoff(Sweep(underlying.at(time)), piles_up=self._piles_up))

    def payments(self, level: Sweep, time: float) -> tuple[Floats, Floats]:
        return self._running(level, piles_up=self._piles_up), self._default(level, piles_up=self._piles_up)


class ClaimPrice(Result):
    """In the currency of the claim's payments."""

    price: float = doc("Today's value, in currency.")
    error_estimate: float = doc("Of the grid, in currency.")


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
    """A claim on the intensity or on a par spread, given as data and priced by the PDE.

    `recovery`, `frequency`, `accrual_on_default` and `day_count` describe the swap behind a par spread.
    """
    calendar = Calendar(valuation_date, holidays)
    loss = loss_given_default(recovery, model) if claim.tenor else 1.0
    with Inside("claim"):
        contract = TableContract(claim, SwapTerms(loss, frequency, accrual_on_default, day_count), calendar)
    credit = model.build(calendar)
    require_one_factor(credit, contract.horizon)
    value, error, warnings = price_on_grids(credit, contract, tolerance)
    return ClaimPrice(price=value, error_estimate=error, warnings=credit.notices(contract.horizon) + warnings)
