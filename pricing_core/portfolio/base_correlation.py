"""Base correlations: one for each equity tranche."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Fraction, NonEmpty, Number, doc
from pricing_core.base.models import Frozen


class BaseCorrelation(Frozen):
    """The correlation of each equity tranche: linear between the detachments, and flat outside them."""

    detachments: NonEmpty[Annotated[Number, Field(gt=0, le=1)]] = Field(
        max_length=100, description="As fractions of the pool, in any order."
    )
    correlations: NonEmpty[Fraction] = doc("One for each detachment, from 0 to 1.")

    @model_validator(mode="after")
    def _one_each(self) -> Self:
        if len(self.correlations) != len(self.detachments):
            raise InvalidInputError("Give one correlation for each detachment.", "correlations")
        if len(set(self.detachments)) < len(self.detachments):
            raise InvalidInputError("A detachment is given twice. Remove one.", "detachments")
        return self

    def at(self, caps: Floats) -> Floats:
        order = np.argsort(self.detachments)
        return np.asarray(np.interp(caps, np.array(self.detachments)[order], np.array(self.correlations)[order]))
