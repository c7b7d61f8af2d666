"""A sheet's table: found by its header, and read cell by cell with errors that give row and column."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from functools import cache
from itertools import islice
from typing import NamedTuple
from unicodedata import normalize

from pricing_core.base.errors import Fault, InvalidInputError, LimitExceededError
from pricing_core.base.limits import checkpoint, spend
from pricing_core.base.schema import MAX_SPREAD, Notice
from pricing_core.base.validation import MAX_FAULTS
from pricing_core.sheets.cells import (
    CellError,
    decimal_marks_shown,
    is_blank,
    is_number,
    parse_date,
    parse_number,
    parse_tenor,
    scaled,
    shown,
)
from pricing_core.sheets.grids import Cell, Grid, Row, Uncalculated, grids_of
from pricing_core.sheets.options import QuoteOptions, Unit

_HEADER_WITHIN = 50
_MAX_COLUMNS = 500
_HEADER_UNIT = re.compile(r"[\s_(\[]*(?:in\s+)?(%|(?<![a-z])(?:bps?|pct|percent|decimal))[)\]]?$")

# From a header without its unit, in lower case, to the column's role; None for a column of no interest.
Recognizer = Callable[[str], str | None]


def aliases(**roles: str) -> dict[str, str]:
    """From each spelling, reduced to its letters and digits, to its role."""
    return {spelling: role for role, spellings in roles.items() for spelling in spellings.split()}


def letters(header: str) -> str:
    return re.sub(r"[\W_]", "", header)


def words(text: str) -> list[str]:
    """In lower case, split at spaces, signs, digits and the humps of camelCase."""
    return re.findall(
        r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text[:200]).lower()
    )


IDENTITY = aliases(
    curve="curve curvename curveid",
    ticker="ticker",
    name="name entity referenceentity issuer shortname company obligor",
    tier="tier seniority rank",
    currency="ccy currency notionalccy notionalcurrency",
    clause="docclause clause restructuring",
)


class Column(NamedTuple):
    position: int
    header: str
    unit: Unit | None


class Table:
    """The rows under the first header that has the columns `is_complete` asks for."""

    def __init__(
        self,
        data: bytes,
        options: QuoteOptions,
        size_limit: int,
        recognize: Recognizer,
        is_complete: Callable[[Mapping[str, object]], bool],
        expected: str,
        most_rows: int | None = None,
    ):
        self._options = options
        grids = grids_of(data, options.encoding, size_limit)
        found = [(grid, header) for grid in grids if (header := _find_header(grid, recognize, is_complete))]
        if not found:
            raise InvalidInputError(f"No header was found. Expected {expected}.{_nearest_header(grids, recognize)}")
        self._grid, (header_row, self._header, self.columns) = found[0]
        if formula := next((cell for cell in self._header if isinstance(cell, Uncalculated)), None):
            raise formula.error()
        self.notices = list(self._grid.notices)
        if self._grid.is_worksheet and len(found) > 1:
            self.notices.append(
                Notice(code="sheets_skipped", message="Several worksheets fit. Only the first was read.")
            )
        below = (row for row in self._grid.rows() if row[0] > header_row)
        filled = (row for row in below if any(self.cell(row, role) != "" for role in self.columns))
        self.rows = list(filled if most_rows is None else islice(filled, most_rows + 1))
        if most_rows is not None and len(self.rows) > most_rows:
            raise LimitExceededError(f"There are more rows than the limit of {most_rows:,}. Send fewer.")
        if not self.rows:
            raise InvalidInputError(f"There are no rows under the header in row {header_row}.")
        spend(len(self.rows) * len(self.columns) * 3, "Send a smaller file.")
        self._mark: str | None = None
        # A long sheet repeats a few dates and tenors.
        self._parse_date, self._parse_tenor = cache(parse_date), cache(parse_tenor)
        self._numbers: dict[tuple[str, type, Cell], float] = {}

    def headers(self) -> list[str]:
        """By position."""
        return [shown(cell) for cell in self._header[:_MAX_COLUMNS]]

    def adopt(self, position: int) -> str:
        """Reads a column that the header's recognizer may have passed over, and returns the role to ask for."""
        role, header = f"column {position}", shown(self._header[position])
        self.columns[role] = Column(position, header, _without_unit(header.lower())[1])
        return role

    def ignored_columns(self) -> list[tuple[int, str, list[Cell]]]:
        """The position, header and first filled cells of each column that is not read."""
        used = {column.position for column in self.columns.values()}
        rows = [cells for _, cells in self.rows]
        unused = [at for at in range(min(max(map(len, rows)), _MAX_COLUMNS)) if at not in used]
        spend(len(rows) * len(unused) / 10, "Send a smaller file.")
        filled = ((at, _first_filled(rows, at)) for at in unused)
        return [(at, shown(self._header[at]) if at < len(self._header) else "", cells) for at, cells in filled if cells]

    def check_ignored_columns(self, vital: str) -> None:
        """One whose header matches `vital` could change a price, and is refused. Others with numbers get a warning."""
        numeric = []
        for at, header, cells in self.ignored_columns():
            if re.search(vital, letters(header.lower())):
                message = f"Column {at + 1} ({header[:60]}) is not understood, yet could change the prices."
                raise InvalidInputError(f"{message} Rename or remove it.")
            if any(map(is_number, cells)) and "depth" not in header.lower():
                numeric.append(header[:40] or f"column {at + 1}")
        if numeric:
            message = f"These columns hold numbers, but were not read: {', '.join(numeric[:20])}."
            self.notices.append(Notice(code="columns_ignored", message=message))

    def learn_decimal_mark(self, *roles: str) -> None:
        """From the option, else from the numbers in these columns, else from the delimiter."""
        marks = decimal_marks_shown(self.cell(row, role) for row in self.rows for role in roles)
        if self._options.decimal_mark:
            self._mark = "." if self._options.decimal_mark == "point" else ","
        elif len(marks) == 1:
            (self._mark,) = marks
        elif marks or self._grid.implies_decimal_point:
            self._mark = "." if self._grid.implies_decimal_point or self._grid.is_worksheet else ","

    def read_each(self, rows: list[Row], read: Callable[[Row], None]) -> None:
        """Gathers the errors of the rows, so that a user can mend many at once."""
        faults: list[Fault] = []
        shortest = min(len(cells) for _, cells in self.rows)
        for row in rows:
            checkpoint()
            try:
                surplus = [] if self._grid.is_worksheet else row[1][len(self._header) :]
                # An empty surplus is harmless only if every row has it, as when each ends with a delimiter.
                if any(surplus) or (surplus and len(row[1]) > shortest):
                    raise InvalidInputError(f"Row {row[0]} has more cells than the header. Quote numbers with commas.")
                read(row)
            except InvalidInputError as error:
                faults.append(error.faults[0])
                if len(faults) == MAX_FAULTS:
                    break
        if faults:
            raise InvalidInputError(faults[0].message, more=faults[1:])

    def error(self, row: Row, role: str, cause: str) -> InvalidInputError:
        column, text = self.columns[role], shown(self.cell(row, role))[:60]
        subject = f"`{text}`" if text else "the empty cell"
        return InvalidInputError(f"Row {row[0]}, column {column.position + 1} ({column.header}): {subject} {cause}")

    def cell(self, row: Row, role: str) -> Cell:
        column = self.columns.get(role)
        cell = row[1][column.position] if column and column.position < len(row[1]) else ""
        if isinstance(cell, Uncalculated):
            raise cell.error()
        return cell

    def has(self, row: Row, role: str) -> bool:
        return not is_blank(self.cell(row, role))

    def text(self, row: Row, role: str) -> str:
        # An accent can be part of its letter or follow it; one name must not become two.
        if len(text := normalize("NFC", shown(self.cell(row, role)))) > 120:
            raise self.error(row, role, "is longer than 120 characters.")
        return text

    def currency(self, row: Row) -> str | None:
        if (code := self.text(row, "currency").upper()) and not re.fullmatch("[A-Z]{3}", code):
            raise self.error(row, "currency", "is no ISO currency code, such as USD.")
        return code or None

    def stated_unit(self, row: Row, role: str) -> Unit | None:
        try:
            return parse_number(self.cell(row, role), self._mark)[1] or self.columns[role].unit
        except CellError as cause:
            raise self.error(row, role, str(cause)) from None

    def number(self, row: Row, role: str, unit: Unit | None, option: str = "") -> float:
        """As a decimal. `unit` serves where neither cell nor header states one; `option` is how to give it."""
        cell = self.cell(row, role)
        if (value := self._numbers.get((role, type(cell), cell))) is None:
            if (unit := self.stated_unit(row, role) or unit) is None:
                remedy = f"Give `{option}` (bp, percent or decimal), or write" if option else "Write"
                raise self.error(row, role, f"has no unit. {remedy} it with % or bp.")
            value = self._numbers[role, type(cell), cell] = scaled(parse_number(cell, self._mark)[0], unit)
        return value

    def spread(self, row: Row, role: str, unit: Unit | None, option: str) -> float:
        if not 0 <= (value := self.number(row, role, unit, option)) <= MAX_SPREAD:
            raise self.error(
                row, role, f"reads as {value:.2%} a year, outside 0 to 500%. Check its sign and `{option}`."
            )
        return value

    def day(self, row: Row, role: str) -> date:
        try:
            return self._parse_date(self.cell(row, role), self._options.date_order)
        except CellError as cause:
            raise self.error(row, role, str(cause)) from None

    def maturity(self, row: Row) -> str | date:
        """From the Maturity column, or else the Tenor column."""
        role = "tenor" if "tenor" in self.columns and not self.has(row, "maturity") else "maturity"
        cell = self.cell(row, role)
        if isinstance(cell, str) and (tenor := self._parse_tenor(cell)) and tenor[-1] in "MY":
            return tenor
        if cell == "" or len(shown(cell)) < 6:
            raise self.error(row, role, "is neither a tenor, such as 5Y, nor a date.")
        return self.day(row, role)


