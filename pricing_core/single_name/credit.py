"""A built model: the building blocks that every single-name instrument is priced from (Lando, 1998)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pricing_core.base.arrays import Floats, count_before
from pricing_core.base.limits import checkpoint, require_work
from pricing_core.base.notices import Notice, distinct
from pricing_core.curves.flat_forward import ZERO_CURVE
from pricing_core.processes.dynamics import JointTransform, Kicks, Pair, Transform, Weight, normal_probability_below
from pricing_core.processes.factor import Factor
from pricing_core.single_name.default_dates import Announcements, DefaultDates

NO_RATES = Factor(ZERO_CURVE)

_NEGATIVE_TOO_OFTEN = 0.05
# The times at which the default measure reads the model between two dates or knots.
_POINTS_PER_PANEL = 6
_CHECK_POINTS = np.linspace(0, 1, 33) ** 2


@dataclass(frozen=True)
class Credit:
    """A built single-name model.

    Its intensity is `intensity` + `rate_loading` × `rates` + the announcements' hazard.
    """

    rates: Factor
    intensity: Factor
    dates: DefaultDates
    rate_loading: float = 0.0
    pair: Pair | None = None
    announcements: Announcements | None = None
    input_notices: Sequence[Notice] = ()
    # The years from today to its time 0, for a model that is seen from the future.
    age: float = 0.0

    @property
    def knots(self) -> Floats:
        """Every time at which the building blocks are not smooth, unsorted."""
        return np.concatenate((self.rates.knots, self.intensity.knots, self.dates.times))

    @property
    def is_piecewise_flat(self) -> bool:
        return self.rates.dynamics is None and self.intensity.dynamics is None and self.announcements is None

    @property
    def accuracy(self) -> float:
        return max(factor.dynamics.accuracy if factor.dynamics else 1e-12 for factor in (self.rates, self.intensity))

    @property
    def consistency(self) -> float:
        return max(factor.dynamics.consistency if factor.dynamics else 1e-12 for factor in (self.rates, self.intensity))

    def transform_cost(self, horizon: float, times: int, weights: int = 1) -> float:
        """Work units for `expectation` at this many times up to `horizon`, with this many losses."""
        processes = self.rates.dynamics, self.intensity.dynamics
        return sum(process.transform_cost(horizon, times, weights) for process in processes if process)

    def legs_cost(self, horizon: float, dates: int) -> float:
        """Work units to integrate the default measure up to this many dates."""
        return self.transform_cost(horizon, _POINTS_PER_PANEL * (dates + count_before(self.knots, horizon)))

    def require_work_for(self, t: Floats, *, integrates: bool = True) -> None:
        """Books the work of prices at these times. A payment at default `integrates` over the time of default."""
        processes = self.rates.dynamics, self.intensity.dynamics
        # A closed form in one piece is quick at any size that the limits allow.
        if any(process.knots.size or not process.has_closed_form for process in processes if process):
            cost = (self.legs_cost if integrates else self.transform_cost)(float(t.max()), t.size)
            require_work(cost, "Ask for fewer or earlier times, or use fewer pieces or a lower `kappa`.")

    def log_discount(self, t: Floats) -> Floats:
        """ln P(t)."""
        return -self.rates.integral(t)

    def survival(self, t: Floats) -> Transform:
        """The log of the survival probability, ln S(t), and the hazard rate between default dates."""
        joint = self.expectation(t, 0.0, 1.0)
        return Transform(joint.log, joint.intensity)

    def log_risky_discount(self, t: Floats, loss: float = 1.0) -> Floats:
        """ln Z(t; loss): the value of 1 at t, of which each default takes the share `loss`."""
        return self.expectation(t, 1.0, loss).log if loss else self.log_discount(t)

    def expectation(self, t: Floats, discount: float, loss: Weight) -> JointTransform:
        """ln E[exp(-∫(discount r + loss λ)) Π(1 - loss Γ)], with the means of r and λ under that weight."""
        rate_weight = discount + loss * self.rate_loading if self.rate_loading else discount
        if self.dates.kicks:
            log, rate, intensity = self._sum_over_loaded_dates(t, rate_weight, loss)
        else:
            log, rate, intensity = self._joint(t, rate_weight, loss, ())
        if self.dates:
            log = log + self.dates.fixed_log(t, loss)
        if self.rate_loading:
            intensity = intensity + self.rate_loading * rate
        if self.announcements:
            integral, hazard = self.announcements.hazard(t, self.age)
            log, intensity = log - loss * integral, intensity + hazard
        return JointTransform(log, rate, intensity)

    def _joint(self, t: Floats, rate_weight: Weight, weight: Weight, kicks: Kicks) -> JointTransform:
        needs_rates = bool(self.rate_loading or rate_weight)
        if self.pair and needs_rates:
            joint = self.pair.transform(t, rate_weight, weight, kicks)
            rate = self.rates.shifted(Transform(joint.log, joint.rate), t, rate_weight)
            log, intensity = self.intensity.shifted(Transform(rate.log, joint.intensity), t, weight)
            return JointTransform(log, rate.mean, intensity)
        log, intensity = self.intensity.transform(t, weight, kicks)
        if not needs_rates:
            return JointTransform(log, np.zeros(t.size), intensity)
        rate = self.rates.transform(t, rate_weight)
        return JointTransform(log + rate.log, rate.mean, intensity)

    def _sum_over_loaded_dates(self, t: Floats, rate_weight: Weight, loss: Weight) -> JointTransform:
        # A running sum of (1, r, λ), scaled by its largest term so that nothing underflows.
        sums: Any = 0.0
        scale: Any = -1e300
        for kicks, coefficient in self.dates.loaded_terms(t, loss):
            checkpoint()
            log, rate, intensity = self._joint(t, rate_weight, loss, kicks)
            log = log + coefficient
            previous, scale = scale, np.maximum(scale, log.real)
            term = np.exp(log - scale)
            sums = sums * np.exp(previous - scale) + np.array([term, term * rate, term * intensity])
        return JointTransform(scale + np.log(sums[0]), sums[1] / sums[0], sums[2] / sums[0])

    def covariance_with_noise(self, t: Floats) -> Floats | None:
        """The covariance of the cumulative hazard with the intensity's Brownian motion; None unless it is Gaussian."""
        dynamics = self.intensity.dynamics
        return dynamics.covariance_with_noise(t, list(self.dates.kicks.values())) if dynamics else None

    def notices(self, horizon: float) -> list[Notice]:
        notices = [*self.input_notices, *self.intensity.notices(horizon), *self.rates.notices(horizon)]
        if self._could_be_negative() and (cause := self._negative_intensity(horizon)):
            message = f"{cause}. Nothing is clipped: prices are still the model's expectations."
            notices.append(Notice(code="negative_intensity", message=message))
        return distinct(notices) if len(notices) > 1 else notices

    def _could_be_negative(self) -> bool:
        intensity = self.intensity
        if self.rate_loading or intensity.dynamics is None:
            return bool(self.rate_loading)
        if intensity.dynamics.can_be_negative or intensity.fit:
            return True
        return intensity.curve is not ZERO_CURVE and intensity.curve.rates.min() < 0

    def _negative_intensity(self, horizon: float) -> str | None:
        knots = self.knots
        knots = knots[knots < horizon]
        t = np.concatenate((horizon * _CHECK_POINTS, knots, knots + 1e-9))
        p_negative, times = self._probability_negative(t), self.age + t
        if p_negative.max() > _NEGATIVE_TOO_OFTEN:
            worst = p_negative.argmax()
            return f"The intensity is negative with probability {p_negative[worst]:.0%} at time {times[worst]:.3g}"
        hazard = self.survival(t).mean
        if hazard.min() < -1e-12:
            return f"The hazard rate is {hazard.min():.3g} at time {times[hazard.argmin()]:.3g}, so survival rises"
        return None

    def _probability_negative(self, t: Floats) -> Floats:
        """P(intensity < 0): exact with one random factor or two Gaussian ones, else by a normal approximation."""
        loading, intensity = self.rate_loading, self.intensity.dynamics
        rates = self.rates.dynamics if loading else None
        # The margin keeps an intensity that only touches zero from counting as negative by rounding.
        level = -1e-12 - self.intensity.shift(t)[1]
        if loading:
            level = level - loading * self.rates.shift(t)[1]
        if self.announcements:
            level = level - self.announcements.hazard(t, self.age)[1]
        if rates is None:
            return intensity.probability_below(level, t) if intensity else (level > 0).astype(float)
        if intensity is None:
            below = rates.probability_below(level / loading, t)
            return below if loading > 0 else 1 - below
        (mean, variance), (rate_mean, rate_variance) = intensity.moments(t), rates.moments(t)
        variance = variance + loading**2 * rate_variance
        if self.pair:
            variance += 2 * loading * self.pair.covariance(t)
        possible = (level > 0) | (intensity.can_be_negative or rates.can_be_negative or loading < 0)
        return normal_probability_below(level, mean + loading * rate_mean, variance) * possible
