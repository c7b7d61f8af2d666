"""Tells the open, high, low and last of one series by their values, whatever the language of their headers."""

from itertools import combinations, permutations

import numpy as np

from pricing_core.base.arrays import Floats
from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.cells.numbers import parse_rate
from pricing_core.sheets.cells.values import Cell, CellError
from pricing_core.sheets.reading.columns import Column
from pricing_core.sheets.reading.table import Table

_LEAST_DAYS, _MOST_DAYS = 3, 250
# A day's high and low are closer than this share of the high, on most days.
_WIDEST_RANGE = 0.2


def refuse_price_bars(table: Table, columns: list[Column], mark: str | None) -> None:
    """Refuses a history in which four of these columns, taken for names, move as one series' daily figures do."""
    rows = np.flatnonzero(table.is_live)[:_MOST_DAYS].tolist()
    levels = {column: np.array([_level(column[row], mark) for row in rows]) for column in columns}
    for high, low in permutations(columns, 2):
        for first, second in combinations([column for column in columns if column not in (high, low)], 2):
            if _are_bars(np.array([levels[column] for column in (high, low, first, second)])):
                texts = [f"`{column.header.text[:40]}`" for column in (high, low, first, second)]
                raise InvalidInputError(
                    f"Row {table.heading.row_number}: {texts[0]} and {texts[1]} move as the high and the low of one "
                    f"name, and {texts[2]} and {texts[3]} as its open and its last. Call the column of the last "
                    "spread Last. If they are four names, send a row a name and day."
                )


def _level(cell: Cell, mark: str | None) -> float:
    try:
        return parse_rate(cell, mark).times_ten_to(0)
    except CellError:
        return np.nan


def _are_bars(levels: Floats) -> bool:
    """Whether two series stay between a close high and low, cross each other, and touch those or follow each other."""
    high, low, first, second = levels = levels[:, ~np.isnan(levels).any(axis=0)]
    inner, gaps = levels[2:], first - second
    if high.size < _LEAST_DAYS or not ((low <= inner) & (inner <= high)).all() or not gaps.min() < 0 < gaps.max():
        return False
    touches = ((inner == high) & (high > low)).any() and ((inner == low) & (high > low)).any()
    # A day opens near the last of the day before, whichever column that is and whichever way the days run.
    overnight = min(np.abs(first[1:] - second[:-1]).mean(), np.abs(second[1:] - first[:-1]).mean())
    return bool(np.median(high - low - _WIDEST_RANGE * high) < 0 and (touches or 2 * overnight < np.abs(gaps).mean()))
