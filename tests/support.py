"""Made-up models and small helpers that many tests share."""

from contextlib import contextmanager

import numpy as np
import pytest

from benchmarks.models import AFFINE, CIR, CURVE, FLAT, HO_LEE, SQUARED, VASICEK
from pricing_core import PricingError

TODAY = "2026-12-15"
ZERO_RATES = {"type": "zero_rates", "times": [0.5, 1, 2, 5, 10], "rates": [0.042, 0.04, 0.037, 0.036, 0.038]}
LOGNORMAL = {"type": "lognormal", "initial": 0.02, "kappa": 0.3, "theta": 0.035, "sigma": 0.6}
TRADE = {"maturity": "5Y", "coupon": 0.01, "notional": 1e7, "side": "buy"}
DATES = [{"time": 1, "probability": 0.05}, {"time": 2.6, "jump": 0.2}]
LOADED = [{"time": 1, "loading": 1.5}, {"time": 2.6, "jump": 0.02, "loading": 3}]


def flat(rate):
    return {"type": "flat", "rate": rate}


def pieces(*values):
    return {"times": [1.3, 3.1, 20], "values": list(values)}


def quote_curve(recovery=0.4, **spreads):
    """`quote_curve(Y1=0.01, Y5=0.02)`"""
    quotes = [{"maturity": key[1:] + key[0], "par_spread": spread} for key, spread in spreads.items()]
    return {"type": "cds_quotes", "recovery": recovery, "quotes": quotes}


QUOTES = quote_curve(M6=0.004, Y1=0.0052, Y3=0.0088, Y5=0.0125, Y10=0.0168)

# Every model goes through tests/core/single_name/test_every_model.py. A new process gets a line here.
MODELS = {
    name: {"rates": ZERO_RATES} | model
    for name, model in {
        "flat": {"intensity": flat(0.02)},
        "piecewise": {"intensity": CURVE},
        "factors": {"intensity": {"type": "factors", "times": [1, 4], "factors": [0.97, 0.8]}},
        "zero_rates": {"intensity": ZERO_RATES},
        "cds_quotes": {"intensity": QUOTES},
        "ho_lee": {"intensity": HO_LEE},
        "vasicek": {"intensity": VASICEK | {"initial": 0.06, "theta": 0.07}},
        "cir": {"intensity": CIR},
        "cir beyond Feller": {"intensity": CIR | {"sigma": 0.5}},
        "cir in pieces": {"intensity": CIR | {"kappa": pieces(0.8, 0, 0.3), "sigma": pieces(0.1, 0.2, 0)}},
        "cir++": {"intensity": CIR | {"initial": 0.002, "theta": 0.005, "sigma": 0.06, "fit_to": QUOTES}},
        "lognormal": {"intensity": LOGNORMAL},
        "quadratic_gaussian": {"intensity": SQUARED | {"shift": flat(0.005)}},
        "affine": {"intensity": AFFINE},
        "default dates": {"intensity": CURVE, "default_dates": DATES},
        "announcements": {"intensity": CIR, "announcements": {"rate": 0.5, "mean_delay": 0.75, "probability": 0.2}},
        "loaded cir": {"intensity": CIR, "default_dates": LOADED},
        "loaded lognormal": {"intensity": LOGNORMAL, "default_dates": LOADED},
        "loaded affine": {"intensity": AFFINE, "default_dates": [{"time": 2.6, "loading": [4, 1]}, DATES[0]]},
        "shared factors": {
            "rates": CIR | {"fit_to": flat(0.02)},
            "intensity": AFFINE
            | {"weights": pieces([1, 0.5], [4, 0], [2, 1]), "rate_weights": [3, -1], "fit_to": flat(0.15)},
            "rate_loading": 0.2,
            "default_dates": [{"time": 2.6, "loading": [4, 1]}],
        },
        "lognormal rates": {"rates": LOGNORMAL, "intensity": CIR, "rate_loading": 0.5},
        "loaded on a cir rate": {"rates": CIR, "intensity": CIR | {"shift": flat(0.08)}, "rate_loading": -0.2},
        "correlated hull-white": {
            "rates": VASICEK | {"sigma": 0.05, "kappa": 0.1, "fit_to": ZERO_RATES},
            "intensity": VASICEK | {"sigma": pieces(0.03, 0.02, 0.025), "fit_to": flat(0.15)},
            "correlation": 0.8,
            "default_dates": LOADED,
        },
        "quadratic gaussian pair": {
            "rates": SQUARED | {"sigma": 0.15},
            "intensity": SQUARED | {"sigma": 0.2, "kappa": 0.2},
            "correlation": -0.8,
            "rate_loading": 0.3,
            "default_dates": LOADED,
        },
    }.items()
}

__all__ = ["AFFINE", "CIR", "CURVE", "FLAT", "HO_LEE", "SQUARED", "VASICEK"]


def close(actual, expected, rel=1e-10, abs=1e-13):
    np.testing.assert_allclose(actual, expected, rtol=rel, atol=abs)


def within_error(estimate, standard_error, expected, slack=0.0):
    assert np.all(np.abs(np.subtract(estimate, expected)) <= 4 * np.asarray(standard_error) + slack + 1e-12)


def codes(result):
    return [warning.code for warning in result.warnings]


@contextmanager
def refused(pointer, code="invalid_input", saying=""):
    with pytest.raises(PricingError) as caught:
        yield caught
    fault = caught.value.faults[0]
    assert (fault.pointer, caught.value.code) == (pointer, code), fault
    assert saying in fault.message


# Its upfront fits after the first quote, but no flat hazard gives it.
WITHOUT_FLAT_HAZARD = QUOTES | {
    "recovery": 0.4,
    "quotes": [{"maturity": "3Y", "par_spread": 0.001}, {"maturity": "5Y", "upfront": 0.612, "coupon": 0}],
}


def par_yields(quotes, **fields):
    """`quotes` has the rates by tenor."""
    return {"type": "par_yields", "quotes": [{"tenor": t, "rate": rate} for t, rate in quotes.items()], **fields}


TREASURY_YIELDS = {"10Y": 0.042, "4W": 0.039, "6M": 0.0375, "18M": 0.036, "5Y": 0.038, "30Y": 0.047}
