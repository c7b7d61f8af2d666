"""Every format holds what the JSON holds, as independent readers see it."""

import csv
import io
import json
from datetime import date, timedelta

import openpyxl
import pyarrow as pa
import pytest
from openpyxl.utils.escape import unescape

import pricing_core as pc
from app.cli import main
from pricing_core.base.pricer import pricer_of
from tests.sheets import EXAMPLES
from tests.support import FLAT, QUOTES, TODAY, TRADE, WITHOUT_FLAT_HAZARD, quote_curve

XLSX, ARROW = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "application/vnd.apache.arrow.stream"
NAMES = ["=1+1", 'a,"b"\\', "Société Générale", "line\r\nbreak\x01", "<c>&amp;_x0041_", " 007", "𝄞\uffff"]
CURVES = {name: quote_curve(Y1=0.01, **{f"Y{index + 2}": 0.02}) for index, name in enumerate(NAMES)}
TRADES = [
    *(TRADE | {"id": name, "curve": name} for name in NAMES),
    TRADE | {"id": 7, "curve": "unknown"},
    TRADE | {"id": 8, "curve": "odd", "coupon": 0},
    TRADE | {"id": 9, "curve": NAMES[0], "maturity": "2001-01-01"},
    TRADE | {"id": 10, "curve": NAMES[1], "side": "sell"},
]
BOOK = {"valuation_date": TODAY, "rates": FLAT, "curves": CURVES | {"odd": WITHOUT_FLAT_HAZARD}, "trades": TRADES}


@pytest.fixture(autouse=True)
def short_parts(monkeypatch):
    monkeypatch.setattr("pricing_core.tables.parts._ROWS_PER_PART", 2)


@pytest.fixture(params=[{"risk": True, "quoted_spreads": True}, {"quoted_spreads": True}, {"risk": True, "trades": []}])
def ask(client, request):
    def post(accept):
        reply = client.post("/v1/cds/book", json=BOOK | request.param, headers={"accept": accept})
        assert (reply.status_code, reply.headers["content-type"].split(";")[0]) == (200, accept)
        return reply

    return post


def flattened(book):
    """The JSON's trades, with `risk` and `error` in their rows."""
    for trade, sent in zip(book["trades"], TRADES, strict=False):
        row = {key: value for key, value in trade.items() if key not in ("risk", "error")} | trade.get("risk", {})
        yield (
            row
            | {"id": str(row["id"]), "curve": sent["curve"]}
            | ({"error": trade["error"]["message"]} if "error" in trade else {})
        )


def as_sheet(book):
    for row in flattened(book):
        if buckets := row.pop("cs01_buckets", None):
            days = book["totals"]["by_curve"][row["curve"]]["risk"]["cs01_maturities"]
            row |= {f"cs01_{day}": cs01 for day, cs01 in zip(days, buckets, strict=True)}
        yield row


def test_json_is_the_librarys_result(ask):
    book = ask("application/json").json()
    assert book == pricer_of(pc.price_book).result_type(**book).model_dump(mode="json", exclude_none=True)
    assert [trade["id"] for trade in book["trades"]] in ([], [trade["id"] for trade in TRADES])


def test_arrow(ask):
    book, table = ask("application/json").json(), pa.ipc.open_stream(ask(ARROW).content).read_all()
    rows = [
        {key: str(value) if isinstance(value, date) else value for key, value in row.items() if value is not None}
        for row in table.drop(["error_code", "error_pointer"]).to_pylist()
    ]
    assert rows == list(flattened(book))
    assert table["error_pointer"].to_pylist() == [trade.get("error", {}).get("pointer") for trade in book["trades"]]
    assert {key.decode(): json.loads(text) for key, text in table.schema.metadata.items()} == {
        key: book[key] for key in ("totals", "warnings")
    }


