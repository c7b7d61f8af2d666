"""Finds a table in a file: its worksheet, its header row, its columns and its layout."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, zip_longest
from typing import Generic, Literal, Protocol, TypeVar

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.limits import checkpoint
from pricing_core.sheets.cells.dates import is_date
from pricing_core.sheets.cells.numbers import MULTIPLES, is_number
from pricing_core.sheets.cells.tenors import parse_tenor
from pricing_core.sheets.cells.values import Cell, is_blank, shown
from pricing_core.sheets.formats.grid import Grid
from pricing_core.sheets.reading.headers import Header, header_of, word_set, words
from pricing_core.sheets.reading.roles import AS_OF, COUPON, IDENTITY, MATURITY, NOTIONAL, TENOR, roles_among
from pricing_core.sheets.work import require_work_for_header_search

Kind = Literal["quotes", "rates", "trades", "fx"]

_HEADER_WITHIN = 50
_MOST_BLOCKS = 8
_SIDES = word_set("bid ask mid")
_UNDER_A_HEADER = _SIDES.union(MULTIPLES, ["years", "months", "points", "pa"]) - {"b"}
_TITLES = {
    "quotes": word_set("quotes quote spreads spread credit composites"),
    "rates": word_set("rates rate ois sofr estr sonia libor swap discount discounting yield yields zero ir"),
    "trades": word_set("trades trade positions position book portfolio blotter deals"),
}
# A table repeats none of these; one beside it may.
_ONCE = [*IDENTITY, AS_OF, MATURITY, TENOR, COUPON, NOTIONAL]


@dataclass(frozen=True)
class Heading:
    """A row of a grid's head, taken as the header of some of its columns."""

    grid: Grid
    # The row's place in the head, and that of the first row under it.
    place: int
    first: int
    # Each column's header, by its position.
    headers: dict[int, Header]

    def overlaps(self, other: "Heading") -> bool:
        """Whether two headings share a column. ORE's lines, which have no header, hold rates and quotes alike."""
        is_same_row = self.grid is other.grid and self.row_number == other.row_number > 0
        return is_same_row and not self.headers.keys().isdisjoint(other.headers)

    @property
    def row_number(self) -> int:
        return self.grid.head[self.place][0]

    def cells_under(self, position: int) -> list[Cell]:
        return [cells[position] if position < len(cells) else "" for _, cells in self.grid.head[self.first :]]

    def samples(self, position: int) -> list[Cell]:
        return [cell for cell in self.cells_under(position) if not is_blank(cell)]

    def of(self, positions: Sequence[int]) -> "Heading":
        return replace(self, headers={position: self.headers[position] for position in sorted(positions)})


class Layout(Protocol):
    # Whether it spans empty columns, which otherwise may part it from a table beside it.
    has_gaps: bool

    def doubt(self, heading: Heading) -> int | None:
        """The doubt that a heading is this layout's, or None if it is not.

        Of several that fit, the one with least doubt is read.
        """


Chosen = TypeVar("Chosen", bound=Layout)


@dataclass(frozen=True)
class LocatedTable(Generic[Chosen]):
    """A table's header, with the layout that fits it best."""

    layout: Chosen
    heading: Heading
    doubt: int
    # Worksheets that fit just as well.
    rivals: Sequence[str] = ()


def find_table(
    grids: list[Grid], layouts: Sequence[Chosen], kind: Kind, worksheet: str | None, expected: str
) -> LocatedTable[Chosen]:
    if worksheet is not None:
        names = ", ".join(f"`{grid.worksheet[:40]}`" for grid in grids[:20] if grid.worksheet) or "none"
        if not (grids := [grid for grid in grids if (grid.worksheet or "").casefold() == worksheet.casefold()]):
            raise InvalidInputError(
                f"There is no worksheet `{worksheet}`. The file has {names}.", f"{kind}_worksheet", rooted=True
            )
    tables: list[LocatedTable[Chosen]] = []
    for grid in grids:
        # A comma that is a decimal mark, or a space, can pass for a separator only where nothing else does.
        if tables and grid.separator and (grid.separator == " " or not tables[0].doubt):
            continue
        if best := _best_in(grid, layouts):
            tables.append(replace(best, doubt=best.doubt + _doubt_of_title(grid.worksheet, kind)))
    if not tables:
        raise InvalidInputError(f"No header was found. Expected {expected}.{_nearest_header(grids)}")
    best = min(tables, key=lambda table: table.doubt)
    rivals = [table.heading.grid.worksheet for table in tables if table is not best and table.doubt == best.doubt]
    return replace(best, rivals=list(filter(None, rivals)))


def _doubt_of_title(worksheet: str | None, kind: Kind) -> int:
    named = {other for other, titles in _TITLES.items() if titles.intersection(words(worksheet or ""))}
    return 10 if named and kind not in named else 0


