"""A table as CSV that a spreadsheet opens safely."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator

import numpy as np

from pricing_core.tables.coded import map_distinct
from pricing_core.tables.columns import Column, Table, objects

# The last four are the full-width forms, which some spreadsheets also take for the start of a formula.
_FORMULA_SIGN = "[=+\\-@\uff1d\uff0b\uff0d\uff20]"
_FORMULA_AT_START = re.compile(rf"\s*+{_FORMULA_SIGN}|[\t\r\n]")
# A spreadsheet that splits at semicolons or tabs heeds a quote only at the start of its own cells. To it, a cell also
# starts after each of those, and after each line break, within our quoted text.
_SEPARATOR_BEFORE_FORMULA = re.compile(rf'[;\t\r\n](?=(?:[^\S\t\r\n]|")*+{_FORMULA_SIGN})')
_PLAIN_HEADER = re.compile(r"\w[\w-]*")


def csv_parts(parts: Iterable[Table]) -> Iterator[bytes]:
    texts: list[bytes] = []
    for table in parts:
        output = io.StringIO()
        if not texts:
            output.write(",".join(_header(column.name) for column in table) + csv.excel.lineterminator)
        csv.writer(output, quoting=csv.QUOTE_NONNUMERIC).writerows(zip(*map(_cells, table), strict=True))
        texts.append(output.getvalue().encode())
    # Excel needs the mark to read accents. Some programs trip over it, so plain text goes without.
    if not all(text.isascii() for text in texts):
        yield codecs.BOM_UTF8
    yield from texts


def _header(name: str) -> str:
    """A header is quoted like any other text, unless it is a single word. It may hold a user's tag or curve name."""
    return name if _PLAIN_HEADER.fullmatch(name) else '"' + _as_text(name).replace('"', '""') + '"'


def _cells(column: Column) -> list[object]:
    values = column.scalars
    cells = objects(map_distinct(_as_text, values.tolist())) if values.dtype == object else values.astype(object)
    return list(np.where(column.present, cells, ""))


def _as_text(value: object) -> str:
    """The text, with an apostrophe wherever a spreadsheet could see the start of a formula."""
    text = _SEPARATOR_BEFORE_FORMULA.sub(lambda separator: separator[0] + "'", str(value))
    return f"'{text}" if _FORMULA_AT_START.match(text) else text
