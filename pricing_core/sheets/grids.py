"""From the bytes of a CSV or XLSX file to grids of cells."""

import codecs
import csv
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from functools import partial
from typing import Any, NamedTuple, cast

from pricing_core.base.errors import InvalidInputError, LimitExceededError, PricingError
from pricing_core.base.limits import checkpoint, spend
from pricing_core.base.schema import Notice
from pricing_core.sheets.archive import repacked, unpacked
from pricing_core.sheets.number_formats import number_as_shown

_MAX_ROWS = 1_100_000
_LONGEST_ROW = 1_000_000
_LINE = re.compile(r"[^\r\n]{1,1000001}(?:\r\n?|\n)?|\r\n?|\n")
_CODE_PAGES = ["cp1251", "cp1250", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[\s/>]")
# Libraries that cannot calculate save every formula as 0, and set this so that Excel calculates on opening.
_CALCULATE_ON_LOAD = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](?:1|true)["']""")
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_REMEDY = "Send a smaller file."


class Uncalculated(str):
    """Stands for a formula without a result, and holds its cell's address. Reading it is an error."""

    def error(self) -> InvalidInputError:
        return InvalidInputError(f"The formula in {self} was never calculated. Open the workbook and save it.")


Cell = str | float | date
Row = tuple[int, list[Cell]]


class Grid(NamedTuple):
    """One way to see a file: a worksheet, or a CSV split at one delimiter. Empty rows are left out."""

    rows: Callable[[], Iterator[Row]]
    # Whether "1,250" means a thousand and a quarter unless the file shows otherwise.
    implies_decimal_point: bool
    is_worksheet: bool
    notices: list[Notice]


def grids_of(data: bytes, encoding: str | None, size_limit: int) -> list[Grid]:
    if data.startswith(b"PK\x03\x04"):
        return _worksheets(data, size_limit)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InvalidInputError("This is an old .xls file, or an encrypted workbook. Save it as plain XLSX or CSV.")
    text, notices = _decode(data, encoding)
    if not text.strip():
        raise InvalidInputError("The file is empty.")
    if "\0" in text:
        raise InvalidInputError("This is neither CSV nor XLSX. Save the sheet as one of them.")
    return [Grid(partial(_csv_rows, text, d), d == ",", False, notices) for d in ",;\t|"]


def _decode(data: bytes, encoding: str | None) -> tuple[str, list[Notice]]:
    known = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    if known is None and (zeros := data[:2_000]).count(0) > len(zeros) / 4:
        known = "utf-16-le" if zeros[1::2].count(0) > zeros[::2].count(0) else "utf-16-be"
    try:
        # Some of Python's codecs are no text encodings, or take quadratic time.
        if known and not re.match(r"utf|cp|iso|mac|ascii|gb|big5|euc|shift|koi", codecs.lookup(known).name):
            raise LookupError
        text = data.decode(known or "utf-8")
        text.encode()
        return text, []
    except (LookupError, ValueError) as error:
        if not isinstance(error, UnicodeError):
            raise InvalidInputError("Unknown encoding. Use one such as `cp1252`.", "encoding", rooted=True) from None
        if known:
            raise InvalidInputError(f"The file is not whole, valid {known}. Save it again as UTF-8.") from None
    # Only the lines with other letters than ASCII tell code pages apart.
    first = _NOT_ASCII.search(data)
    near = data[max(first.start() - 100, 0) :][: 2**20] if first else b""
    lines = [line for line in near.splitlines() if not line.isascii()][:200]
    sample = b"\n".join(lines)[:20_000]
    as_unicode = sample.decode(errors="replace")
    if sum(not c.isascii() for c in as_unicode) > 4 * as_unicode.count("\ufffd") > 0:
        raise InvalidInputError("The file is UTF-8 with some damaged bytes. Save it again, or give its `encoding`.")
    page = "cp1252"
    # Western names have an accent here and there; other scripts have whole words of such bytes.
    if re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", sample):
        from charset_normalizer import from_bytes  # noqa: PLC0415

        best = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0).best()
        page = best.encoding if best else page
    message = f"A file is not Unicode, and was read as {page}. If names look wrong, give its `encoding`."
    return data.decode(page, errors="replace"), [Notice(code="encoding_assumed", message=message)]


