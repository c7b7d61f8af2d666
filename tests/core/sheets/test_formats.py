"""Each format gives the result of the CSV, within bounds, and never fails in another way than by saying so."""

import io
import random
import zipfile
from contextlib import suppress
from datetime import date

import openpyxl
import pyarrow as pa
import pytest
import xlwt

import pricing_core as pc
from app.cli import main
from tests.core.sheets.samples import ICE, ISDA_XML, QUOTE_LAYOUTS, QUOTES, RATES, TRADES, curves, encoded, value
from tests.sheets import as_excel_xml, as_html, as_parquet, as_xls, as_xlsx, rows_of, workbook
from tests.support import codes, refused

SHEETS = {"Sheet1": rows_of(RATES), "Sheet2": rows_of(TRADES), "Sheet3": rows_of(QUOTES)}
WORKBOOKS = {writer.__name__: writer(SHEETS) for writer in (as_xlsx, as_xls, as_html, as_excel_xml)}


@pytest.mark.parametrize("data", WORKBOOKS.values(), ids=WORKBOOKS)
def test_one_workbook_holds_all_the_sheets(data, book, client, tmp_path):
    found = pc.price_book_files(data)
    assert (found.totals, found.warnings) == (value().totals, [])
    assert [reading.worksheet[-1] for reading in found.readings] == ["3", "2", "1"]
    assert client.post("/v1/cds/book-files", files={"quotes": data}).json()["totals"]["pv"] == found.totals.pv
    (tmp_path / "desk.xls").write_bytes(data)
    assert (
        main(["book", f"--quotes={tmp_path / 'desk.xls'}", f"--output={tmp_path / 'out.json'}", "--show-reading"]) == 0
    )


def test_a_worksheet_can_be_chosen():
    data = as_xlsx({"Monday": [["Name", "5Y"], ["ELM", "1%"]], "Tuesday": [["Name", "5Y"], ["FIR", "1%"]]})
    assert codes(curves(data, recovery=0.4)) == ["sheets_skipped"]
    assert list(curves(data, recovery=0.4, quotes_worksheet="tuesday").curves) == ["FIR"]
    with refused("/quotes_worksheet", saying="`Monday`, `Tuesday`"):
        curves(data, quotes_worksheet="Friday")


@pytest.mark.parametrize("compression", ["none", "snappy", "zstd"])
def test_parquet(compression):
    files = [as_parquet(rows_of(text), compression=compression, row_group_size=1) for text in (QUOTES, TRADES, RATES)]
    assert value(*files).totals == value().totals


def test_single_precision_is_read_as_it_was_typed():
    data = as_parquet([["Name", "5Y", "RR", "Tags"], ["ELM", "1%", pa.scalar(0.4, pa.float32()), ["a"]]])
    assert curves(data).curves["ELM"].recovery == 0.4


def test_a_zipped_file():
    with zipfile.ZipFile(output := io.BytesIO(), "w") as archive:
        archive.writestr("Disclaimer.txt", "Made up.")
        archive.writestr("InterestRates_USD.xml", ISDA_XML)
    assert value(rates=output.getvalue()).totals == value(rates=ISDA_XML).totals


def test_a_page_keeps_spans_and_unrounded_numbers():
    page = (
        "<table><tr><th colspan=3>Spreads<tr><th>Name<th>Tenor<th>Spread"
        '<tr><td rowspan=2>A&amp;B<td>1Y<td x:num="0.00465">0.47%<tr><td>5Y<td>1%</table>'
    )
    assert [quote.par_spread for quote in curves(page, recovery=0.4).curves["A&B"].quotes] == [0.00465, 0.01]


