"""The market data of the Open Source Risk Engine: lines of a date, a key such as `CDS/CREDIT_SPREAD/…`, and a value."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from pricing_core.base.arrays import Bools
from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.cells.values import Cell, shown
from pricing_core.sheets.formats.grid import Grid, Row
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.search import Heading

_HEADER = ["Date", "ORE key", "Value"]
_KEY = r"[A-Za-z_]{2,30}/[A-Za-z_]{2,30}/"
_LINE = re.compile(rf"([^#].{{4,30}}?)[\s,;|]+({_KEY}[^,;|\t]+?)[\s,;|]+([^\s,;|]+(?:,[0-9]+)?)[\s,;|]*")


def with_ore_header(grids: list[Grid]) -> list[Grid]:
    """The grids, with a header for any that holds ORE's lines. Each line may have its own separator."""
    of_ore = [grid for grid in grids if any(_line(cells, grid) for _, cells in grid.head)]
    if of_ore and of_ore[0].separator:
        grids = of_ore = [max(of_ore, key=lambda grid: len(grid.head))]
    return [
        replace(grid, rows=partial(_rows, grid), separator=grid.separator and ",") if grid in of_ore else grid
        for grid in grids
    ]


def is_ore(heading: Heading) -> bool:
    return heading.row_number == 0 and len(heading.headers) == len(_HEADER)


def _text(cells: Sequence[Cell], grid: Grid) -> str:
    return (grid.separator or "\t").join(shown(cell) for cell in cells[:20]).strip("\ufeff,;|\t ")[:300]


def _line(cells: Sequence[Cell], grid: Grid) -> re.Match[str] | None:
    return _LINE.fullmatch(_text(cells, grid).replace('"', ""))


def _rows(grid: Grid) -> Iterator[Row]:
    yield 0, _HEADER
    for number, cells in grid.rows():
        if line := _line(cells, grid):
            yield number, line.groups()
        elif not (text := _text(cells, grid)).startswith("#") and re.search(_KEY, text):
            raise InvalidInputError(f"Row {number} is not a date, a key and a value.")


def keys_starting(keys: Column, *prefixes: str) -> Bools:
    return keys.where([shown(cell).upper().startswith(prefixes) for cell in keys.cells])
