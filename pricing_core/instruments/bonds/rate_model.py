"""The Hull-White model: r = x + φ(t), where dx = -κ x dt + σ dW starts at 0, and φ fits the curve."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.fields import Number, doc
from pricing_core.base.models import Frozen
from pricing_core.dates.calendar import DAYS_A_YEAR
from pricing_core.numerics.exponentials import decay_integral


class RateModel(Frozen):
    """The Hull-White model of the short rate, fitted to the rate curve."""

    kappa: Annotated[Number, Field(ge=0, le=10)] = doc("The speed of mean reversion, a year.")
    sigma: Annotated[Number, Field(ge=0, le=0.25)] = doc("The short rate's normal volatility: 0.01 is 100 bp a year.")


NO_VOLATILITY = RateModel(kappa=0, sigma=0)


class HullWhite(NamedTuple):
    """The model by days from settlement, up to a year beyond the last that is asked for. No curve enters it."""

    kappa: float
    # B, by which the log of a zero-coupon bond with so many days to run falls for each unit of x.
    sensitivities: Floats
    # The variance of x, and its mean under the forward measure of that day.
    variances: Floats
    forward_means: Floats
    # The integral of φ less the forward rate.
    convexities: Floats

    @classmethod
    def of(cls, model: RateModel, days: int) -> "HullWhite":
        kappa, sigma = model.kappa, model.sigma
        times: Floats = np.arange(days + DAYS_A_YEAR, dtype=np.float64) / DAYS_A_YEAR
        sensitivities, variances = decay_integral(kappa, times), sigma**2 * decay_integral(2 * kappa, times)
        at_midday = decay_integral(kappa, (times - 0.5 / DAYS_A_YEAR).clip(0))
        convexities = ((sigma * at_midday) ** 2 / 2 / DAYS_A_YEAR).cumsum()
        return cls(float(kappa), sensitivities, variances, -((sigma * sensitivities) ** 2) / 2, convexities)
