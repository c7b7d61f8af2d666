"""A data frame as a grid, whose cells keep their types as a workbook's do."""

from datetime import date, datetime, time
from decimal import Decimal
from functools import partial

import numpy as np

from pricing_core.base.limits import spend
from pricing_core.base.notebook.frames import columns_of
from pricing_core.sheets.cells.values import Cell
from pricing_core.sheets.formats.grid import SMALLER, Grid, require_within_bounds


def frame_grid(frame: object) -> Grid:
    """The column names are row 1, as in a file that it was read from."""
    columns = columns_of(frame, with_labels=True)
    count = max(map(len, columns.values()), default=0)
    require_within_bounds(count + 1, len(columns))
    spend(count * (1 + len(columns)) / 2, SMALLER)
    rows = [[_cell(name) for name in columns], *zip(*(map(_cell, cells) for cells in columns.values()), strict=True)]
    return Grid("data frame", partial(enumerate, rows, 1))


def _cell(value: object) -> Cell:
    if isinstance(value, np.generic):
        return _cell(value.astype("datetime64[us]").item() if isinstance(value, np.datetime64) else value.item())
    if isinstance(value, float | Decimal):
        return float(value) if value == value else ""
    if isinstance(value, datetime):
        # Midnight in one time zone is the day before in another. As text that is no date, it fails only if it is read.
        return value.date() if value.time() == time() else f"{value:%Y-%m-%d} with a time of day"
    if value is None or isinstance(value, date):
        return value or ""
    return str(value).encode(errors="replace").decode()
