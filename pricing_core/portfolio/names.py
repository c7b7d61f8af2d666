"""The names of a bottom-up pool, and their default probabilities."""

from bisect import bisect_left
from copy import copy
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import Inside, InvalidInputError, UnsupportedModelError
from pricing_core.base.fields import Amount, Flag, Fraction, Integer, NonEmpty, doc
from pricing_core.base.limits import MAX_CELLS, checkpoint, current_limits, require_at_most, require_cells
from pricing_core.base.models import Frozen
from pricing_core.base.notices import Notice, distinct
from pricing_core.curves.flat_forward import NO_KNOTS, time_in_pieces
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.credit_curves import FEWER_CURVES, CreditCurves, risk_unavailable_error
from pricing_core.isda.jacobian import jacobian_of
from pricing_core.isda.maturities import check_roll
from pricing_core.processes.catalog import Intensity
from pricing_core.processes.factor import Factor, build_intensity, drives_rates, quotes_of, require_rates_for
from pricing_core.single_name.credit import NO_RATES, Credit
from pricing_core.single_name.default_dates import NO_DEFAULT_DATES


class PoolName(Frozen):
    """One name of a pool, or several alike."""

    intensity: Intensity
    recovery: Fraction | None = Field(None, description="As a fraction; by default that of its `cds_quotes`.")
    count: Integer = Field(1, ge=1, description="The number of names like this one.")
    notional: Amount = Field(1.0, description="Of each such name; only the ratios between names count.")
    defaulted: Flag = Field(False, description="Whether it has defaulted, so that its loss is already taken.")


PoolNames = Annotated[NonEmpty[PoolName], doc("The names of the pool, those that have defaulted included.")]


# By position in the input: where the bootstrap of a name's quotes is.
Bootstraps = dict[int, tuple[CreditCurves, int]]


class HazardSensitivities(NamedTuple):
    """Derivatives of `Names.cumulative_hazards`, with each curve rebuilt from its quotes."""

    by_quotes: Floats
    by_rate: Floats
    by_recovery: Floats


