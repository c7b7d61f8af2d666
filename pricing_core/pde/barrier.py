"""A barrier on a claim's underlying."""

from typing import Literal

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import MAX_SPREAD, NonEmpty, Number, doc
from pricing_core.base.models import Frozen
from pricing_core.dates.calendar import Calendar, Time


class Barrier(Frozen):
    """A barrier, watched from today to the last exercise or the claim's maturity, while the name survives."""

    type: Literal["up_and_out", "up_and_in", "down_and_out", "down_and_in"] = doc(
        "From which side the level is reached, and whether that ends the contract or starts it. There is no rebate."
    )
    level: Number = Field(
        ge=-1, le=MAX_SPREAD, description="Of the underlying; for a spread or an intensity, 0.01 is 100 bp."
    )
    monitoring_times: NonEmpty[Time] | None = Field(
        None, description="Years or ISO dates. Without them the barrier is watched continuously."
    )

    @property
    def knocks_in(self) -> bool:
        return self.type.endswith("_in")

    def beyond(self, underlying: Floats) -> Floats:
        """The signed distance of the underlying past the barrier: negative while it has not been reached."""
        gap = underlying - self.level if self.type.startswith("up") else self.level - underlying
        # A level that equals the barrier's but for rounding has reached it.
        return np.where(np.abs(gap) <= 1e-10 * abs(self.level), 0.0, gap)

    def times(self, calendar: Calendar, end: float) -> Floats | None:
        if self.monitoring_times is None:
            return None
        times = calendar.maturities(self.monitoring_times, "monitoring_times")
        if times.max() > end:
            message = f"The contract is decided by time {end:g}. Remove later monitoring times."
            raise InvalidInputError(message, "monitoring_times", int(times.argmax()))
        return times
