import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import pricing_core as pc
from benchmarks.plain_methods import bermudan_by_regression, cir_paths, cir_swap
from pricing_core.dates.calendar import Calendar
from pricing_core.instruments.options.claims import TableContract
from pricing_core.pde.engine import value_on_grid
from pricing_core.processes.parameters import Steps
from pricing_core.single_name.swap_terms import SwapTerms
from tests.support import (
    AFFINE,
    CIR,
    FLAT,
    HO_LEE,
    LOADED,
    MODELS,
    SQUARED,
    TODAY,
    VASICEK,
    close,
    codes,
    flat,
    pieces,
    refused,
    within_error,
)

ONE_FACTOR = {name: model for name, model in MODELS.items() if model["rates"]["type"] == "zero_rates"}
ONE_FACTOR = {name: model for name, model in ONE_FACTOR.items() if "affine" not in name and name != "announcements"} | {
    "narrow moving cir": {"rates": FLAT, "intensity": CIR | {"initial": 0.3, "sigma": 0.004}},
    "cir from zero": {"rates": FLAT, "intensity": CIR | {"initial": 0}},
    "hull-white on rates": {
        "rates": FLAT,
        "intensity": VASICEK | {"theta": pieces(0, 0.1, 0), "fit_to": flat(0.03)},
        "rate_loading": 0.5,
    },
    "loaded square": {"rates": FLAT, "intensity": SQUARED | {"sigma": 0.2}, "default_dates": LOADED},
}
RANDOM = {name: model for name, model in ONE_FACTOR.items() if "sigma" in model["intensity"]}
MODEL = {"rates": flat(0.03), "intensity": CIR}
PAYER = {"type": "payer", "strike": 0.016, "exercise_times": [1], "maturity": 6}


def claim(model=MODEL, tolerance=1e-5, **fields):
    return pc.price_claim(model, {"maturity": 4, **fields}, recovery=0.4, tolerance=tolerance, valuation_date=TODAY)


def option(model=MODEL, request=None, **fields):
    return pc.price_option(model, PAYER | fields, recovery=0.4, valuation_date=TODAY, **(request or {}))


@pytest.mark.parametrize("model", ONE_FACTOR.values(), ids=ONE_FACTOR)
def test_the_pde_returns_the_closed_forms(model):
    bond = pc.zero_bonds(model, 0, "zero", [4], valuation_date=TODAY)
    swap = pc.cds_spreads(model, [4], recovery=0, frequency="continuous", valuation_date=TODAY)
    for fields, expected in (
        ({"payoff": 1}, bond.price[0]),
        ({"default_payment": 1}, swap.protection_leg[0]),
        ({"running_payment": 1}, swap.annuity[0]),
    ):
        result = claim(model, **fields)
        assert abs(result.price - expected) <= max(result.error_estimate, 1e-7) <= 1e-5 * expected + 1e-7


def test_the_riskless_bond():
    close(claim({"rates": FLAT, "intensity": flat(0)}, payoff=1).price, np.exp(-0.16), 1e-8)
    # A floater that pays the short rate, and its face at default, is worth its face whatever the intensity.
    close(claim(payoff=1, default_payment=1, running_payment=0.03).price, 1, 1e-9)


@pytest.mark.parametrize("intensity", [CIR, CIR | {"sigma": 0.5}, HO_LEE, SQUARED])
def test_convergence_is_of_second_order(intensity):
    credit = pc.CreditModel(rates=FLAT, intensity=intensity).build(Calendar())
    kinked = pc.Claim(maturity=2, payoff={"points": [0.031, 1.031], "values": [0, 1]})
    contract = TableContract(kinked, SwapTerms(Steps.constant(0.6), "quarterly", True, "ACT/365F"), Calendar())
    changes = np.diff([value_on_grid(credit, contract, refinement).value for refinement in (2, 3, 4)])
    assert 3.3 < changes[0] / changes[1] < 4.8


@pytest.mark.parametrize("model", RANDOM.values(), ids=RANDOM)
@pytest.mark.parametrize(
    "terms",
    [{}, {"frequency": "continuous"}, {"frequency": "annual", "accrual_on_default": False, "day_count": "ACT/360"}],
)
def test_payer_less_receiver_is_the_forward_swap(model, terms):
    payer, receiver = (option(model, terms, type=kind, maturity=4.6) for kind in ("payer", "receiver"))
    close(payer.price - receiver.price, payer.annuity * (payer.forward_spread - 0.016), 1e-4, 2e-6)