def _csv_rows(text: str, delimiter: str) -> Iterator[Row]:
    number = row_length = 0

    def lines() -> Iterator[str]:
        """One at a time, since the parser builds a row whole, however long."""
        nonlocal row_length
        for line in _LINE.finditer(text):
            if (row_length := row_length + line.end() - line.start()) > _LONGEST_ROW:
                raise LimitExceededError(f"Row {number + 1} is longer than {_LONGEST_ROW:,} characters. {_REMEDY}")
            yield line[0]

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for number, cells in enumerate(reader, start=1):
            row_length = 0
            checkpoint()
            if number > _MAX_ROWS:
                raise LimitExceededError(f"The sheet has more than {_MAX_ROWS:,} rows. {_REMEDY}")
            if any(row := [cell.strip() for cell in cells]):
                spend(3 + len(row) / 2, _REMEDY)
                yield number, cast(list[Cell], row)
    except csv.Error:
        raise InvalidInputError(f"Row {number + 1} has a quotation mark out of place, or is cut short.") from None


def _worksheets(data: bytes, size_limit: int) -> list[Grid]:
    from openpyxl import load_workbook  # noqa: PLC0415

    try:
        parts = unpacked(data, size_limit)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError, struct.error):
        raise _damaged() from None
    zero_is_unsaved = any(map(_CALCULATE_ON_LOAD.search, parts.values()))
    with _reading_a_workbook():
        sheets = load_workbook(repacked(parts), read_only=True, data_only=True, keep_links=False).worksheets
        # The reader gives a cell's result or its formula, never both.
        formulas = sheets
        if any(map(_FORMULA.search, parts.values())):
            formulas = load_workbook(repacked(parts), read_only=True, keep_links=False).worksheets
    return [
        Grid(partial(_worksheet_rows, sheet, as_typed, zero_is_unsaved), False, True, [])
        for sheet, as_typed in zip(sheets, formulas, strict=True)
        if sheet.sheet_state == "visible"
    ]


@contextmanager
def _reading_a_workbook() -> Iterator[None]:
    try:
        yield
    except PricingError:
        raise
    except Exception:  # A damaged workbook can fail anywhere in the XML and spreadsheet readers.
        raise _damaged() from None


def _damaged() -> InvalidInputError:
    return InvalidInputError("This is no readable XLSX workbook. Save it again, as XLSX or CSV.")


def _worksheet_rows(sheet: Any, as_typed: Any, zero_is_unsaved: bool) -> Iterator[Row]:
    with _reading_a_workbook():
        # The size that a sheet declares may be wrong, or vast.
        sheet.reset_dimensions()
        as_typed.reset_dimensions()
        typed_rows = None if as_typed is sheet else as_typed.iter_rows()
        for number, cells in enumerate(sheet.iter_rows(), start=1):
            if number > _MAX_ROWS:
                raise LimitExceededError(f"The sheet has more than {_MAX_ROWS:,} rows. {_REMEDY}")
            spend(1 + len(cells), _REMEDY)
            row = [_worksheet_cell(cell) for cell in cells]
            for position, typed in enumerate(next(typed_rows) if typed_rows else ()):
                if typed.data_type == "f" and not _has_result(cells[position], zero_is_unsaved):
                    row[position] = Uncalculated(typed.coordinate)
            if any(cell != "" for cell in row):
                yield number, row


def _has_result(cell: Any, zero_is_unsaved: bool) -> bool:
    if cell.value is None:
        return bool(cell.data_type == "str")  # The empty text is a result.
    # Under a date's format the reader turns a zero into midnight.
    return not (zero_is_unsaved and cell.value in (0, "0", time()) and not isinstance(cell.value, bool))


def _worksheet_cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else value if isinstance(value, date) else str(value).strip()
    return number_as_shown(value, cell.number_format or "")
