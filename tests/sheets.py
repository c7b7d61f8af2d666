"""Sheets for tests."""

import io
from pathlib import Path

import openpyxl

EXAMPLES = Path(__file__).parents[1] / "examples"
FILES = {name: (EXAMPLES / f"{name}.csv").read_bytes() for name in ("quotes", "trades", "rates")}


def workbook(rows, formats=None):
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes come first"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    for cell, number_format in (formats or {}).items():
        sheet[cell].number_format = number_format
    book.save(output)
    return output.getvalue()