def _first_filled(rows: list[list[Cell]], position: int) -> list[Cell]:
    return list(islice((row[position] for row in rows if position < len(row) and not is_blank(row[position])), 200))


def _first_rows(grid: Grid) -> list[Row]:
    rows: list[Row] = []
    # A CSV split at the wrong delimiter may not parse at all.
    with suppress(*() if grid.is_worksheet else (InvalidInputError,)):
        rows.extend(islice(grid.rows(), _HEADER_WITHIN))
    return rows


def _nearest_header(grids: list[Grid], recognize: Recognizer) -> str:
    def known(cells: list[Cell]) -> list[str]:
        return [c for c in cells[:200] if isinstance(c, str) and len(c) < 80 and recognize(_without_unit(c.lower())[0])]

    number, cells = max(
        (row for grid in grids for row in _first_rows(grid)), key=lambda row: len(known(row[1])), default=(0, [])
    )
    found = known(cells)
    others = ", ".join([shown(cell)[:40] for cell in cells[:200] if cell != "" and cell not in found][:8])
    if not found:
        return f" The file starts with: {others}."
    return f" Row {number} has {', '.join(found[:10])}" + (f"; not understood are {others}." if others else " only.")


def _find_header(
    grid: Grid, recognize: Recognizer, is_complete: Callable[[Mapping[str, object]], bool]
) -> tuple[int, list[Cell], dict[str, Column]] | None:
    for number, cells in _first_rows(grid):
        columns: dict[str, Column] = {}
        twice = None
        for position, cell in enumerate(cells):
            if isinstance(cell, str) and 0 < len(cell) < 80:
                text, unit = _without_unit(cell.lower())
                if role := recognize(text):
                    twice = twice or (role in columns and (columns[role].header, cell))
                    columns[role] = Column(position, cell, unit)
        if is_complete(columns):
            if twice:
                raise InvalidInputError(
                    f"Row {number}: the columns `{twice[0]}` and `{twice[1]}` mean the same. Remove one."
                )
            return number, cells, columns
    return None


def _without_unit(header: str) -> tuple[str, Unit | None]:
    if not (found := _HEADER_UNIT.search(header)):
        return header, None
    unit: Unit = "bp" if found[1].startswith("bp") else "decimal" if found[1] == "decimal" else "percent"
    return header[: found.start()], unit
