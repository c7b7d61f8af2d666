"""A desk's files give what the JSON routes give, and what cannot be read fails aloud."""

import csv
import io
import json
import math
import sys

import openpyxl
import pytest
from pyarrow import parquet

import pricing_core as pc
from app.cli import main
from pricing_core.sheets.desk.library import book_scenarios_files, explain_book_files, value_book_files
from tests.sheets import EXAMPLES, as_xlsx, rows_of

DESK = {name: (EXAMPLES / "desk" / f"{name}.csv").read_text() for name in ("quotes", "trades", "rates", "fx")}
FLAGS = ["desk", "--reporting-currency=USD", *(f"--{name}={EXAMPLES / 'desk' / name}.csv" for name in DESK)]
BEFORE, TODAY = "2026-12-14", "2026-12-15"
BOND = {
    "Type": "Bond",
    "Ticker": "ALDER",
    "Maturity": "2031-08-15",
    "Coupon": "5.25%",
    "Notional": "5000000",
    "Side": "buy",
    "Frequency": "semiannual",
    "Day Count": "30/360",
}
CDS = BOND | {"Type": "CDS", "Maturity": "2031-12-20", "Coupon": "100bp", "Frequency": "", "Day Count": ""}
INDEX = CDS | {"Type": "Index", "Ticker": "CDX.NA.IG"}


def records(name, day=None):
    return [row for row in csv.DictReader(io.StringIO(DESK[name])) if row.get("Date") == day]


def market(day):
    found = {"rates": {}, "fx": {"EUR": float(records("fx", day)[0]["EURUSD"])}, "curves": {}, "indices": {}}
    for row in records("rates", day):
        quotes = [{"tenor": tenor, "rate": float(row[tenor][:-1]) / 100} for tenor in list(row)[2:]]
        found["rates"][row["Ccy"]] = {"type": "rate_quotes", "quotes": quotes}
    for row in records("quotes", day):
        quotes = [{"maturity": key[:-5], "par_spread": float(row[key]) / 1e4} for key in list(row)[3:8] if row[key]]
        own = {"currency": row["Ccy"], "recovery": float(row["Recovery"][:-1]) / 100, "quotes": quotes}
        if row["Factor"]:
            found["indices"][row["Ticker"]] = own | {"factor": float(row["Factor"])}
        else:
            found["curves"][row["Ticker"]] = own | {"type": "cds_quotes"}
    return {"valuation_date": day, "market": found}


def position(row):
    own = {"id": row["ID"], "type": row["Type"].lower(), "notional": float(row["Notional"]), "side": row["Side"]}
    own |= {"index" if row["Type"] == "Index" else "curve": row["Ticker"], "tags": {"desk": row["Desk"]}}
    if row["Type"] != "Bond":
        return own | {"maturity": row["Maturity"], "coupon": float(row["Coupon"][:-2]) / 1e4}
    bond = {"maturity": row["Maturity"], "coupon": float(row["Coupon"][:-1]) / 100, "face": 100}
    own["bond"] = bond | {"frequency": row["Frequency"], "day_count": row["Day Count"]}
    return own | ({"clean_price": float(row["Clean Price"])} if row["Clean Price"] else {})


