"""The first fault of each row. A bad trade fails alone."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from pricing_core.base.arrays import Bools, Ints
from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.cells.values import AmbiguousCellError, Uncalculated
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.fields import Field
from pricing_core.sheets.reading.table import Table


class Faults:
    """The faults of a table of trades, by row."""

    def __init__(self, table: Table):
        self._table = table
        # The live rows that have no fault so far.
        self.is_sound = table.is_live.copy()
        # Each failed row's message, and the field of the trade that is at fault, if one is.
        self.by_row: dict[int, tuple[str, str]] = {}

    @contextmanager
    def among(self, rows: Bools) -> Iterator[None]:
        """A block inside which only these rows can fail."""
        spared = self.is_sound & ~rows
        self.is_sound &= rows
        yield
        self.is_sound |= spared

    def add(self, rows: Bools, message: Callable[[int], str], field: str = "") -> None:
        new = np.flatnonzero(rows & self.is_sound).tolist()
        self.by_row |= {row: (message(row), field) for row in new}
        self.is_sound[new] = False

    def add_at(self, rows: Bools, column: Column, cause: str, field: str = "") -> None:
        self.add(rows, lambda row: self._table.message(row, column, cause), field)

    def add_causes(self, causes: Sequence[str | None], codes: Ints, field: str) -> None:
        """Fails each row for which `causes[codes[row]]` gives a cause."""
        has_cause, numbers = np.array([bool(cause) for cause in causes])[codes], self._table.row_numbers
        self.add(has_cause, lambda row: f"Row {numbers[row]}: {causes[codes[row]]}", field)

    def add_invalid(self, field: Field[Any], name: str, needed: Bools | bool = True) -> None:
        """Fails the `needed` rows whose cell cannot be read.

        Where an option would settle all of a column's cells, the file is refused, so that its sender can give it.
        """
        column, causes, rows = field.column, field.by_cell, self.is_sound & needed
        self.require_calculated(column, rows)

        def message(row: int) -> str:
            return self._table.message(row, column, str(causes[column.codes[row]]))

        if not (invalid := rows & ~field.is_valid).any():
            return
        is_ambiguous = column.where([isinstance(cause, AmbiguousCellError) for cause in causes]) & rows
        if is_ambiguous.any() and (invalid == rows).all():
            raise InvalidInputError(message(int(is_ambiguous.argmax())))
        self.add(invalid, message, name)

    @staticmethod
    def require_calculated(column: Column, rows: Bools) -> None:
        if Uncalculated in set(map(type, column.cells)):
            for row in np.flatnonzero(rows).tolist():
                if isinstance(cell := column[row], Uncalculated):
                    raise cell.error()
