"""Constant-maturity swaps, against Monte Carlo, the general claim and limits."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.stats import norm

import pricing_core as pc
from tests.support import (
    AFFINE,
    CIR,
    CURVE,
    FLAT,
    LOADED,
    MODELS,
    TODAY,
    VASICEK,
    ZERO_RATES,
    close,
    flat,
    pieces,
    refused,
    within_error,
)

MODEL = {"rates": FLAT, "intensity": CIR}


def swap(model, maturity=3, tenor=5, **options):
    return pc.constant_maturity_swap(model, maturity, tenor, valuation_date=TODAY, **{"recovery": 0.4} | options)


def column(result, field):
    return [getattr(fixing, field) for fixing in result.fixings]


@pytest.mark.parametrize("cap", [None, 0.018])
def test_premium_leg_lies_within_monte_carlo_error(cap):
    """Exact transitions, with each fixing's spread from the formulas at that state."""
    model, random, step = MODEL | {"intensity": CIR | {"shift": CURVE}}, np.random.default_rng(5), 1 / 48
    kappa, theta, sigma = CIR["kappa"], CIR["theta"], CIR["sigma"]
    scale, states = -(sigma**2) * np.expm1(-kappa * step) / (4 * kappa), np.linspace(0, 0.25, 8)
    x, area, leg = np.full(100_000, CIR["initial"]), 0.0, 0.0
    for time in np.arange(0, 2, 0.5):
        given = [{"time": time, "state": state} for state in states]
        spreads = [pc.cds_spreads(model, [time + 3.2], recovery=0.4, frequency="semiannual", given=g) for g in given]
        fixed = np.minimum(CubicSpline(states, [s.fair_spread[0] for s in spreads])(x), 0.012 + cap if cap else 1)
        for _ in range(24):
            before, x = (
                x,
                scale * random.noncentral_chisquare(4 * kappa * theta / sigma**2, x * np.exp(-kappa * step) / scale),
            )
            area += (before + x) * step / 2
        leg += (
            0.5 * fixed * np.exp(-area) * pc.zero_bonds(MODEL | {"intensity": CURVE}, 0, "zero", [time + 0.5]).price[0]
        )
    found = swap(model, 2, 3.2, frequency="semiannual", cap=cap and 0.012 + cap)
    within_error(leg.mean(), leg.std() / leg.size**0.5, found.premium_leg)


@pytest.mark.parametrize("name", ["cir beyond Feller", "cir in pieces", "cir++", "vasicek", "loaded lognormal"])
def test_a_constant_payoff_is_the_annuity(name):
    found = swap(MODELS[name], 2.9, payoff={"points": [0], "values": [1]}, tolerance=1e-5)
    plain = pc.cds_spreads(MODELS[name], [2.9], recovery=0.4, accrual_on_default=False, valuation_date=TODAY)
    close([found.premium_leg, found.protection_leg], [plain.annuity[0], plain.protection_leg[0]], 1e-5)


def test_a_swap_of_one_period_pays_the_forward_protection():
    """Its annuity is then nearly the payment itself, so each fixing is worth its period's protection."""
    model = {"rates": flat(0), "intensity": CIR | {"initial": 1e-4, "theta": 2e-4, "sigma": 0.01}}
    close(swap(model, 3, 0.25).participation, 1, 5e-5)


def test_default_dates_and_a_recovery_in_time_enter_each_fixing():
    model = {"rates": ZERO_RATES, "intensity": CIR | {"sigma": 1e-5}, "default_dates": LOADED}
    found = swap(model, 3, 1.6, recovery={"type": "piecewise"} | pieces(0.2, 0.5, 0.7), day_count="ACT/360")
    close(column(found, "expected_spread"), column(found, "forward_spread"), 1e-5)


@pytest.mark.parametrize("name", MODELS)
def test_replication_at_zero_volatility_pays_the_forward_spreads(name):
    found = swap(MODELS[name], 1.1, 2, volatility=0, frequency="semiannual")
    forwards = [
        pc.cds_spreads(MODELS[name], [t + 2], recovery=0.4, start=t, frequency="semiannual", valuation_date=TODAY)
        for t in (0, 0.1, 0.6)
    ]
    close(column(found, "expected_spread"), [forward.fair_spread[0] for forward in forwards], 1e-6)
    close(swap(MODELS[name], 1.1, 2, volatility=1e-6, frequency="semiannual").premium_leg, found.premium_leg)


@pytest.mark.parametrize(("rates", "volatility"), [(ZERO_RATES, 0.6), (VASICEK, 1.5)])
def test_replication_agrees_with_plain_quadrature(rates, volatility):
    def flat_swap(hazard):
        model = {"rates": rates, "intensity": {"type": "piecewise", "times": [1, 2], "rates": [0, hazard]}}
        return pc.cds_spreads(model, [4], recovery=0.4, start=1, frequency="annual")

    def mean(function):
        def integrand(z):
            spread = fixing.forward_spread * np.exp(volatility * z - volatility**2 / 2)
            hazard = brentq(lambda h: flat_swap(h).fair_spread[0] - spread, spread, 3 * spread, rtol=1e-10)
            return norm.pdf(z) * function(spread) / flat_swap(hazard).annuity[0]

        at_cap = np.log(0.04 / fixing.forward_spread) / volatility + volatility / 2
        return quad(integrand, -7, 7.5, points=[at_cap], epsrel=1e-6)[0]

    fixing = swap(
        {"rates": rates, "intensity": CURVE}, 2, 3, frequency="annual", volatility=volatility, cap=0.04
    ).fixings[1]
    close(fixing.expected_spread, mean(lambda s: min(s, 0.04)) / mean(lambda s: 1), 2e-6)


@pytest.mark.parametrize("volatility", [None, 0.5])
def test_a_table_can_hold_a_cap(volatility):
    table = {"points": [0.017, 0], "values": [0.017, 0]}
    close(
        swap(MODEL, payoff=table, volatility=volatility).premium_leg,
        swap(MODEL, cap=0.017, volatility=volatility).premium_leg,
        1e-5,
    )


def test_without_a_premium_there_is_no_participation():
    assert swap(MODEL, recovery=1).participation is None


def test_refusals_name_what_works():
    with refused("/model/intensity", "unsupported_model", "`volatility`"):
        swap(MODEL | {"intensity": AFFINE})
    with refused("/model/rates", "unsupported_model", "`volatility`"):
        swap(MODEL | {"rates": CIR})
    with refused("/payoff"):
        swap(MODEL, cap=0.02, payoff={"points": [0], "values": [1]})
    with refused("/tenor", "limit_exceeded"):
        swap(MODEL, tenor=99)
    with refused("/volatility"):
        swap(MODEL, 20, volatility=5)
    with refused("/maturity", saying="certain"):
        swap(MODEL | {"default_dates": [{"time": 1.1, "probability": 1}]})


def test_a_leg_that_is_all_tail_is_warned_of():
    assert "`cap`" in swap(MODEL, 10, volatility=1).warnings[0].message
