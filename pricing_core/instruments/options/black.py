"""Black's formula for an option on a forward spread."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr


class Forward(NamedTuple):
    """A European option's swap as seen today. `front_end` is the value of the loss before expiry, if it is owed."""

    spread: float
    annuity: float
    strike: float
    expiry: float
    is_payer: bool
    front_end: float

    def price(self, volatility: float) -> float:
        sign, deviation = 1 if self.is_payer else -1, volatility * self.expiry**0.5
        if not (deviation and self.strike and self.spread):
            return self.front_end + self.annuity * max(sign * (self.spread - self.strike), 0)
        d1 = np.log(self.spread / self.strike) / deviation + deviation / 2
        undiscounted = sign * (self.spread * ndtr(sign * d1) - self.strike * ndtr(sign * (d1 - deviation)))
        return self.front_end + self.annuity * float(undiscounted)

    @property
    def bounds(self) -> tuple[float, float]:
        """The prices at a volatility of zero and of infinity."""
        return self.price(0.0), self.front_end + self.annuity * (self.spread if self.is_payer else self.strike)

    def implied_volatility(self, price: float, margin: float = 0.0) -> float | None:
        """None unless the price lies inside the bounds by more than `margin`."""
        highest = 20 / self.expiry**0.5
        if self.spread <= 0 or not self.price(0.0) + margin < price < self.price(highest) - margin:
            return None
        return float(brentq(lambda volatility: self.price(volatility) - price, 0, highest, xtol=1e-14))
