"""Loss models with parameters left open, and good places to start looking for them."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from pricing_core.base.fields import NonEmpty, NonNegativeParameter, Number
from pricing_core.base.models import Frozen
from pricing_core.portfolio.hawkes import Hawkes, HawkesPoolTerms
from pricing_core.portfolio.longstaff_rajan import LongstaffRajan, LossFactor

_START_OR_FIXED = "A start if it is fitted, else its fixed value"


class IntensityToFit(Frozen):
    initial: NonNegativeParameter | None = Field(None, description=f"Events a year. {_START_OR_FIXED}.")
    kappa: NonNegativeParameter | None = Field(None, description=f"A year. {_START_OR_FIXED} (0).")
    theta: NonNegativeParameter | None = Field(None, description=f"Events a year. {_START_OR_FIXED} (`initial`).")
    sigma: NonNegativeParameter | None = Field(None, description=f"Times the root of x. {_START_OR_FIXED} (0).")


class FactorToFit(IntensityToFit):
    """A Longstaff-Rajan factor with any of its parameters left out."""

    jump: Annotated[Number, Field(ge=0, le=100)] | None = Field(None, description=f"{_START_OR_FIXED}.")


class LongstaffRajanToFit(Frozen):
    """A Longstaff-Rajan model to fit: by default three factors, with each `jump` and `initial` fitted."""

    type: Literal["longstaff_rajan"] = Field("longstaff_rajan", description="The kind of loss model.")
    factors: Annotated[NonEmpty[FactorToFit], Field(max_length=5)] | None = Field(
        None, description="One to five, smallest jump first; `{}` leaves a factor wholly open."
    )
    realized_loss: Number = Field(0.0, ge=0, lt=1, description="The loss so far, as a fraction of the pool.")

    def parts(self) -> list[dict[str, Any]]:
        return [dict(factor) for factor in self.factors or [FactorToFit()] * 3]

    def guesses(self, loss_rate: float) -> Iterator[list[dict[str, float]]]:
        """Starting points, with jumps spread evenly in their logarithm.

        Prices have a kink wherever a few jumps just reach a tranche, and so many local minima: hence the many starts.
        """
        count = len(self.parts())
        for smallest, middle, largest in (
            (0.004, 0.06, 0.3),
            (0.008, 0.1, 0.5),
            (0.004, 0.04, 0.15),
            (0.012, 0.07, 0.2),
            (0.002, 0.13, 0.7),
            (0.006, 0.05, 0.5),
            (0.01, 0.16, 0.35),
            (0.015, 0.035, 0.25),
        ):
            jumps = np.exp(np.interp(np.linspace(0, 2, count), [0, 1, 2], np.log([smallest, middle, largest])))
            shares = np.append(3.0 * count, np.ones(count - 1))
            rates = loss_rate * shares / shares.sum() / jumps
            yield [
                {"jump": j, "initial": x, "theta": x, "kappa": 0.5, "sigma": 0.3 * x**0.5}
                for j, x in zip(jumps, rates, strict=True)
            ]

    def complete(self, parts: list[dict[str, Any]]) -> LongstaffRajan:
        return LongstaffRajan(factors=[LossFactor(**part) for part in parts], realized_loss=self.realized_loss)


class HawkesToFit(HawkesPoolTerms, IntensityToFit):
    """A Hawkes model to fit: by default its `initial`, `kappa`, `theta` and `delta`."""

    delta: NonNegativeParameter | None = Field(None, description=f"Per whole name lost. {_START_OR_FIXED} (0).")

    def parts(self) -> list[dict[str, Any]]:
        return [{name: getattr(self, name) for name in (*IntensityToFit.model_fields, "delta")}]

    def guesses(self, loss_rate: float) -> Iterator[list[dict[str, float]]]:
        size = float(np.average(self.loss_sizes, weights=self.loss_probabilities))
        rate = loss_rate * self.name_count / size
        for kappa, feedback in ((1.0, 0.8), (4.0, 0.9), (0.3, 1.5)):
            level = rate * max(1 - feedback, 0.1)
            yield [
                {"initial": rate / 2, "theta": level, "kappa": kappa, "delta": feedback * kappa / size, "sigma": 0.3}
            ]

    def complete(self, parts: list[dict[str, Any]]) -> Hawkes:
        return Hawkes(**dict(self) | parts[0])
