"""A table as CSV that a spreadsheet opens safely."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator

import numpy as np

from pricing_core.tables.columns import Column, Table, objects

# The last four are the full-width forms, which some spreadsheets also take for the start of a formula.
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def csv_parts(parts: Iterable[Table]) -> Iterator[bytes]:
    texts: list[bytes] = []
    for table in parts:
        output = io.StringIO()
        if not texts:
            csv.writer(output).writerow(column.name for column in table)
        # With all text in quotes, a semicolon in a name cannot start a cell of its own in a European spreadsheet.
        csv.writer(output, quoting=csv.QUOTE_NONNUMERIC).writerows(zip(*map(_cells, table), strict=True))
        texts.append(output.getvalue().encode())
    # Excel needs the mark to read accents. Some programs trip over it, so plain text goes without.
    if not all(text.isascii() for text in texts):
        yield codecs.BOM_UTF8
    yield from texts


def _cells(column: Column) -> list[object]:
    values = column.scalars
    cells = objects(list(map(_as_text, values))) if values.dtype == object else values.astype(object)
    return list(np.where(column.present, cells, ""))


def _as_text(value: object) -> str:
    """Text that a spreadsheet will not take for a formula."""
    text = str(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r", "\n")) else text
