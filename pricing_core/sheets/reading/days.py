"""The days of a market sheet, and which of them serves for a valuation date."""

from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from datetime import date

import numpy as np

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.dates import date_readings
from pricing_core.sheets.cells.values import CellError
from pricing_core.sheets.reading.fields import RowsByDay
from pricing_core.sheets.reading.roles import AS_OF
from pricing_core.sheets.reading.table import Table
from pricing_core.sheets.work import require_work_for_day


class Days:
    """The rows of a market sheet, by their day."""

    def __init__(self, table: Table, rows: RowsByDay):
        self._table, self.rows = table, rows
        self.dated = sorted(day for day in rows if day)
        # The readings of a date above the header. Only one that is clear dates the sheet.
        self._stated: set[date] = set()
        if not self.dated and (cell := table.stated_above(AS_OF)):
            with suppress(CellError):
                self._stated = date_readings(cell, table.options.date_order)
            self.dated = list(self._stated) if len(self._stated) == 1 else []

    def serving(self, wanted: date | None, *, or_earlier: bool = False) -> date | None:
        """The day to read: the wanted one, or the only one.

        With `or_earlier`, a history that lacks the day gives the last before it.
        """
        days, kind = self.dated, self._table.kind
        count = bisect_right(days, wanted) if wanted else 0
        latest = [days[count - 1]] if count else []
        usable = latest if or_earlier or latest == [wanted] else []
        if len(days) > 1 and (not usable or None in self.rows):
            lack = f", and none of {wanted}" if wanted and not usable else ""
            message = f"The sheet has {kind} from {days[0]} to {days[-1]}{lack}."
            raise InvalidInputError(f"{message} Date every row, and choose a `valuation_date`.", kind, rooted=True)
        day = next(reversed(usable or days), None)
        could_be = {day} if day else self._stated
        if could_be and wanted and wanted not in could_be:
            message = f"The {kind} are dated {' or '.join(map(str, sorted(could_be)))}, and are used on {wanted}."
            self._table.notices.append(Notice(code="quotes_of_another_day", message=message))
        return day

    def read(self, day: date | None, read_row: Callable[[int], object]) -> None:
        """Reads each row of a day, and each that has no date."""
        rows = sorted({row for key in (day, None) if key in self.rows for row in self.rows[key].tolist()})
        require_work_for_day(self._table.kind, len(rows) * len(self._table.used))
        self._table.read_each(rows, read_row)

    def skip_others(self, *days: date | None) -> None:
        """Records that the rows of all other days were not read."""
        is_other = np.zeros(self._table.is_live.size, bool)
        read = {*days, None}
        # A row of several days counts as read if any of them is.
        for day in sorted(self.rows, key=read.__contains__):
            is_other[self.rows[day]] = day not in read
        self._table.note_unread(self._table.row_numbers[is_other].tolist(), "is of another day")
