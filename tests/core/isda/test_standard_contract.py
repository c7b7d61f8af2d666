import copy
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pricing_core as pc
from pricing_core.dates.calendar import Calendar
from tests.support import (
    CIR,
    DATES,
    FLAT,
    QUOTES,
    TODAY,
    TRADE,
    VASICEK,
    ZERO_RATES,
    close,
    codes,
    flat,
    quote_curve,
    refused,
)

# USD on 21 May 2009, and the upfronts on 10m: Markit, as quoted in the QuantLib test suite.
MARKIT_RATES = {
    "type": "rate_quotes",
    "swap_frequency": "semiannual",
    "swap_day_count": "30/360",
    "quotes": [
        {"tenor": tenor, "rate": rate}
        for tenor, rate in {
            "1M": 0.003081, "2M": 0.005525, "3M": 0.007163, "6M": 0.012413, "9M": 0.014, "12M": 0.015488,
            "2Y": 0.011907, "3Y": 0.01699, "4Y": 0.021198, "5Y": 0.02444, "6Y": 0.026937, "7Y": 0.028967,
            "8Y": 0.030504, "9Y": 0.031719, "10Y": 0.03279, "12Y": 0.034535,
        }.items()
    ],
}  # fmt: skip
MIXED = {
    "type": "cds_quotes",
    "recovery": 0.35,
    "quotes": [
        {"maturity": "1Y", "par_spread": 0.02},
        {"maturity": "3Y", "quoted_spread": 0.026, "coupon": 0.01},
        {"maturity": "5Y", "upfront": -0.075, "coupon": 0.05},
    ],
}


def price(intensity, rates=ZERO_RATES, today=TODAY, risk=False, extras=None, **trade):
    return pc.price_cds(
        {"rates": rates, "intensity": intensity, **(extras or {})}, TRADE | trade, valuation_date=today, risk=risk
    )


@pytest.mark.parametrize(
    ("maturity", "spread", "recovery", "upfront"),
    [("2010-06-20", 0.001, 0.2, -97798.29358), ("2016-06-20", 0.1, 0.4, 3545843.418)],
)
def test_markit_upfronts_to_the_cent(maturity, spread, recovery, upfront):
    terms = MARKIT_RATES, recovery, TRADE | {"maturity": maturity}
    close(1e7 * pc.convert_cds(*terms, valuation_date="2009-05-21", quoted_spread=spread).upfront, upfront, 0, 0.01)
    close(pc.convert_cds(*terms, valuation_date="2009-05-21", upfront=upfront / 1e7).quoted_spread, spread, 1e-7)


@pytest.mark.parametrize(
    ("today", "tenor", "maturity", "start", "days"),
    [
        ("2026-09-18", "5Y", "2031-06-20", "2026-06-22", 89),
        ("2026-09-20", "5Y", "2031-12-20", "2026-09-21", 0),
        ("2027-03-19", "6M", "2027-06-20", "2026-12-21", 89),
        ("2027-03-20", "0M", "2027-06-20", "2026-12-21", 90),
        ("2014-06-19", "0M", "2014-06-20", "2014-03-20", 92),
        ("2014-06-19", "1Y", "2015-06-20", "2014-06-20", 0),
    ],
)
def test_dates_around_a_roll(today, tenor, maturity, start, days):
    value = price(quote_curve(Y5=0.01), today=today, maturity=tenor)
    assert (str(value.maturity_date), str(value.accrual_start), value.accrued_days) == (maturity, start, days)


def test_of_several_quoted_spreads_with_one_upfront_the_curves_own_is_given():
    rates = {"type": "zero_rates", "times": [0.3, 2, 7.7], "rates": [0.05, 0.02, -0.015]}
    curve = {"type": "cds_quotes", "recovery": 0.99, "quotes": [{"maturity": "6M", "par_spread": 2.4}]}
    trade = TRADE | {"maturity": "30Y", "coupon": 0}
    close(pc.price_cds({"rates": rates, "intensity": curve}, trade, valuation_date=TODAY).quoted_spread, 2.4, 1e-7)


def test_the_range_of_par_spreads_under_negative_rates_reaches_an_immediate_default():
    def model(spread):
        return {"rates": {"type": "flat", "rate": -0.02}, "intensity": quote_curve(0.4, Y7=0.00293813, Y10=spread)}

    assert pc.survival_curve(model(0.093), [1], valuation_date="2027-08-02").curve.rates[1] > 1
    with pytest.raises(pc.NoSolutionError, match=r"to 0\.093"):
        pc.survival_curve(model(0.00175596), [1], valuation_date="2027-08-02")