class Names:
    """A pool's names, in arrays by living entry. Sizes and losses are one name's, as fractions of the pool."""

    def __init__(
        self,
        names: list[PoolName],
        calendar: Calendar,
        rates: Factor | None,
        *path: str,
        built: Bootstraps | None = None,
    ):
        """A name that is among the `built` ones takes that curve, on top of an `intensity` of 0."""
        self._path, self._entries, self.hazard_scale = (*path, "names"), len(names), 1.0
        require_at_most(current_limits().names, names, "entries", *self._path)
        # Alike names cost little, so the work budget bounds them long before this does.
        require_at_most(MAX_CELLS, sum(name.count for name in names), "names", *self._path)
        living = self._living = [index for index, name in enumerate(names) if not name.defaulted]
        if not living:
            raise InvalidInputError("Every name has defaulted, so there is nothing left to price.", *self._path)
        # Most pools are hundreds of flat hazards, which stand in one array. Any other name has a 0 there.
        hazards = [_flat_hazard(names[index]) for index in living]
        others = {index: names[index].intensity for index, flat in zip(living, hazards, strict=True) if flat is None}
        self._flat_hazards = np.array([hazard or 0.0 for hazard in hazards])
        self._quotes = [quotes for spec in others.values() if (quotes := quotes_of(spec))]
        self._calendar = calendar
        require_rates_for(self._quotes, rates)
        with Inside(*self._path):
            recoveries = np.array([_recovery(name, index) for index, name in enumerate(names)])
            self._factors, self._bootstraps = _build_all(others, calendar, rates)
        for index, (curves, place) in (built or {}).items():
            self._factors[index], self._bootstraps[index] = Factor(curves.hazard_curve(place)), (curves, place)
        counts, sizes = np.array([name.count for name in names]), np.array([name.notional for name in names])
        sizes /= counts @ sizes
        is_alive = np.zeros(len(names), bool)
        is_alive[living] = True
        defaulted = counts * ~is_alive
        self.defaults, self.defaulted_size = int(defaulted.sum()), float(defaulted @ sizes)
        self.realized_loss = float(defaulted @ (sizes * (1 - recoveries)))
        self.counts, self.sizes = counts[is_alive], sizes[is_alive]
        self.losses = self.sizes * (1 - recoveries[is_alive])
        self.alive = int(self.counts.sum())

    @property
    def knots(self) -> Floats:
        return np.unique(np.concatenate([NO_KNOTS, *(factor.knots for factor in self._factors.values())]))

    def scaled(self, hazard_scale: float) -> "Names":
        names = copy(self)
        names.hazard_scale = hazard_scale
        return names

    def cumulative_hazards(self, t: Floats) -> Floats:
        """Each entry's integrated hazard before the `hazard_scale`, shaped (time, entry)."""
        require_cells(t.size * len(self._living), "Ask for fewer times.")
        integrals = t[:, None] * self._flat_hazards
        for index, factor in self._factors.items():
            checkpoint()
            integrals[:, bisect_left(self._living, index)] = factor.integral(t)
        return np.asarray(integrals)

    def hazard_sensitivities(self, t: Floats) -> HazardSensitivities | None:
        """The derivatives of the cumulative hazards, each shaped (time, entry); None if no name has quotes."""
        if not self._bootstraps:
            return None
        sensitivities = np.zeros((len(HazardSensitivities._fields), t.size, len(self._living)))
        for index, (curves, place) in self._bootstraps.items():
            pieces = curves.pieces_of(place)
            checkpoint()
            jacobian = jacobian_of(curves.timeline, pieces, curves.curves["loss"][place])
            if not jacobian.is_finite:
                raise risk_unavailable_error(*self._path, str(index), "intensity")
            moves = np.array([jacobian.by_quote.sum(axis=1), jacobian.by_rate, jacobian.by_recovery])
            sensitivities[:, :, bisect_left(self._living, index)] = moves @ time_in_pieces(pieces["years"][:-1], t)
        return HazardSensitivities(*sensitivities)

    def in_input_order(self, by_entry: Floats) -> list[float]:
        """The values of the living entries in the order of the input, with a 0 for each that has defaulted."""
        values = np.zeros(self._entries)
        values[self._living] = by_entry
        return list((values + 0.0).tolist())

    def default_probabilities(self, t: Floats) -> Floats:
        """Each entry's probability of default by each time, shaped (time, entry)."""
        default_probs = -np.expm1(-self.hazard_scale * self.cumulative_hazards(t))
        if not default_probs.min() >= -1e-14:
            index = self._living[int((~(default_probs >= -1e-14)).any(axis=0).argmax())]
            message = "This intensity gives a survival probability above 1. Lower its `sigma`, or use `cir`."
            raise InvalidInputError(message, *self._path, index, "intensity", rooted=True)
        return np.asarray(np.maximum(default_probs, 0))

    def notices(self, horizon: float) -> list[Notice]:
        random = [Credit(NO_RATES, factor, NO_DEFAULT_DATES) for factor in self._factors.values() if factor.dynamics]
        notices = [notice for credit in random for notice in credit.notices(horizon)]
        notices += [notice for quotes in self._quotes for notice in quotes.notices()]
        if self._quotes:
            maturities = (quote.maturity for curve in self._quotes for quote in curve.quotes)
            notices += check_roll(maturities, self._calendar.today)
        return distinct(notices)


def _recovery(name: PoolName, index: int) -> float:
    if name.recovery is not None:
        return name.recovery
    if (quotes := quotes_of(name.intensity)) is None:
        raise InvalidInputError("Add a `recovery`, such as 0.4; only `cds_quotes` bring their own.", index, "recovery")
    return quotes.recovery


def _flat_hazard(name: PoolName) -> float | None:
    spec = name.intensity
    return spec.rate if spec.type == "flat" and spec.rate >= 0 else None


def _build_all(
    specs: dict[int, Intensity], calendar: Calendar, rates: Factor | None
) -> tuple[dict[int, Factor], Bootstraps]:
    """Each intensity and the place of any bootstrap behind it, by input position. Plain quotes share a bootstrap."""
    quoted = {index: spec for index, spec in specs.items() if spec.type == "cds_quotes"}
    curves = CreditCurves(list(quoted.values()), calendar, rates, remedy=FEWER_CURVES) if quoted and rates else None
    factors, places = {}, {index: place for place, index in enumerate(quoted)}
    for index, spec in specs.items():
        checkpoint()
        if curves and index in places:
            with Inside(index, "intensity"):
                factors[index] = Factor(curves.hazard_curve(places[index]))
        elif drives_rates(spec):
            message = "A pool's names are independent of rates. Remove `rate_weights`, or price this name alone."
            raise UnsupportedModelError(message, index, "intensity", "rate_weights")
        else:
            with Inside(index):
                factors[index] = build_intensity(spec, calendar, rates)
    bootstraps = {index: (curves, place) for index, place in places.items() if curves}
    return factors, bootstraps | {index: (factor.quotes, 0) for index, factor in factors.items() if factor.quotes}
