"""A fund's book: every kind of bond, trades and unwinds, and P&L that ties to marks and cash."""

import csv
import io
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import pricing_core as pc
from pricing_core.base.pricer import pricer_of
from tests.core.instruments.bonds.drawn_bonds import HULL_WHITE, at, drawn_bond, figures
from tests.support import QUOTES, TODAY, ZERO_RATES, close, codes, flat

MARKET = {"rates": {"USD": ZERO_RATES}, "curves": {"ALDER": QUOTES}, "rate_models": {"USD": HULL_WHITE}}
OF_ISSUER = {"issuer": "ELM", "currency": "USD", "recovery": 0.3}
CDS = {"id": "cds", "type": "cds", "curve": "ALDER", "maturity": "5Y", "coupon": 0.01, "notional": 1e7, "side": "buy"}
LOAN = {
    "maturity": "2031-06-30",
    "floating": {"margin": 0.03, "fixing": 0.04, "floor": 0.03},
    "calls": at(100, "2026-06-30"),
}
PERPETUAL = {"perpetual": True, "coupon": 0.07, "floating": {"start": "2031-10-15", "margin": 0.03}}
BONDS = [
    *(drawn_bond(seed, with_options=seed < 5) for seed in range(10)),
    LOAN | {"face": 100},
    PERPETUAL | {"face": 100, "calls": at(100, "2031-10-15")},
    {"maturity": "2036-07-01", "coupon": 0.045, "face": 100, "puts": at(100, "2030-07-01")},
    {"maturity": "2033-07-01", "coupon": 0.07, "face": 100, "calls": at(101, "2026-07-01") + at(100, "2027-07-01")},
]


def held(bond, **fields):
    return {"id": "bond", "type": "bond", "bond": bond, "notional": 1e6, "side": "buy"} | fields


def valued(positions, market=MARKET, day=TODAY, **options):
    return pc.value_book(market, positions, valuation_date=day, **options)


def explained(positions, start, end):
    days = ({"valuation_date": day, "market": market} for day, market in (start, end))
    return pc.explain_book(*days, positions)


@pytest.mark.parametrize("bond", BONDS)
def test_an_issuers_bond_has_the_figures_of_bond_analytics(bond):
    book = valued([held(bond, clean_price=97, **OF_ISSUER)], risk=True, by_name=True)
    (row,), expected = book.positions, figures(bond, clean_price=97)
    for name in ("dirty_price", "factor", "yield_to_worst", "z_spread", "modified_duration", "oas"):
        close(getattr(row, name), getattr(expected, name), 1e-8)
    for name in ("effective_duration", "spread_duration"):
        close(getattr(row, name), getattr(expected, name), 0.005, 0.005)
    assert row.workout_date == expected.workout_date
    close(row.pv, 1e4 * expected.factor * expected.dirty_price, 1e-9)
    close([row.risk.jump_to_default, book.names[0].net_notional], [3e5 * row.factor - row.pv, 1e6 * row.factor], 1e-9)


@pytest.mark.parametrize("bond", BONDS[:10] + BONDS[12:])
def test_a_bond_on_a_curve_is_worth_what_bonds_coupon_says_while_rates_are_certain(bond):
    book = valued([held(bond, curve="ALDER")], MARKET | {"rate_models": {}})
    expected = pc.coupon_bond({"rates": ZERO_RATES, "intensity": QUOTES}, 0.4, "par", bond, valuation_date=TODAY)
    close(book.positions[0].dirty_price, expected.dirty_price, 1e-7)
    assert codes(book) == ["no_rate_volatility"] * (expected.option_value is not None)


@pytest.mark.parametrize("credit", [OF_ISSUER, {"curve": "ALDER"}], ids=["issuer", "curve"])
def test_a_small_shock_equals_its_risk(credit):
    positions = [held(bond, id=number, clean_price=97, **credit) for number, bond in enumerate(BONDS)]
    rows = valued(positions, risk=True).positions
    for shock, risk in (("spread", "cs01"), ("rates", "ir01")):
        scenarios = [{"name": str(size), "shocks": [{"type": shock, "absolute": size}]} for size in (1e-4, -1e-4)]
        up, down = pc.book_scenarios(MARKET, positions, scenarios, valuation_date=TODAY, group_by=["id"]).scenarios
        close(np.subtract(up.groups, down.groups) / 2, [getattr(row.risk, risk) for row in rows], 0.005, 0.5)