@pytest.mark.parametrize("spread", np.geomspace(1, 5, 12))
def test_the_upfront_of_a_certain_default_can_be_sent_back(spread):
    terms = {"rates": {"type": "flat", "rate": 0}, "recovery": 0, "trade": TRADE | {"maturity": "30Y", "coupon": 0}}
    upfront = pc.convert_cds(**terms, quoted_spread=spread, valuation_date=TODAY).upfront
    close(pc.convert_cds(**terms, upfront=upfront, valuation_date=TODAY).upfront, upfront)


def test_holidays_move_settlement_and_period_starts():
    value = pc.convert_cds(
        FLAT, 0.4, TRADE, valuation_date="2026-12-23", quoted_spread=0.01, holidays=["2026-12-21", "2026-12-25"]
    )
    assert (str(value.cash_settlement_date), str(value.accrual_start)) == ("2026-12-29", "2026-12-22")


@given(
    st.floats(1e-5, 0.8),
    st.floats(0.97, 1.05),
    st.floats(0, 0.8),
    st.floats(-0.03, 0.2),
    st.dates(*map(np.datetime64("2026-01-01").item().replace, (2026, 2027))),
)
def test_the_bootstrap_reprices_its_quotes(level, slope, recovery, rate, today):
    slope = 1 + (slope - 1) * np.exp(-10 * level / (1 - recovery))
    curve = quote_curve(recovery, Y5=level * slope**2, M6=level, Y2=level * slope)
    for quote in curve["quotes"]:
        close(price(curve, flat(rate), today, maturity=quote["maturity"]).par_spread, quote["par_spread"], 1e-10)


@pytest.mark.parametrize("rates", [ZERO_RATES, VASICEK, MARKIT_RATES])
def test_all_three_kinds_of_quote_are_repriced_by_both_pricers(rates):
    # A default date without a jump changes nothing, but sends the trade through the general pricer.
    for extras in ({}, {"default_dates": [{"time": 2}]}):
        close(price(MIXED, rates, extras=extras, maturity="1Y").par_spread, 0.02, 1e-9)
        close(price(MIXED, rates, extras=extras, maturity="3Y").quoted_spread, 0.026, 1e-9)
        close(price(MIXED, rates, extras=extras, coupon=0.05).upfront, -0.075, 1e-9)


@pytest.mark.parametrize("spread", [0, 1.5, 5])
def test_extreme_flat_curves(spread):
    value = price(quote_curve(Y1=spread, Y5=spread, Y10=spread, Y30=spread), risk=True, maturity="7Y")
    close(value.par_spread, spread, 1e-4)
    assert codes(value) == ["check_units"] * (spread > 1)


@pytest.mark.parametrize(
    ("last", "field"),
    [
        ({"par_spread": 0.01}, "par_spread"),
        ({"quoted_spread": 0.01, "coupon": 0.05}, "quoted_spread"),
        ({"upfront": 0.7, "coupon": 0.05}, "upfront"),
    ],
)
def test_an_impossible_quote_is_named_with_the_exact_range_that_works(last, field):
    def with_last(**change):
        curve = quote_curve(Y1=0.08, Y2=0.055)
        return curve | {"quotes": [{"maturity": "5Y"} | last | change, *curve["quotes"]]}

    with refused("/model/intensity/quotes/0", "no_solution", "after the 2Y quote") as caught:
        price(with_last())
    for bound, outwards in zip(
        map(float, re.search(r"from (\S+) to (\S+)", str(caught.value)).groups()), (-1, 1), strict=True
    ):
        price(with_last(**{field: bound}))
        with refused("/model/intensity/quotes/0", "no_solution"):
            price(with_last(**{field: bound + outwards * abs(bound) * 2e-3}))


def test_bad_trades_and_quotes():
    with refused("/trade/maturity", saying="matured"):
        price(QUOTES, maturity=TODAY)
    with refused("/model/intensity/quotes/0/par_spread", saying="basis points"):
        price(quote_curve(Y5=125))
    with refused("/model/intensity/quotes/1/maturity", saying="mature together"):
        price(quote_curve(Y1=0.01, M12=0.01))
    with refused("/upfront", "no_solution"):
        pc.convert_cds(FLAT, 0.4, TRADE, valuation_date=TODAY, upfront=0.7)


