"""The chosen parameters of a model as one vector, with their bounds and a typical value for each."""

from typing import Any, Literal, NamedTuple

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.single_name.credit import Credit
from pricing_core.single_name.model import CreditModel

ParameterName = Literal[
    "initial", "kappa", "theta", "sigma", "drift", "rate",
    "theta_curve", "drift_curve", "sigma_curve", "hazard_curve",
    "default_probabilities", "correlation", "rate_loading",
]  # fmt: skip

_HIGHEST_INTENSITY = 100.0
_SLOWEST, _TYPICAL_SPEED = 1e-3, 0.3
_CAN_VARY = ("ho_lee", "vasicek", "cir")


class _Slot(NamedTuple):
    """One number in the model's plain data."""

    holder: Any
    key: str | int
    low: float
    high: float
    typical: float
    name: str


class FreeParameters:
    """The fitted parameters as a vector.

    `level` is a rough intensity; a `_curve` has a piece a quote.
    """

    def __init__(
        self,
        model: CreditModel,
        credit: Credit,
        names: list[ParameterName],
        level: float,
        ends: Floats,
        expiries: Floats,
    ):
        self._data = model.model_dump(exclude_none=True)
        self._intensity, self._level, self._credit = self._data["intensity"], level, credit
        self._slots: list[_Slot] = []
        for index, name in enumerate(names):
            try:
                if name.removesuffix("_curve") in [other.removesuffix("_curve") for other in names[:index]]:
                    raise InvalidInputError(f"`{name}` is chosen twice. Remove one.")
                self._slots += self._slots_of(name, expiries if name == "sigma_curve" and expiries.size else ends)
            except InvalidInputError as error:
                raise InvalidInputError(str(error), "parameters", index) from None
        columns = np.array([(s.low, s.high, s.holder[s.key], s.typical) for s in self._slots]).T
        self.names = [slot.name for slot in self._slots]
        self.is_speed = np.array(self.names) == "kappa"
        # Quotes often fix only kappa times theta. Fitting that product keeps the search out of an endless valley.
        self._is_kappa_theta = (np.array(self.names) == "theta") & (
            self.is_speed.sum() == 1 and self._intensity["type"] != "lognormal"
        )
        if self._is_kappa_theta.any():
            columns[:, self.is_speed] = np.maximum(columns[:, self.is_speed], _SLOWEST)
            columns[2:, self._is_kappa_theta] *= columns[2:, self.is_speed]
        self.bounds, self.given, self.typical = (columns[0], columns[1]), columns[2], columns[3]
        self.scales = np.where(self.typical == 0, np.minimum(self.bounds[1], 1) / 10, np.abs(self.typical))

    def at_speed(self, kappa: float) -> Floats:
        """The typical point with another speed of reversion."""
        return np.asarray(self.typical * np.where(self.is_speed | self._is_kappa_theta, kappa / _TYPICAL_SPEED, 1))

    def model_at(self, point: Floats) -> CreditModel:
        if self._is_kappa_theta.any():
            point = np.where(self._is_kappa_theta, point / point[self.is_speed], point)
        for slot, value in zip(self._slots, point.tolist(), strict=True):
            slot.holder[slot.key] = value
        return CreditModel.model_validate(self._data)

    def _slots_of(self, name: str, times: Floats) -> list[_Slot]:
        if name in ("correlation", "rate_loading"):
            return [_Slot(self._data, name, *((-1, 1) if name == "correlation" else (-5, 5)), 0.0, name)]
        if name == "default_probabilities":
            return self._date_slots()
        if name == "hazard_curve":
            return self._hazard_slots(times)
        field, kind = name.removesuffix("_curve"), self._intensity["type"]
        if field not in self._intensity or kind == "affine":
            raise InvalidInputError(
                f"A `{kind}` intensity has no `{field}` to fit. Choose another, such as `hazard_curve`."
            )
        if name != field:
            if kind not in _CAN_VARY:
                raise InvalidInputError(f"The `{field}` of `{kind}` is constant. Fit `{field}` or `hazard_curve`.")
            value = self._intensity[field]
            start = value["values"][0] if isinstance(value, dict) else value
            self._intensity[field] = {"times": _knots(times), "values": [start] * times.size}
        value, limits = self._intensity[field], self._limits(field, kind)
        if isinstance(value, dict):
            return [_Slot(value["values"], index, *limits, field) for index in range(len(value["values"]))]
        return [_Slot(self._intensity, field, *limits, field)]

    def _limits(self, field: str, kind: str) -> tuple[float, float, float]:
        level = self._level**0.5 if kind == "quadratic_gaussian" else self._level
        if field == "kappa":
            return 0.0, 50.0, _TYPICAL_SPEED
        if field == "drift":
            return -1.0, 1.0, level / 20
        if field == "sigma":
            return 1e-8, 5.0, {"cir": 0.6 * level**0.5, "lognormal": 0.6}.get(kind, 0.3 * level)
        return (
            {"vasicek": -_HIGHEST_INTENSITY, "ho_lee": -1.0, "lognormal": 1e-8}.get(kind, 0.0),
            _HIGHEST_INTENSITY,
            level,
        )

    def _date_slots(self) -> list[_Slot]:
        if not (dates := self._data.get("default_dates")):
            raise InvalidInputError("The model has no `default_dates`. Add each with its `time`.")
        for date in dates:
            date.setdefault("probability", float(-np.expm1(-date.pop("jump", 0.0))))
        return [_Slot(date, "probability", 0.0, 1 - 1e-9, 0.05, "probability") for date in dates]

    def _hazard_slots(self, times: Floats) -> list[_Slot]:
        """Slots for a hazard curve: the intensity itself, a process's `shift` if it has one, or else its `fit_to`."""
        curve = {"type": "piecewise", "times": _knots(times), "rates": [self._level] * times.size}
        is_shift = "shift" in self._intensity
        if self._credit.intensity.dynamics is None:
            self._data["intensity"] = self._intensity = curve
        else:
            self._intensity["shift" if is_shift else "fit_to"] = curve
        limits = -_HIGHEST_INTENSITY * is_shift, _HIGHEST_INTENSITY, self._level
        return [_Slot(curve["rates"], index, *limits, "hazard") for index in range(times.size)]


def _knots(times: Floats) -> list[float]:
    if not times.size:
        raise InvalidInputError("This curve gets a piece for each CDS or bond quote, and there is none. Add some.")
    return list(times.tolist())