@pytest.mark.parametrize("move", [-0.02, -0.003, 0.0005, 0.003, 0.03])
@pytest.mark.parametrize("price", [90, 101])
def test_a_scenario_is_within_a_percent_of_the_exact_lattice(move, price):
    positions = [held(bond, id=number, clean_price=price, **OF_ISSUER) for number, bond in enumerate(BONDS)]
    scenario = {"name": "moved", "shocks": [{"type": "spread", "absolute": move}]}
    (moved,) = pc.book_scenarios(MARKET, positions, [scenario], valuation_date=TODAY, group_by=["id"]).scenarios
    for bond, row, pnl in zip(BONDS, valued(positions).positions, moved.groups, strict=True):
        exact = figures(bond, oas=row.oas + move).clean_price - price
        assert abs(pnl / 1e4 / row.factor - exact) <= max(0.01 * abs(exact), 0.005)


def test_the_ends_rate_model_is_a_part_of_its_own():
    position, wilder = held(BONDS[-1], curve="ALDER"), MARKET | {"rate_models": {"USD": HULL_WHITE | {"sigma": 0.02}}}
    totals = explained([position], (TODAY, MARKET), (TODAY, wilder)).totals
    close([totals.pnl, totals.parts.volatility], valued([position], wilder).totals.pv - valued([position]).totals.pv)
    assert totals.pnl < -100


def test_a_bond_in_default_claims_the_face_that_was_outstanding_then():
    redemptions = [{"date": day, "amount": 0.25} for day in ("2026-06-30", "2026-09-30")]
    loan = {"maturity": "2031-06-30", "floating": {"margin": 0.03}, "redemptions": redemptions}
    market = MARKET | {"curves": {"ALDER": {"recovery": 0.2, "defaulted": True, "default_date": "2026-09-30"}}}
    close(valued([held(loan, curve="ALDER")], market).totals.pv, 0.75 * 0.2 * 1e6)


def market_of(day):
    """ALDER defaults on 24 March, and its auction is on the 30th. Prices and spreads drift."""
    drift = (day - date(2027, 3, 1)).days
    birch = QUOTES | {
        "quotes": [quote | {"par_spread": quote["par_spread"] + drift * 1e-5} for quote in QUOTES["quotes"]]
    }
    in_default = {"defaulted": True, "default_date": "2027-03-24", "recovery": 0.35 if day.day < 30 else 0.28}
    curves = {"ALDER": in_default if day >= date(2027, 3, 24) else QUOTES, "BIRCH": birch}
    prices = dict.fromkeys(("sinker", "in kind", "callable", "new"), 95 + drift / 10)
    return day, MARKET | {"rates": {"USD": flat(0.04 + drift * 1e-4)}, "curves": curves, "prices": prices}


def test_the_explains_of_a_months_days_add_up_to_the_months_and_tie_to_its_marks():
    bond = {"maturity": "2031-03-10", "coupon": 0.06, "face": 100}
    sinker = bond | {"redemptions": [{"date": "2027-03-10", "amount": 0.3}]}
    terms = {
        "sinker": sinker,
        "in kind": bond | {"issue_date": "2026-03-10", "paid_in_kind_until": "2028-03-10"},
        "callable": bond | {"calls": at(100, "2028-03-10")},
    }
    opened, closed = {"trade_date": "2027-03-08", "trade_cash": 9e5}, {"close_date": "2027-03-26", "close_cash": 8e5}
    positions = [
        *(held(bond, id=name, security=name, **OF_ISSUER) for name, bond in terms.items()),
        held(sinker, id="defaults", curve="ALDER"),
        held({"maturity": "2030-03-12", "floating": {"margin": 0.01, "fixing": 0.04}}, id="floater", curve="BIRCH"),
        held(bond | {"issue_date": "2027-03-08"}, id="new issue", security="new", **OF_ISSUER, **opened),
        held(sinker, id="round trip", security="sinker", **OF_ISSUER, **opened, **closed),
        CDS | {"trade_date": "2027-01-12"},
        CDS | {"id": "new protection"} | opened,
        CDS | {"id": "unwound", "curve": "BIRCH", "maturity": "2030-06-20"} | closed,
    ]
    days = [market_of(date(2027, 3, 1) + timedelta(day)) for day in range(31)]
    month = explained(positions, days[0], days[-1])
    daily = [explained(positions, *pair) for pair in pairwise(days)]
    assert {reply.totals.failed for reply in (month, *daily)} == {0}
    for name in ("pnl", "cash"):
        sums = np.sum([[getattr(row, name) for row in reply.positions] for reply in daily], axis=0)
        close(sums, [getattr(row, name) for row in month.positions], 0, 0.01)
    for name, (day, market) in (("start_pv", days[0]), ("end_pv", days[-1])):
        marks = [row.pv for row in valued(positions, market, day).positions]
        close([getattr(row, name) for row in month.positions], marks, 0, 0.01)
    close(
        [row.pnl for row in month.positions], [row.end_pv + row.cash - row.start_pv for row in month.positions], 0, 0.01
    )
    close([row.cash for row in month.positions[:3]], [330_000, 0, 30_000], 0, 0.01)
    close([row.parts.carry for row in month.positions[1:3]], [1.03 * (1500 + 1.03 * 3500), 5000], 0, 0.01)
    assert "fixing_held" in codes(month)


