"""Options to enter a credit default swap."""

from copy import copy
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError, NoSolutionError, UnsupportedModelError
from pricing_core.base.fields import Flag, NonEmpty, NonNegative, Spread, doc
from pricing_core.base.models import Frozen
from pricing_core.base.notices import Notice, check_resendable, check_units
from pricing_core.base.pricer import not_finite, pricer
from pricing_core.base.result import Result
from pricing_core.base.wording import workable_range
from pricing_core.dates.calendar import SHORTEST_MATURITY, Calendar, Holidays, Time, ValuationDate
from pricing_core.dates.periods import AccrualOnDefault, PremiumDayCount, PremiumFrequency
from pricing_core.instruments.cds.spreads import swap_legs
from pricing_core.instruments.options.black import BlackVolatility, Forward
from pricing_core.pde.barrier import Barrier
from pricing_core.pde.engine import Contract, price_on_grids
from pricing_core.pde.grid import Grid, require_one_factor
from pricing_core.pde.refinement import Tolerance
from pricing_core.pde.underlyings import SwapToMaturity, Sweep, Underlying
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.model import Model
from pricing_core.single_name.recovery import CdsRecovery, losses_by_time, piecewise_recovery_error
from pricing_core.single_name.swap_terms import SwapTerms


class CdsOption(Frozen):
    """The right to enter, at an exercise time, the swap from then to `maturity` at the spread `strike`."""

    type: Literal["payer", "receiver"] = doc("A payer buys protection on exercise, and a receiver sells it.")
    strike: Spread = doc("The running spread of the swap; 0.01 is 100 bp.")
    exercise_times: NonEmpty[Time] = Field(
        max_length=1_000, description="Years or ISO dates: one for a European option, several for a Bermudan."
    )
    maturity: Time = doc("Of the swap: years or an ISO date, after every exercise time.")
    knock_out_on_default: Flag = Field(
        True, description="If false, a payer also collects the loss of an earlier default, at the next exercise time."
    )
    barrier: Barrier | None = Field(None, description="On the par spread of the swap from then to `maturity`.")


class OptionContract(Contract):
    def __init__(self, option: CdsOption, terms: SwapTerms, credit: Credit, calendar: Calendar):
        self._option, self._terms, self._credit = option, terms, credit
        self.horizon = calendar.maturity(option.maturity, "maturity")
        times = calendar.maturities(option.exercise_times, "exercise_times")
        if times.max() > self.horizon - SHORTEST_MATURITY:
            message = f"Exercise must come before the swap's maturity, {option.maturity}. Remove this time."
            raise InvalidInputError(message, "exercise_times", int(times.argmax()))
        self.exercise_times = credit.dates.snap(
            np.array(calendar.sorted_points(option.exercise_times, "exercise_times")[0])
        )
        self.end, self.barrier = float(self.exercise_times[-1]), option.barrier
        with Inside("barrier"):
            self.monitoring_times = option.barrier.times(calendar, times.max()) if option.barrier else None
        on_a_date = option.barrier is not None and np.isin(self.exercise_times, credit.dates.times).any()
        self.has_no_steps = self.monitoring_times is None and not on_a_date
        self._sign = 1 if option.type == "payer" else -1
        self.is_european = times.size == 1 and option.barrier is None
        self._front_end_loss = 0.0
        if option.type == "payer" and not option.knock_out_on_default:
            if terms.loss.knots:
                raise piecewise_recovery_error("A payer that is not knocked out on default")
            self._front_end_loss = terms.loss.values[0]

    def forward(self) -> Forward:
        """The forward swap from the first exercise time."""
        option, credit, expiry = self._option, self._credit, self.exercise_times[:1]
        legs = swap_legs(credit, np.array([self.horizon]), self._terms, expiry[0])
        protection, annuity = legs.protection[0], legs.annuity[0]
        # On the grid, a swap that default all but rules out is noise.
        if not annuity > 1e-9 * min(self.horizon - expiry[0], 1):
            raise not_finite("forward spread")
        front_end = self._front_end_loss * (
            np.exp(credit.log_discount(expiry)) - np.exp(credit.log_risky_discount(expiry))
        )
        return Forward(protection / annuity, annuity, option.strike, expiry[0], option.type == "payer", front_end[0])

    def out_of_the_money(self, forward: Forward) -> "OptionContract":
        """The contract for the grid. By parity a European in the money is its opposite plus the forward swap."""
        swap = self._sign * forward.annuity * (forward.spread - forward.strike)
        if not (self.is_european and swap > 0):
            return self
        opposite = copy(self)
        opposite._sign, opposite._front_end_loss, opposite.known_value = -self._sign, 0.0, swap + forward.front_end
        return opposite

    def require_grid(self) -> None:
        black = ", or give a Black `volatility`" if self.is_european else ""
        require_one_factor(self._credit, self.horizon, black)
        if not self._credit.intensity.is_random(self.end):
            message = "Under a deterministic intensity the spread cannot move. Use a process with `sigma` above 0"
            raise UnsupportedModelError(f"{message} (`fit_to` keeps your curve){black}.", "model", "intensity")

    def underlying(self, grid: Grid) -> Underlying:
        return SwapToMaturity(grid, self._terms, self.horizon, self.end)

    def level_today(self, credit: Credit) -> float:
        return float(swap_legs(credit, np.array([self.horizon]), self._terms).fair_spread[0])

    def final_value(self, underlying: Underlying) -> float:
        return 0.0

    def exercise_value(self, underlying: Underlying, time: float) -> Floats:
        assert isinstance(underlying, SwapToMaturity)
        protection, annuity = underlying.legs(time)
        return (protection - self._option.strike * annuity) * self._sign

    def payments(self, level: Sweep, time: float) -> tuple[float, float]:
        if not self._front_end_loss:
            return 0.0, 0.0
        now, paid = self._credit.log_discount(np.array([time, self.exercise_times[self.exercise_times >= time][0]]))
        return 0.0, self._front_end_loss * np.exp(paid - now)