def test_hidden_rows_are_read_with_a_warning():
    modern, legacy, files = openpyxl.Workbook(), xlwt.Workbook(), [io.BytesIO(), io.BytesIO()]
    sheet = legacy.add_sheet("Book")
    for row, line in enumerate(TRADES.splitlines()):
        modern.active.append(line.split(","))
        for column, cell in enumerate(line.split(",")):
            sheet.write(row, column, cell)
    modern.active.row_dimensions[2].hidden = sheet.row(1).hidden = True
    for excel, file in zip((modern, legacy), files, strict=True):
        excel.save(file)
        found = value(trades=file.getvalue())
        assert (found.totals.valued, codes(found)) == (2, ["hidden_rows_read"])


@pytest.mark.parametrize(
    ("data", "code", "saying"),
    [
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b SYSTEM "other.xml">]><a>&b;</a>', "invalid_input", "DOCTYPE"),
        ("<a>" * 40, "limit_exceeded", "nests deeper"),
        ("<a>" + "<b/>" * 1_000_001, "limit_exceeded", "at most"),
        (
            '<Workbook><Worksheet><Table><Row><Cell Index="999999999"/></Row></Table></Worksheet></Workbook>',
            "limit_exceeded",
            "columns",
        ),
        ("<table><tr><td>Name<td>5Y<tr><td>A<td>1", "invalid_input", "cut short"),
        ("<html><!--" + "-" * 700_000, "invalid_input", "does not end"),
        ("<html><!--" + " " * 700_000, "invalid_input", "does not end"),
        ("<table><tr>" + "<td colspan=9999>" * 3 + "</table>", "limit_exceeded", "columns"),
        (b"\xd0\xcf\x11\xe0" + bytes(2**24), "limit_exceeded", "at most"),
        (WORKBOOKS["as_xls"][:3_000], "invalid_input", "no readable XLS"),
        (b"PAR1" + bytes(50) + b"PAR1", "invalid_input", "no readable Parquet"),
    ],
    ids=range(11),
)
def test_what_is_unsafe_or_damaged_is_refused(data, code, saying):
    with refused("/quotes", code, saying):
        curves(data)


@pytest.mark.parametrize("length", [70_000, 300_000, 400_000])
def test_a_table_behind_a_long_picture_is_read(length):
    table = "<table><tr><td>Ticker<td>5Y<td>Recovery<tr><td>A<td>100bp<td>40%</table>"
    assert curves(f'<html><img src="{"x" * length}">{table}').curves == curves(table).curves


def test_a_parquet_file_that_unpacks_beyond_the_limit(sheet):
    data = as_parquet([["Name"], ["x" * 40 * 2**20]], compression="zstd", write_statistics=False)
    assert (len(data) < 10_000, sheet(data).json()["code"]) == (True, "limit_exceeded")


SEEDS = [
    *WORKBOOKS.values(),
    as_parquet(rows_of(QUOTES), compression="none"),
    ISDA_XML,
    ICE,
    *(data for data, _ in QUOTE_LAYOUTS.values()),
]


@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_a_damaged_file_is_read_or_refused(seed):
    draw = random.Random(seed)
    for _ in range(25):
        data = bytearray(encoded(SEEDS[seed]))
        for _ in range(draw.randint(1, 4)):
            at, other = draw.randrange(len(data)), draw.randrange(len(data))
            data[at : at + draw.choice([1, 1, 1, 8])] = data[other : other + 1]
        with suppress(pc.PricingError):
            role = draw.choice(["quotes", "quotes", "rates"])
            totals = value(**{role: bytes(data)}, unit="bp", recovery=0.4, valuation_date="2027-02-03").totals
            assert totals.valued + totals.failed == 2


def test_a_maturity_that_a_spreadsheet_completed_is_not_taken_at_its_word():
    rows = rows_of(TRADES)
    rows[1][2], rows[2][2] = date(2031, 12, 1), date(2026, 12, 31)
    month, without_year = pc.price_book_files(
        encoded(QUOTES), workbook(rows, {"C2": "mmm-yy", "C3": "d-mmm"}), encoded(RATES)
    ).trades
    assert month == value().trades[0]
    assert "shows no year" in without_year.error.message
