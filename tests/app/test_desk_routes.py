"""The routes and the example that the book view alone needs."""

import json
from io import BytesIO

import openpyxl
import pytest

import pricing_core as pc
from tests.app.desks import DESK, IN_DOLLARS, NEW_TRADE, RATES, TWO_DAYS
from tests.sheets import EXAMPLES

WIDER = json.dumps([{"name": "wider", "shocks": [{"type": "spread", "absolute": 0.0001}]}])


def test_the_packaged_example_is_that_of_the_docs():
    folder = EXAMPLES.parent / "app/workbench/views/book/example"
    assert {path.stem: path.read_bytes() for path in folder.iterdir()} == DESK


def test_the_overview_adds_up_in_the_reporting_currency(client):
    found = client.post("/v1/book/overview-files", files=DESK, data=IN_DOLLARS).json()
    totals = pc.value_book_files(**DESK, **IN_DOLLARS, risk=True).totals
    for name, total in {"pv": totals.pv, "cs01": totals.risk.cs01, "ir01": totals.risk.ir01}.items():
        assert sum(position[name] for position in found["positions"]) == pytest.approx(total)
    assert sum(sum(name["cs01_by_tenor"].values()) for name in found["names"]) == pytest.approx(totals.risk.cs01)
    assert found["tenors"] == ["1Y", "3Y", "5Y", "7Y", "10Y"]
    assert [position["notional"] for position in found["positions"][4:6]] == [25e6, 5e6]


def test_a_names_risk_is_what_stresses_give(client):
    names = client.post("/v1/book/overview-files", files=DESK, data=IN_DOLLARS).json()["names"]
    damson = next(name for name in names if name["curve"] == "DAMSON")
    shocks = [{"type": "default"}, {"type": "spread", "absolute": [0, 0, 1e-7, 0, 0]}]
    stresses = json.dumps([{"name": "s", "shocks": [shock | {"curves": ["DAMSON"]}]} for shock in shocks])
    default, bump = pc.book_scenarios_files(**DESK, **IN_DOLLARS, stresses=stresses).scenarios
    assert damson["jump_to_default"] == pytest.approx(default.pnl)
    assert damson["cs01_by_tenor"]["5Y"] == pytest.approx(1000 * bump.pnl, rel=1e-3)


@pytest.mark.parametrize("stresses", ["[", "[]", "null", '[{"name": "a", "shocks": [{"type": "spread"}]}]'])
def test_bad_stresses_are_refused_at_their_field(client, stresses):
    reply = client.post("/v1/book/scenarios-files", files=DESK, data=IN_DOLLARS | {"stresses": stresses})
    assert reply.status_code == 422
    assert reply.json()["errors"][0]["pointer"].startswith("/stresses")


def test_a_workbook_of_one_day_has_stresses_but_no_history(client):
    data = IN_DOLLARS | {"stresses": WIDER, "valuation_date": "2026-11-09"}
    sheets = openpyxl.load_workbook(BytesIO(client.post("/v1/book/workbook-files", files=DESK, data=data).content))
    assert {"Values", "Stresses", "Risk by name"} <= set(sheets.sheetnames)
    assert "Scenarios" not in sheets.sheetnames


def test_a_workbook_leaves_out_a_report_that_the_files_cannot_give(client):
    files = {"quotes": TWO_DAYS, "trades": NEW_TRADE, "rates": RATES}
    sheets = openpyxl.load_workbook(BytesIO(client.post("/v1/book/workbook-files", files=files).content))
    assert "Scenarios" in sheets.sheetnames
    assert "There is no P&L sheet" in str(list(sheets["Warnings"].values))
    assert client.post("/v1/book/workbook-files", files=files, data={"start_date": "2026-01-05"}).status_code == 422
