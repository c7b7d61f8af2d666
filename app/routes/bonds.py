"""Bonds and recovery."""

from fastapi import APIRouter

from app.routes.examples import CURVE, MODEL, RATES, TODAY
from app.routes.pricing import add_pricing_route
from pricing_core.instruments.bonds.analytics import bond_analytics
from pricing_core.instruments.bonds.basis import bond_basis
from pricing_core.instruments.bonds.implied_survival import implied_survival
from pricing_core.instruments.bonds.prices import coupon_bond, zero_bonds
from pricing_core.instruments.cds.recovery_products import compare_recovery, recovery_lock

_FIXED = {"maturity": "2033-02-15", "coupon": 0.0525, "face": 100}
_CALLS = [{"date": "2029-02-15", "price": 102.625}, {"date": "2030-02-15", "price": 100.0}]
_FLOATER = {"maturity": "2030-10-20", "floating": {"margin": 0.0095, "fixing": 0.0392}, "face": 100}


def add_routes(router: APIRouter) -> None:
    add_pricing_route(
        router,
        "bonds",
        "/v1/bonds/analytics",
        bond_analytics,
        {
            "valuation_date": TODAY,
            "rates": RATES,
            "rate_model": {"kappa": 0.05, "sigma": 0.01},
            "bonds": [
                {"id": "fixed", "bond": _FIXED, "yield_to_maturity": 0.055},
                {"id": "callable", "bond": _FIXED | {"calls": _CALLS}, "clean_price": 97.5},
                {"id": "floater", "bond": _FLOATER, "discount_margin": 0.012},
            ],
        },
    )
    add_pricing_route(
        router,
        "bonds",
        "/v1/bonds/zero",
        zero_bonds,
        {"model": MODEL, "recovery": 0.4, "recovery_convention": "par", "maturities": [1, 5, 10]},
    )
    add_pricing_route(
        router,
        "bonds",
        "/v1/bonds/coupon",
        coupon_bond,
        {
            "valuation_date": TODAY,
            "model": MODEL,
            "recovery": 0.4,
            "recovery_convention": "par",
            "bond": {"maturity": "2031-02-15", "coupon": 0.0525, "face": 100},
        },
    )
    add_pricing_route(
        router,
        "bonds",
        "/v1/bonds/implied-survival",
        implied_survival,
        {
            "rates": RATES,
            "recovery": 0.4,
            "recovery_convention": "par",
            "bonds": [{"maturity": 2, "clean_price": 0.9}, {"maturity": 5, "coupon": 0.05, "clean_price": 0.97}],
        },
    )
    add_pricing_route(
        router,
        "bonds",
        "/v1/recovery/compare",
        compare_recovery,
        {"model": MODEL, "recovery": 0.4, "maturities": [1, 5, 10], "coupon": 0.05},
    )
    add_pricing_route(
        router,
        "bonds",
        "/v1/recovery/lock",
        recovery_lock,
        {"model": MODEL, "recovery": {"type": "beta", "p": 2, "q": 3}, "strike": 0.45, "maturities": [1, 5]},
    )
    add_pricing_route(
        router,
        "bonds",
        "/v1/bonds/basis",
        bond_basis,
        {
            "valuation_date": TODAY,
            "rates": RATES,
            "bond": {"maturity": "2031-05-15", "coupon": 0.05, "face": 100},
            "clean_price": 97.5,
            "recovery": 0.4,
            "curve": CURVE,
        },
    )
