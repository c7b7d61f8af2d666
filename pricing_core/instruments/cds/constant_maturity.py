"""Constant-maturity swaps, whose premium is reset each period to the par spread of a fixed tenor."""

from functools import partial
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError, UnsupportedModelError
from pricing_core.base.fields import Number, Spread, doc
from pricing_core.base.models import Output
from pricing_core.base.notebook.tables import Tables, row_each
from pricing_core.base.notices import Notice, check_units
from pricing_core.base.pricer import pricer
from pricing_core.base.result import Result
from pricing_core.dates.calendar import Calendar, Holidays, Maturity, ValuationDate
from pricing_core.dates.periods import ANNUITY_SCALE, PremiumDayCount, payment_times
from pricing_core.instruments.cds.replication import Replication
from pricing_core.instruments.cds.spreads import forward_spreads, swap_legs
from pricing_core.instruments.options.black import BlackVolatility
from pricing_core.numerics.cell_means import smoothed_positive_part
from pricing_core.pde.engine import GridValue, Tolerance, extrapolated, refined
from pricing_core.pde.fixings import FixingsOnGrid
from pricing_core.pde.grid import Grid, require_one_factor
from pricing_core.pde.payoff_table import Payoff, PayoffTable
from pricing_core.pde.underlyings import Sweep
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import CdsRecovery, losses_by_time, not_in_time
from pricing_core.single_name.swap_terms import SwapTerms

# Of the log of a spread. Its mean under the payment's measure grows like the exponential of this.
_LARGEST_VARIANCE = 200


class Fixing(Output):
    """One period. It adds `accrual` times `risky_discount_factor` times `expected_spread` to the premium leg."""

    time: float = doc("When the spread is fixed, in years.")
    payment_time: float = doc("When it is paid, if there has been no default, in years.")
    accrual: float = doc("The length of the period in years, on the `day_count`.")
    risky_discount_factor: float = doc("Today's value of 1 paid then if there has been no default.")
    forward_spread: float = doc("The fair spread today of the swap that starts at `time`; 0.01 is 100 bp.")
    expected_spread: float = doc("The mean rate that is paid, after any `cap` or `payoff`; a year.")


class ConstantMaturitySwap(Result):
    """Per unit notional."""

    protection_leg: float = doc("Today's value of the loss paid at default.")
    premium_leg: float = doc("Today's value of the whole of each fixing.")
    participation: float | None = Field(
        None, description="The share of each fixing that makes the swap fair; absent if the premium leg is 0."
    )
    fixings: list[Fixing] = doc("Earliest first.")
    error_estimate: float = doc("Of the grid, in the unit of `premium_leg`; 0 where no grid is needed.")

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
    leg = _PremiumLeg(credit, terms, end, tenor, _Paid(cap, Payoff(payoff) if payoff else None), calendar)
    found = leg.by_dynamics(tolerance) if volatility is None else leg.by_replication(volatility)
    protection, premium = swap_legs(credit, np.array([end]), terms).protection[0], leg.value(found.spreads)
    rows = zip(leg.times[:-1], leg.times[1:], leg.accruals, leg.risky, leg.forwards, found.spreads, strict=True)
    return ConstantMaturitySwap(
        protection_leg=protection,
        premium_leg=premium,
        participation=protection / premium if abs(premium) > found.error else None,
        fixings=[Fixing(**dict(zip(Fixing.model_fields, row, strict=True))) for row in rows],
        error_estimate=found.error,
        warnings=credit.notices(leg.horizon)
        + (check_units(cap or 0) or _too_wide(found, payoff))
        + list(found.warnings),
    )


def _too_wide(found: "_Expected", payoff: PayoffTable | None) -> list[Notice]:
    if payoff or (widest := found.spreads.max()) <= 1:
        return []
    message = (
        f"A fixing is expected to pay {widest:.0%} a year. Under a `volatility` that comes from far in the lognormal "
        "tail, which a `cap` cuts off."
    )
    return [Notice(code="check_units", message=message)]