def test_rate_quotes_reprice_with_an_odd_first_period_and_negative_rates():
    quotes = [{"tenor": "18M", "rate": -0.004}, {"tenor": "6M", "rate": -0.006}]
    calendar = Calendar(np.datetime64(TODAY).item())
    curve = pc.RateQuoteCurve(quotes=quotes).build(calendar)
    # Spot is 17 December; 17 June 2028 is a Saturday.
    spot, half, end = np.exp(-curve.integral(np.array([2, 184, 552]) / 365))
    close([(spot / half - 1) * 360 / 182, (spot - end) / (182 * half + 368 * end) * 360], [-0.006, -0.004])


def test_a_rate_quote_that_no_curve_can_match():
    rates = {"type": "rate_quotes", "quotes": [{"tenor": "10Y", "rate": 0.01}, {"tenor": "11Y", "rate": 0.5}]}
    with refused("/model/rates/quotes/1", "no_solution", "would fit"):
        price(QUOTES, rates)


@pytest.mark.parametrize("rates", [flat(0.04), VASICEK | {"shift": flat(0.0)}])
@pytest.mark.parametrize("process", [None, CIR | {"initial": 0.005, "theta": 0.005, "sigma": 0.05}])
def test_risk_agrees_with_bump_and_rebuild(rates, process):
    extras = {"default_dates": DATES} if process else {}

    def value(curve, rates, risk=False):
        return price(
            process | {"fit_to": curve} if process else curve,
            rates,
            risk=risk,
            extras=extras,
            maturity="4Y",
            side="sell",
        )

    held = copy.deepcopy(MIXED)
    held["quotes"][2] = {
        "maturity": "5Y",
        "coupon": 0.05,
        "quoted_spread": price(MIXED, rates, coupon=0.05).quoted_spread,
    }

    def slope(bump):
        values = []
        for step in (1e-6, -1e-6):
            curve, moved = copy.deepcopy((held, rates))
            holder, key = bump(curve, moved)
            holder[key] += step
            values.append(value(curve, moved).pv)
        return (values[0] - values[1]) / 2e-6

    risk = value(MIXED, rates, risk=True).risk
    buckets = [slope(lambda c, _, i=i: (c["quotes"][i], "quoted_spread" if i else "par_spread")) for i in range(3)]
    close(risk.cs01_buckets, np.multiply(buckets, 1e-4), 1e-6, 1e-4)
    close(risk.cs01, sum(risk.cs01_buckets))
    close(risk.ir01, 1e-4 * slope(lambda _, r: (r.get("shift", r), "rate")), 1e-6, 1e-4)
    close(risk.recovery01, 0.01 * slope(lambda c, _: (c, "recovery")), 1e-6, 1e-3)
    assert [str(day) for day in risk.cs01_maturities] == ["2027-12-20", "2029-12-20", "2031-12-20"]


def test_a_model_without_quotes_says_which_measures_exist():
    def value(rate, **options):
        return pc.price_cds(
            {"rates": flat(rate), "intensity": CIR}, TRADE, valuation_date=TODAY, recovery=0.4, **options
        )

    result = value(0.04, risk=True)
    assert (result.risk.cs01, codes(result)) == (None, ["no_cs01"])
    close(result.risk.ir01, value(0.04005).pv - value(0.03995).pv, 1e-6)


def test_risk_on_a_distressed_curve_is_the_same_from_both_pricers_or_refused():
    curve, no_step = quote_curve(Y1=2, Y5=2, Y10=2, Y30=2), {"default_dates": [{"time": 1}]}
    exact, bumped = (price(curve, risk=True, extras=extras, coupon=0.05).risk for extras in ({}, no_step))
    close([bumped.cs01, bumped.ir01], [exact.cs01, exact.ir01], 1e-5)
    with refused("/risk", "no_solution"):
        price(curve, risk=True, extras=no_step, maturity="20Y")


def test_under_negative_rates_an_upfront_can_exceed_the_loss():
    terms = flat(-0.005), 0.4, TRADE | {"coupon": 0}
    upfront = pc.convert_cds(*terms, valuation_date=TODAY, quoted_spread=0.9).upfront
    assert upfront > 0.6
    close(pc.convert_cds(*terms, valuation_date=TODAY, upfront=upfront).quoted_spread, 0.9, 1e-8)
