"""How a file was read, for a user to check at a glance."""

import datetime

from pydantic import Field

from pricing_core.base.fields import doc
from pricing_core.base.models import Output


class ColumnRead(Output):
    """A column that became a field."""

    column: int = doc("Its place, counted from 1.")
    header: str = doc("As in the file.")
    field: str = doc("What it was read as.")
    unit: str | None = Field(None, description="The units that its numbers were read in, or the order of its dates.")


class ColumnSkipped(Output):
    """A column that was not read."""

    column: int = doc("Its place, counted from 1.")
    header: str = doc("As in the file.")


class RowsSkipped(Output):
    """Rows that were not read, for one reason."""

    reason: str = doc("Why.")
    count: int = doc("How many.")
    rows: list[int] = doc("The first 20 of them, counted from 1.")


class Reading(Output):
    """How one file was read."""

    file: str = doc("`quotes`, `trades`, `rates` or `fx`.")
    format: str = doc("`csv`, `xlsx`, `xls`, `html`, `xml`, `parquet` or `json`; in Python also `data frame`.")
    worksheet: str | None = Field(None, description="Its name, if the file has worksheets.")
    header_row: int | None = Field(None, description="Counted from 1; absent if the layout has no header.")
    layout: str = doc("How the table is laid out, such as `a row a quote`.")
    date: datetime.date | None = Field(None, description="The day whose rows were read, if the file has dates.")
    columns: list[ColumnRead] = doc("From left to right.")
    skipped_columns: list[ColumnSkipped] = doc("Those that have a header or a value; side tables too.")
    skipped_rows: list[RowsSkipped] = doc("Empty rows are not listed.")