def leaves(value, path=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        kept = [(key, own) for key, own in items if key not in ("readings", "warnings")]
        return {name: leaf for key, own in kept for name, leaf in leaves(own, f"{path}/{key}").items()}
    return {path: value}


def assert_same(client, route, request, tolerance=1e-6, files=DESK, **options):
    shared = {"positions": list(map(position, records("trades"))), "reporting_currency": "USD", "group_by": ["desk"]}
    expected = client.post(f"/v1/book/{route}", json=request | shared)
    reply = client.post(
        f"/v1/book/{route}-files",
        files={name: ("f", text) for name, text in files.items()},
        data={"reporting_currency": "USD", "group_by": "Desk", **options},
    )
    assert (expected.status_code, reply.status_code) == (200, 200), (expected.text, reply.text)
    assert "error" not in reply.text
    assert leaves(reply.json()) == pytest.approx(leaves(expected.json()), abs=tolerance)


def run(function, files=None, **options):
    data = {name: text.encode() for name, text in (DESK | (files or {})).items() if text}
    return function(**data, **{"reporting_currency": "USD"} | options)


def sheet_of(*rows):
    output = io.StringIO()
    writer = csv.DictWriter(output, list({name: None for row in rows for name in row}))
    writer.writeheader()
    writer.writerows(rows)
    return output.getvalue()


def valued(row, **options):
    *others, own = run(value_book_files, {"trades": sheet_of(CDS, BOND, row)}, **options).positions
    assert [other.error for other in others] == [None, None]
    return own


def without(name, *starts):
    return {name: "\n".join(line for line in DESK[name].splitlines() if not line.startswith(starts))}


def codes(result):
    return {notice.code for notice in result.warnings}


def test_values_and_risk_are_those_of_the_json_route(client):
    assert_same(client, "value", market(TODAY) | {"risk": True}, risk="true")


def test_one_workbook_may_hold_every_sheet(client):
    book = as_xlsx({name: rows_of(text) for name, text in DESK.items()})
    assert_same(client, "value", market(TODAY), files={"quotes": book})


@pytest.mark.parametrize("start", [None, "2026-11-20"])
def test_an_explain_is_that_of_the_json_route(client, start):
    request = {"start": market(start or BEFORE), "end": market(TODAY)}
    assert_same(client, "explain", request, start_date=start or "")


@pytest.mark.parametrize("kind", ["absolute", "relative"])
def test_a_scenario_is_the_days_change(client, kind):
    before, after = (market(day)["market"] for day in (BEFORE, TODAY))
    shocks = [{"type": "fx", "currencies": ["EUR"], "relative": after["fx"]["EUR"] / before["fx"]["EUR"] - 1}]
    for name, curve in (after["curves"] | after["indices"]).items():
        earlier = (before["curves"] | before["indices"])[name]["quotes"]
        pairs = [(a["par_spread"], b["par_spread"]) for a, b in zip(earlier, curve["quotes"], strict=True)]
        moves = [b - a if kind == "absolute" else b / a - 1 for a, b in pairs]
        shocks.append({"type": "spread", "curves": [name], kind: moves})
    for currency in after["rates"]:
        old, new = (
            pc.zero_bonds.run(
                {
                    "valuation_date": day,
                    "model": {
                        "intensity": {"type": "flat", "rate": 0},
                        "rates": own["rates"][currency] | {"currency": currency},
                    },
                    "recovery": 0,
                    "recovery_convention": "par",
                    "maturities": [5],
                }
            ).price[0]
            for day, own in ((BEFORE, before), (TODAY, after))
        )
        shocks.append({"type": "rates", "currencies": [currency], "absolute": math.log(old / new) / 5})
    request = market(TODAY) | {"scenarios": [{"name": TODAY, "shocks": shocks}], "confidence": 0.99}
    assert_same(client, "scenarios", request, 1e-4, window="1", spread_changes=kind)


def test_an_upfront_moves_as_its_quoted_spread():
    def scenario(header, cells):
        rows = [f"{day},ALDER,5Y,{cell},500bp,40%" for day, cell in zip((BEFORE, TODAY), cells, strict=True)]
        quotes = "\n".join([f"Date,Ticker,Tenor,{header},Coupon,Recovery", *rows])
        return run(book_scenarios_files, {"quotes": quotes, "trades": sheet_of(CDS)}, currency="USD").scenarios[0].pnl

    trade = {"maturity": "5Y", "coupon": 0.05, "notional": 1, "side": "buy"}
    upfronts = [
        pc.convert_cds(market(day)["market"]["rates"]["USD"], 0.4, trade, valuation_date=day, quoted_spread=s).upfront
        for day, s in ((BEFORE, 0.07), (TODAY, 0.075))
    ]
    expected = scenario("Quoted Spread", ["700bp", "750bp"])
    assert scenario("Upfront", [f"{100 * upfront!r}%" for upfront in upfronts]) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    ("name", "start", "said"),
    [
        ("quotes", "2026-12-01,BIRCH", "BIRCH on 2026-12-01"),
        ("rates", "2026-12-01,EUR", "the EUR rates on 2026-12-01"),
        ("fx", "2026-12-01", "the price of EUR on 2026-12-01"),
    ],
)
def test_a_gap_is_warned_of_and_made_up_the_next_day(name, start, said):
    whole, gapped = run(book_scenarios_files), run(book_scenarios_files, without(name, start))
    assert codes(whole) == {"few_scenarios"}
    assert [notice.code for notice in gapped.warnings if said in notice.message] == ["history_has_gaps"]
    changes = {a.name: b.pnl - a.pnl for a, b in zip(whole.scenarios, gapped.scenarios, strict=True) if a.pnl != b.pnl}
    assert list(changes) == ["2026-12-01", "2026-12-02"]
    assert changes["2026-12-01"] == pytest.approx(-changes["2026-12-02"], rel=0.1)


