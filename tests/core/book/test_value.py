"""A mixed book's value: each position against its own route, and what fails alone."""

import csv
import io
import pickle

import numpy as np
import openpyxl
import pyarrow as pa
import pytest

import pricing_core as pc
from pricing_core.base.pricer import pricer_of
from tests.core.book.mixed import (
    BASE,
    BOND,
    EUR,
    INDEX_QUOTES,
    NAMES,
    OPTION,
    POSITIONS,
    TRADE,
    TRANCHE,
    USD,
    WIDE,
    book,
    market,
)
from tests.support import TODAY, close, codes, quote_curve

RATES, ON_DAY = USD | {"currency": "USD"}, {"valuation_date": TODAY, "risk": True}
INDEX_CURVE = {"type": "cds_quotes", "recovery": 0.4, "quotes": INDEX_QUOTES}
POOL = {
    "type": "gaussian_copula",
    "names": [{"intensity": curve} for curve in NAMES.values()],
    "base_correlation": BASE,
}


@pytest.fixture(scope="module")
def valued():
    return {one.id: one for one in pc.value_book(**book(risk=True)).positions}


def test_swaps_equal_their_own_route(valued):
    for name, rates, curve, side in (("cds", EUR, WIDE, "buy"), ("index", RATES, INDEX_CURVE, "sell")):
        own = pc.price_cds({"rates": rates, "intensity": curve}, TRADE | {"side": side}, **ON_DAY)
        for field in ("pv", "accrued", "upfront", "par_spread", "cash_amount"):
            close(getattr(valued[name], field), getattr(own, field))
        for field in ("cs01", "cs01_buckets", "ir01", "recovery01"):
            close(getattr(valued[name].risk, field), getattr(own.risk, field))
    close(valued["cds"].reporting_pv, 1.2 * valued["cds"].pv)


@pytest.mark.parametrize("terms", [BOND, {"maturity": 4.3, "coupon": 0.05, "frequency": "continuous"}])
def test_a_bond_equals_its_own_route(terms):
    (found,) = pc.value_book(**book(positions=[POSITIONS[2] | {"bond": terms}])).positions
    model = {"rates": RATES, "intensity": NAMES["N5"]}
    own = pc.coupon_bond(model, bond=terms, recovery=0.4, recovery_convention="par", valuation_date=TODAY)
    close([found.dirty_price, found.clean_price], [own.dirty_price, own.clean_price])


def test_a_bonds_price_is_matched(valued):
    close(valued["priced"].clean_price, 91)
    close(valued["priced"].risk.jump_to_default, -0.25 * 2e6 - valued["priced"].pv)


def test_an_option_equals_its_own_route(valued):
    index = {"maturity": "5Y", "coupon": 0.01, "curve": INDEX_CURVE}
    own = pc.price_index_option(RATES, 0.4, index, OPTION | {"type": "payer"}, spread_volatility=0.5, **ON_DAY)
    found = valued["option"]
    close([found.pv, found.premium], [own.pv, own.premium])
    close([found.risk.cs01, sum(found.risk.cs01_buckets), found.risk.vega], [own.risk.cs01] * 2 + [own.risk.vega], 1e-5)


def test_a_grid_of_volatilities_is_interpolated():
    grid = {
        "expiries": ["2027-06-06", "2027-06-26"],
        "strike_spreads": [0.01, 0.02],
        "volatilities": [[0.3, 0.4], [0.5, 0.6]],
    }
    by_price = POSITIONS[4] | {"strike_spread": None, "strike_price": 98}
    found = pc.value_book(**book(market=market({"spread_volatility": grid}), positions=[POSITIONS[4], by_price]))
    close(found.positions[0].volatility, 0.46)
    assert found.positions[1].error.pointer == "/market/indices/IG/spread_volatility"


