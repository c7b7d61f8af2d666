"""Which format a file is in. Its bytes decide, since a name often lies."""

import re

from pricing_core.base.errors import InvalidInputError
from pricing_core.sheets.formats.archive import unpacked
from pricing_core.sheets.formats.damage import reading
from pricing_core.sheets.formats.delimited import delimited_grids
from pricing_core.sheets.formats.grid import Grid
from pricing_core.sheets.formats.html import html_grids
from pricing_core.sheets.formats.text import decoded
from pricing_core.sheets.formats.xlsx import XLSX, xlsx_grids
from pricing_core.sheets.formats.xml import xml_grids

_FORMATS = "CSV, XLSX, XLS, HTML, XML or Parquet"
_XLS_MARKS = b"\xd0\xcf\x11\xe0", b"\x09\x08\x10\x00", b"\x09\x04\x06\x00", b"\x09\x00\x04\x00"
_MARKUP = re.compile(r"\s*<(?:[?!]|[A-Za-z][\w:.-]*(?:>\s*(?![,;|])|\s))")
_HTML = re.compile(r"<(?:!doctype html|html|table|meta|body)\b", re.IGNORECASE)
_DECLARED_ENCODING = re.compile(
    rb"""^\s*<[^\0]{0,1000}?(?:encoding|charset)=["']?((?:iso|windows|shift|gb|euc)[\w-]{1,20})""", re.IGNORECASE
)


def grids_of(data: bytes, encoding: str | None, size_limit: int) -> list[Grid]:
    """The grids in a file. `size_limit` bounds what a packed file may unpack to, in bytes."""
    # These two readers take a while to import.
    if data.startswith(_XLS_MARKS):
        from pricing_core.sheets.formats.xls import xls_grids  # noqa: PLC0415

        return xls_grids(data)
    if data.startswith(b"PAR1"):
        from pricing_core.sheets.formats.parquet import parquet_grids  # noqa: PLC0415

        return parquet_grids(data, size_limit)
    if data.startswith(b"PK\x03\x04"):
        with reading(XLSX):
            parts = unpacked(data, size_limit)
        # Markit's rates come as one file and a disclaimer, zipped.
        sheets = [
            part for name, part in parts.items() if name.lower().endswith((".csv", ".xml")) and "__MACOSX" not in name
        ]
        if len(sheets) != 1 or "[Content_Types].xml" in parts or any(name.startswith("xl/") for name in parts):
            return xlsx_grids(parts)
        data = sheets[0]
    return _text_grids(data, encoding)


def _text_grids(data: bytes, encoding: str | None) -> list[Grid]:
    if not encoding and (declared := _DECLARED_ENCODING.search(data[:2_000])):
        encoding = declared[1].decode()
    text, notices = decoded(data, encoding)
    if not text or text.isspace():
        raise InvalidInputError("The file is empty.")
    if "\0" in text:
        raise InvalidInputError(f"This file is in none of the formats that can be read. Save it as {_FORMATS}.")
    if not _MARKUP.match(start := text[:20_000]):
        return delimited_grids(text.rstrip("\x1a"), notices)
    is_page = _HTML.search(start) and not re.search(r"<(\w+:)?Workbook\b", start)
    return html_grids(text, notices) if is_page else xml_grids(text.lstrip())
