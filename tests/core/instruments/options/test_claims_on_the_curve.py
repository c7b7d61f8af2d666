"""Options on survival and on risky zeros, and payments and recoveries that change in time."""

import numpy as np
import pytest
from scipy.stats import norm

import pricing_core as pc
from tests.support import CIR, DATES, FLAT, LOADED, VASICEK, ZERO_RATES, close, flat, pieces, refused

MODEL = {"rates": ZERO_RATES, "intensity": CIR, "default_dates": LOADED}
IDENTITY = {"points": [-1, 2], "values": [-1, 2]}
RECOVERY = {"type": "piecewise", "times": [1, 2.2, 9], "values": [0.1, 0.7, 0.3]}


def price(model, tolerance=1e-5, **claim):
    return pc.price_claim(model, claim, tolerance=tolerance).price


def test_receiving_a_zero_is_holding_a_longer_one():
    bonds = pc.zero_bonds(MODEL, 0, "zero", [1, 2.6])
    close(price(MODEL, maturity=1, underlying="zero_price", tenor=1.6, payoff=IDENTITY), bonds.price[1], 1e-5)
    undiscounted = bonds.price[1] * bonds.riskless_price[0] / bonds.riskless_price[1]
    close(price(MODEL, maturity=1, underlying="survival", tenor=1.6, payoff=IDENTITY), undiscounted, 1e-5)


def test_a_call_on_a_gaussian_zero_is_jamshidians():
    model, strike = {"rates": FLAT, "intensity": VASICEK}, 0.74
    short, long = pc.zero_bonds(model, 0, "zero", [1, 5]).price
    deviation = 0.01 * -np.expm1(-0.3 * 4) / 0.3 * (-np.expm1(-0.6) / 0.6) ** 0.5
    d1 = np.log(long / short / strike) / deviation + deviation / 2
    call = {"points": [strike, 2], "values": [0, 2 - strike]}
    expected = long * norm.cdf(d1) - strike * short * norm.cdf(d1 - deviation)
    close(price(model, 1e-4, maturity=1, underlying="zero_price", tenor=4, payoff=call), expected, 1e-4)


def test_a_barrier_on_survival_is_one_on_the_intensity():
    model = {"rates": FLAT, "intensity": CIR}
    level = pc.survival_curve({"intensity": CIR | {"initial": 0.04}}, [2]).survival[0]
    barrier = {"type": "down_and_out", "level": level}
    on_survival = price(model, 1e-3, maturity=1, underlying="survival", tenor=2, payoff=1, barrier=barrier)
    close(on_survival, price(model, 1e-4, maturity=1, payoff=1, barrier={"type": "up_and_out", "level": 0.04}), 1e-3)


def test_a_recovery_in_time_sums_over_its_pieces():
    """The first knot is a default date, which takes the value that holds up to it."""
    masses = np.diff(pc.cds_spreads(MODEL, [1, 2.2, 4], recovery=0).protection_leg, prepend=0)
    recovered = masses @ RECOVERY["values"]
    bond, bare = (pc.zero_bonds(MODEL, RECOVERY, convention, [4]).price[0] for convention in ("par", "zero"))
    close(bond - bare, recovered)
    close(pc.cds_spreads(MODEL, [4], recovery=RECOVERY).protection_leg, [masses.sum() - recovered])
    close(pc.cds_spreads(MODEL, [4], recovery=RECOVERY, start=1).protection_leg, [masses[1:] @ [0.3, 0.7]])
    close(price(MODEL, maturity=4, default_payment=RECOVERY), recovered, 1e-5)


def test_a_running_payment_in_time_sums_over_its_pieces():
    annuities = np.diff(pc.cds_spreads(MODEL, [1.3, 3.1, 4], recovery=0, frequency="continuous").annuity, prepend=0)
    close(price(MODEL, maturity=4, running_payment=pieces(5, -2, 1)), annuities @ [5, -2, 1], 1e-5)


def test_the_grid_sees_a_recovery_in_time():
    model = MODEL | {"intensity": CIR | {"sigma": 1e-4}}
    forward = pc.cds_spreads(model, [3.5], recovery=RECOVERY, start=0.5)
    claim = {"maturity": 0.5, "underlying": "par_spread", "tenor": 3, "payoff": IDENTITY}
    expected = forward.fair_spread[0] * pc.zero_bonds(model, 0, "zero", [0.5]).price[0]
    close(pc.price_claim(model, claim, recovery=RECOVERY).price, expected, 1e-5)
    option = {"type": "payer", "strike": 0, "exercise_times": [0.5], "maturity": 3.5}
    option["barrier"] = {"type": "up_and_out", "level": 5}
    close(pc.price_option(model, option, recovery=RECOVERY).price, forward.protection_leg[0], 1e-5)


@pytest.mark.parametrize("frequency", ["quarterly", "continuous"])
def test_a_forward_swap_is_a_long_swap_less_a_short_one(frequency):
    model = MODEL | {"default_dates": DATES}
    both, forward = (
        pc.cds_spreads(model, t, recovery=0.4, frequency=frequency, start=s) for t, s in (([1, 6], None), ([6], 1))
    )
    close([forward.protection_leg, forward.annuity], np.diff([both.protection_leg, both.annuity]))


def test_a_forward_spread_keeps_its_digits_where_survival_is_remote():
    model = {"rates": FLAT, "intensity": CIR | {"initial": 3, "theta": 3, "sigma": 0}}
    close(pc.cds_spreads(model, [70], recovery=0.4, start=50, frequency="continuous").fair_spread, [1.8])


def test_what_has_no_method_is_refused():
    model = {"rates": FLAT, "intensity": flat(0.02)}
    for attempt in (
        lambda: pc.zero_bonds(model, RECOVERY, "treasury", [1]),
        lambda: pc.zero_bonds(model, RECOVERY, "market_value", [1]),
        lambda: pc.compare_recovery(model, RECOVERY, [1]),
        lambda: pc.recovery_lock(model, RECOVERY, 0.4, [1]),
        lambda: pc.simulate_defaults(model, 1, recovery=RECOVERY),
        lambda: pc.price_claim(model, {"maturity": 1, "underlying": "zero_price", "tenor": 1}, recovery=0.4),
    ):
        with refused("/recovery", "unsupported_model"):
            attempt()
    with refused("/maturities/1"):
        pc.cds_spreads(model, [5, 2], recovery=0.4, start=2)


@pytest.mark.parametrize("intensity", [flat(0.02), CIR])
@pytest.mark.parametrize("terms", [{"maturity": 1}, {"maturity": 2, "exercise_times": [1]}])
def test_a_jump_across_the_barrier_at_the_time_of_the_payoff_counts(intensity, terms):
    model = {"rates": FLAT, "intensity": intensity, "default_dates": [{"time": 3, "probability": 0.3}]}
    barrier = {"type": "down_and_out", "level": 0.8}
    close(price(model, 1e-3, underlying="survival", tenor=2, payoff=1, barrier=barrier, **terms), 0, abs=1e-9)


def test_so_it_does_for_an_option():
    model = {"rates": FLAT, "intensity": CIR, "default_dates": [{"time": 1, "probability": 0.3}]}
    option = {"type": "receiver", "strike": 0.05, "exercise_times": [1], "maturity": 5}
    barrier = {"type": "down_and_out", "level": 0.02}
    always, once = (
        pc.price_option(model, option | {"barrier": barrier | more}, recovery=0.4, tolerance=1e-3).price
        for more in ({}, {"monitoring_times": [1]})
    )
    close(always, once, 2e-3)
