"""Par yields as a rate curve, and what `rate_curve` reads from any rate curve."""

from datetime import date

import numpy as np
import pytest

import pricing_core as pc
from tests.support import (
    CIR,
    QUOTES,
    TODAY,
    TRADE,
    TREASURY_YIELDS,
    VASICEK,
    ZERO_RATES,
    close,
    codes,
    flat,
    par_yields,
    refused,
)

TREASURIES = par_yields(TREASURY_YIELDS)
NEGATIVE = par_yields({"3M": -0.006, "18M": -0.0065, "5Y": -0.004, "10Y": 0.001}, frequency="annual")
SWAPS = TREASURIES | {"type": "rate_quotes"}
CURVES = {
    "flat": flat(0.04),
    "piecewise": {"type": "piecewise", "times": [5, "2028-01-01"], "rates": [0.05, -0.01]},
    "factors": {"type": "factors", "times": [0, 1, 4], "factors": [1, 0.96, 0.83]},
    "zero_rates": ZERO_RATES,
    "rate_quotes": SWAPS,
    "yen": SWAPS | {"currency": "JPY"},
    "par_yields": TREASURIES,
    "negative": NEGATIVE,
}


# QuantLib 1.44: PiecewiseLogLinearDiscount on FixedRateBondHelpers at 100, 30/360 and unadjusted, from 2026-12-15.
@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        (
            par_yields({"1M": 0.039, "6M": 0.0375, "9M": 0.037, "2Y": 0.036, "5Y": 0.038, "10Y": 0.042, "30Y": 0.047}),
            [0.99066643830266, 0.96435540754666, 0.94760987556431, 0.75473226147007, 0.23498842506094, 0.1405745369001],
        ),
        (
            NEGATIVE,
            [1.00150225338007, 1.00648711369992, 1.00982413050206, 1.00802516650709, 0.87725583973744, 0.8258273557201],
        ),
    ],
)
def test_discount_factors_are_quantlibs(rates, expected):
    close(pc.rate_curve(rates, [0.25, 1, 1.5, 7, 30, 40]).discount_factors, expected, 1e-12)


@pytest.mark.parametrize(
    ("frequency", "per_year"), [("annual", 1), ("semiannual", 2), ("quarterly", 4), ("monthly", 12)]
)
@pytest.mark.parametrize("level", [-0.02, 0, 0.04, 0.2])
def test_each_par_bond_is_worth_one(frequency, per_year, level):
    years = {"ON": 1 / 365, "4W": 28 / 365, "7M": 7 / 12, "52W": 364 / 365, "400d": 400 / 365, "18M": 1.5, "100Y": 100}
    quotes = {tenor: level * (1 + 0.01 * place) for place, tenor in enumerate(years)}
    rates = par_yields(quotes, frequency=frequency)
    for tenor, maturity in years.items():
        payments = np.arange(maturity, 1e-9, -1 / per_year)[::-1]
        factors = np.array(pc.rate_curve(rates, payments).discount_factors)
        close(quotes[tenor] * np.diff(payments, prepend=0) @ factors + factors[-1], 1, 1e-11)
    values = pc.rate_curve(rates)
    assert (values.times, values.frequency, codes(values)) == (list(years.values()), frequency, [])
    close(values.par_yields, list(quotes.values()), 1e-13, 1e-15)


@pytest.mark.parametrize("rates", [TREASURIES, VASICEK | {"fit_to": TREASURIES}])
def test_a_model_prices_a_par_bond_at_par(rates):
    model, bond = {"rates": rates, "intensity": flat(0)}, {"maturity": 10, "coupon": 0.042, "face": 1}
    close(pc.coupon_bond(model, recovery=0.4, recovery_convention="par", bond=bond).dirty_price, 1, 1e-13)


@pytest.mark.parametrize("curve", [pc.ParYieldCurve, pc.RateQuoteCurve])
def test_quoted_rates_are_linear_in_years_and_flat_outside(curve):
    rates = curve(quotes=TREASURIES["quotes"]).quoted_rate(np.array([0, 28 / 365, 1, 7.5, 50]))
    close(rates, [0.039, 0.039, 0.03675, 0.04, 0.047])