def test_a_new_trade_may_be_on_a_name_and_in_a_currency_that_the_start_lacks():
    start = MARKET | {"curves": {}, "fx": {"EUR": 1.1}}
    end = {"rates": {"EUR": flat(0.02)}, "curves": {"ALDER": QUOTES}, "fx": {"EUR": 1.2}}
    trade = CDS | {"trade_date": "2026-12-16", "trade_cash": 50_000}
    days = ({"valuation_date": day, "market": market} for day, market in ((TODAY, start), ("2026-12-16", end)))
    (row,) = pc.explain_book(*days, [trade], reporting_currency="USD").positions
    gain = valued([trade], end | {"fx": {}}, "2026-12-16").totals.pv - 50_000
    close([row.parts.trading, row.pnl], [1.1 * gain, 1.2 * gain])
    assert row.currency == "EUR"


def test_a_new_bond_with_a_price_only_at_the_start_keeps_its_spread():
    position = held(BONDS[5], clean_price=97, **OF_ISSUER)
    kept, new = position, position | {"trade_date": "2026-12-17", "trade_cash": 0}
    reply = explained([kept, new | {"id": "new"}], (TODAY, MARKET), ("2026-12-18", MARKET))
    close([reply.positions[1].end_pv, reply.positions[1].start_pv], [reply.positions[0].end_pv, 0])
    assert codes(reply) == ["price_held"]


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"trade_cash": 1}, "trade_date"),
        ({"close_cash": 1}, "close_date"),
        ({"trade_date": "2026-12-01", "close_date": "2026-11-30"}, "close_date"),
        ({"trade_date": "2026-12-16"}, "trade_cash"),
        ({"close_date": "2026-12-16"}, "close_cash"),
    ],
)
def test_dates_and_cash_that_do_not_go_together_fail_their_position(fields, field):
    good, bad = explained([CDS, CDS | fields], (TODAY, MARKET), ("2026-12-16", MARKET)).positions
    assert (good.error, bad.error.pointer) == (None, f"/positions/1/{field}")


def test_a_tenor_counts_from_the_trade_date():
    bond = held({"maturity": 5, "coupon": 0.05}, curve="ALDER", trade_date="2025-12-15")
    swap, note = valued([CDS | {"trade_date": "2025-12-15"}, bond]).positions
    assert (swap.maturity_date, note.maturity_date) == (date(2030, 12, 20), date(2030, 12, 14))


def test_a_position_that_is_not_held_needs_no_market_and_shows_so_in_every_format():
    positions = [CDS | {"curve": "GONE", "close_date": TODAY}, CDS | {"id": "held"}]
    request = {"market": MARKET, "positions": positions, "valuation_date": TODAY, "risk": True, "by_name": True}
    book = pc.value_book(**request)
    assert [(row.held, row.pv == 0) for row in book.positions] == [(False, True), (None, False)]
    assert (book.totals.pv, book.warnings) == (book.positions[1].pv, [])
    report = pricer_of(pc.value_book).run_for_export(request)
    text, stream, workbook = (b"".join(report.written(form)) for form in ("csv", "arrow", "xlsx"))
    assert [row["held"] for row in csv.DictReader(io.StringIO(text.decode("utf-8-sig")))] == ["False", ""]
    assert pa.ipc.open_stream(stream).read_all()["held"].to_pylist() == [False, None]
    assert not pd.read_excel(io.BytesIO(workbook))["held"][0]


