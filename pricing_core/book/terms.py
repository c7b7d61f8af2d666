"""The terms of a book's positions of one kind, a column a field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import BaseModel

from pricing_core.base.arrays import Floats, Ints, Numbers
from pricing_core.tables.coded import Coded, coded, recoded
from pricing_core.tables.columns import objects
from pricing_core.tables.rows import Rows

# These fields repeat a few texts over the whole book.
_REPEATING = frozenset({"curve", "index", "maturity", "side"})
# The book holds these for all kinds together.
_NO_TERMS = frozenset({"id", "tags", "type"})


@dataclass(frozen=True)
class Terms:
    """`columns` are named as the fields of the kind's `model`, and are checked. One left out is all defaults."""

    model: type[BaseModel]
    # Each position's row in the book, ascending.
    rows: Ints
    columns: Mapping[str, Coded | Numbers]

    @classmethod
    def of_models(cls, model: type[BaseModel], rows: Ints, positions: Sequence[BaseModel]) -> "Terms":
        names = model.model_fields.keys() - _NO_TERMS
        return cls(model, rows, {name: objects([getattr(terms, name) for terms in positions]) for name in names})

    @classmethod
    def of_plain(cls, model: type[BaseModel], rows: Ints, plain: Rows) -> "Terms":
        columns: dict[str, Coded | Numbers] = {}
        for name in plain.given - _NO_TERMS:
            if name in _REPEATING:
                columns[name] = plain.coded_column(name)
            else:
                is_number = model.model_fields[name].annotation is float
                columns[name] = np.array(plain.column(name), float) if is_number else objects(plain.column(name))
        return cls(model, rows, columns)

    def __len__(self) -> int:
        return self.rows.size

    def cells(self, name: str) -> Numbers:
        column = self.columns.get(name)
        if column is None:
            return np.full(len(self), self.model.model_fields[name].default, object)
        return objects(column.distinct)[column.codes] if isinstance(column, Coded) else column

    def numbers(self, name: str) -> Floats:
        """A column of numbers, with NaN where a position has none."""
        return self.cells(name).astype(float)

    def coded(self, name: str) -> Coded:
        column = self.columns.get(name)
        return column if isinstance(column, Coded) else coded(self.cells(name).tolist())

    def signed_notionals(self) -> Floats:
        """The notional, negative where the side is `sell`."""
        sides, codes = self.coded("side")
        signs: Floats = np.array([1.0 if side == "buy" else -1.0 for side in sides])
        return signs[codes] * self.numbers("notional")

    def models(self) -> list[Any]:
        """A model for each position, for the kinds that are priced one at a time."""
        cells = {name: self.cells(name).tolist() for name in self.columns}
        fields = zip(*cells.values(), strict=True)
        return [self.model.model_construct(**dict(zip(cells, values, strict=True))) for values in fields]

    def without(self, name: str) -> "Terms":
        """The terms with this field at its default."""
        return Terms(self.model, self.rows, {field: column for field, column in self.columns.items() if field != name})

    def taken(self, places: Ints) -> "Terms":
        """The terms of the positions at these ascending places."""
        if places.size == len(self):
            return self
        columns = {
            name: recoded(column.distinct, column.codes[places]) if isinstance(column, Coded) else column[places]
            for name, column in self.columns.items()
        }
        return Terms(self.model, self.rows[places], columns)
