"""The `model` of a request: one name's rates, intensity and default dates."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from pricing_core.base.errors import Inside, InvalidInputError, UnsupportedModelError
from pricing_core.base.fields import Correlation, Items, Number, doc
from pricing_core.base.models import Frozen
from pricing_core.base.notices import Notice
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.maturities import check_roll
from pricing_core.processes.base import Curve, Process
from pricing_core.processes.catalog import Intensity, Rates
from pricing_core.processes.dynamics import Pair, SharedRate
from pricing_core.processes.factor import Factor, build_intensity, build_rates, drives_rates, quotes_of
from pricing_core.single_name.credit import NO_RATES, Credit
from pricing_core.single_name.default_dates import NO_DEFAULT_DATES, Announcements, DefaultDate, DefaultDates
from pricing_core.single_name.given import Given


class CreditModel(Frozen):
    """One name. Every single-name instrument takes it, and calibration returns it."""

    intensity: Intensity
    rates: Rates | None = Field(None, description="The short rate; may be left out where nothing is discounted.")
    correlation: Correlation = Field(0.0, description="The Brownian correlation of the two processes.")
    rate_loading: Number = Field(
        0.0, ge=-100, le=100, description="This multiple of the short rate is added to the intensity."
    )
    default_dates: Annotated[Items[DefaultDate], Field(max_length=1_000)] | None = Field(
        None, description="Dates with a default probability of their own, in any order."
    )
    announcements: Announcements | None = Field(None, description="Such dates that are yet to be announced.")

    def build(self, calendar: Calendar, *, discounting: bool = True, given: Given | None = None) -> Credit:
        """Resolves dates, bootstraps quotes and checks that the parts go together.

        With `given`, the calendar is at its time, and the result counts its own times from then.
        """
        today = calendar.at(0.0) if given else calendar
        with Inside("model"):
            if self.rates is None and (discounting or self.rate_loading or self.correlation):
                example = '{"type": "flat", "rate": 0.04}'
                raise InvalidInputError(f"This needs interest rates. Add `rates`, such as {example}.", "rates")
            base_rates = build_rates(self.rates, today) if self.rates else None
            rates = _with_shared_factors(base_rates, self.intensity, today)
            intensity = build_intensity(self.intensity, today, rates)
            dates = NO_DEFAULT_DATES
            if self.default_dates:
                dates = DefaultDates(self.default_dates, today, intensity.dynamics)
        if given:
            process, rate_process = given.restarted_intensity(self.intensity), given.restarted_rates(self.rates)
            intensity, dates = _restarted(intensity, process, calendar), dates.after(calendar.now)
            base_rates = base_rates and _restarted(base_rates, rate_process, calendar)
            with Inside("model"):
                rates = _with_shared_factors(base_rates, process, calendar)
        return Credit(
            rates=rates or NO_RATES,
            intensity=intensity,
            dates=dates,
            rate_loading=self.rate_loading,
            pair=self._pair(rates, intensity) if rates else None,
            announcements=self.announcements,
            input_notices=self._notices(calendar),
            age=calendar.now,
        )

    def _pair(self, rates: Factor, intensity: Factor) -> Pair | None:
        first, second = rates.dynamics, intensity.dynamics
        if not self.correlation:
            return first.pair if isinstance(first, SharedRate) else None
        pair = first.correlate(second, self.correlation) if first and second else None
        if pair is None:
            assert self.rates is not None
            raise UnsupportedModelError(
                f"There is no method for correlated `{self.rates.type}` rates and `{self.intensity.type}` intensity. "
                "`correlation` works for two Gaussian processes (`ho_lee` or `vasicek`) and for two "
                "`quadratic_gaussian` ones; give either a `fit_to` to keep a curve. For any other pair, such as two "
                "`cir`, use `rate_loading`; for `affine`, `rate_weights`.",
                "model",
                "correlation",
            )
        return pair

    @property
    def is_plain(self) -> bool:
        """Whether nothing acts on top of the intensity, so that it is independent of rates and has no steps."""
        moves_with_rates = self.correlation or self.rate_loading or drives_rates(self.intensity)
        return not (moves_with_rates or self.default_dates or self.announcements)

    def _notices(self, calendar: Calendar) -> list[Notice]:
        quotes = quotes_of(self.intensity)
        if quotes is None:
            return []
        notices = quotes.notices() + check_roll((quote.maturity for quote in quotes.quotes), calendar.today)
        if self.is_plain and vars(self.intensity).get("shift") is None:
            return notices
        message = (
            "Default dates, announcements, a dependence on rates or a shifted process act on top of the bootstrapped "
            "curve, so the model no longer returns its quotes. `/v1/calibrate/intensity` fits net of them."
        )
        return [*notices, Notice(code="quotes_not_repriced", message=message)]


def _with_shared_factors(rates: Factor | None, intensity: Curve | Process | None, calendar: Calendar) -> Factor | None:
    if rates is None or not drives_rates(intensity):
        return rates
    with Inside("intensity"):
        return replace(rates, dynamics=intensity.short_rate(rates.dynamics, calendar))


def _restarted(factor: Factor, process: Process | None, calendar: Calendar) -> Factor:
    return factor.restarted(calendar.now, process.dynamics(calendar) if process else None)


Model = Annotated[CreditModel, doc("The name: its intensity, rates and default dates.")]
