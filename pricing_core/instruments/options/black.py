"""Black's formula, and its use for an option on a forward spread."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field
from scipy.optimize import brentq
from scipy.special import ndtr

from pricing_core.base.fields import MAX_SPREAD, Number

BlackVolatility = Annotated[Number, Field(ge=0, le=MAX_SPREAD)]


def black(forward: float, strike: float, deviation: float, *, is_call: bool) -> float:
    """The mean payoff of an option on a lognormal variable. `deviation` is that of its log."""
    sign = 1 if is_call else -1
    if not (deviation and strike and forward):
        return max(sign * (forward - strike), 0)
    d1 = (np.log(forward) - np.log(strike)) / deviation + deviation / 2
    return float(sign * (forward * ndtr(sign * d1) - strike * ndtr(sign * (d1 - deviation))))


class Forward(NamedTuple):
    """A European option's swap as seen today. `front_end` is the value of the loss before expiry, if it is owed."""

    spread: float
    annuity: float
    strike: float
    expiry: float
    is_payer: bool
    front_end: float

    def price(self, volatility: float) -> float:
        deviation = volatility * self.expiry**0.5
        return self.front_end + self.annuity * black(self.spread, self.strike, deviation, is_call=self.is_payer)

    @property
    def bounds(self) -> tuple[float, float]:
        """The prices at a volatility of zero and of infinity."""
        return self.price(0.0), self.front_end + self.annuity * (self.spread if self.is_payer else self.strike)

    def implied_volatility(self, price: float, margin: float = 0.0) -> float | None:
        """Black's volatility of a price; None unless the price lies inside the bounds by more than `margin`."""
        highest = 20 / self.expiry**0.5
        if self.spread <= 0 or not self.price(0.0) + margin < price < self.price(highest) - margin:
            return None
        return float(brentq(lambda volatility: self.price(volatility) - price, 0, highest, xtol=1e-14))
