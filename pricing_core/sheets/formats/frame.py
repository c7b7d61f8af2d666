"""A data frame as a grid, whose cells keep their types as a workbook's do."""

from functools import partial

from pricing_core.base.notebook.frames import columns_of
from pricing_core.sheets.formats.grid import Grid, require_within_bounds
from pricing_core.sheets.formats.typed_cells import typed_cell
from pricing_core.sheets.work import require_work_for_file


def frame_grid(frame: object) -> Grid:
    """A data frame's cells. The column names are row 1, as in a file that it was read from."""
    columns = columns_of(frame, with_labels=True)
    count = max(map(len, columns.values()), default=0)
    require_within_bounds(count + 1, len(columns))
    require_work_for_file(count * len(columns), "data frame cell")
    rows = [
        [typed_cell(name) for name in columns],
        *zip(*(map(typed_cell, cells) for cells in columns.values()), strict=True),
    ]
    return Grid("data frame", partial(enumerate, rows, 1))