MARCH = ("2027-03-01", "2027-03-31")
IN_DEFAULT = {"defaulted": True, "default_date": "2027-03-15", "recovery": 0.3}


def in_march(position, start=MARKET, end=MARKET):
    return explained([position], *zip(MARCH, (start, end), strict=True)).positions[0]


@pytest.mark.parametrize("is_sold", [True, False])
def test_a_bond_that_starts_to_float_needs_its_fixing_however_it_ends(is_sold):
    bond = {"maturity": "2029-03-10", "coupon": 0.05, "floating": {"start": "2027-03-10", "margin": 0.02}}
    sale = {"close_date": "2027-03-15", "close_cash": 1e6} if is_sold else {}
    row = in_march(
        held(bond, curve="ALDER", **sale), end=MARKET | ({} if is_sold else {"curves": {"ALDER": IN_DEFAULT}})
    )
    assert row.error.pointer == "/positions/0/bond/floating/fixing"


def test_a_new_trade_on_a_name_that_only_the_end_knows_and_as_defaulted_is_valued():
    trade = CDS | {"trade_date": "2027-03-02", "trade_cash": 0}
    end = MARKET | {"curves": {"ALDER": IN_DEFAULT}}
    row, known = (in_march(trade, start, end) for start in (MARKET | {"curves": {}}, MARKET))
    close([row.end_pv, row.cash], [valued([trade], end, MARCH[1]).totals.pv, known.cash])


def test_a_new_trade_fails_on_a_name_that_comes_back_from_default():
    start = MARKET | {"curves": {"ALDER": {"defaulted": True, "recovery": 0.3}}}
    assert in_march(CDS | {"trade_date": "2027-03-02", "trade_cash": 0}, start).error.pointer.endswith("/defaulted")


def test_a_bond_cannot_be_sold_once_it_has_been_repaid():
    position = held({"maturity": "2027-03-10", "coupon": 0.05}, curve="ALDER", close_date="2027-03-10", close_cash=1e6)
    assert in_march(position).error.pointer == "/positions/0/close_date"


def test_the_face_of_a_sinker_in_an_undated_default_is_warned_of():
    sinker = {"maturity": "2031-03-10", "coupon": 0.06, "redemptions": [{"date": "2026-09-10", "amount": 0.3}]}
    assert codes(valued([held(sinker, defaulted=True, **OF_ISSUER)])) == ["no_default_date"]


def around_a_settlement():
    names = {f"N{number}": QUOTES for number in range(10)}
    index = {
        "recovery": 0.4,
        "quotes": QUOTES["quotes"],
        "spread_volatility": 0.5,
        "base_correlation": {"detachments": [0.1], "correlations": [0.3]},
        "constituents": [{"curve": name} for name in names],
    }
    return (
        MARKET | {"curves": names, "indices": {"IG": index}},
        MARKET | {"curves": names | {"N0": IN_DEFAULT}, "indices": {"IG": index | {"factor": 0.9}}},
    )


@pytest.mark.parametrize("factor", [{}, {"factor_at_trade": 0.9}])
def test_a_new_option_ends_at_its_mark_after_a_settlement(factor):
    start, end = around_a_settlement()
    terms = {"option_type": "payer", "expiry": "2027-06-16", "strike_spread": 0.013, "maturity": "2031-12-20"}
    option = {"id": 1, "type": "index_option", "index": "IG", "coupon": 0.01, "notional": 1e7, "side": "buy"} | terms
    option |= {"trade_date": "2027-03-25", "trade_cash": 0} | factor
    close(in_march(option, start, end).end_pv, valued([option], end, MARCH[1]).positions[0].pv)


def test_a_tranche_that_may_have_been_held_over_a_settlement_fails():
    terms = {"attachment": 0, "detachment": 0.1, "maturity": "2031-12-20", "coupon": 0.01, "trade_cash": 0}
    tranche = {"id": 1, "type": "tranche", "index": "IG", "notional": 1e7, "side": "buy"} | terms
    early, late = (in_march(tranche | {"trade_date": day}, *around_a_settlement()) for day in ("2027-03-02", MARCH[1]))
    assert (early.error.pointer, late.error) == ("/positions/0/trade_date", None)
