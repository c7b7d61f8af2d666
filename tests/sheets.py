"""Sheets for tests."""

import csv
import io
from contextlib import suppress
from datetime import date
from html import escape
from pathlib import Path

import openpyxl
import pyarrow as pa
import xlwt
from pyarrow import parquet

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


def rows_of(text):
    """With numbers as numbers, and ISO dates as dates."""

    def typed(cell):
        with suppress(ValueError):
            return date.fromisoformat(cell) if len(cell) == 10 else float(cell)
        return cell or None

    return [[typed(cell) for cell in row] for row in csv.reader(io.StringIO(text))]


def as_xlsx(sheets):
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(output)
    return output.getvalue()


def as_xls(sheets):
    book, output, dates = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="dd/mm/yy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell, dates if isinstance(cell, date) else xlwt.Style.default_style)
    book.save(output)
    return output.getvalue()


def as_html(sheets):
    def table(rows):
        cells = ("".join(f"<td><b>{escape(str(cell or ''))}</b>&nbsp;" for cell in row) for row in rows)
        return "<table><tr>" + "\n<tr>".join(cells) + "</table>"

    return ("<!DOCTYPE html><html><style>td {}</style>" + "".join(map(table, sheets.values()))).encode()


def as_excel_xml(sheets):
    def cell(position, value):
        kind = {float: "Number", date: "DateTime"}.get(type(value), "String")
        return f'<Cell ss:Index="{position}"><Data ss:Type="{kind}">{escape(str(value))}</Data></Cell>' if value else ""

    def sheet(name, rows):
        body = "".join("<Row>" + "".join(cell(*pair) for pair in enumerate(row, 1)) + "</Row>" for row in rows)
        return f'<Worksheet ss:Name="{name}"><Table>{body}</Table></Worksheet>'

    return (
        '<?xml version="1.0"?><Workbook xmlns:ss="urn:s">'
        + "".join(sheet(*pair) for pair in sheets.items())
        + "</Workbook>"
    ).encode()


def as_parquet(rows, **options):
    output = io.BytesIO()
    parquet.write_table(pa.table({name: list(cells) for name, *cells in zip(*rows, strict=True)}), output, **options)
    return output.getvalue()
