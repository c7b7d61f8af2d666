"""The arbitrage-free dynamics of a risky forward curve with default dates (Gehmlich and Schmidt)."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Items, NonNegativeParameter, Number, doc
from pricing_core.base.models import Frozen
from pricing_core.numerics.exponentials import decay_integral
from pricing_core.single_name.credit import Credit


class VolatilityFactor(Frozen):
    """One Brownian motion. It moves the forward rate for time u by sigma exp(-decay (u - t))."""

    sigma: Number = Field(ge=-1, le=1, description="The absolute volatility: 0.01 is 100 bp over a year.")
    decay: NonNegativeParameter = Field(0.0, description="How fast it fades with the time left, a year.")
    date_sigmas: Items[Number] | None = Field(
        None, description="Its absolute volatility on each date's weight -ln(1 - Γ), in the order of `default_dates`."
    )


class Drifts(Frozen):
    """Today's drifts, a year."""

    forward: Items[Number] = doc("Of the forward rate at each of `maturities`.")
    dates: Items[Number] = doc("Of each date's weight, in the order of the model's `default_dates`.")


class ForwardDynamics:
    """df = a dt + b dW and dg = α dt + β dW. A bar is the integral or the sum over (t, T]."""

    def __init__(self, credit: Credit, factors: Sequence[VolatilityFactor]):
        self._dates, self._announcements = credit.dates, credit.announcements
        self.factor_count = len(factors)
        count = self._dates.times.size
        for index, factor in enumerate(factors):
            if factor.date_sigmas is not None and len(factor.date_sigmas) != count:
                message = f"Give one for each of the model's {count} default dates."
                raise InvalidInputError(message, "volatilities", index, "date_sigmas")
        self._sigmas, self._decays = np.array([(f.sigma, f.decay) for f in factors]).T[:, :, None, None]
        self._betas = np.array([f.date_sigmas or [0.0] * count for f in factors])[:, self._dates.order]
        self._beta_sums = np.pad(self._betas.cumsum(axis=1), ((0, 0), (1, 0)))

    def bond_volatility(self, t: Floats, maturities: Floats) -> Floats:
        """b̄ + β̄, shaped (factor, time, maturity); zero once a maturity has passed."""
        ends = np.maximum(maturities, t[:, None])
        before, after = (self._beta_sums[:, self._dates.times.searchsorted(u, "right")] for u in (t[:, None], ends))
        return np.asarray(self._sigmas * decay_integral(self._decays, ends - t[:, None]) + after - before)

    def announced_drift(self, horizon: float, maturities: Floats) -> Floats:
        """What announcements add to ā, integrated up to the horizon: the curve sheds what they will bring."""
        if not self._announcements:
            return np.zeros(maturities.size)
        hazard = self._announcements.hazard
        return hazard(np.maximum(maturities - horizon, 0))[0] - hazard(maturities)[0]

    def drifts(self, maturities: Floats) -> Drifts:
        """The no-arbitrage condition, differentiated in T between the dates and differenced across them."""
        today = np.zeros(1)
        b = (self._sigmas * np.exp(-self._decays * maturities))[:, 0]
        forward = (b * self.bond_volatility(today, maturities)[:, 0]).sum(axis=0)
        if (announcements := self._announcements) and announcements.mean_delay:
            forward -= (
                announcements.rate
                * announcements.probability
                / announcements.mean_delay
                * np.exp(-maturities / announcements.mean_delay)
            )
        dates = (self._betas * (self.bond_volatility(today, self._dates.times)[:, 0] - self._betas / 2)).sum(axis=0)
        return Drifts(forward=forward.tolist(), dates=dates[np.argsort(self._dates.order)].tolist())
