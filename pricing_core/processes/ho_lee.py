"""The Gaussian process without mean reversion of Ho and Lee (1986)."""

from typing import Literal

from pydantic import Field

from pricing_core.base.fields import Parameter, doc
from pricing_core.dates.calendar import Calendar
from pricing_core.processes.base import Process
from pricing_core.processes.ornstein_uhlenbeck import OrnsteinUhlenbeck
from pricing_core.processes.parameters import NonNegativeVarying, Steps, Varying


class HoLee(Process):
    """dx = drift dt + sigma dW. It can be negative."""

    type: Literal["ho_lee"] = Field("ho_lee", description="The kind of process.")
    initial: Parameter = doc("x today, a year, as a decimal.")
    drift: Varying = doc("The mean change of x in a year, as a decimal.")
    sigma: NonNegativeVarying = doc("The absolute volatility: 0.01 is 100 bp over a year; 0 is valid.")

    def dynamics(self, calendar: Calendar) -> OrnsteinUhlenbeck:
        zero = Steps.constant(0.0)
        sigma, drift = Steps.of(self.sigma, calendar, "sigma"), Steps.of(self.drift, calendar, "drift", signed=True)
        return OrnsteinUhlenbeck(self.initial, zero, zero, sigma, drift)

    def rate_levels(self) -> dict[str, float]:
        return {"initial": abs(self.initial)}
