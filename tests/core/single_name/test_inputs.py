"""Curves, default dates, recovery laws, and what bad input is told."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.special import expit

import pricing_core as pc
from tests.support import CIR, DATES, FLAT, QUOTES, TODAY, VASICEK, close, codes, flat, refused


def test_all_point_curves_can_say_the_same_thing_in_any_order():
    curves = [
        {"type": "piecewise", "times": [3, 1], "rates": [0.05, 0.02]},
        {"type": "factors", "times": [3, 0, "2027-12-15"], "factors": [np.exp(-0.12), 1, np.exp(-0.02)]},
        {"type": "zero_rates", "times": [1, 3], "rates": [0.02, 0.04]},
    ]
    for curve in curves:
        result = pc.survival_curve({"intensity": curve}, [5, 0.5, 1], valuation_date=TODAY)
        close(result.survival, np.exp([-0.22, -0.01, -0.02]))
        close(result.hazard_rate, [0.05, 0.02, 0.02])


@pytest.mark.parametrize(
    ("model", "pointer", "saying"),
    [
        ({"intensity": CIR | {"sigma": -0.1}}, "intensity/sigma", "greater than or equal to 0"),
        ({"intensity": CIR | {"kapa": 1}}, "intensity/kapa", "`kappa`"),
        ({"intensity": CIR | {"cir": 1}}, "intensity/cir", "Unknown field"),
        (
            {"intensity": CIR | {"theta": {"times": [1, 2], "values": [0.1, -1]}}},
            "intensity/theta/values/1",
            "negative",
        ),
        ({"intensity": CIR | {"theta": {"times": [1], "values": ["1"]}}}, "intensity/theta/values/0", "number"),
        ({"intensity": CIR | {"shift": FLAT, "fit_to": FLAT}}, "intensity/shift", "not both"),
        ({"intensity": CIR | {"fit_to": flat(-0.01)}}, "intensity/fit_to/rate", "negative"),
        ({"intensity": {"type": "cox"}}, "intensity/type", "'cir'"),
        ({"intensity": {"rate": 0.1}}, "intensity/type", "`type`"),
        ({"intensity": flat(True)}, "intensity/rate", "number"),
        ({"intensity": flat(float("nan"))}, "intensity/rate", "finite"),
        ({"intensity": {"type": "factors", "times": [1, 2], "factors": [0.9, 0.95]}}, "intensity/factors/1", "rises"),
        ({"intensity": {"type": "factors", "times": [1], "factors": [0.9, 0.8]}}, "intensity/factors", "one for each"),
        ({"intensity": {"type": "piecewise", "times": [1, 1], "rates": [0, 0]}}, "intensity/times/1", "twice"),
        ({"intensity": FLAT, "rates": flat(4)}, "rates/rate", "percent"),
        ({"intensity": FLAT, "rates": VASICEK | {"theta": 4}}, "rates/theta", "percent"),
        ({"intensity": FLAT, "rates": VASICEK | {"fit_to": QUOTES}}, "rates/fit_to/type", "cannot describe"),
        ({"intensity": QUOTES}, "rates", "bootstrapped"),
        ({"intensity": FLAT, "rate_loading": 1}, "rates", "Add `rates`"),
        ({"intensity": FLAT, "default_dates": [{"time": 0}]}, "default_dates/0/time", "after"),
        (
            {"intensity": FLAT, "default_dates": [{"time": 1, "probability": 5}]},
            "default_dates/0/probability",
            "percent",
        ),
        (
            {"intensity": CIR, "default_dates": [{"time": 1, "loading": [1, 2]}]},
            "default_dates/0/loading",
            "one number",
        ),
    ],
)
def test_a_bad_model_is_told_where_and_why(model, pointer, saying):
    with refused(f"/model/{pointer}", saying=saying):
        pc.survival_curve(model, [1], valuation_date=TODAY)


def test_times_are_checked():
    with refused("/valuation_date"):
        pc.survival_curve({"intensity": FLAT}, ["2030-01-01"])
    with refused("/times/1", "limit_exceeded"):
        pc.survival_curve({"intensity": FLAT}, [1, 365])
    with refused("/times/0"):
        pc.survival_curve({"intensity": FLAT}, ["2020-01-01"], valuation_date=TODAY)
    with refused("/maturities/0"):
        pc.zero_bonds({"rates": FLAT, "intensity": FLAT}, 0.4, "par", [0])


def test_a_result_that_is_not_finite_is_refused():
    with refused("", saying="no finite `survival`"):
        pc.survival_curve({"intensity": VASICEK | {"kappa": 0, "sigma": 5}}, [100])


def test_the_work_budget_is_shared_inside_a_block():
    with pc.limited(pc.Limits(work=1_000)), refused("", "limit_exceeded"):
        for _ in range(100):
            pc.survival_curve({"intensity": CIR}, [1])


def test_steps_on_default_dates():
    model = {
        "rates": FLAT,
        "intensity": flat(0.02),
        "default_dates": [{"time": 4}, {"time": 3, "probability": 1}, *DATES],
    }
    first, second, certain, after = pc.term_structure(model, [0.5]).default_dates
    close([first.survival_before, first.probability], [np.exp(-0.02), 0.05 * np.exp(-0.02)])
    close(second.conditional_probability, -np.expm1(-0.2))
    assert (certain.survival_after, certain.conditional_probability, after.conditional_probability) == (0, 1, 0)


def test_a_coupon_that_rolls_back_onto_a_default_date_is_lost_with_it():
    # In floating point 5.1 - 2.5 falls just short of 2.6.
    model = {"rates": flat(0), "intensity": flat(0), "default_dates": [{"time": 2.6, "probability": 0.5}]}
    close(pc.compare_recovery(model, 0, [5.1], coupon=0.1).zero.price, 0.05 * 5 + 0.5 * (0.05 * 6 + 1))


def test_market_value_takes_its_share_on_a_default_date():
    model = {"rates": flat(0), "intensity": flat(0), "default_dates": [{"time": 1, "probability": 0.5}]}
    close(pc.zero_bonds(model, 0.4, "market_value", [2]).price, 1 - 0.6 * 0.5)


def test_too_many_loaded_dates_for_market_value():
    model = {"rates": FLAT, "intensity": CIR, "default_dates": [{"time": k + 1, "loading": 1} for k in range(13)]}
    assert (
        0
        < pc.coupon_bond(model, 0.4, "par", {"maturity": 20, "coupon": 0.04, "frequency": "continuous"}).dirty_price
        < 1
    )
    with refused("/model/default_dates", "limit_exceeded"):
        pc.zero_bonds(model, 0.4, "market_value", [20])


def test_dates_on_top_of_quotes_warn():
    model = {"rates": FLAT, "intensity": QUOTES, "default_dates": DATES}
    assert codes(pc.survival_curve(model, [1], valuation_date=TODAY)) == ["quotes_not_repriced"]


@pytest.mark.parametrize("hazard", [0.05, 3])
@pytest.mark.parametrize(
    ("recovery", "expectation"),
    [
        ({"type": "beta", "p": 0.5, "q": 0.5}, stats.beta(0.5, 0.5).expect),
        ({"type": "beta", "p": 30, "q": 2}, stats.beta(30, 2).expect),
        (
            {"type": "logit_normal", "mu": -0.5, "sigma": 3},
            lambda f: quad(lambda y: f(expit(3 * y - 0.5)) * stats.norm.pdf(y), -9, 9)[0],
        ),
        ({"type": "logit_normal", "mu": 0, "sigma": 0}, lambda f: f(0.5)),
    ],
)
def test_market_value_averages_the_price_over_a_random_recovery(recovery, expectation, hazard):
    model = {"rates": flat(0), "intensity": flat(hazard)}
    expected = expectation(lambda r: np.exp(-10 * hazard * (1 - r)))
    close(pc.zero_bonds(model, recovery, "market_value", [10]).price[0], expected, 1e-7)
    lock, mean = pc.recovery_lock(model, recovery, 0.5, [10]), expectation(lambda r: r)
    close(lock.price[0], (0.5 - mean) * -np.expm1(-10 * hazard), 1e-7, 1e-9)
    close(lock.recovery_deviation**2, expectation(lambda r: (r - mean) ** 2), 1e-6)
