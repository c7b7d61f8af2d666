"""An index series keeps its maturities, in its quotes and in its positions."""

from datetime import date
from math import exp

import pytest

import pricing_core as pc
from tests.core.book.mixed import ON_THE_INDEX, TRADE, book, market
from tests.support import close, codes, flat, refused

HIGH_YIELD = TRADE | {"id": 1, "type": "index", "index": "HY", "coupon": 0.05, "notional": 1e8, "side": "sell"}


def quoted_at_107(maturity="5Y", **fields):
    quotes = [{"maturity": maturity, "upfront": -0.07, "coupon": 0.05}]
    return {"rates": {"USD": flat(0.04)}, "indices": {"HY": {"recovery": 0.3, "quotes": quotes} | fields}}


# IG 9 and Main 9 are the series of the crisis years, whose five-year contracts ended in December 2012 and June 2013.
@pytest.mark.parametrize(
    ("family", "series", "tenor", "today", "maturity"),
    [
        ("CDX.NA.IG", 9, "5Y", "2007-09-21", date(2012, 12, 20)),
        ("CDX.NA.IG", 9, "10Y", "2012-04-10", date(2017, 12, 20)),
        ("CDX.NA.HY", 43, "5Y", "2026-12-15", date(2029, 12, 20)),
        ("iTraxx Europe", 9, "5Y", "2008-03-20", date(2013, 6, 20)),
        ("iTraxx Crossover", 41, "3Y", "2024-03-10", date(2027, 6, 20)),
    ],
)
def test_a_tenor_ends_on_the_series_own_date(family, series, tenor, today, maturity):
    own_market = quoted_at_107(tenor, family=family, series=series)
    (index,) = pc.value_book(own_market, [HIGH_YIELD | {"maturity": tenor}], valuation_date=today).positions
    assert index.maturity_date == maturity
    close(index.clean_price, 107)


def test_options_and_tranches_take_the_series_date_too():
    quote = {"quoted_spread": 0.015, "coupon": 0.01}
    by_series = market({"family": "CDX.NA.IG", "series": 45, "quotes": [quote | {"maturity": "5Y"}]})
    by_date = market({"quotes": [quote | {"maturity": "2030-12-20"}]})
    dated = [position | {"maturity": "2030-12-20"} for position in ON_THE_INDEX]
    assert pc.value_book(**book(market=by_series, positions=ON_THE_INDEX)) == pc.value_book(
        **book(market=by_date, positions=dated)
    )


def test_the_roll_costs_a_series_nothing():
    def pnl(own_market):
        days = ({"valuation_date": day, "market": own_market} for day in ("2026-09-18", "2026-09-21"))
        return pc.explain_book(*days, [HIGH_YIELD | {"maturity": "2029-12-20"}]).totals

    by_series = pnl(quoted_at_107(family="CDX.NA.HY", series=43))
    assert by_series == pnl(quoted_at_107("2029-12-20"))
    # The price is 107 on both days, and settles 5 and 3 days later. 89 and 1 days have accrued, and 91 are paid.
    start, end = ((0.07 + 0.05 * accrued / 360) * exp(-0.04 * lag / 365) for accrued, lag in ((89, 5), (1, 3)))
    close(by_series.pnl, 1e8 * (end + 0.05 * 91 / 360 - start), 1e-9)


@pytest.mark.parametrize("fields", [{"series": 4}, {"series": 48}, {}])
def test_a_series_without_dates_is_refused(fields):
    with refused("/market/indices/HY/series"):
        pc.value_book(quoted_at_107(family="CDX.NA.HY", **fields), [HIGH_YIELD], valuation_date="2027-03-16")


@pytest.mark.parametrize(("maturity", "is_assumed"), [("5Y", True), ("2029-12-20", False)])
def test_a_series_without_a_family_says_that_its_tenors_roll(maturity, is_assumed):
    positions = [HIGH_YIELD | {"maturity": maturity}]
    valued = pc.value_book(quoted_at_107("2029-12-20", series=43), positions, valuation_date="2026-12-15")
    assert codes(valued) == ["series_maturity_assumed"] * is_assumed


def test_an_explain_from_one_series_to_another_fails():
    start, end = (
        {"valuation_date": day, "market": quoted_at_107(family="CDX.NA.HY", series=series)}
        for day, series in (("2026-09-25", 46), ("2026-09-28", 47))
    )
    assert pc.explain_book(start, end, [HIGH_YIELD]).positions[0].error.pointer == "/end/market/indices/HY/series"
