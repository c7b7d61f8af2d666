"""The columns of a quote sheet that mark a name as defaulted, and give the day of its credit event."""

import re
from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from pricing_core.base.arrays import Bools, Ints
from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import checkpoint
from pricing_core.sheets.cells.dates import parse_date
from pricing_core.sheets.cells.values import AmbiguousCellError, Cell, CellError, is_blank, shown
from pricing_core.sheets.options import DateOrder
from pricing_core.sheets.reading.fields import Field, date_order
from pricing_core.sheets.reading.headers import Header, words
from pricing_core.sheets.reading.roles import role
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.vocabulary.flags import flag_in, is_placeholder_date
from pricing_core.sheets.vocabulary.labels import is_note

USE_THE_DESK = "`/v1/book/value-files` and `hazardline desk` value positions on a defaulted name."
_DEFAULT_COLUMN = role(
    "defaulted",
    "defaulted|default|credit event|event determination|event date|edd|bankruptcy|bankrupt",
    "flag is has indicator status date on credit event determination type occurred",
)
_EVENT = r"(in )?default(ed)?|credit event|bankrupt(cy)?|failure to pay|chapter 11|triggered"
_SAYS_DEFAULTED = re.compile(rf"(?<!\bno )(?<!\bnot )(?<!\bnon )(?<!\bnot in )(?<!\bnear )\b({_EVENT})\b")
_NOTE_OF_DEFAULT = re.compile(rf"({_EVENT})( on)?( [0-9]+)*|defaulted\b.*")
_SAYS_ALIVE = re.compile(r"alive|live|active|performing|current|(no|not|non|not in) (default|defaulted|credit event)")

# A cell says that its name has defaulted, or that it has not, or gives the day; or it says nothing.
Mark = bool | date | None


class DefaultState(NamedTuple):
    """Whether a name has defaulted by some day, and when it did if the sheet says so."""

    has_defaulted: bool = False
    default_date: date | None = None


def is_default_header(header: Header) -> bool:
    """Whether a header is that of a flag or a date of default. `Default (%)` is a probability."""
    return header.unit is None and _DEFAULT_COLUMN.misfit(header) is not None


def parse_mark(cell: Cell, order: DateOrder | None) -> Mark:
    """Reads a cell under a header such as Defaulted or Default Date."""
    text = " ".join(words(shown(cell)))
    if is_blank(cell) or is_placeholder_date(cell):
        return None
    if (flag := flag_in(cell)) is not None:
        return flag
    if _SAYS_ALIVE.fullmatch(text) or _SAYS_DEFAULTED.search(text):
        return not _SAYS_ALIVE.fullmatch(text)
    try:
        return parse_date(cell, order)
    except AmbiguousCellError:
        raise
    except CellError:
        raise CellError("is neither `yes` nor `no`, nor the date of a default.") from None


def _status_mark(cell: Cell) -> Mark:
    return True if _SAYS_DEFAULTED.search(" ".join(words(shown(cell)))) else None


def _says_alive(cell: Cell) -> bool:
    return is_blank(cell) or _SAYS_ALIVE.fullmatch(" ".join(words(shown(cell)))) is not None


def _note_mark(cell: Cell) -> Mark:
    return True if _NOTE_OF_DEFAULT.fullmatch(" ".join(words(shown(cell)))) else None


class DefaultMarks:
    """What the rows of a quote sheet say of defaults. Any row of a curve may say it, and those that do must agree."""

    def __init__(self, table: Table):
        self._table = table
        self._fields: list[Field[Mark]] = []
        for column in table.columns:
            if is_default_header(column.header):
                name = "default_date" if column.header.words & {"date", "edd"} else "defaulted"
                self._fields.append(Field(table, column, name, partial(parse_mark, order=date_order(table, column))))
            elif column.header.words & {"status", "state", "rating"} or is_note(column.header):
                parse = _note_mark if is_note(column.header) else _status_mark
                checkpoint()
                if any(map(parse, column.cells)):
                    self._fields.append(Field(table, column, "defaulted", parse))
                elif "status" in column.header.words and all(map(_says_alive, column.cells)):
                    table.use(column, "checked")
        # The rows that say `yes` or give a date.
        self.is_marked: Bools = np.zeros(table.is_live.size, bool)
        for field in self._fields:
            self.is_marked |= field.column.where([bool(mark) for mark in field.values(None)])

    def have_defaulted(self, rows: Ints, ordinals: Ints) -> Bools:
        """Whether each of these rows marks a default by the day that has that ordinal."""
        has_defaulted = np.zeros(rows.size, bool)
        for field in self._fields:
            self._table.read_each(rows[~field.is_valid[rows]].tolist(), field.__getitem__)
            since = [
                mark.toordinal() if isinstance(mark, date) else 0 if mark else np.inf for mark in field.values(None)
            ]
            has_defaulted |= np.array(since)[field.column.codes[rows]] <= ordinals
        return has_defaulted

    def state_on(self, day: date | None, rows: Sequence[int], last_day: date | None) -> DefaultState:
        """The state on `day` of the curve in these rows. A history may show a default ahead, up to its `last_day`."""
        flags: list[tuple[bool, int, Field[Mark]]] = []
        default_date, first_row = None, 0
        for field in self._fields:
            for row in rows:
                if isinstance(mark := field[row], date):
                    if last_day and mark > last_day:
                        raise self._table.error(row, field.column, f"is a default after the quotes' day, {last_day}.")
                    if default_date not in (None, mark):
                        raise self._disagreement(row, field, first_row)
                    default_date, first_row = mark, row
                    flags.append((day is None or mark <= day, row, field))
                elif mark is not None:
                    flags.append((mark, row, field))
        for has_defaulted, row, field in flags[1:]:
            if has_defaulted != flags[0][0]:
                raise self._disagreement(row, field, flags[0][1])
        return DefaultState(True, default_date) if flags and flags[0][0] else DefaultState()

    def refusal(self, rows: Sequence[int], cause: str) -> InvalidInputError:
        """The error that names the first cell of these rows that marks a default."""
        row, field = next((row, field) for row in rows for field in self._fields if field[row])
        return self._table.error(row, field.column, cause)

    def _disagreement(self, row: int, field: Field[Mark], first_row: int) -> InvalidInputError:
        cause = f"differs from this curve's in row {self._table.row_numbers[first_row]}, as to its default."
        return self._table.error(row, field.column, cause)