@pytest.mark.parametrize(
    ("quotes", "pointer", "code", "saying"),
    [
        ({"1Y": 0.04, "2Y": 0.04, "12M": 0.04}, "/rates/quotes/2/tenor", "invalid_input", "twice"),
        ({"365D": 0.04, "1Y": 0.04}, "/rates/quotes/1/tenor", "invalid_input", "365D"),
        ({"1Y": 0.04, "2Y": 4.2}, "/rates/quotes/1/rate", "invalid_input", "percent"),
        ({"0M": 0.04}, "/rates/quotes/0/tenor", "invalid_input", ""),
        ({}, "/rates/quotes", "invalid_input", ""),
        ({"101Y": 0.04, "1Y": 0.04}, "/rates/quotes/0/tenor", "limit_exceeded", "100 years"),
        ({"11Y": 0.5, "10Y": 0.01}, "/rates/quotes/0", "no_solution", "would fit"),
    ],
)
def test_bad_par_yields_are_refused(quotes, pointer, code, saying):
    with refused(pointer, code, saying):
        pc.rate_curve(par_yields(quotes))


def test_the_yields_that_an_error_offers_do_fit():
    with refused("/rates/quotes/1", "no_solution") as caught:
        pc.rate_curve(par_yields({"10Y": 0.01, "11Y": 0.5}))
    *_, lowest, _, highest, _, _ = caught.value.faults[0].message.split()
    for rate in (float(lowest), float(highest)):
        close(pc.rate_curve(par_yields({"10Y": 0.01, "11Y": rate})).par_yields, [0.01, rate])


def test_par_yields_are_no_intensity():
    with refused("/model/intensity/fit_to/type", saying="cannot describe an intensity"):
        pc.survival_curve({"intensity": CIR | {"fit_to": TREASURIES}}, [1])


def test_a_flat_curve_in_closed_form():
    values = pc.rate_curve(flat(0.04), ["2027-12-15", 0, 0.1, 30], frequency="quarterly", valuation_date=TODAY)
    assert (values.times, codes(values)) == ([1, 0, 0.1, 30], [])
    close(values.discount_factors, np.exp(-0.04 * np.array(values.times)))
    close([values.zero_rates, values.forward_rates], 0.04)
    close(values.par_yields, [4 * np.expm1(0.01), 0.04, np.expm1(0.004) / 0.1, 4 * np.expm1(0.01)])


@pytest.mark.parametrize("rates", CURVES.values(), ids=CURVES)
def test_a_forward_rate_is_the_fall_of_the_log_discount_factor_just_before(rates):
    values = pc.rate_curve(rates, valuation_date=TODAY)
    before = pc.rate_curve(rates, np.array(values.times) - 1e-3, valuation_date=TODAY)
    close(values.forward_rates, np.log(np.divide(before.discount_factors, values.discount_factors)) / 1e-3, 1e-9)
    assert codes(values) == []


@pytest.mark.parametrize("rates", CURVES.values(), ids=CURVES)
def test_the_curve_sent_back_gives_the_same_prices(rates):
    values = pc.rate_curve(rates, [1], valuation_date=TODAY)
    trade = TRADE | {"maturity": "2066-12-20"}
    direct = pc.price_cds({"rates": rates, "intensity": QUOTES}, trade, valuation_date=TODAY)
    sent_back = pc.price_cds(
        {"rates": values.curve, "intensity": QUOTES}, trade, valuation_date=TODAY, holidays=values.holidays
    )
    assert sent_back == direct
    assert (date(2028, 3, 20) in (values.holidays or ())) == (rates.get("currency") == "JPY")


def test_warnings():
    assert codes(pc.rate_curve(TREASURIES, [30])) == []
    assert codes(pc.rate_curve(TREASURIES, [31, 1])) == ["rates_extrapolated"]
    assert codes(pc.rate_curve(par_yields({"1Y": -0.5, "2Y": -0.45}))) == ["check_units"]
    steep = pc.rate_curve(par_yields({"1Y": 0.01, "13M": 0.2}))
    assert (steep.curve, codes(steep)) == (None, ["cannot_be_sent_back"])


def test_default_times_stay_within_the_limit():
    assert pc.rate_curve({"type": "zero_rates", "times": [1, 150, 200], "rates": [0.04] * 3}).times == [1, 100]


def test_bad_requests_are_refused():
    with refused("/valuation_date"):
        pc.rate_curve(SWAPS)
    with refused("/times/1"):
        pc.rate_curve(TREASURIES, [1, "2026-12-14"], valuation_date=TODAY)
    with refused("/times/1", saying="too extreme"):
        pc.rate_curve({"type": "factors", "times": [1, 1.0001], "factors": [1, 0.5]}, [1, 50])
    with refused("/rates/type"):
        pc.rate_curve(VASICEK)