@pytest.mark.parametrize("sigma", [0.12, 0.45])
def test_a_european_agrees_with_the_exact_law_of_cir(sigma):
    # Under the survival-forward measure the intensity at expiry is again a scaled noncentral chi-squared.
    cir, gamma = CIR | {"sigma": sigma}, (0.25 + 2 * sigma**2) ** 0.5
    phi, psi = 2 * gamma / (sigma**2 * np.expm1(gamma)), (0.5 + gamma) / sigma**2
    law = stats.ncx2(0.06 / sigma**2, 2 * phi**2 * 0.02 * np.exp(gamma) / (phi + psi), scale=1 / (2 * (phi + psi)))
    edges = np.linspace(0, law.isf(1e-10) ** 0.5, 6_001) ** 2
    payoff = np.maximum(cir_swap(cir, 0.03, 0.6, 0.016, 5, (edges[1:] + edges[:-1]) / 2), 0)
    model = MODEL | {"intensity": cir}
    close(option(model).price, pc.zero_bonds(model, 0, "zero", [1]).price[0] * (np.diff(law.cdf(edges)) @ payoff), 1e-4)


def test_a_bermudan_beats_each_european_and_agrees_with_regression():
    bermudan = option(exercise_times=[3, 1, 2])
    assert bermudan.price > max(option(exercise_times=[time]).price for time in (1, 2, 3))
    assert bermudan.implied_volatility is None
    within_error(
        *bermudan_by_regression(CIR, 0.03, 0.6, PAYER | {"exercise_times": [1, 2, 3]}, 100_000), bermudan.price
    )


@pytest.mark.parametrize(("side", "level"), [("up", 0.024), ("down", 0.012)])
@pytest.mark.parametrize("continuous", [False, True])
def test_barriers_add_up_and_agree_with_monte_carlo(side, level, continuous):
    times = np.linspace(0, 1, 101 if continuous else 13)
    barrier = {"level": level} | ({} if continuous else {"monitoring_times": times[1:].tolist()})
    out, into = (option(barrier=barrier | {"type": f"{side}_and_{end}"}).price for end in ("out", "in"))
    close(out + into, option().price, 3e-4)
    states, alive, before = np.linspace(0, 0.3, 600), np.ones(100_000), np.full(100_000, 0.02)
    for time, state, area in cir_paths(CIR, times, alive.size, 5):  # noqa: B007
        # The level of the intensity at which the par spread is on the barrier; between dates the stub is left out.
        edge = np.interp(0, cir_swap(CIR, 0.03, 0.6, level, round(4 * (6 - time)) / 4, states), states)
        exact = pc.cds_spreads(MODEL | {"intensity": CIR | {"initial": edge}}, [6 - time], recovery=0.4).fair_spread[0]
        nearby = pc.cds_spreads(
            MODEL | {"intensity": CIR | {"initial": edge + 1e-4}}, [6 - time], recovery=0.4
        ).fair_spread[0]
        edge += (level - exact) / (nearby - exact) * 1e-4
        alive *= (state < edge) == (side == "up")
        if continuous:  # The chance that a Brownian bridge in the root of the intensity stays clear.
            alive *= -np.expm1(-8 * np.abs((edge**0.5 - state**0.5) * (edge**0.5 - before**0.5)) / (0.12**2 * times[1]))
        before = state
    values = (
        alive
        * np.exp(-0.03 - area)
        * np.maximum(np.interp(state, states, cir_swap(CIR, 0.03, 0.6, 0.016, 5, states)), 0)
    )
    within_error(values.mean(), values.std() / alive.size**0.5, out)


def test_a_barrier_that_is_already_reached_or_out_of_reach():
    plain = option(exercise_times=[1, 2]).price
    for kind, level, expected in (
        ("up_and_out", 0.001, 0),
        ("up_and_in", 0.001, plain),
        ("up_and_in", 2, 0),
        ("up_and_out", 2, plain),
    ):
        close(option(exercise_times=[1, 2], barrier={"type": kind, "level": level}).price, expected, 2e-4, 1e-9)


def test_without_knock_out_a_payer_collects_the_early_loss():
    early_loss = 0.6 * np.exp(-0.03) * pc.survival_curve(MODEL, [1]).default_probability[0]
    kept, plain = option(knock_out_on_default=False), option()
    close(kept.price - plain.price, early_loss, 2e-4)
    close(kept.implied_volatility, plain.implied_volatility, 5e-4)
    assert option(type="receiver", knock_out_on_default=False).price == option(type="receiver").price


def test_black_goes_both_ways_under_any_model():
    model = {"rates": VASICEK, "intensity": AFFINE}
    strike = option(model, {"volatility": 0.5}).forward_spread
    black = option(model, {"volatility": 0.5}, strike=strike)
    close(black.price, black.annuity * strike * (2 * stats.norm.cdf(0.25) - 1))
    close(option(model, {"price": black.price}, strike=strike).implied_volatility, 0.5)
    close(option(request={"volatility": option().implied_volatility}).price, option().price)


