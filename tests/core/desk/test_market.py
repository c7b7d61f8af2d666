"""A desk's exchange rates, and what its market may lack."""

import pytest

import pricing_core as pc
from pricing_core.desk.library import explain_book_files, value_book_files
from tests.core.desk.example import CDS, TODAY, run, sheet_of, without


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