class _Paid(NamedTuple):
    """The rate paid, as a function of the spread."""

    cap: float | None
    table: Payoff | None

    @property
    def kinks(self) -> Floats:
        return self.table.points if self.table else np.array([self.cap or 0.0])

    def at(self, spreads: Floats) -> Floats:
        if self.table:
            return self.table.at(spreads)
        return spreads if self.cap is None else np.minimum(spreads, self.cap)

    def on_grid(self, grid: Grid, spreads: Floats, time: float) -> Floats:
        if self.table:
            return self.table.on_grid(Sweep(spreads), piles_up=grid.piles_up(time))
        return spreads if self.cap is None else self.cap - smoothed_positive_part(self.cap - spreads)


class _Expected(NamedTuple):
    """For each fixing, the mean rate paid."""

    spreads: Floats
    # Of the whole leg.
    error: float = 0.0
    warnings: tuple[Notice, ...] = ()


class _PremiumLeg:
    def __init__(self, credit: Credit, terms: SwapTerms, end: float, tenor: float, paid: _Paid, calendar: Calendar):
        self._credit, self._terms, self._tenor, self._paid = credit, terms, tenor, paid
        self.times = credit.dates.snap(payment_times(end, terms.frequency))
        self.horizon = max(calendar.time(float(self.times[-2]) + tenor, "tenor"), end)
        self.accruals = ANNUITY_SCALE[terms.day_count] * np.diff(self.times)
        self.risky = np.exp(credit.log_risky_discount(self.times[1:]))
        self.forwards = forward_spreads(credit, self.times[:-1], tenor, terms)
        if not np.isfinite(self.forwards).all():
            time = self.times[np.isfinite(self.forwards).argmin()]
            message = f"Default is certain, or nearly so, around the fixing at time {time:g}, so it has no spread."
            raise InvalidInputError(f"{message} Choose an earlier maturity.", "maturity")

    def value(self, expected_spreads: Floats) -> float:
        return float((self.accruals * self.risky) @ expected_spreads)

    def by_dynamics(self, tolerance: float) -> _Expected:
        credit, known = self._credit, self._paid.at(self.forwards)
        if self.forwards.size == 1:
            return _Expected(known)
        require_one_factor(credit, self.horizon, ", or give a `volatility`")
        if not credit.intensity.is_random(self.times[-2]):
            return _Expected(known)
        by_grid = []

        def value_at(refinement: int) -> GridValue:
            grid = Grid(credit, self.times[self.forwards.size // 2], self.horizon, refinement)
            later = FixingsOnGrid(grid, self._terms, self.times[1:], self._tenor)
            values = later.values_today(partial(self._paid.on_grid, grid))
            # The first fixing is today's. A last payment that default rules out keeps its forward.
            by_grid.append(np.where(self.risky > 0, np.append(known[0] * self.risky[0], values) / self.risky, known))
            return GridValue(self.value(by_grid[-1]))

        _, error, warnings = refined(value_at, tolerance, has_no_steps=self._paid.table is None)
        return _Expected(extrapolated(by_grid[-2], by_grid[-1]), error, tuple(warnings))

    def by_replication(self, volatility: float) -> _Expected:
        if self._terms.loss.knots:
            raise not_in_time("Replication")
        if self.forwards[1:].min(initial=0) < 0:
            raise UnsupportedModelError("A forward spread is negative, so it has no Black volatility.", "volatility")
        if self._paid == _Paid(None, None) and volatility**2 * self.times[-2] > _LARGEST_VARIANCE:
            raise InvalidInputError("The expected spreads overflow. Lower it, or give a `cap`.", "volatility")
        replication, paid = Replication(self._credit.rates, self._terms, self._tenor, volatility), self._paid
        fixings = zip(self.times[:-1], self.forwards, strict=True)
        return _Expected(np.array([replication.expected(paid.at, paid.kinks, *fixing) for fixing in fixings]))
