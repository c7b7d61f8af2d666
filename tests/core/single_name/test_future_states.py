"""A model seen from a future state. The tower law over simulated states is in `test_every_model.py`."""

import numpy as np
import pytest

import pricing_core as pc
from tests.support import (
    AFFINE,
    CIR,
    CURVE,
    DATES,
    FLAT,
    LOGNORMAL,
    SQUARED,
    TODAY,
    VASICEK,
    close,
    codes,
    flat,
    pieces,
    refused,
)

MODEL = {"rates": FLAT, "intensity": CIR}
AT_TWO = {"time": 2, "state": 0.05}


def restarted(process, state):
    return {"rates": FLAT, "intensity": process | {"initial": state}}


@pytest.mark.parametrize(
    ("process", "state"), [(CIR, 0.05), (VASICEK, -0.01), (LOGNORMAL, 0.07), (SQUARED, -0.2), (AFFINE, [0.05, -0.01])]
)
def test_constant_parameters_only_move_the_clock(process, state):
    later = pc.cds_spreads(
        restarted(process, process["initial"]), [3.3, 7], recovery=0.4, given={"time": 2, "state": state}
    )
    today = pc.cds_spreads(restarted(process, state), [1.3, 5], recovery=0.4)
    close([later.fair_spread, later.annuity], [today.fair_spread, today.annuity])
    assert later.maturities == [3.3, 7]


def test_a_fitted_shift_is_not_fitted_again():
    """Hull and White's bond: P(t, T) = P(T) / P(t) exp(B f(t) - σ² (1 - exp(-2κt)) B² / 4κ - B r)."""
    kappa, sigma, t, state = 0.3, 0.02, 2.0, 0.015
    process = VASICEK | {"initial": 0, "theta": 0, "sigma": sigma, "fit_to": CURVE}
    today = pc.survival_curve({"intensity": CURVE}, [t, 7])
    rate = state + today.hazard_rate[0] + (sigma * np.expm1(-kappa * t) / kappa) ** 2 / 2
    b = -np.expm1(-kappa * 5) / kappa
    exponent = b * (today.hazard_rate[0] - rate) + sigma**2 * np.expm1(-2 * kappa * t) * b**2 / (4 * kappa)
    expected = today.survival[1] / today.survival[0] * np.exp(exponent)
    close(pc.survival_curve({"intensity": process}, [7], given={"time": t, "state": state}).survival, [expected])
    bond = pc.zero_bonds(
        {"rates": process, "intensity": flat(0)}, 0, "zero", [7], given={"time": t, "rate_state": state}
    )
    close([bond.riskless_price, bond.zero_rate], [[expected], [-np.log(expected) / 5]])


def test_parameters_and_recoveries_keep_their_times():
    model = {"rates": FLAT, "intensity": CIR | {"theta": pieces(0.5, 0.01, 0.06)}}
    moved = restarted(CIR | {"theta": {"times": [1.1, 18], "values": [0.01, 0.06]}}, 0.05)
    later = pc.cds_spreads(model, [7], recovery={"type": "piecewise"} | pieces(0, 0.3, 0.6), start=2.5, given=AT_TWO)
    recovery = {"type": "piecewise", "times": [1.1, 18], "values": [0.3, 0.6]}
    close(later.protection_leg, pc.cds_spreads(moved, [5], recovery=recovery, start=0.5).protection_leg)


def test_a_name_that_is_alive_on_a_default_date_has_survived_it():
    model = {"rates": FLAT, "intensity": flat(0.02), "default_dates": [{"time": 0.3, "probability": 0.9}, *DATES]}
    curve = pc.term_structure(model, [2.5, 2.6], given={"time": 1})
    close(curve.survival, np.exp([-0.03, -0.032 - 0.2]))
    close([[step.time, step.survival_before] for step in curve.default_dates], [[2.6, np.exp(-0.032)]])


@pytest.mark.parametrize("time", ["2029-02-01", 779 / 365])
def test_a_dated_bond_accrues_to_the_given_day(time):
    bond = {"maturity": "2031-06-15", "coupon": 0.05, "face": 100}
    later = pc.coupon_bond(MODEL, 0.4, "par", bond, valuation_date=TODAY, given={"time": time, "state": 0.05})
    then = pc.coupon_bond(restarted(CIR, 0.05), 0.4, "par", bond, valuation_date="2029-02-01")
    for field in ("dirty_price", "accrued", "yield_to_maturity", "z_spread"):
        close(getattr(later, field), getattr(then, field))
    assert [flow.date for flow in later.cash_flows] == [flow.date for flow in then.cash_flows]
    close([flow.time for flow in later.cash_flows], [flow.time + 779 / 365 for flow in then.cash_flows])


def test_warnings_are_of_the_future_state():
    model = {"intensity": VASICEK | {"sigma": 0.001}}
    assert not codes(pc.survival_curve(model, [3], given=AT_TWO))
    assert "at time 2." in pc.survival_curve(model, [3], given=AT_TWO | {"state": -0.05}).warnings[0].message


@pytest.mark.parametrize(
    ("model", "given", "pointer"),
    [
        (MODEL, {"time": 2}, "/given/state"),
        (MODEL, {"time": 2, "state": -0.01}, "/given/state"),
        (MODEL, {"time": 2, "state": [0.01]}, "/given/state"),
        (MODEL, AT_TWO | {"rate_state": 0.01}, "/given/rate_state"),
        (MODEL, AT_TWO | {"time": 3}, "/maturities/1"),
        (MODEL, AT_TWO | {"time": "2020-01-01"}, "/given/time"),
        (MODEL | {"intensity": FLAT}, AT_TWO, "/given/state"),
        (MODEL | {"intensity": LOGNORMAL}, AT_TWO | {"state": 0}, "/given/state"),
        (MODEL | {"intensity": AFFINE}, AT_TWO, "/given/state"),
        (MODEL | {"intensity": AFFINE}, AT_TWO | {"state": [-0.1, 0]}, "/given/state/0"),
        (MODEL | {"rates": CIR}, AT_TWO, "/given/rate_state"),
        (MODEL | {"rates": CIR}, AT_TWO | {"rate_state": 4}, "/given/rate_state"),
    ],
)
def test_a_wrong_state_or_time_is_refused_at_its_field(model, given, pointer):
    with refused(pointer):
        pc.zero_bonds(model, 0.4, "par", [5, 3], given=given, valuation_date=TODAY)


def test_a_yield_counts_from_the_given_moment_of_its_day():
    bond, model = {"maturity": "2030-06-15", "coupon": 0.05, "day_count": "ACT/365F"}, MODEL | {"intensity": flat(0)}
    found = pc.coupon_bond(model, 0, "zero", bond, valuation_date="2025-01-15", given={"time": 5.4155})
    close(found.yield_to_maturity, 0.04, 0.011)


CERTAIN_AT_TWO = {"rates": FLAT, "intensity": flat(0.02), "default_dates": [*DATES, {"time": 2, "probability": 1}]}


@pytest.mark.parametrize("time", [2, 2.5])
def test_no_name_is_alive_after_a_certain_default(time):
    with refused("/given/time", saying="certain at time 2,"):
        pc.zero_bonds(CERTAIN_AT_TWO, 0.4, "par", [5], given={"time": time})


def test_a_certain_default_may_still_lie_ahead():
    close(pc.survival_curve(CERTAIN_AT_TWO, [1.9, 2], given={"time": 1.5}).survival, [np.exp(-0.008), 0])
