"""The ISDA discount curve, bootstrapped from deposits and par swaps."""

from datetime import date, timedelta
from functools import cache
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.linalg import solve_triangular

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.fields import Integer, NonEmpty
from pricing_core.base.limits import checkpoint, current_limits
from pricing_core.base.models import Frozen
from pricing_core.curves.flat_forward import FlatForward, time_in_pieces
from pricing_core.curves.quoted_rates import MAX_FORWARD, RateQuote, interpolate_quotes, no_forward_fits
from pricing_core.dates.calendar import Calendar
from pricing_core.dates.currencies import (
    CONVENTIONS,
    WITHOUT_CURRENCY,
    Benchmark,
    Currency,
    SwapFrequency,
    conventions_of,
)
from pricing_core.dates.day_counts import DayCount, year_fraction
from pricing_core.dates.periods import PAYMENTS_A_YEAR
from pricing_core.dates.tenors import add_months, add_weekdays, modified_following, split_tenor

_MAX_STEPS = 200
# In months and days.
_OVERNIGHT = (0, 1)


def _convention(field: str, about: str, **bounds: Any) -> Any:
    """A field whose default follows the currency. The spec shows none, or generated clients would send it."""

    def default(given: dict[str, Any]) -> Any:
        pair: Any = given.get("currency") or "", given.get("benchmark") or "overnight"
        return getattr(CONVENTIONS.get(pair, WITHOUT_CURRENCY), field)

    description = f"{about} By default that of `currency`, and without one `{getattr(WITHOUT_CURRENCY, field)}`."
    return Field(default_factory=default, description=description, **bounds)


class RateQuoteCurve(Frozen):
    """A discount curve from market quotes, as the ISDA model builds it. Without `currency` it fits SOFR and €STR."""

    type: Literal["rate_quotes"] = Field("rate_quotes", description="The kind of curve.")
    quotes: NonEmpty[RateQuote] = Field(max_length=200, description="In any order.")
    currency: Currency | None = Field(
        None, description="An ISO code such as `GBP`. It chooses ISDA's conventions, and the holidays of CDS schedules."
    )
    benchmark: Benchmark | None = Field(None, description="What the swaps float on; `overnight` by default.")
    swap_frequency: SwapFrequency = _convention("swap_frequency", "How often a swap's fixed leg pays.")
    swap_day_count: DayCount = _convention("swap_day_count", "The day count of a swap's fixed leg.")
    deposit_day_count: DayCount = _convention("deposit_day_count", "The day count of tenors up to a year.")
    spot_lag: Integer = _convention("spot_lag", "Weekdays from the valuation date to the spot date.", ge=0, le=10)

    @model_validator(mode="after")
    def _has_conventions(self) -> Self:
        conventions_of(self.currency, self.benchmark)
        return self

    @property
    def holidays(self) -> frozenset[date]:
        return conventions_of(self.currency, self.benchmark).holidays

    def build(self, calendar: Calendar) -> FlatForward:
        spot = add_weekdays(calendar.today, self.spot_lag)
        payments = self._payments(spot)
        maturities, order = calendar.sorted_points([max(flows) for flows in payments], "quotes")
        days = sorted({spot}.union(*payments))
        checkpoint()
        column = {day: index for index, day in enumerate(days)}
        accruals, principals = np.zeros((2, len(order), len(days)))
        for row, index in enumerate(order):
            accruals[row, [column[day] for day in payments[index]]] = list(payments[index].values())
            principals[row, [column[spot], column[max(payments[index])]]] = -1, 1
        knots = np.array(maturities[:-1])
        exposure = time_in_pieces(knots, np.array([calendar.year_fraction(day) for day in days]))
        rates = np.array([self.quotes[index].rate for index in order])
        forwards, failed = _solve(principals + rates[:, None] * accruals, exposure, rates)
        if failed is None:
            return FlatForward(knots, forwards)
        bounds = []
        for extreme in (-MAX_FORWARD, MAX_FORWARD):
            forwards[failed] = extreme
            factors = np.exp(-forwards[: failed + 1] @ exposure[: failed + 1])
            bounds.append(-(principals[failed] @ factors) / (accruals[failed] @ factors))
        raise no_forward_fits(self.quotes, order[failed], *bounds)

    def quoted_rate(self, years: Floats) -> Floats:
        """The deposit or swap rate at these times: linear in the tenors' years, and flat outside."""
        return interpolate_quotes(self.quotes, years)

    def end_dates(self, calendar: Calendar) -> list[date]:
        """The last payment date of each quote, in the order sent."""
        return [max(payments) for payments in self._payments(add_weekdays(calendar.today, self.spot_lag))]

    def by_maturity(self, calendar: Calendar) -> list[int]:
        """The places of the quotes, from the shortest to the longest."""
        return sorted(range(len(self.quotes)), key=self.end_dates(calendar).__getitem__)

    def _payments(self, spot: date) -> list[dict[date, float]]:
        """For each quote, its payment dates with their year fractions."""
        step = 12 // PAYMENTS_A_YEAR[self.swap_frequency]

        @cache
        def rolled(months: int) -> date:
            return modified_following(add_months(spot, months)) if months > 0 else spot

        payments = []
        for index, quote in enumerate(self.quotes):
            months, days = split_tenor(quote.tenor) or _OVERNIGHT
            if months > 12 * (longest := current_limits().years):
                raise LimitExceededError(f"The limit is {longest:g} years.", "quotes", index, "tenor")
            if days > 365:
                raise InvalidInputError("Write a tenor above a year in months or years.", "quotes", index, "tenor")
            if months > 12:
                dates = [spot, *(rolled(month) for month in range((months - 1) % step + 1, months + 1, step))]
                payments.append({b: year_fraction(a, b, self.swap_day_count) for a, b in pairwise(dates)})
            else:
                end = rolled(months) if months else modified_following(spot + timedelta(days))
                if end <= spot:  # A short tenor at a month's end must not roll back onto the spot date.
                    end = add_weekdays(spot, 1)
                payments.append({end: year_fraction(spot, end, self.deposit_day_count)})
        return payments


def _solve(flows: Floats, exposure: Floats, start: Floats) -> tuple[Floats, int | None]:
    """Forward rates at which each row of flows is worth nothing, and the first row that cannot be."""
    forwards = start
    for _ in range(_MAX_STEPS):
        values = flows * np.exp(np.minimum(-forwards @ exposure, 300))
        residuals = values.sum(axis=1)
        unmatched = ~(np.abs(residuals) <= 4e-15 * np.abs(values).sum(axis=1))
        if not unmatched.any():
            return forwards, None
        step = solve_triangular(values @ exposure.T + 1e-300, residuals, lower=True, check_finite=False)
        forwards = np.clip(forwards + np.clip(np.nan_to_num(step), -0.1, 0.1), -MAX_FORWARD, MAX_FORWARD)
    # Rounding can keep a long, steep curve just short of the tolerance above.
    unmatched = ~(np.abs(residuals) <= 1e-12 * np.abs(values).sum(axis=1))
    return forwards, int(unmatched.argmax()) if unmatched.any() else None
