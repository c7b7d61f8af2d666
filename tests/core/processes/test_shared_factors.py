"""Affine weights that change in time, and rates on the intensity's factors."""

import numpy as np
import pytest

import pricing_core as pc
from tests.support import CIR, FLAT, QUOTES, TODAY, TRADE, VASICEK, close, codes, flat, refused

AS_CIR = {
    "type": "affine",
    "initial": [CIR["initial"]],
    "drift_constant": [CIR["kappa"] * CIR["theta"]],
    "drift_matrix": [[-CIR["kappa"]]],
    "covariance_constant": [[0]],
    "covariance_loadings": [[[CIR["sigma"] ** 2]]],
    "weights": [1],
}


def test_weights_in_time_scale_a_deterministic_path():
    weights = {"times": [5, 2], "values": [[3], [0.5]]}
    still = AS_CIR | {"drift_constant": [0], "drift_matrix": [[0]], "covariance_loadings": [[[0]]], "weights": weights}
    curve = pc.survival_curve({"intensity": still}, [0, 1, 2, 2.5, 8])
    close(curve.hazard_rate, [0.01, 0.01, 0.01, 0.06, 0.06])
    close(np.log(curve.survival), [0, -0.01, -0.02, -0.05, -0.38])


def test_a_weight_that_ends_leaves_survival_where_it_was():
    model = {"intensity": AS_CIR | {"weights": {"times": [2, 3], "values": [[1], [0]]}}}
    close(pc.survival_curve(model, [2, 9]).survival, pc.survival_curve({"intensity": CIR}, [2, 2]).survival)


def test_one_shared_factor_is_a_loading_on_the_rate():
    shared = {"rates": flat(0), "intensity": AS_CIR | {"weights": [0.6], "rate_weights": [1]}}
    loaded = {"rates": CIR, "intensity": flat(0), "rate_loading": 0.6}
    ours, theirs = (pc.compare_recovery(model, 0.4, [1, 10], coupon=0.05) for model in (shared, loaded))
    for convention in ("zero", "treasury", "par", "market_value"):
        close(getattr(ours, convention).spread, getattr(theirs, convention).spread, 1e-8)
    ours, theirs = (pc.price_cds(model, TRADE, valuation_date=TODAY, recovery=0.4) for model in (shared, loaded))
    close([ours.pv, ours.quoted_spread], [theirs.pv, theirs.quoted_spread], 1e-8)


def test_the_shared_part_comes_on_top_of_fitted_rates():
    model = {"rates": VASICEK | {"fit_to": FLAT}, "intensity": AS_CIR | {"rate_weights": [1]}}
    expected = np.exp(-0.04 * 7) * pc.survival_curve({"intensity": CIR}, [7]).survival[0]
    close(pc.zero_bonds(model, 0, "zero", [7]).riskless_price, [expected])


def test_quotes_are_bootstrapped_on_the_whole_short_rate():
    model = {"rates": flat(0), "intensity": AS_CIR | {"weights": [0], "rate_weights": [1], "fit_to": QUOTES}}
    price = pc.price_cds(model, TRADE, valuation_date=TODAY)
    close(price.par_spread, 0.0125, 1e-7)
    assert "quotes_not_repriced" in codes(price)


@pytest.mark.parametrize("field", ["weights", "rate_weights"])
def test_each_vector_has_a_weight_a_factor(field):
    with refused(f"/model/intensity/{field}/values/1"):
        pc.survival_curve({"intensity": AS_CIR | {field: {"times": [1, 2], "values": [[1], [1, 2]]}}}, [1])


def test_what_needs_independent_rates_is_refused():
    intensity = AS_CIR | {"rate_weights": [1]}
    pool = {"type": "gaussian_copula", "correlation": 0.3, "names": [{"intensity": intensity, "recovery": 0.4}]}
    with refused("/loss_model/names/0/intensity/rate_weights", "unsupported_model"):
        pc.basket_spreads(FLAT, pool, 1, [1])
    intensity["rate_weights"] = {"times": [0.51, 0.52, 20], "values": [[0], [1], [0]]}
    option = {"type": "call", "spot": 1, "strike": 1, "expiry": 1, "volatility": 0.2}
    with refused("/model/rates", "unsupported_model"):
        pc.vulnerable_option({"rates": FLAT, "intensity": intensity}, option, recovery=0)
