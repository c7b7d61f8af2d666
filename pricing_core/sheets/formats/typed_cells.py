"""The cells of a table whose columns have types: a Parquet file or a data frame."""

from datetime import date, datetime, time
from decimal import Decimal

import numpy as np

from pricing_core.sheets.cells.values import Cell


def typed_cell(value: object) -> Cell:
    if type(value) is float:
        return value if value == value else ""
    if isinstance(value, np.generic):
        return typed_cell(value.astype("datetime64[us]").item() if isinstance(value, np.datetime64) else value.item())
    if isinstance(value, float | Decimal):
        return float(value) if value == value else ""
    if isinstance(value, datetime):
        return _day_of(value)
    if isinstance(value, bytes):  # Impala and older Spark do not mark text as such.
        return value.decode(errors="replace")
    if value is None or isinstance(value, date):
        return value or ""
    return str(value).encode(errors="replace").decode()


def _day_of(moment: datetime) -> Cell:
    """A timestamp's date.

    Midnight in one time zone is the day before in another. As text that is no date, it fails only if it is read.
    """
    if moment.tzinfo and moment.time() != time():
        return f"{moment:%Y-%m-%d} with a time of day and a zone"
    return moment.date()