def test_a_constant_maturity_coupon_agrees_with_monte_carlo():
    result = claim(
        maturity=2,
        underlying="par_spread",
        tenor=5,
        tolerance=1e-4,
        running_payment={"points": [0, 0.02], "values": [0, 0.02]},
    )
    states = np.linspace(0, 0.4, 800)
    protection = cir_swap(CIR, 0.03, 0.6, 0, 5, states)
    coupons = np.minimum(protection / (protection - cir_swap(CIR, 0.03, 0.6, 1, 5, states)), 0.02)
    paid = [
        np.interp(x, states, coupons) * np.exp(-0.03 * t - area)
        for t, x, area in cir_paths(CIR, np.linspace(0, 2, 49), 40_000, 2)
    ]
    values = (np.interp(0.02, states, coupons) / 2 + np.sum(paid, axis=0) - paid[-1] / 2) / 24
    within_error(values.mean(), values.std() / 200, result.price)


def test_a_digital_on_the_intensity_and_an_early_exercise():
    step = {"points": [0.05, 0.05 + 1e-9], "values": [0, 1]}
    deviation, model = 0.004 * 2, {"rates": flat(0), "intensity": HO_LEE}
    tilted_mean = 0.04 + 0.004 - 0.004**2 * 8
    expected = pc.survival_curve(model, [4]).survival[0] * stats.norm.sf(0.05, tilted_mean, deviation)
    close(claim(model, payoff=step).price, expected, 2e-5)
    close(claim(payoff=1, exercise_times=[1, 2]).price, claim(maturity=1, payoff=1).price, 1e-6)


@pytest.mark.parametrize(
    ("model", "fields", "request_", "pointer", "code", "saying"),
    [
        (MODEL | {"intensity": flat(0.02)}, {}, {}, "/model/intensity", "unsupported_model", "`volatility`"),
        (MODEL | {"intensity": CIR | {"sigma": 0}}, {}, {}, "/model/intensity", "unsupported_model", "`sigma`"),
        (MODEL | {"rates": VASICEK}, {}, {}, "/model/rates", "unsupported_model", "as a curve"),
        (MODEL | {"intensity": AFFINE}, {}, {}, "/model/intensity", "unsupported_model", "`cir`"),
        (MODEL, {"exercise_times": [1, 7]}, {}, "/option/exercise_times/1", "invalid_input", "before"),
        (MODEL, {}, {"price": 0.5}, "/price", "no_solution", "would fit"),
        (MODEL, {"exercise_times": [1, 2]}, {"volatility": 0.5}, "/volatility", "unsupported_model", "one exercise"),
    ],
)
def test_bad_options_are_told_what_to_do(model, fields, request_, pointer, code, saying):
    with refused(pointer, code, saying):
        option(model, request_, **fields)


def test_a_weekly_barrier_lies_between_the_continuous_and_the_monthly_one():
    weekly, monthly, continuous = (
        option(
            request={"tolerance": 1e-3}, barrier={"type": "up_and_out", "level": 0.025, "monitoring_times": times}
        ).price
        for times in (np.arange(1, 53) / 52, np.arange(1, 13) / 12, None)
    )
    assert continuous < weekly < monthly


@pytest.mark.parametrize(("sigma", "warnings"), [(0, []), (1e-7, ["tolerance_not_reached"])])
def test_the_error_estimate_covers_a_barrier_that_is_met_by_drift(sigma, warnings):
    path = VASICEK | {"initial": 0.01, "kappa": 0.5, "theta": 0.05, "sigma": sigma}
    model, hit = {"rates": flat(0.03), "intensity": path}, 2 * np.log(0.04 / 0.009)
    result = claim(model, maturity=5, running_payment=1, barrier={"type": "up_and_out", "level": 0.041})
    exact = pc.cds_spreads(model, [hit], recovery=0, frequency="continuous").annuity[0]
    assert abs(result.price - exact) < result.error_estimate < 0.01
    assert codes(result) == warnings


def test_a_constant_tenor_spread_just_before_a_default_date():
    model = {"rates": flat(0.03), "intensity": flat(0.02), "default_dates": [{"time": 2, "probability": 0.5}]}
    terms = {
        "maturity": 3,
        "underlying": "par_spread",
        "tenor": 0.25,
        "running_payment": {"points": [0, 5], "values": [0, 5]},
    }

    def coupon(t):
        date = np.exp(-0.05 * (2 - t))
        jump = 0.6 * 0.5 * date / ((1 - date + 0.5 * (date - np.exp(-0.0125))) / 0.05) if 1.75 < t < 2 else 0
        return (0.012 + jump) * np.exp(-0.05 * t) * (0.5 if t > 2 else 1)

    result = pc.price_claim(model, terms, recovery=0.4, frequency="continuous")
    assert abs(result.price - quad(coupon, 0, 3, points=[1.75, 2])[0]) < result.error_estimate < 1e-4


def test_the_error_estimate_covers_a_digital_beyond_the_feller_bound():
    cir = {"type": "cir", "initial": 0.2, "kappa": 0.5, "theta": 0.005, "sigma": 0.8}
    step = {"points": [0.0035061971, 0.0035061981], "values": [0, 1]}
    result = claim(MODEL | {"intensity": cir}, 1e-4, maturity=20, payoff=step)
    # From the noncentral chi-squared law of the intensity under the survival-forward measure.
    assert abs(result.price - 0.0129884) < result.error_estimate + 1e-7
