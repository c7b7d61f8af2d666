"""Options whose writer may default."""

import numpy as np
import pytest

import pricing_core as pc
from tests.support import CIR, FLAT, MODELS, TODAY, VASICEK, close, flat, refused, within_error

CALL = {"type": "call", "spot": 42, "strike": 40, "expiry": 0.5, "volatility": 0.2}


def test_the_riskless_price_is_black_and_scholes():
    """The worked example in Hull's Options, Futures, and Other Derivatives."""
    model = {"rates": flat(0.1), "intensity": CIR}
    prices = [pc.vulnerable_option(model, CALL | {"type": kind}, recovery=1) for kind in ("call", "put")]
    assert [(round(p.price, 2), round(p.riskless_price, 2)) for p in prices] == [(4.76, 4.76), (0.81, 0.81)]


@pytest.mark.parametrize("name", ["cds_quotes", "loaded affine", "announcements"])
def test_without_correlation_it_is_a_bond_under_treasury(name):
    found = pc.vulnerable_option(MODELS[name], CALL | {"expiry": 3}, recovery=0.3, valuation_date=TODAY)
    bond = pc.zero_bonds(MODELS[name], 0.3, "treasury", [3], valuation_date=TODAY)
    close(found.price / found.riskless_price, bond.price[0] / bond.riskless_price[0])


@pytest.mark.parametrize(("kind", "correlation"), [("call", 0.9), ("put", 0.9), ("call", -1)])
def test_correlated_price_lies_within_monte_carlo_error(kind, correlation):
    """With a volatility in pieces, a loaded date and a recovery that changes in time."""
    intensity = VASICEK | {"initial": 0.2, "theta": 0.2, "sigma": {"times": [1, 2], "values": [0.1, 0.05]}}
    model = {"rates": FLAT, "intensity": intensity, "default_dates": [{"time": 1.5, "loading": 2}]}
    random, step, paths = np.random.default_rng(2), 0.02, 200_000
    x, hazard, noise, hazards = 0.2, 0.0, 0.0, {}
    for k in range(1, 101):
        shock = step**0.5 * random.standard_normal(paths)
        before, x = x, 0.2 + (x - 0.2) * np.exp(-0.3 * step) + (0.1 if k <= 50 else 0.05) * shock * np.exp(-0.15 * step)
        noise, hazard = noise + shock, hazard + (before + x) * step / 2 + 2 * x * (k == 75)
        hazards[k] = hazard
    noise = correlation * noise + (2 * (1 - correlation**2)) ** 0.5 * random.standard_normal(paths)
    gain = (42 * np.exp(0.2 * noise - 0.04) - 40 * np.exp(-0.08)) * (1 if kind == "call" else -1)
    early, late = np.exp(-hazards[40]), np.exp(-hazards[100])
    values = np.maximum(gain, 0) * (late + 0.6 * (1 - early) + 0.1 * (early - late))
    recovery = {"type": "piecewise", "times": [0.8, 5], "values": [0.6, 0.1]}
    option = CALL | {"type": kind, "expiry": 2, "asset_correlation": correlation}
    within_error(values.mean(), values.std() / paths**0.5, pc.vulnerable_option(model, option, recovery=recovery).price)


@pytest.mark.parametrize("intensity", [CIR, FLAT])
def test_a_correlation_needs_a_gaussian_intensity(intensity):
    with refused("/option/asset_correlation", "unsupported_model", "`vasicek`"):
        pc.vulnerable_option({"rates": FLAT, "intensity": intensity}, CALL | {"asset_correlation": 0.1}, recovery=0)