def volatility_of_price(forward: Forward, price: float, *path: str | int) -> float:
    if price == forward.bounds[0]:
        return 0.0
    if (volatility := forward.implied_volatility(price)) is None:
        message = f"The price {price:g} is outside the no-arbitrage bounds."
        raise NoSolutionError(f"{message} Prices {workable_range(*forward.bounds)} per unit notional would fit.", *path)
    return volatility


class OptionPrice(Result):
    """A CDS option's value per unit notional. The forward is that of the first exercise time."""

    price: float = doc("Today's value.")
    forward_spread: float = doc("The fair spread of the swap from the first exercise time; 0.01 is 100 bp.")
    annuity: float = doc("Today's value of a premium of 1 a year on that swap, in years.")
    implied_volatility: float | None = Field(
        None, description="Black's, over a year (0.5 is 50%); for a European option without a barrier."
    )
    error_estimate: float = doc("The grid's error, in the unit of `price`; 0 under Black's formula.")


@pricer
def price_option(
    model: Model,
    option: Annotated[CdsOption, doc("The option's terms.")],
    *,
    recovery: CdsRecovery = None,
    volatility: Annotated[
        BlackVolatility | None, doc("Prices by Black's formula on the model's forward spread: 0.5 is 50% a year.")
    ] = None,
    price: Annotated[NonNegative | None, doc("A market price per unit notional, to turn into a volatility.")] = None,
    tolerance: Tolerance = 1e-4,
    frequency: PremiumFrequency = "quarterly",
    accrual_on_default: AccrualOnDefault = True,
    day_count: PremiumDayCount = "ACT/365F",
    valuation_date: ValuationDate = None,
    holidays: Holidays = None,
) -> OptionPrice:
    """A European, Bermudan or barrier option on a CDS, by the pricing PDE or by Black's formula.

    The swap's premium accrues in years. Market spreads accrue ACT/360 and so are 1.4% lower: set `day_count`
    to `ACT/360` for those. For a quoted contract use `/v1/cds/price`.

    >>> cir = pc.Cir(initial=0.02, kappa=0.5, theta=0.03, sigma=0.12)
    >>> model = pc.CreditModel(rates=pc.FlatCurve(rate=0.04), intensity=cir)
    >>> payer = pc.CdsOption(type="payer", strike=0.015, exercise_times=[1], maturity=5)
    >>> option = pc.price_option(model, payer, recovery=0.4)
    >>> round(option.price, 4), round(option.implied_volatility, 2)
    (0.0068, 0.22)
    """
    calendar = Calendar(valuation_date, holidays)
    terms = SwapTerms(losses_by_time(recovery, model, calendar), frequency, accrual_on_default, day_count)
    credit = model.build(calendar)
    with Inside("option"):
        contract = OptionContract(option, terms, credit, calendar)
    credit.require_work_for(np.array([contract.horizon]))
    forward, error = contract.forward(), 0.0
    warnings = credit.notices(contract.horizon) + check_units(option.strike)
    if price is not None:
        _require_black(contract, forward, "price", alone=volatility is None)
        volatility = volatility_of_price(forward, price, "price")
    elif volatility is not None:
        _require_black(contract, forward, "volatility", alone=True)
        price = forward.price(volatility)
    else:
        contract.require_grid()
        value, error, grid_warnings = price_on_grids(credit, contract.out_of_the_money(forward), tolerance)
        # Extrapolation can carry a worthless option just below zero.
        price, warnings = max(value, 0.0), warnings + grid_warnings
        if contract.is_european and (volatility := forward.implied_volatility(price, 2 * error)) is None:
            message = "The price is at or beyond the bounds of Black's formula, so it has no implied volatility."
            warnings.append(Notice(code="no_implied_volatility", message=message))
    return OptionPrice(
        price=price,
        forward_spread=forward.spread,
        annuity=forward.annuity,
        implied_volatility=volatility,
        error_estimate=error,
        warnings=warnings + check_resendable(forward_spread=forward.spread, implied_volatility=volatility),
    )


def _require_black(contract: OptionContract, forward: Forward, field: str, *, alone: bool) -> None:
    if not alone:
        raise InvalidInputError("Give `volatility` or `price`, not both.", field)
    if not contract.is_european:
        message = f"Black's formula takes one exercise time and no barrier. Remove `{field}`, and use a process."
        raise UnsupportedModelError(message, field)
    if forward.spread < 0:
        raise UnsupportedModelError("The forward spread is negative, so Black's formula does not apply.", field)