def test_rates_without_a_history_are_warned_of():
    assert "no_history" in codes(run(book_scenarios_files, {"fx": "Pair,Rate\nEURUSD,1.15"}))


def test_an_explain_fails_what_was_not_there_at_the_start():
    trades = sheet_of(CDS, CDS | {"Trade Date": TODAY}, CDS | {"Ticker": "BIRCH"})
    _, new, unquoted = run(explain_book_files, without("quotes", f"{BEFORE},BIRCH") | {"trades": trades}).positions
    assert "traded after" in new.error.message
    assert f"no quotes of `BIRCH` on {BEFORE}" in unquoted.error.message


def test_a_factor_counts_once_wherever_it_stands():
    unstated = {"quotes": DESK["quotes"].replace("0.992", ""), "trades": sheet_of(INDEX | {"Factor": "0.992"})}
    expected = pytest.approx(run(value_book_files, unstated).positions[0].pv)
    assert valued(INDEX).pv == expected
    assert valued(INDEX | {"Factor": "99.2%"}).pv == expected


def test_a_default_in_the_quotes_is_honoured():
    quotes = f"Date,Ticker,Ccy,5Y,Recovery,Defaulted\n{TODAY},ALDER,USD,900bp,30%,yes"
    assert run(value_book_files, {"quotes": quotes, "trades": sheet_of(BOND)}).totals.pv == pytest.approx(1_500_000)


@pytest.mark.parametrize(
    ("cells", "multiple"),
    [
        ({"Side": "Long", "Type": "Corporate Bond", "Frequency": "2", "Day Count": "30U/360"}, 1),
        ({"Side": "Short"}, -1),
        ({"Side": "sell", "Notional": "(5mm)"}, -1),
        ({"Factor": "0.5"}, 0.5),
        ({"Trade Price": "97", "Callable": "No", "Coupon Type": "Fixed", "Status": "Live"}, 1),
    ],
)
def test_the_spellings_of_a_bond(cells, multiple):
    assert valued(BOND | cells).pv == pytest.approx(multiple * valued(BOND).pv)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (BOND | {"Frequency": ""}, "needs its frequency"),
        (BOND | {"Day Count": "ACT/ACT ISDA"}, "no day count of a bond"),
        (BOND | {"Maturity": "5Y"}, "not a date"),
        (BOND | {"Type": "Callable Bond"}, "no standard CDS, index or fixed-coupon bond"),
        (BOND | {"Coupon Type": "Floating"}, "plain fixed-coupon bond"),
        (BOND | {"Next Call Date": "2028-08-15"}, "does not have"),
        (BOND | {"Price": "99.5"}, "Clean Price"),
        (BOND | {"Clean Price": "0.995"}, "no price in points"),
        (BOND | {"Side": "buy protection"}, "of the bond"),
        (BOND | {"Notional": "-5000000"}, "is negative"),
        (BOND | {"Coupon": "5.25"}, "unlikely coupon"),
        (BOND | {"Status": "Cancelled"}, "live trade"),
        (BOND | {"Ticker": "CDX.NA.IG"}, "is an index"),
        (BOND | {"Ccy": "EUR"}, "no curve `ALDER EUR`"),
        (BOND | {"Issue Date": "2026-01-05", "First Coupon Date": "2025-08-15"}, "first_coupon_date"),
        (CDS | {"Clean Price": "99.5"}, "valued on its quotes"),
        (CDS | {"Frequency": "semiannual"}, "quarterly"),
        (CDS | {"Type": "Index Option"}, "no standard CDS"),
        (INDEX | {"Factor": "0.984"}, "not the factor in the quotes"),
    ],
)
def test_a_row_that_cannot_be_honoured_fails_alone(row, said):
    message = valued(row, coupon_unit="bp").error.message
    assert message.startswith("Row 4")
    assert said in message


