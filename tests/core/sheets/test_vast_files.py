"""Files that would take more memory than their size suggests."""

import io
import tracemalloc
import zipfile

import pytest

from tests.sheets import workbook


def archive_with(name, content, compression=zipfile.ZIP_DEFLATED, declared=1_000):
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook([["Ticker", "5Y"]]))) as old, zipfile.ZipFile(output, "w") as new:
        for part in set(old.namelist()) - {name}:
            new.writestr(part, old.read(part))
        new.writestr(name, content, compression)
        new.getinfo(name).file_size = min(len(content), declared or len(content))
    return output.getvalue()


@pytest.mark.parametrize("compression", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2])
def test_a_workbook_that_understates_its_size_is_not_unpacked(client, compression):
    bomb = archive_with("xl/styles.xml", bytes(100 * 2**20), compression)
    tracemalloc.start()
    reply = client.post("/v1/cds/quote-sheet", files={"quotes": bomb})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (reply.status_code, reply.json()["errors"][0]["pointer"]) == (422, "/quotes")
    assert peak < 40 * 2**20


def test_a_workbook_with_xml_entities_is_refused(client):
    swelling = archive_with("xl/styles.xml", b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')
    assert "XML entities" in client.post("/v1/cds/quote-sheet", files={"quotes": swelling}).json()["detail"]


@pytest.mark.parametrize(
    ("name", "start", "element"),
    [
        ("xl/worksheets/sheet2.xml", b"<worksheet><sheetData><row>", b"<c/>"),
        ("xl/worksheets/sheet2.xml", b"<worksheet><mergeCells>", b"<row/>"),
        ("xl/styles.xml", b"<styleSheet><cellXfs>", b"<xf/>"),
    ],
)
def test_a_workbook_of_more_elements_than_can_be_held_is_refused(sheet, name, start, element):
    assert sheet(archive_with(name, start + element * 200_000, declared=None)).json()["code"] == "limit_exceeded"


def test_many_rows_are_not_too_many_elements(book):
    rows = [["Ticker", "Maturity", "Coupon (bp)", "Notional", "Side"], *[["BIRCH", "5Y", 100, 1, "buy"]] * 16_000]
    assert book(trades=workbook(rows)).json()["totals"]["valued"] == 16_000


def test_a_vast_json_file_of_rates_is_refused_unread(book):
    assert book(rates=b'{"times": [' + b"{}," * 400_000).json()["code"] == "limit_exceeded"


def test_cells_that_spans_make_are_counted(sheet):
    page = "<table>" + '<tr><td colspan="16000">x</td></tr>' * 5_000 + "</table>"
    assert sheet(page).json()["code"] == "limit_exceeded"


def test_empty_cells_beside_a_table_are_counted(sheet):
    cells = "<Cell><Data>{}</Data></Cell><Cell><Data>{}</Data></Cell>"
    rows = f"<Row>{cells.format('Ticker', '5Y')}</Row>" + f"<Row>{cells.format('ELM', '1%')}</Row>" * 100
    rows += '<Row><Cell Index="16000"/></Row>' * 5_000
    assert (
        sheet(f"<Workbook><Worksheet><Table>{rows}</Table></Worksheet></Workbook>").json()["code"] == "limit_exceeded"
    )
