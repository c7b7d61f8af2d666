"""The `model` of a request: one name's rates, intensity and default dates."""

from typing import Annotated

from pydantic import Field

from pricing_core.base.errors import Inside, InvalidInputError, UnsupportedModelError
from pricing_core.base.schema import Correlation, Frozen, Items, Notice, Number, doc
from pricing_core.dates.calendar import Calendar
from pricing_core.processes.base import Pair
from pricing_core.processes.catalog import Intensity, Rates
from pricing_core.processes.factor import Factor, build_intensity, build_rates, quotes_of
from pricing_core.single_name.credit import NO_RATES, Credit
from pricing_core.single_name.default_dates import NO_DEFAULT_DATES, Announcements, DefaultDate, DefaultDates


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

    def build(self, calendar: Calendar, *, discounting: bool = True) -> Credit:
        """Resolves dates, bootstraps quotes and checks that the parts go together."""
        with Inside("model"):
            if self.rates is None and (discounting or self.rate_loading or self.correlation):
                example = '{"type": "flat", "rate": 0.04}'
                raise InvalidInputError(f"This needs interest rates. Add `rates`, such as {example}.", "rates")
            rates = build_rates(self.rates, calendar) if self.rates else None
            intensity = build_intensity(self.intensity, calendar, rates)
            dates = (
                DefaultDates(self.default_dates, calendar, intensity.dynamics)
                if self.default_dates
                else NO_DEFAULT_DATES
            )
            pair = self._pair(rates, intensity) if rates and self.correlation else None
        return Credit(rates or NO_RATES, intensity, dates, self.rate_loading, pair, self.announcements, self._notices())

    def _pair(self, rates: Factor, intensity: Factor) -> Pair:
        first, second = rates.dynamics, intensity.dynamics
        pair = first.correlate(second, self.correlation) if first and second else None
        if pair is None:
            assert self.rates is not None
            raise UnsupportedModelError(
                f"There is no method for correlated `{self.rates.type}` rates and `{self.intensity.type}` intensity. "
                "`correlation` works for two Gaussian processes (`ho_lee` or `vasicek`) and for two "
                "`quadratic_gaussian` ones; give either a `fit_to` to keep a curve. For any other pair, such as two "
                "`cir`, use `rate_loading`.",
                "correlation",
            )
        return pair

    @property
    def is_plain(self) -> bool:
        """Whether nothing acts on top of the intensity, so that it is independent of rates and has no steps."""
        return not (self.correlation or self.rate_loading or self.default_dates or self.announcements)

    def _notices(self) -> list[Notice]:
        quotes = quotes_of(self.intensity)
        if quotes is None:
            return []
        if self.is_plain and vars(self.intensity).get("shift") is None:
            return quotes.notices()
        message = (
            "Default dates, announcements, `rate_loading`, `correlation` or a shifted process act on top of the "
            "bootstrapped curve, so the model no longer returns its quotes. `/v1/calibrate/intensity` fits net of them."
        )
        return [*quotes.notices(), Notice(code="quotes_not_repriced", message=message)]


Model = Annotated[CreditModel, doc("The name: its intensity, rates and default dates.")]
