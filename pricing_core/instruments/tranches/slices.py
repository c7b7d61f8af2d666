"""A tranche's place in its pool, for every instrument that has one."""

from collections.abc import Sequence
from typing import Self

from pydantic import model_validator

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.fields import Fraction, doc
from pricing_core.base.models import Frozen
from pricing_core.base.notices import Notice
from pricing_core.portfolio.base import Pool

# A tranche's loss is a difference divided by its width, which would be rounding noise below this.
_THINNEST = 1e-6
MAX_TRANCHES = 200
NEGATIVE_LOSS = Notice(
    code="negative_tranche_loss",
    message="These base correlations give a tranche a negative loss, so they allow arbitrage. Flatten them.",
)
LOSS_ABOVE_NOTIONAL = Notice(
    code="tranche_loss_above_notional",
    message="These base correlations make a tranche lose more than its notional, which is arbitrage. Flatten them.",
)


class Slice(Frozen):
    """A range of the pool's losses."""

    attachment: Fraction = doc("The pool loss at which the tranche starts to lose: 0.03 is 3%.")
    detachment: Fraction = doc("The pool loss at which it is wiped out: 0.07 is 7%.")

    @model_validator(mode="after")
    def _right_way_up(self) -> Self:
        if self.detachment - self.attachment < _THINNEST:
            raise InvalidInputError(
                f"The detachment must be above the attachment, by at least {_THINNEST:g}.", "detachment"
            )
        return self


def require_alive(pool: Pool, slices: Sequence[Slice], field: str) -> None:
    realized = pool.realized_loss
    for index, part in enumerate(slices):
        if part.detachment <= realized + 1e-12:
            message = f"The loss so far, {realized:.6g}, has wiped this tranche out, so it has no spread. Leave it out."
            raise InvalidInputError(message, field, index)
