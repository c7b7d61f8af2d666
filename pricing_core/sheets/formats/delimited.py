"""CSV and its kin: text split at commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain

from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.notices import Notice
from pricing_core.sheets.formats.grid import Grid, Row, require_within_bounds
from pricing_core.sheets.work import SMALLER, require_work_for_file

_LONGEST_ROW, _PIECE = 1_000_000, 2**15
_LINE, _LINE_END = re.compile(r"[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n"), re.compile(r"\r\n?|\n")


def delimited_grids(text: str, notices: list[Notice]) -> list[Grid]:
    """A grid for each separator that the text has."""
    require_work_for_file(len(text), "text byte")
    require_work_for_file(max(text.count("\n"), text.count("\r")), "text line")
    start = text[: 2 * _LONGEST_ROW]
    separators = [separator for separator in ",;\t| " if separator in start] or [","]
    return [
        Grid("csv", partial(_rows, text, separator), separator=separator, notices=notices) for separator in separators
    ]


def _rows(text: str, separator: str) -> Iterator[Row]:
    number = row_length = lines_before = 0
    lines: list[str] = []

    def pieces() -> Iterator[list[str]]:
        """Yields some lines at a time, since the parser builds a row whole, however long."""
        nonlocal row_length, lines, lines_before
        start = 0
        while start < len(text):
            line_end = _LINE_END.search(text, start + _PIECE)
            stop = line_end.end() if line_end else len(text)
            if (row_length := row_length + stop - start) > _LONGEST_ROW + _PIECE:
                raise LimitExceededError(f"A row is longer than {_LONGEST_ROW:,} characters. {SMALLER}")
            require_within_bounds(number)
            lines_before += len(lines)
            lines, start = _LINE.findall(text, start, stop), stop
            lines = [" ".join(line.split()) for line in lines] if separator == " " else lines
            yield lines

    reader = csv.reader(chain.from_iterable(pieces()), delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        first_line = reader.line_num
        try:
            cells = next(reader, None)
        except csv.Error:
            is_one_line = reader.line_num == first_line + 1
            cells = _loosely(lines[first_line - lines_before], separator) if is_one_line else None
            if cells is None:
                message = f"Row {number + 1} has a quotation mark out of place, or is cut short."
                raise InvalidInputError(message) from None
        if cells is None:
            return
        number, row_length = number + 1, 0
        yield number, cells


def _loosely(line: str, separator: str) -> list[str] | None:
    """The cells of a line that strict CSV refuses, or None.

    Text may follow a closing quotation mark, as in `"Draft" figures`, if the line leaves none open.
    """
    if line.count('"') % 2 or len(line) > _PIECE:
        return None
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
