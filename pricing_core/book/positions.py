"""A book's positions, in columns. A new kind of position is one file in `kinds`, and is named here."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter, itemgetter
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field, WrapValidator

from pricing_core.base.arrays import Ints, Numbers
from pricing_core.base.failures import Failures
from pricing_core.base.fields import Items, doc
from pricing_core.base.validation import validated
from pricing_core.book.holding_periods import Dealing, HoldingPeriods
from pricing_core.book.kinds.base import Holding
from pricing_core.book.kinds.bond import BondHolding
from pricing_core.book.kinds.bond_position import BondPosition
from pricing_core.book.kinds.cds import CdsHolding, CdsPosition
from pricing_core.book.kinds.index import IndexHolding, IndexPosition
from pricing_core.book.kinds.index_option import IndexOptionHolding, IndexOptionPosition
from pricing_core.book.kinds.tranche import TrancheHolding, TranchePosition
from pricing_core.book.terms import Terms
from pricing_core.dates.calendar import Calendar
from pricing_core.tables.coded import Coded, coded, recoded
from pricing_core.tables.columns import objects
from pricing_core.tables.rows import Rows

AnyPosition = CdsPosition | IndexPosition | BondPosition | IndexOptionPosition | TranchePosition
HOLDINGS: dict[str, type[Holding]] = {
    "cds": CdsHolding,
    "index": IndexHolding,
    "bond": BondHolding,
    "index_option": IndexOptionHolding,
    "tranche": TrancheHolding,
}


@dataclass(frozen=True)
class PositionColumns:
    """All that a book holds. Every row has an id, and stands in one kind's `terms` unless it could not be read."""

    ids: Numbers
    # By the `type` of position.
    terms: Mapping[str, Terms]
    # By the tag's name, each row's value; empty where it has none.
    tags: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # The rows of a sheet that could not be read. Whatever terms they have are not valued.
    failures: Failures = field(default_factory=dict)

    def __len__(self) -> int:
        return self.ids.size

    @cached_property
    def periods(self) -> HoldingPeriods:
        return HoldingPeriods(*(Dealing.of(name, self.terms.values(), len(self)) for name in ("trade", "close")))

    def setup_work(self, calendar: Calendar) -> float:
        """The units of work to prepare all the positions for one day."""
        return sum(HOLDINGS[kind].setup_work(terms, calendar) for kind, terms in self.terms.items())

    def curve_keys(self) -> Coded:
        """The `CurveKey` of each row, in the order of first use. The code of a row that could not be read is -1."""
        keys: list[Any] = []
        codes = np.full(len(self), -1)
        for kind, terms in self.terms.items():
            kinds_keys, kinds_codes = HOLDINGS[kind].curve_keys(terms)
            codes[terms.rows], keys = len(keys) + kinds_codes, keys + kinds_keys
        if len(self.terms) == 1 and not self.failures:
            return Coded(keys, codes)
        codes[list(self.failures)] = -1
        distinct, codes[codes >= 0] = recoded(keys, codes[codes >= 0])
        return Coded(distinct, codes)


class _TagColumns(Mapping[str, Sequence[str]]):
    """Each position's own tags as columns. A column is made only when asked for, since names can be many."""

    def __init__(self, by_row: Numbers):
        self._by_row = by_row

    @cached_property
    def _names(self) -> dict[str, None]:
        return dict.fromkeys(name for tags in filter(None, self._by_row.tolist()) for name in tags)

    def __getitem__(self, name: str) -> list[str]:
        if name not in self._names:
            raise KeyError(name)
        return [tags.get(name, "") if tags else "" for tags in self._by_row.tolist()]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def in_columns(positions: Sequence[Any], kinds: Coded, models: Mapping[str, type[BaseModel]]) -> PositionColumns:
    """Plain rows or models as columns. `kinds` has each row's type, and `models` the class that checks each type."""
    ids, tags, terms = np.empty(len(positions), object), np.empty(len(positions), object), {}
    for code, kind in enumerate(kinds.distinct):
        rows = np.flatnonzero(kinds.codes == code)
        of_kind = positions if rows.size == len(positions) else [positions[row] for row in rows.tolist()]
        terms[kind], ids[rows], tags[rows] = _read(of_kind, rows, models[kind])
    return PositionColumns(ids, terms, _TagColumns(tags))


def _read(positions: Sequence[Any], rows: Ints, model: type[BaseModel]) -> tuple[Terms, Numbers, Numbers | None]:
    """The terms, ids and tags of positions of one kind. Only rules across fields need a model for each row."""
    if not isinstance(positions[0], BaseModel):
        if not model.__pydantic_decorators__.model_validators:
            plain = Rows(model, positions)
            tags = objects(plain.column("tags")) if "tags" in plain.given else None
            return Terms.of_plain(model, rows, plain), objects(plain.column("id")), tags
        positions = [validated(model, position) for position in positions]
    ids, tags = (objects([getattr(position, name, None) for position in positions]) for name in ("id", "tags"))
    return Terms.of_models(model, rows, positions), ids, tags


def as_columns(models: Mapping[str, type[BaseModel]]) -> WrapValidator:
    """Has a list of positions of these types arrive as `PositionColumns`. With one type, rows do not state it."""

    def kinds_of(positions: Sequence[Any], type_of: Callable[[Any], str]) -> Coded:
        kinds: list[Any] = list(models) if len(models) == 1 and positions else list(map(type_of, positions))
        return Coded(kinds[:1], np.zeros(len(positions), np.int64)) if len(set(kinds)) == 1 else coded(kinds)

    def validate(positions: Any, as_models: Callable[[Any], Any]) -> PositionColumns:
        if isinstance(positions, PositionColumns):
            return positions
        with suppress(ValueError, TypeError, KeyError):
            if type(positions) is list and positions and type(positions[0]) is dict:
                return in_columns(positions, kinds_of(positions, itemgetter("type")), models)
        # They are models already, or there is a fault for this to name.
        checked = as_models(positions)
        return in_columns(checked, kinds_of(checked, attrgetter("type")), models)

    return WrapValidator(validate)


# Callers give a list, and the function gets `PositionColumns`.
Positions = Annotated[
    Items[Annotated[AnyPosition, Field(discriminator="type")]],
    as_columns({kind: holding.model for kind, holding in HOLDINGS.items()}),
    doc("What the book holds. One that cannot be valued fails alone."),
]


def columns_of(positions: object) -> PositionColumns:
    """The columns that a checked list of positions has become."""
    assert isinstance(positions, PositionColumns)
    return positions