def test_a_tranche_equals_its_own_route(valued):
    (own,), found = pc.price_tranches(RATES, POOL, [TRANCHE], **ON_DAY).tranches, valued["tranche"]
    close([found.pv, found.upfront], [own.pv, own.upfront])
    for field in ("cs01", "cs01_by_name", "ir01", "recovery01", "correlation01"):
        close(getattr(found.risk, field), getattr(own.risk, field))
    close(found.risk.jump_to_default_by_name, own.risk.jump_to_default)
    close(sum(found.risk.cs01_buckets), own.risk.cs01, 1e-3)


def test_a_tranche_may_be_scaled_to_its_index():
    index = {"maturity": "5Y", "coupon": 0.01, "recovery": 0.4, "quoted_spread": 0.015}
    (own,) = pc.price_tranches(RATES, POOL, [TRANCHE], index=index, valuation_date=TODAY).tranches
    close(pc.value_book(**book(market=market({"scale_constituents": True}))).positions[5].pv, own.pv, 1e-8)


def test_a_factor_holds_the_settled_defaults():
    seasoned = market({"factor": 5 / 6}, {"N0": NAMES["N0"] | {"defaulted": True, "recovery": 0.1}})
    names = [{"intensity": NAMES["N0"], "defaulted": True, "recovery": 0.1}, *POOL["names"][1:]]
    (own,) = pc.price_tranches(RATES, POOL | {"names": names}, [TRANCHE], valuation_date=TODAY).tranches
    found, whole = pc.value_book(**book(market=seasoned)).positions, pc.value_book(**book()).positions
    close([found[5].pv, found[1].pv], [own.pv, whole[1].pv * 5 / 6])


def test_rate_buckets_are_differences_of_the_book(valued):
    def pvs(place, step):
        quotes = [quote | {"rate": quote["rate"] + step * (at == place)} for at, quote in enumerate(USD["quotes"])]
        moved = market(rates={"USD": USD | {"quotes": quotes}, "EUR": EUR})
        return np.array([one.pv for one in pc.value_book(**book(market=moved)).positions])

    for bucket, place in enumerate((1, 0, 2)):
        found = [one.risk.ir01_buckets[bucket] if one.currency == "USD" else 0 for one in valued.values()]
        close(found, (pvs(place, 1e-4) - pvs(place, -1e-4)) / 2, 1e-5, 1e-3)


def test_totals_and_groups_add_up(valued):
    found = pc.value_book(**book(risk=True, group_by=["desk", "currency"]))
    assert [tuple(group.key.values()) for group in found.groups] == [
        ("flow", "EUR"),
        ("flow", "USD"),
        ("", "USD"),
        ("", "EUR"),
    ]
    close(sum(group.pv for group in found.groups), sum(one.reporting_pv for one in valued.values()))
    close(found.totals.risk.cs01, sum(one.risk.cs01 * one.reporting_pv / one.pv for one in valued.values()))


