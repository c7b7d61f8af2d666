"""A discount curve bootstrapped from par yields, as governments publish them.

A bond that pays the coupon y over periods of length δⱼ, rolled back from its maturity T, is worth 1 if

    y = (1 - P(T)) / Σ δⱼ P(tⱼ).

The first period may be short. With one period this is the bill's P(T) = 1 / (1 + yT).
"""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.optimize import brentq

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.fields import NonEmpty, doc
from pricing_core.base.limits import checkpoint, current_limits
from pricing_core.base.models import Frozen
from pricing_core.curves.flat_forward import FlatForward
from pricing_core.curves.quoted_rates import MAX_FORWARD, RateQuote, interpolate_quotes, no_forward_fits
from pricing_core.dates.calendar import Calendar
from pricing_core.dates.periods import payment_times
from pricing_core.dates.tenors import years_in_tenor

ParFrequency = Annotated[
    Literal["annual", "semiannual", "quarterly", "monthly"], doc("How often a par bond pays its coupon.")
]

# Discount factors are capped at e to this power, so that a trial forward rate cannot overflow.
MAX_LOG_DISCOUNT = 600.0


def par_yield(accruals: Floats, log_discounts: Floats) -> float:
    """The coupon a year at which a bond is worth 1, from its periods' lengths in years and ln P at their ends."""
    log_discounts = np.minimum(log_discounts, MAX_LOG_DISCOUNT)
    return float((0 - np.expm1(log_discounts[-1])) / (accruals @ np.exp(log_discounts)))


class ParYieldCurve(Frozen):
    """A discount curve from par yields, such as the Treasury's. Discount factors are log-linear between the tenors."""

    type: Literal["par_yields"] = Field("par_yields", description="The kind of curve.")
    quotes: NonEmpty[RateQuote] = Field(
        max_length=200,
        description="In any order. A tenor is months/12 or days/365 years; within one period a yield is simple.",
    )
    frequency: ParFrequency = "semiannual"

    @model_validator(mode="after")
    def _has_each_tenor_once(self) -> Self:
        years = self.tenor_years()
        for place, length in enumerate(years):
            if (first := years.index(length)) < place:
                message = f"This tenor is given twice: quote {first} is {self.quotes[first].tenor}. Remove one."
                raise InvalidInputError(message, "quotes", place, "tenor")
        return self

    def tenor_years(self) -> list[float]:
        """The maturity of each quote in years, in the order sent."""
        return [years_in_tenor(quote.tenor) for quote in self.quotes]

    def by_maturity(self, calendar: Calendar) -> list[int]:
        """The places of the quotes, from the shortest to the longest. They are the same on every day."""
        return sorted(range(len(self.quotes)), key=self.tenor_years().__getitem__)

    def quoted_rate(self, years: Floats) -> Floats:
        """The par yield at these times: linear in the tenors' years, and flat outside."""
        return interpolate_quotes(self.quotes, years)

    def build(self, calendar: Calendar) -> FlatForward:
        """The forward rates, one a quote, at which each par bond is worth 1. The last one goes on."""
        years, order = self.tenor_years(), self.by_maturity(calendar)
        if years[order[-1]] > (longest := current_limits().years):
            raise LimitExceededError(f"The limit is {longest:g} years.", "quotes", order[-1], "tenor")
        checkpoint()
        maturities, forwards = np.sort(years), np.zeros(len(order))
        for piece, place in enumerate(order):
            shorter = FlatForward(maturities[:piece], forwards[: piece + 1])
            forwards[piece] = self._next_forward(shorter, place, maturities[piece])
        return FlatForward(maturities[:-1], forwards)

    def _next_forward(self, shorter: FlatForward, place: int, maturity: float) -> float:
        """The forward rate that fits the quote at this place. `shorter` fits those before it, and is 0 after them."""
        times = payment_times(maturity, self.frequency)
        accruals, payments = np.diff(times), times[1:]
        known_log_discounts = -shorter.integral(payments)
        years_in_piece = np.maximum(payments - shorter.knots.max(initial=0), 0)

        def yield_at(forward: float) -> float:
            return par_yield(accruals, known_log_discounts - forward * years_in_piece)

        quoted, lowest, highest = self.quotes[place].rate, yield_at(-MAX_FORWARD), yield_at(MAX_FORWARD)
        if not lowest <= quoted <= highest:
            raise no_forward_fits(self.quotes, place, max(lowest, -1), min(highest, 1))
        return brentq(lambda forward: yield_at(forward) - quoted, -MAX_FORWARD, MAX_FORWARD, xtol=1e-17, maxiter=500)
