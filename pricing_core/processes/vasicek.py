"""The mean-reverting Gaussian process of Vasicek (1977); with `fit_to`, that of Hull and White (1990)."""

from typing import Literal

from pydantic import Field

from pricing_core.base.fields import Parameter, doc
from pricing_core.dates.calendar import Calendar
from pricing_core.processes.base import Process
from pricing_core.processes.ornstein_uhlenbeck import OrnsteinUhlenbeck
from pricing_core.processes.parameters import NonNegativeVarying, Steps, Varying, largest


class Vasicek(Process):
    """dx = kappa (theta - x) dt + sigma dW. It can be negative."""

    type: Literal["vasicek"] = Field("vasicek", description="The kind of process.")
    initial: Parameter = doc("x today, a year, as a decimal.")
    kappa: NonNegativeVarying = doc("The speed of mean reversion, a year; 0 is valid.")
    theta: Varying = doc("The level that x reverts to, a year, as a decimal.")
    sigma: NonNegativeVarying = doc("The absolute volatility: 0.01 is 100 bp over a year; 0 is valid.")

    def dynamics(self, calendar: Calendar) -> OrnsteinUhlenbeck:
        return OrnsteinUhlenbeck(
            self.initial,
            Steps.of(self.kappa, calendar, "kappa"),
            Steps.of(self.theta, calendar, "theta", signed=True),
            Steps.of(self.sigma, calendar, "sigma"),
        )

    def rate_levels(self) -> dict[str, float]:
        return {"initial": abs(self.initial), "theta": largest(self.theta)}
