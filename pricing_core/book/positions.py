"""The positions of a mixed book. A new kind is one file in `kinds`, and is named here."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

from pydantic import Field, WrapValidator

from pricing_core.base.fields import Items, doc
from pricing_core.book.failures import Failure
from pricing_core.book.kinds.base import Holding
from pricing_core.book.kinds.bond import BondHolding, BondPosition
from pricing_core.book.kinds.cds import CdsHolding, CdsPosition
from pricing_core.book.kinds.index import IndexHolding, IndexPosition
from pricing_core.book.kinds.index_option import IndexOptionHolding, IndexOptionPosition
from pricing_core.book.kinds.tranche import TrancheHolding, TranchePosition

AnyPosition = CdsPosition | IndexPosition | BondPosition | IndexOptionPosition | TranchePosition
HOLDINGS: dict[str, type[Holding[Any]]] = {
    "cds": CdsHolding,
    "index": IndexHolding,
    "bond": BondHolding,
    "index_option": IndexOptionHolding,
    "tranche": TrancheHolding,
}


class Unread(NamedTuple):
    """A row of a sheet that fails alone."""

    id: str | int
    failure: Failure
    tags: dict[str, str] | None = None


class ReadPositions(list[AnyPosition | Unread]):
    """Those of a sheet, which are already checked."""


def _unless_read(positions: Any, validate: Callable[[Any], Any]) -> Any:
    return positions if isinstance(positions, ReadPositions) else validate(positions)


Positions = Annotated[
    Items[Annotated[AnyPosition, Field(discriminator="type")]],
    WrapValidator(_unless_read),
    doc("What the book holds. One that cannot be valued fails alone."),
]