def _best_in(grid: Grid, layouts: Sequence[Chosen]) -> LocatedTable[Chosen] | None:
    best = None
    rows = enumerate(cells for _, cells in grid.head[:_HEADER_WITHIN])
    wordy = {place: cells for place, cells in rows if 2 * sum(map(is_number, cells)) <= len(cells) + 1}
    require_work_for_header_search(sum(map(len, wordy.values())))
    for place in wordy:
        checkpoint()
        table = _best_at(_heading(grid, place), layouts)
        if (both := _with_second_row(grid, place)) and not _stands_alone(grid, place + 1, layouts):
            table = _best_at(both, layouts) or table
        if table and (best is None or table.doubt < best.doubt):
            best = table
        if best and not best.doubt:
            break
    return best


def _heading(grid: Grid, place: int) -> Heading:
    cells = list(grid.head[place][1])
    if grid.separator is None:  # A worksheet's row ends at its last cell.
        cells += [""] * (max(len(row) for _, row in grid.head[place:]) - len(cells))
    return Heading(grid, place, place + 1, dict(enumerate(map(header_of, cells))))


def _stands_alone(grid: Grid, place: int, layouts: Sequence[Layout]) -> bool:
    table = _best_at(_heading(grid, place), layouts)
    return table is not None and table.doubt < 2


def _with_second_row(grid: Grid, place: int) -> Heading | None:
    """A header of two rows, if there is one.

    Under a header may stand its units, or Bid and Ask under a tenor that spans both.
    """
    lower = grid.head[place + 1][1] if place + 1 < len(grid.head) else ()
    if not any(map(_qualifies, lower)) or any(
        is_number(c) or is_date(c) or parse_tenor(c) for c in lower if not _qualifies(c)
    ):
        return None
    texts, spanning = [], ""
    for top, cell in zip_longest(map(shown, grid.head[place][1]), lower, fillvalue=""):
        spanning = top or spanning
        is_side = not _SIDES.isdisjoint(header_of(cell).words)
        texts.append(
            f"{spanning if is_side else top} {shown(cell)}".strip() if _qualifies(cell) else top or shown(cell)
        )
    return Heading(grid, place, place + 2, dict(enumerate(map(header_of, texts))))


def _qualifies(cell: Cell) -> bool:
    header = header_of(cell)
    says_something = bool(header.unit or header.words or header.currency)
    return says_something and not header.tenor and header.words <= _UNDER_A_HEADER


def _best_at(heading: Heading, layouts: Sequence[Chosen]) -> LocatedTable[Chosen] | None:
    blocks, fits = _blocks(heading), []
    for layout in layouts:
        for start, stop in [(0, len(blocks))] if layout.has_gaps else _runs_of(len(blocks)):
            positions = [position for block in blocks[start:stop] for position in block]
            if (doubt := layout.doubt(heading.of(positions))) is not None:
                fits.append(_Fit(doubt, stop - start, layout, positions, blocks[:start] + blocks[stop:]))
    if not fits:
        return None
    best = min(fits, key=lambda fit: (fit.doubt, not fit.layout.has_gaps, fit.blocks))
    table = heading.of(best.positions)
    attached = [position for block in best.other_blocks if _belongs(table, heading.of(block)) for position in block]
    return LocatedTable(best.layout, heading.of(best.positions + attached), best.doubt)


@dataclass(frozen=True)
class _Fit(Generic[Chosen]):
    doubt: int
    blocks: int
    layout: Chosen
    positions: list[int]
    other_blocks: list[list[int]]


def _blocks(heading: Heading) -> list[list[int]]:
    """The runs of positions between empty columns."""
    runs = groupby(
        heading.headers, lambda position: heading.headers[position].text != "" or bool(heading.samples(position))
    )
    return [list(positions) for is_filled, positions in runs if is_filled]


def _runs_of(blocks: int) -> Iterator[tuple[int, int]]:
    if blocks > _MOST_BLOCKS:
        return iter([(0, blocks)])
    return ((start, stop) for stop in range(1, blocks + 1) for start in range(stop))


def _belongs(table: Heading, block: Heading) -> bool:
    """Whether the empty column before a block is only a spacer, and the block no table of its own."""
    if any(not header.text or is_number(header.text) or is_date(header.text) for header in block.headers.values()):
        return False
    if roles_among(table.headers.values(), _ONCE) & roles_among(block.headers.values(), _ONCE):
        return False
    return _filled_rows(block) <= _filled_rows(table)


def _filled_rows(heading: Heading) -> set[int]:
    return {row for position in heading.headers for row, cell in enumerate(heading.cells_under(position)) if cell != ""}


def _nearest_header(grids: list[Grid]) -> str:
    def known(cells: Sequence[Cell]) -> list[str]:
        headers = map(header_of, cells[:200])
        return [h.text for h in headers if roles_among([h], _ONCE) or (h.tenor and not h.words)]

    rows = (row for grid in grids for row in grid.head[:_HEADER_WITHIN] if grid.separator != " " or len(grids) == 1)
    number, cells = max(rows, key=lambda row: len(known(row[1])), default=(0, []))
    understood = known(cells)
    others = ", ".join([shown(cell)[:40] for cell in cells[:200] if cell != "" and cell not in understood][:8])
    if not understood:
        return f" The file starts with: {others}."
    return f" Row {number} has {', '.join(understood[:10])}" + (
        f"; not understood are {others}." if others else " only."
    )
