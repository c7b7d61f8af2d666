"""Scenarios and the explain, from a history of quotes."""

from datetime import date, timedelta

import pytest

import pricing_core as pc
from pricing_core.desk.library import book_scenarios_files, explain_book_files
from tests.core.desk.example import BEFORE, CDS, TODAY, assert_same, market, run, sheet_of, without
from tests.support import codes, refused


@pytest.mark.parametrize("start", [None, "2026-11-20"])
def test_an_explain_is_that_of_the_json_route(client, start):
    request = {"start": market(start or BEFORE), "end": market(TODAY)}
    assert_same(client, "explain", request, start_date=start or "")


@pytest.mark.parametrize("kind", ["absolute", "relative"])
def test_a_scenario_is_that_of_the_json_route(client, kind):
    request = market(TODAY) | {"history": [market(BEFORE)], "spread_changes": kind, "confidence": 0.99}
    assert_same(client, "scenarios", request, window="1", spread_changes=kind)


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
    assert codes(whole) == ["few_scenarios"]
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


def history_of(names, days, names_a_day):
    earlier = [date.fromisoformat(TODAY) - timedelta(back) for back in range(1, days + 1)]
    rows = [(TODAY, name) for name in range(names)] + [(day, name) for day in earlier for name in range(names_a_day)]
    quotes = "\n".join(["Date,Ticker,Ccy,5Y,Recovery", *(f"{day},N{name},USD,100bp,40%" for day, name in rows)])
    return {"quotes": quotes, "trades": sheet_of(*(CDS | {"Ticker": f"N{name}"} for name in range(names)))}


def test_a_name_that_a_day_lacks_is_counted_among_the_gaps():
    warnings = {notice.code: notice.message for notice in run(book_scenarios_files, history_of(30, 20, 1)).warnings}
    assert "N1 on 2026-11-25 and 19 more days; N2" in warnings["history_has_gaps"]
    assert "N0" not in warnings["history_has_gaps"]


def scenarios_of(rows, trades=None):
    quotes = "\n".join(["Date,Ticker,5Y", *rows])
    return run(book_scenarios_files, {"quotes": quotes, "trades": trades or sheet_of(CDS)}, **FLAT_SHEET)


FLAT_SHEET = {"currency": "USD", "recovery": 0.4, "unit": "bp"}


def test_a_past_level_of_an_index_that_is_named_as_a_price_is_no_spread():
    name = "CDX HY CDSI GEN 5Y PRC"
    trades = f"Id,Type,Ticker,Maturity,Coupon,Notional,Side\nT1,Index,{name},2031-12-20,500bp,10000000,Buy"
    with refused("/quotes", saying="`105` is a price"):
        scenarios_of([f"{BEFORE},{name},105", f"{TODAY},{name},355bp"], trades)


def test_a_fault_of_a_past_day_points_at_the_quotes():
    with refused("/quotes", saying="repeats the 5Y quote"):
        scenarios_of([f"{BEFORE},ALDER,100", f"{BEFORE},ALDER,101", f"{TODAY},ALDER,105"])


def test_a_history_without_any_held_name_has_gaps():
    assert "history_has_gaps" in codes(scenarios_of([f"{BEFORE},OTHER,100", f"{TODAY},ALDER,105"]))
