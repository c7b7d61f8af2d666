"""A short rate or an intensity, built: random dynamics, if any, plus a deterministic curve."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple, TypeGuard

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.curves.flat_forward import ZERO_CURVE, FlatForward
from pricing_core.curves.par_yields import ParYieldCurve
from pricing_core.curves.points import Role, check_rate
from pricing_core.dates.calendar import Calendar
from pricing_core.dates.periods import snapped
from pricing_core.isda.cds_quotes import CdsQuoteCurve
from pricing_core.isda.credit_curves import CreditCurve
from pricing_core.isda.rate_quotes import RateQuoteCurve
from pricing_core.processes.base import Curve, Process, QuotedRateCurve
from pricing_core.processes.diffusion import SAMPLE_SHARES
from pricing_core.processes.dynamics import Dynamics, Kicks, Transform, Weight


class Fit(NamedTuple):
    """The dynamics that were fitted to a curve, `age` years before time 0."""

    dynamics: Dynamics
    age: float = 0.0

    def contribution(self, t: Floats) -> Transform:
        """The transform of the fitted dynamics from time 0 on. The shift makes up the rest of the curve."""
        if not self.age:
            return self.dynamics.transform(t, 1.0)
        log, mean = self.dynamics.transform(snapped(np.append(0.0, t) + self.age, self.dynamics.knots), 1.0)
        return Transform((log[1:] - log[0]).reshape(t.shape), mean[1:].reshape(t.shape))


@dataclass(slots=True)
class Factor:
    """A built short rate or intensity. `curve` is its shift or, with a `fit`, the curve that it matches."""

    curve: FlatForward
    dynamics: Dynamics | None = None
    fit: Fit | None = None
    # The bootstrap behind the curve, if it came from CDS quotes.
    quotes: CreditCurve | None = None
    # The currency and its holidays, if the curve came from rate quotes that state one.
    currency: str | None = None
    holidays: frozenset[date] = frozenset()

    @property
    def knots(self) -> Floats:
        if self.dynamics is None or not self.dynamics.knots.size:
            return self.curve.knots
        return np.concatenate((self.curve.knots, self.dynamics.knots))

    @property
    def is_piecewise_flat(self) -> bool:
        """Whether the forward rates of E[exp(-∫x)] are piecewise flat."""
        return self.dynamics is None or (self.fit is not None and self.fit.dynamics is self.dynamics)

    def is_random(self, horizon: float) -> bool:
        if self.dynamics is None:
            return False
        t = np.append(horizon * SAMPLE_SHARES, np.minimum(self.dynamics.knots, horizon))
        return bool(self.dynamics.moments(t)[1].max() > 0)

    def integral(self, t: Floats) -> Floats:
        """-ln E[exp(-∫x)]."""
        return self.curve.integral(t) if self.is_piecewise_flat else -self.transform(t, 1.0).log

    def shift(self, t: Floats) -> tuple[Floats, Floats]:
        """The deterministic shift that is added to the dynamics: its integral, and its value."""
        integral, rate = self.curve.integral(t), self.curve.rate(t)
        if self.fit is None:
            return integral, rate
        fitted = self.fit.contribution(t)
        return integral + fitted.log, rate - fitted.mean

    def transform(self, t: Floats, weight: Weight, kicks: Kicks = ()) -> Transform:
        if self.dynamics is None and not self.curve.knots.size:
            rate = self.curve.rates[0]
            return Transform(-weight * rate * t, np.full(t.shape, rate))
        if self.dynamics is None or (
            self.is_piecewise_flat and not kicks and isinstance(weight, float) and weight == 1
        ):
            return Transform(-weight * self.curve.integral(t), self.curve.rate(t))
        return self.shifted(self.dynamics.transform(t, weight, kicks), t, weight)

    def shifted(self, unshifted: Transform, t: Floats, weight: Weight) -> Transform:
        if self.curve is ZERO_CURVE:
            return unshifted
        integral, rate = self.shift(t)
        return Transform(unshifted.log - weight * integral, unshifted.mean + rate)

    def bumped(self, change: float | Floats) -> "Factor":
        """The factor with its curve's rates moved."""
        return replace(self, curve=self.curve.shifted(change))

    def restarted(self, time: float, dynamics: Dynamics | None) -> "Factor":
        """The factor from `time` on, with these dynamics. The shift stays today's: nothing is fitted again."""
        fit = self.fit and self.fit._replace(age=time)
        return replace(self, curve=self.curve.after(time), dynamics=dynamics, fit=fit)

    def notices(self, horizon: float) -> list[Notice]:
        return self.dynamics.notices(horizon) if self.dynamics else []


def quotes_of(spec: Curve | Process) -> CdsQuoteCurve | None:
    """The CDS quotes that an intensity is, is fitted to or is shifted by."""
    fields = vars(spec)
    curve = fields.get("fit_to") or fields.get("shift") or spec
    return curve if type(curve) is CdsQuoteCurve else None


def drives_rates(spec: Curve | Process | None) -> TypeGuard[Process]:
    return getattr(spec, "drives_rates", False)


def build_rates(spec: Curve | Process, calendar: Calendar) -> Factor:
    with Inside("rates"):
        if isinstance(spec, Process):
            for field, level in spec.rate_levels().items():
                check_rate(level, "rates", field)
        return _build(spec, calendar, "rates", None)


def require_rates_for(quotes: object, rates: Factor | None) -> None:
    if quotes and rates is None:
        raise InvalidInputError("CDS quotes are bootstrapped on a discount curve. Add `rates`.", "rates")


def build_intensity(spec: Curve | Process, calendar: Calendar, rates: Factor | None) -> Factor:
    """Builds an intensity. `rates` may be None unless it holds CDS quotes, which are bootstrapped on them."""
    require_rates_for(quotes_of(spec), rates)
    with Inside("intensity"):
        return _build(spec, calendar, "intensity", rates)


def _build(spec: Curve | Process, calendar: Calendar, role: Role, rates: Factor | None) -> Factor:
    if isinstance(spec, Process):
        dynamics, curve = spec.dynamics(calendar), spec.fit_to or spec.shift
        if curve is None:
            return Factor(ZERO_CURVE, dynamics)
        if isinstance(curve, CdsQuoteCurve if role == "rates" else QuotedRateCurve):
            message = f"`{curve.type}` cannot describe {'rates' if role == 'rates' else 'an intensity'}."
            raise InvalidInputError(message + " Use another curve.", "fit_to" if spec.fit_to else "shift", "type")
        with Inside("fit_to" if spec.fit_to else "shift"):
            plain = _build(curve, calendar, "shift" if spec.shift and role == "intensity" else role, rates)
        return replace(plain, dynamics=dynamics, fit=Fit(dynamics) if spec.fit_to else None)
    if isinstance(spec, CdsQuoteCurve):
        assert rates is not None
        bootstrapped = CreditCurve(spec, calendar, rates)
        return Factor(bootstrapped.hazards, quotes=bootstrapped)
    if isinstance(spec, RateQuoteCurve):
        return Factor(spec.build(calendar), currency=spec.currency, holidays=spec.holidays)
    if isinstance(spec, ParYieldCurve):
        return Factor(spec.build(calendar))
    return Factor(spec.build(calendar, role))