@pytest.mark.parametrize(
    "fx",
    [
        "Pair,Rate\nEUR/USD,1.25",
        "Pair,Mid\nUSDEUR,0.8",
        "Base,Quote,Rate\nEUR,USD,1.25",
        f"Date;EUR per USD\n{TODAY};0,8",
        f"Date,EURJPY Curncy,USDJPY Curncy\n{TODAY},187.5,150",
    ],
)
def test_an_exchange_rate_any_way_round(fx):
    (own,) = run(value_book_files, {"fx": fx, "trades": sheet_of(CDS | {"Ticker": "CEDAR"})}).positions
    assert own.reporting_pv == pytest.approx(1.25 * own.pv)


@pytest.mark.parametrize(
    ("files", "options", "said"),
    [
        ({"fx": "Currency,Rate\nEUR,1.25"}, {}, "which way round"),
        ({"fx": "Pair,Rate\nUSD/EUR,1.25"}, {}, "either way round"),
        ({"fx": "Pair,Rate\nEURUSD,1.25\nUSDEUR,0.7"}, {}, "second rate"),
        ({"fx": "Pair,Tenor,Rate\nEURUSD,1Y,1.25"}, {}, "could change the prices"),
        ({"fx": None}, {}, "need exchange rates"),
        ({"rates": "Tenor,Rate\n5Y,4%"}, {}, "state no currency"),
        ({}, {"reporting_currency": None}, "Give a `reporting_currency`"),
        ({}, {"group_by": "trader"}, "no column `trader`"),
        ({}, {"start_date": "2026-12-13"}, "Choose a day"),
        ({}, {"valuation_date": "2026-11-09"}, "needs two days"),
    ],
)
def test_what_is_refused(files, options, said):
    with pytest.raises(pc.InvalidInputError, match=said):
        run(explain_book_files, files, **options)


@pytest.mark.parametrize("files", [{"fx": "Pair,Rate\nGBPUSD,1.3"}, without("rates", f"{TODAY},EUR")])
def test_a_currency_without_its_market_fails_alone(files):
    totals = run(value_book_files, files).totals
    assert (totals.valued, totals.failed) == (5, 4)


def test_the_command_writes_one_workbook(tmp_path, capsys):
    assert main([*FLAGS, "--group-by=desk", f"--output={tmp_path / 'desk.xlsx'}"]) == 0
    assert "\r" not in capsys.readouterr().err
    book = openpyxl.load_workbook(tmp_path / "desk.xlsx")
    assert [book[name].max_row for name in ("Values", "Scenarios", "P&L")] == [10, 26, 10]
    header, *rows = book["Values"].values
    assert "cs01" in header
    assert sum(row[header.index("reporting_pv")] for row in rows) == pytest.approx(run(value_book_files).totals.pv)


def test_the_command_writes_one_report_in_other_formats(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for form in ("csv", "parquet", "json"):
        assert main([*FLAGS, "--report=scenarios", f"--output={tmp_path / 'out'}.{form}"]) == 0
    assert "] 25/25" in capsys.readouterr().err
    expected = [own["pnl"] for own in json.loads((tmp_path / "out.json").read_text())["scenarios"]]
    assert parquet.read_table(tmp_path / "out.parquet")["pnl"].to_pylist() == expected
    assert [float(row["pnl"]) for row in csv.DictReader((tmp_path / "out.csv").read_text().splitlines())] == expected


def test_the_exit_status_tells_of_a_failed_position(tmp_path):
    (tmp_path / "trades.csv").write_text(sheet_of(CDS, BOND | {"Frequency": ""}))
    assert main([*FLAGS, f"--trades={tmp_path / 'trades.csv'}", f"--output={tmp_path / 'out.csv'}"]) == 1
    assert main([*FLAGS, "--confidence=95", f"--output={tmp_path / 'none.csv'}"]) == 2
    assert not (tmp_path / "none.csv").exists()
