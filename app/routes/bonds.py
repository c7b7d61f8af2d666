"""Bonds and recovery."""

from app.http.endpoint import PricingEndpoint
from app.routes.examples import MODEL, RATES, TODAY
from pricing_core import compare_recovery, coupon_bond, implied_survival, recovery_lock, zero_bonds

ENDPOINTS = [
    PricingEndpoint(
        "bonds",
        "bonds/zero",
        zero_bonds,
        {"model": MODEL, "recovery": 0.4, "recovery_convention": "par", "maturities": [1, 5, 10]},
    ),
    PricingEndpoint(
        "bonds",
        "bonds/coupon",
        coupon_bond,
        {
            "valuation_date": TODAY,
            "model": MODEL,
            "recovery": 0.4,
            "recovery_convention": "par",
            "bond": {"maturity": "2031-02-15", "coupon": 0.0525, "face": 100},
        },
    ),
    PricingEndpoint(
        "bonds",
        "bonds/implied-survival",
        implied_survival,
        {
            "rates": RATES,
            "recovery": 0.4,
            "recovery_convention": "par",
            "bonds": [{"maturity": 2, "clean_price": 0.9}, {"maturity": 5, "coupon": 0.05, "clean_price": 0.97}],
        },
    ),
    PricingEndpoint(
        "bonds",
        "recovery/compare",
        compare_recovery,
        {"model": MODEL, "recovery": 0.4, "maturities": [1, 5, 10], "coupon": 0.05},
    ),
    PricingEndpoint(
        "bonds",
        "recovery/lock",
        recovery_lock,
        {"model": MODEL, "recovery": {"type": "beta", "p": 2, "q": 3}, "strike": 0.45, "maturities": [1, 5]},
    ),
]