@pytest.mark.parametrize(
    ("changes", "failed", "pointer"),
    [
        ({"market": market(fx={})}, ["cds", "priced"], "/market/fx"),
        ({"market": market(rates={"USD": USD})}, ["cds", "priced"], "/market/rates"),
        ({"market": market({"spread_volatility": None})}, ["option"], "/market/indices/IG/spread_volatility"),
        ({"market": market({"constituents": None})}, ["tranche"], "/market/indices/IG/constituents"),
        (
            {"market": market(curves={"N5": WIDE | {"recovery": 0.99}})},
            ["bond", "tranche"],
            "/market/curves/N5/quotes/0",
        ),
        ({"positions": [*POSITIONS, POSITIONS[0] | {"id": 7, "curve": "X"}]}, [7], "/positions/6/curve"),
        ({"positions": [POSITIONS[1] | {"maturity": "2020-06-20"}]}, ["index"], "/positions/0/maturity"),
        ({"positions": [POSITIONS[3] | {"clean_price": 9100}]}, ["priced"], "/positions/0/clean_price"),
    ],
)
def test_a_position_fails_alone(changes, failed, pointer):
    found = pc.value_book(**book(risk=True, **changes))
    assert {one.id: one.error.pointer for one in found.positions if one.error} == dict.fromkeys(failed, pointer)
    assert found.totals.failed == len(failed)
    assert "positions_failed" in codes(found)
    close(found.totals.pv, sum(one.reporting_pv or 0 for one in found.positions))


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"reporting_currency": None}, "/reporting_currency"),
        ({"positions": [POSITIONS[0] | {"tags": {"type": "hedge"}}], "group_by": ["type"]}, "/group_by/0"),
        ({"reporting_currency": "EUR"}, "/market/fx/EUR"),
        ({"market": market(rates={"GBP": RATES})}, "/market/rates/GBP/currency"),
        ({"market": market(rates={"SEK": USD})}, "/market/rates/SEK/currency"),
    ],
)
def test_what_is_unclear_is_refused(changes, pointer):
    with pytest.raises(pc.InvalidInputError) as raised:
        pc.value_book(**book(**changes))
    assert raised.value.faults[0].pointer == pointer


def test_an_empty_book_is_worth_nothing():
    found = pc.value_book(**book(positions=[], risk=True, group_by=["desk"]))
    assert (found.positions, found.totals.pv, found.totals.risk.cs01) == ([], 0, 0)


def test_each_format_holds_the_same_figures(valued):
    report = pricer_of(pc.value_book).run_for_export(book(risk=True))
    text, workbook, arrow = (b"".join(report.parts(form)) for form in ("csv", "xlsx", "arrow"))
    header, *cells = openpyxl.load_workbook(io.BytesIO(workbook)).active.values
    for rows in (csv.DictReader(io.StringIO(text.decode())), (dict(zip(header, row, strict=True)) for row in cells)):
        row, own = list(rows)[1], valued["index"]
        found = [float(row[name]) for name in ("pv", "cs01_2031-12-20", "ir01_6M", "jump_to_default_of_N2")]
        assert found == [
            own.pv,
            own.risk.cs01_buckets[1],
            own.risk.ir01_buckets[0],
            own.risk.jump_to_default_by_name[2],
        ]
        assert row["tag_desk"] == "flow"
    assert pa.ipc.open_stream(arrow).read_all()["vega"].to_pylist() == [one.risk.vega for one in valued.values()]


def test_markets_positions_and_results_pickle():
    request = pricer_of(pc.value_book).request_type(**book())
    pricer, own_market, positions = pickle.loads(pickle.dumps((pc.value_book, request.market, request.positions)))
    found = pricer(**book(market=own_market, positions=positions))
    assert pickle.loads(pickle.dumps(found)) == pc.value_book(**book())


def test_a_bond_on_a_riskless_curve_has_its_buckets():
    def risk(spread):
        curves = {"N5": quote_curve(Y3=spread, Y5=spread) | {"currency": "USD"}}
        return (
            pc.value_book(**book(market=market(curves=curves), positions=POSITIONS[2:3], risk=True)).positions[0].risk
        )

    close(risk(0).cs01_buckets, risk(1e-5).cs01_buckets, 1e-3)


@pytest.mark.parametrize(("maturity", "accrued_days"), [("2028-03-20", 91), ("2028-03-21", 0), ("2030-06-20", 0)])
def test_a_defaulted_name_accrues_by_the_contracts_own_period(maturity, accrued_days):
    # Step-in falls on a roll date, where a new period starts unless the contract ends.
    market = {"rates": {"USD": EUR}, "curves": {"A": {"recovery": 0.4, "defaulted": True}}}
    position = TRADE | {"id": 1, "type": "cds", "curve": "A", "maturity": maturity}
    value = pc.value_book(market, [position], valuation_date="2028-03-19")
    close(value.totals.pv, 1e7 * (0.6 - 0.01 * accrued_days / 360))