def test_xlsx(ask):
    header, *rows = openpyxl.load_workbook(io.BytesIO(ask(XLSX).content)).active.rows

    def read(cell):
        assert cell.data_type != "f"
        return str(cell.value.date()) if cell.is_date else unescape(cell.value) if cell.data_type == "s" else cell.value

    found = [
        {h.value: read(cell) for h, cell in zip(header, row, strict=True) if cell.value is not None} for row in rows
    ]
    assert found == list(as_sheet(ask("application/json").json()))
    assert ask(XLSX).content == ask(XLSX).content


def test_csv(ask):
    data = ask("text/csv").content
    rows = csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline=""))
    assert [{key: text for key, text in row.items() if text} for row in rows] == [
        {key: "'=1+1" if value == "=1+1" else str(value) for key, value in row.items()}
        for row in as_sheet(ask("application/json").json())
    ]
    assert data.startswith(b"id," if data.isascii() else b"\xef\xbb\xbfid,")


def test_the_released_csv_keeps_its_columns(book):
    assert book({"format": "csv", "risk": "true"}).text.startswith(
        "id,curve,currency,maturity_date,accrual_start,step_in_date,cash_settlement_date,accrued_days,accrued,"
        "par_spread,quoted_spread,upfront,clean_price,cash_amount,pv,cs01,ir01,recovery01,jump_to_default,cs01_20"
    )


def test_curves_with_too_many_dates_share_one_cell_of_buckets(client):
    days = [date(2028, 1, 1) + timedelta(day) for day in range(101)]
    curves = {str(day): QUOTES | {"quotes": [{"maturity": str(day), "par_spread": 0.01}]} for day in days}
    book = BOOK | {"curves": curves, "trades": [TRADE | {"id": 1, "curve": name} for name in curves], "risk": True}
    rows = csv.DictReader(io.StringIO(client.post("/v1/cds/book", json=book, headers={"accept": "text/csv"}).text))
    assert all(row["cs01_buckets"] == f"{day}:{row['cs01']}" for day, row in zip(days, rows, strict=True))


@pytest.mark.parametrize("count", [3, 101])
def test_every_part_of_a_sheet_has_the_same_columns(monkeypatch, count):
    monkeypatch.setattr("pricing_core.tables.parts._ROWS_PER_PART", 1)
    days = [str(date(2028, 1, 1) + timedelta(day)) for day in reversed(range(count))]
    curves = {day: QUOTES | {"quotes": [{"maturity": day, "par_spread": 0.01}]} for day in days}
    trades = [TRADE | {"id": name, "curve": name} for name in ("missing", *days)]
    written = (
        pricer_of(pc.price_book)
        .run_for_export(BOOK | {"curves": curves, "trades": trades, "risk": True})
        .written("csv")
    )
    header, *rows = csv.reader(io.StringIO(b"".join(written).decode()))
    buckets = ["cs01_buckets"] if count > 100 else [f"cs01_{day}" for day in sorted(days)]
    assert header[header.index("jump_to_default") + 1 :] == [*buckets, "error"]
    assert {len(row) for row in rows} == {len(header)}


def test_the_command_writes_a_workbook(book, tmp_path):
    files = [f"--{name}={EXAMPLES / name}.csv" for name in ("quotes", "trades", "rates")]
    assert main(["book", *files, "-o", str(tmp_path / "book.xlsx")]) == 0
    assert (tmp_path / "book.xlsx").read_bytes() == book({"format": "xlsx"}).content


@pytest.mark.parametrize(
    ("field", "wrong"),
    [("coupon", True), ("coupon", 6), ("notional", float("nan")), ("notional", "1"), ("id", 1.5), ("id", True),
     ("curve", ""), ("curve", []), ("side", "long"), ("maturity", 5), ("maturity", "2030-02-30"), ("other", 1)],
)  # fmt: skip
def test_columns_are_checked_as_strictly_as_models(field, wrong):
    with pytest.raises(pc.InvalidInputError, match=f"/trades/1/{field}"):
        pc.price_book(**BOOK | {"trades": [TRADES[0], TRADES[1] | {field: wrong}]})


def test_models_give_the_book_of_plain_rows():
    assert pc.price_book(**BOOK | {"trades": [pc.BookTrade(**trade) for trade in TRADES]}) == pc.price_book(**BOOK)
