"""A sheet's table. It names the cell of each fault, and keeps a record of what was read and what was not."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from pricing_core.base.arrays import Bools
from pricing_core.base.errors import Fault, InvalidInputError
from pricing_core.base.limits import checkpoint
from pricing_core.base.notices import Notice
from pricing_core.base.validation import MAX_FAULTS
from pricing_core.sheets.cells.numbers import MULTIPLES, is_number
from pricing_core.sheets.cells.values import Cell, Uncalculated, shown
from pricing_core.sheets.formats.grid import MAX_ROWS
from pricing_core.sheets.options import QuoteOptions
from pricing_core.sheets.reading.columns import Column, body_under
from pricing_core.sheets.reading.headers import Header, header_of, word_set
from pricing_core.sheets.reading.roles import Role, candidates
from pricing_core.sheets.reading.search import Kind, LocatedTable
from pricing_core.sheets.work import require_work_for_table
from pricing_core.tables.readings import ColumnRead, ColumnSkipped, Reading, RowsSkipped

_LISTED_ROWS = 20
_IN_A_CAPTION = word_set("all are cds figures values").union(MULTIPLES)
_SUMMARY = re.compile("(grand |sub-?)?(totals?|sum|average|avg|mean|median|min|max):?", re.IGNORECASE)
_PROSE = re.compile(r"\D*$|.*[^\W\d]{3} [^\W\d]{2}")


class Table:
    """The columns under a header. Its rows are counted from 0; `row_numbers` has their places in the sheet."""

    def __init__(self, located: LocatedTable[Any], kind: Kind, options: QuoteOptions, most_rows: int = MAX_ROWS):
        self.heading, self.grid, self.kind, self.options = located.heading, located.heading.grid, kind, options
        for cell in self.grid.head[self.heading.place][1]:
            if isinstance(cell, Uncalculated):
                raise cell.error()
        self.row_numbers, self.columns, self.misaligned = body_under(self.heading, most_rows)
        require_work_for_table(kind, sum(len(column.cells) for column in self.columns))
        self.notices = list(self.grid.notices)
        if located.rivals:
            message = (
                f"The {kind} were read from `{self.grid.worksheet}`, although `{located.rivals[0][:40]}` fits too. "
                f"`{kind}_worksheet` chooses."
            )
            self.notices.append(Notice(code="sheets_skipped", message=message))
        # By column, the field that it became and the units that it was read in.
        self._used: dict[Column, tuple[str, set[str]]] = {}
        self._skipped: dict[str, list[int]] = {}
        # The rows that have not been skipped.
        self.is_live: Bools = np.zeros(self.row_numbers.size, bool)
        for column in sorted(self.columns, key=lambda column: len(column.cells)):
            if not self.is_live.all():
                self.is_live |= column.filled
        self._skip_repeated_headers()
        if not self.is_live.any():
            raise InvalidInputError(f"There are no rows under the header in row {self.heading.row_number}.")

    def _skip_repeated_headers(self) -> None:
        """Skips the rows that repeat the header.

        One that differs is refused, since the rows under it would be read by the wrong one.
        """
        top = dict(enumerate(self.grid.head[self.heading.place][1]))
        named = {c: shown(top[c.position]).lower() for c in self.columns if top.get(c.position, "") != ""}
        texts = {text for text in named.values() if not is_number(text)}
        repeats = np.zeros(self.is_live.size, bool)
        for column in sorted(named, key=lambda column: len(column.cells))[:3]:
            repeats |= column.where([isinstance(cell, str) and cell.lower() in texts for cell in column.cells])
        for row in np.flatnonzero(repeats).tolist():
            checkpoint()
            repeats[row] = len(texts.intersection(shown(column[row]).lower() for column in named)) > 1
            for column in named if repeats[row] else ():
                if column.filled[row] and not header_of(column[row]).means(header_of(top[column.position])):
                    raise self.error(row, column, "heads a second table with other columns. Give both one header.")
        self.skip(repeats, "repeats the header")

    def assign(self, roles: Sequence[Role]) -> dict[str, Column]:
        """The best column for each role that has one."""
        by_position = {column.position: column for column in self.columns}
        takes_first = {role.name for role in roles if role.takes_first}
        return {
            name: by_position[positions[0]]
            if name in takes_first
            else self.only([by_position[position] for position in positions])
            for name, positions in candidates(self.heading.headers, roles).items()
        }

    def only(self, alike: list[Column]) -> Column:
        """The one column that says anything, of several that mean the same."""
        first, *others = [column for column in alike if column.samples] or alike
        for other in others:
            if (
                other.cells != first.cells
                or other.header.unit != first.header.unit
                or (other.codes != first.codes).any()
            ):
                names = f"`{first.header.text}` and `{other.header.text}`"
                raise InvalidInputError(
                    f"Row {self.heading.row_number}: the columns {names} mean the same. Remove one."
                )
        return first

    def use(self, column: Column, field: str) -> set[str]:
        """Records that a column is read as a field.

        Returns the set in which to note the units that the column is read in.
        """
        return self._used.setdefault(column, (field, set()))[1]

    @property
    def used(self) -> list[Column]:
        return list(self._used)

    @property
    def unused(self) -> list[Column]:
        return [column for column in self.columns if column not in self._used]

    def skip(self, rows: Bools, reason: str) -> list[int]:
        """Skips these rows, and returns the numbers of those that were still live."""
        numbers: list[int] = self.row_numbers[rows & self.is_live].tolist()
        self.note_skipped(numbers, reason)
        self.is_live = self.is_live & ~rows
        return numbers

    def note_skipped(self, row_numbers: list[int], reason: str) -> None:
        if row_numbers:
            self._skipped.setdefault(reason, []).extend(row_numbers)

    def note_unread(self, row_numbers: list[int], reason: str) -> None:
        """Records skipped rows in place of those noted for this reason before, which may have been read since."""
        self._skipped.pop(reason, None)
        self.note_skipped(row_numbers, reason)

    def error(self, row: int, column: Column, cause: str) -> InvalidInputError:
        return InvalidInputError(self.message(row, column, cause))

    def message(self, row: int, column: Column, cause: str) -> str:
        text = shown(column[row])[:60]
        subject, header = f"`{text}`" if text else "the empty cell", column.header.text
        place = f"column {column.position + 1} ({header})" if header else f"column {column.position + 1}"
        return f"Row {self.row_numbers[row]}, {place}: {subject} {cause}"

    def misalignment(self, row: int) -> str:
        if self.grid.separator == " ":
            return f"Row {self.row_numbers[row]} has not one word for each of the header's. Separate cells by commas."
        return f"Row {self.row_numbers[row]} has more cells than the header. Quote numbers with commas."

    def require_aligned(self, rows: Bools) -> None:
        self.read_each(np.flatnonzero(rows & self.misaligned).tolist(), lambda row: None)

    def read_each(self, rows: Iterable[int], read: Callable[[int], object]) -> None:
        """Reads the rows and gathers their errors, so that a user can mend many at once."""
        faults: list[Fault] = []
        for row in rows:
            checkpoint()
            try:
                if self.misaligned[row]:
                    raise InvalidInputError(self.misalignment(row))
                read(row)
            except InvalidInputError as error:
                faults.append(error.faults[0])
                if len(faults) == MAX_FAULTS:
                    break
        if faults:
            raise InvalidInputError(faults[0].message, more=faults[1:])

    def stated_above(self, role: Role) -> Cell | None:
        """What a line above the header gives for a role, as in `As of: 2026-11-17` or `Recovery, 40%`."""
        for _, cells in self.grid.head[: self.heading.place]:
            filled = [cell for cell in cells[:50] if cell != ""]
            pairs: list[tuple[Cell, Cell]] = list(pairwise(filled))
            for cell in filled:
                if isinstance(cell, str) and (
                    line := re.search(r"(?i)(\bas (?:of|at)|^[a-z ]+(?=:))[: ]+(.+)", cell[:200])
                ):
                    pairs.append((line[1].lower().replace("as at", "as of"), line[2]))
            for name, value in pairs:
                if role.misfit(header_of(name)):
                    return value
        return None

    def titles(self) -> list[Header]:
        """The lines above the header that have one cell."""
        lines = ([cell for cell in cells if cell != ""] for _, cells in self.grid.head[: self.heading.place])
        return [header_of(line[0]) for line in lines if len(line) == 1]

    def captions(self, subjects: frozenset[str]) -> list[Header]:
        """The titles that speak of these alone, as `Spreads in bp` does."""
        return [title for title in self.titles() if title.words <= subjects | _IN_A_CAPTION and not title.tenor]

    def take_unit_from_caption(self, columns: Iterable[Column], subjects: frozenset[str]) -> None:
        units = {caption.unit for caption in self.captions(subjects) if caption.unit and caption.words & subjects}
        for column in columns if len(units) == 1 else ():
            column.header = column.header._replace(unit=column.header.unit or next(iter(units)))

    def skip_summaries(self, times: Column) -> None:
        """Skips totals, known by a label in place of a date or a tenor.

        In place of a name, Total may be the company.
        """
        labels = [isinstance(cell, str) and bool(_SUMMARY.fullmatch(cell)) for cell in times.cells]
        self.skip(times.where(labels), "is a total")

    def skip_notes(self, spared: Bools | None = None) -> None:
        """Skips rows of words alone: a note's commas spill it into the columns of figures."""
        rows = self.is_live if spared is None else self.is_live & ~spared
        for column in sorted(self.columns, key=lambda column: len(column.cells)):
            if rows.any():
                rows = rows & column.where([isinstance(c, str) and bool(_PROSE.match(c[:200])) for c in column.cells])
        self.skip(rows, "is a note")

    def reading(self, layout: str, day: date | None) -> Reading:
        skipped = {
            column.position: column.header.text for column in self.unused if column.header.text or column.samples
        }
        beside = enumerate(map(shown, self.grid.head[self.heading.place][1]))
        skipped |= {position: text[:80] for position, text in beside if text and position not in self.heading.headers}
        return Reading(
            file=self.kind,
            format=self.grid.format,
            worksheet=self.grid.worksheet,
            header_row=self.heading.row_number or None,
            layout=layout,
            date=day,
            columns=[
                ColumnRead(
                    column=c.position + 1, header=c.header.text, field=field, unit=", ".join(sorted(units)) or None
                )
                for c, (field, units) in sorted(self._used.items(), key=lambda item: item[0].position)
            ],
            skipped_columns=[
                ColumnSkipped(column=position + 1, header=skipped[position]) for position in sorted(skipped)
            ],
            skipped_rows=[
                RowsSkipped(reason=reason, count=len(rows), rows=sorted(rows)[:_LISTED_ROWS])
                for reason, rows in self._skipped.items()
            ],
        )


def listed(row_numbers: list[int]) -> str:
    return ", ".join(map(str, row_numbers[:10])) + (", ..." if len(row_numbers) > 10 else "")
