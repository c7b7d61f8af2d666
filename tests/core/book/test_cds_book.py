import json
from datetime import date, timedelta

import numpy as np
import pytest

import pricing_core as pc
from app.http.replies import to_json
from pricing_core.base.pricer import pricer_of
from tests.support import (
    QUOTES,
    TODAY,
    TRADE,
    WITHOUT_FLAT_HAZARD,
    ZERO_RATES,
    close,
    codes,
    flat,
    quote_curve,
    refused,
)

CURVES = {
    "A": QUOTES | {"currency": "USD"},
    "B": quote_curve(0.25, Y1=0.09, Y3=0.075, Y5=0.068),
    "C": quote_curve(0.4, Y1=0.01, Y3=0.02, Y5=0.03),
    "in/verted": quote_curve(Y1=0.2, Y3=0.01, Y5=0.01),
    "EURO": QUOTES | {"currency": "EUR"},
}


def book(trades, **options):
    return {
        "rates": ZERO_RATES,
        "curves": CURVES,
        "trades": trades,
        "valuation_date": TODAY,
        "currency": "USD",
    } | options


def test_a_book_agrees_with_its_trades_priced_alone():
    # More maturities than one pass takes.
    days = np.random.default_rng(0).permutation(4_000)[:300] + 1
    terms = [
        TRADE | {"maturity": date(2026, 12, 15) + timedelta(int(day)), "side": ("buy", "sell")[day % 2]} for day in days
    ]
    trades = [trade | {"id": index, "curve": "ABC"[index % 3]} for index, trade in enumerate(terms)]
    result = pc.price_book(**book(trades, risk=True, quoted_spreads=True))
    for index in range(0, 300, 13):
        model = {"rates": ZERO_RATES, "intensity": CURVES[trades[index]["curve"]]}
        alone, got = pc.price_cds(model, terms[index], valuation_date=TODAY, risk=True), result.trades[index]
        assert (got.id, got.accrual_start) == (index, alone.accrual_start)
        close(*([v.pv, 1e7 * v.quoted_spread, v.risk.ir01, *v.risk.cs01_buckets] for v in (got, alone)), 1e-9, 1e-6)
    close(result.totals.pv, sum(trade.pv for trade in result.trades))
    close(
        result.totals.by_curve["B"].risk.cs01_buckets,
        np.sum([t.risk.cs01_buckets for t in result.trades[1::3]], axis=0),
    )


def test_each_failure_spoils_only_its_own_trades():
    trades = [TRADE | {"id": name, "curve": name} for name in ("C", "in/verted", "missing", "EURO", "A")]
    trades[4]["maturity"] = "2020-06-20"
    request = book(trades, risk=True)
    result = pc.price_book(**request)
    assert [(t.error.code, t.error.pointer) for t in result.trades[1:]] == [
        ("no_solution", "/curves/in~1verted/quotes/1"),
        ("invalid_input", "/trades/2/curve"),
        ("invalid_input", "/curves/EURO/currency"),
        ("invalid_input", "/trades/4/maturity"),
    ]
    assert (result.totals.valued, result.totals.failed, result.totals.pv) == (1, 4, result.trades[0].pv)
    assert codes(result) == ["trades_failed"]
    # The service writes the plain data, without building these objects.
    assert json.loads(b"".join(pricer_of(pc.price_book).run_for_export(request).written("json"))) == json.loads(
        to_json(result)
    )


def test_an_empty_book_and_a_book_of_unclear_currency():
    assert pc.price_book(**book([], risk=True)).totals.pv == 0
    with refused("/currency", saying="EUR, USD"):
        pc.price_book(**book([TRADE | {"id": name, "curve": name} for name in ("A", "EURO")], currency=None))


def test_a_curve_without_risk_fails_only_its_own_trades():
    quotes = [{"maturity": "3Y", "par_spread": 0.001}, {"maturity": "5Y", "upfront": 0.612, "coupon": 0}]
    curves = {"odd": CURVES["C"] | {"quotes": quotes}, "C": CURVES["C"]}
    trades = [TRADE | {"id": name, "curve": name} for name in curves]
    request = book(trades, curves=curves, rates={"type": "flat", "rate": -0.01})
    assert [pc.price_book(**request, risk=risk).totals.failed for risk in (False, True)] == [0, 1]


def test_a_book_says_when_it_leaves_a_quoted_spread_out():
    trades = [TRADE | {"id": 1, "curve": "odd", "coupon": 0}]
    result = pc.price_book(**book(trades, curves={"odd": WITHOUT_FLAT_HAZARD}, rates=flat(-0.01), quoted_spreads=True))
    assert (result.trades[0].quoted_spread, codes(result)) == (None, ["no_quoted_spread"])


DAILY_RATES = {"type": "zero_rates", "times": [day / 365 for day in range(1, 10_000)], "rates": [0.03] * 9_999}


def test_a_trade_is_charged_only_for_the_steps_that_it_walks():
    curves = {"A": quote_curve(Y5=0.01, Y30=0.01)}
    trades = [TRADE | {"id": index, "curve": "A", "maturity": "1Y"} for index in range(1_000)]
    with pc.limited(pc.Limits(work=200_000)):
        assert pc.price_book(**book(trades, rates=DAILY_RATES, curves=curves, quoted_spreads=True)).totals.failed == 0


def curves_of_a_market(curve):
    return pc.Market(rates={"USD": ZERO_RATES}, curves={"A": curve}).curves


def test_a_markets_curve_serves_as_plain_quotes():
    curves, trades = curves_of_a_market(QUOTES), [TRADE | {"id": 1, "curve": "A"}]
    assert pc.price_book(**book(trades, curves=curves)) == pc.price_book(**book(trades, curves={"A": QUOTES}))
    own, plain = (
        pc.price_cds({"rates": ZERO_RATES, "intensity": curve}, TRADE, valuation_date=TODAY, risk=True)
        for curve in (curves["A"], QUOTES)
    )
    assert own == plain


@pytest.mark.parametrize("quotes", [QUOTES["quotes"], []])
def test_a_markets_defaulted_name_is_not_priced_as_alive(quotes):
    curves = curves_of_a_market(QUOTES | {"quotes": quotes, "defaulted": True})
    with refused("/curves/A/defaulted", saying="value_book"):
        pc.price_book(**book([TRADE | {"id": 1, "curve": "A"}], curves=curves))
    with refused("/model/intensity/defaulted"):
        pc.price_cds({"rates": ZERO_RATES, "intensity": curves["A"]}, TRADE, recovery=0.4, valuation_date=TODAY)
