"""The tables of a web page, which many systems save as `.xls`."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from html.parser import HTMLParser

from pricing_core.base.errors import InvalidInputError, LimitExceededError
from pricing_core.base.limits import checkpoint, require_cells, require_memory
from pricing_core.base.notices import Notice
from pricing_core.sheets.cells.values import Cell, Scaled
from pricing_core.sheets.formats.damage import reading
from pricing_core.sheets.formats.grid import MAX_COLUMNS, Grid, Row, require_within_bounds
from pricing_core.sheets.work import SMALLER, require_work_for_file

_PIECE, _LONGEST_TAG = 2**16, 2**19
_MOST_TABLES = 200


@dataclass
class _Table:
    """A table while it is parsed. `count_spanned` hears of the cells that it gains by spans, which cost no tags."""

    count_spanned: Callable[[int], None]
    rows: list[Row] = field(default_factory=list)
    cells: list[Cell] | None = None
    # The text and the attributes of the cell that is open.
    text: list[str] | None = None
    attributes: dict[str, str | None] = field(default_factory=dict)
    # By column, a cell from above and the last row that it spans.
    spanning: dict[int, tuple[Cell, int]] = field(default_factory=dict)

    def start_row(self) -> None:
        self.end_cell()
        self.cells = []
        self.rows.append((len(self.rows) + 1, self.cells))
        self._continue_spans(self.cells)

    def end_cell(self) -> None:
        if self.text is None or self.cells is None:
            return
        cell, self.text = self._value(" ".join("".join(self.text).split())), None
        if (height := self._span("rowspan")) > 1:
            self.spanning[len(self.cells)] = cell, len(self.rows) + height - 1
        if (width := self._span("colspan")) > 1:
            self.count_spanned(width)
        self.cells += [cell, *[""] * (width - 1)]
        self._continue_spans(self.cells)
        require_within_bounds(len(self.rows), len(self.cells))

    def _continue_spans(self, cells: list[Cell]) -> None:
        before = len(cells)
        while self.spanning and (above := self.spanning.get(len(cells))) and above[1] >= len(self.rows):
            cells.append(above[0])
        if len(cells) > before:
            self.count_spanned(len(cells) - before)

    def _span(self, name: str) -> int:
        text = self.attributes.get(name) or ""
        return min(int(text), MAX_COLUMNS) if text.isdecimal() and len(text) < 9 else 1

    def _value(self, text: str) -> Cell:
        """A cell's value. Excel and LibreOffice show a number rounded, and keep all its digits in an attribute."""
        stored = self.attributes.get("x:num") or self.attributes.get("sdval")
        if stored and not any(map(str.isalpha, text)):
            with suppress(ValueError):
                return Scaled(float(stored)) if text.endswith("%") else float(stored)
        return text


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        # The mark of a footnote is no further digit.
        self._is_raised = False
        self._spanned = 0

    def _count_spanned(self, cells: int) -> None:
        self._spanned += cells
        require_cells(self._spanned, SMALLER)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_raised = tag == "sup" or (self._is_raised and tag not in ("td", "th"))
        if tag == "table":
            if len(self.tables) == _MOST_TABLES:
                raise LimitExceededError(f"The page has more than {_MOST_TABLES} tables. Save the sheet as CSV.")
            self.tables.append(_Table(self._count_spanned))
            self.open.append(self.tables[-1])
        elif self.open and tag == "tr":
            self.open[-1].start_row()
        elif self.open and tag in ("td", "th"):
            table = self.open[-1]
            table.end_cell()
            if table.cells is None:
                table.start_row()
            table.text, table.attributes = [], dict(attrs)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_raised &= tag != "sup"
        if self.open and tag in ("td", "th", "tr", "table"):
            self.open[-1].end_cell()
            if tag == "tr":
                self.open[-1].cells = None
            elif tag == "table":
                self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.open and (text := self.open[-1].text) is not None and self.cdata_elem is None and not self._is_raised:
            text.append(data)


def _feed(page: _Page, piece: str, padding: int = 0) -> None:
    checkpoint()
    page.feed(piece + " " * padding)
    # The parser looks at an unclosed tag again with each piece.
    if len(page.rawdata) - padding > _LONGEST_TAG:
        raise InvalidInputError("The page has a tag or a comment that does not end. Save the sheet as CSV.")


def html_grids(text: str, notices: list[Notice]) -> list[Grid]:
    require_work_for_file(text.count("<"), "markup tag")
    require_memory(10 * len(text))
    page = _Page()
    with reading("web page"):
        for start in range(0, len(text), _PIECE):
            _feed(page, text[start : start + _PIECE])
        # Newer Pythons hold text back behind a long tag, until as much again has come. `close` is slow on older ones.
        _feed(page, "", padding=len(page.rawdata))
    if page.open or not page.tables:
        raise InvalidInputError("The page holds no table, or is cut short. Save the sheet as XLSX or CSV.")
    return [
        Grid("html", partial(iter, table.rows), worksheet=f"table {number}", notices=notices)
        for number, table in enumerate(page.tables, 1)
    ]
