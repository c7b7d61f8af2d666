"""Fuzzes the file readers: `pip install atheris`, then `python -m tests.fuzz.sheets -max_total_time=600`."""

import io
import sys
import tempfile
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

import atheris

import pricing_core.desk.cds_book

# Atheris instruments a whole package, and Numba cannot compile what it has touched. So only the readers load anew.
for module in [name for name in sys.modules if name.startswith(("pricing_core.sheets", "pricing_core.desk"))]:
    del sys.modules[module]

with atheris.instrument_imports(include=["pricing_core.sheets", "xlrd", "olefile"]):
    import pricing_core.sheets.formats.parquet
    import pricing_core.sheets.formats.xls  # noqa: F401
    from pricing_core.desk.cds_book import cds_book_of_files
    from pricing_core.desk.options import BookOptions

from pricing_core import Limits, PricingError, limited  # noqa: E402
from tests.core.sheets.samples import ICE, ISDA_XML, QUOTE_LAYOUTS, TODAY  # noqa: E402
from tests.sheets import FILES, as_excel_xml, as_html, as_parquet, as_xls, rows_of, workbook  # noqa: E402

OPTIONS = BookOptions(risk=True, valuation_date=TODAY, unit="bp", recovery=0.4)
CELLS = "xl/worksheets/sheet2.xml"
with zipfile.ZipFile(io.BytesIO(workbook([["Ticker", 1.5]], {"B1": "0.0%"}))) as sample:
    PARTS = {name: sample.read(name) for name in sample.namelist()}


def with_cells(xml):
    """A mutated archive would rarely pass its checksums, so the cells are mutated and packed afresh."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, part in (PARTS | {CELLS: xml}).items():
            archive.writestr(name, part)
    return output.getvalue()


def read(data):
    """The first byte says which of the three files the rest is."""
    if data:
        name, content = list(FILES)[data[0] % 3], data[1:]
        files = FILES | {name: with_cells(content) if content.startswith(b"<worksheet") else content}
        with suppress(PricingError), limited(Limits(work=10**6)):
            cds_book_of_files(*files.values(), OPTIONS, 2**20)


def seeds():
    for index, text in enumerate(FILES.values()):
        book = workbook([line.split(",") for line in text.decode().splitlines()])
        for content in (text, book, zipfile.ZipFile(io.BytesIO(book)).read(CELLS)):
            yield bytes([index]) + content
        rows = [row for row in rows_of(text.decode()) if row[-1]]
        for writer in (as_xls, as_html, as_excel_xml):
            yield bytes([index]) + writer({"Sheet": rows})
        yield bytes([index]) + as_parquet([list(map(str, row)) for row in rows], compression="none")
    for text in (ICE, *(text for text, _ in QUOTE_LAYOUTS.values())):
        yield b"\x00" + text.encode()
    for text in (ISDA_XML, QUOTE_LAYOUTS["ORE"][0], f"Date,1Y,5Y\n{TODAY},4%,4%"):
        yield b"\x02" + text.encode()
    yield b'\x02{"type": "rate_quotes", "currency": "USD", "quotes": [{"tenor": "1Y", "rate": 0.04}]}'


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds()):
            Path(corpus, str(number)).write_bytes(seed)
        atheris.Setup([*sys.argv, "-timeout=20", corpus], read)
        atheris.Fuzz()
