"""Merton's model and its generalization."""

from fastapi import APIRouter

from app.routes.examples import MERTON_MODEL
from app.routes.pricing import add_pricing_route
from pricing_core.analytics.merton_firm import merton_firm
from pricing_core.instruments.bonds.term_structure import term_structure
from pricing_core.simulation.scenarios import merton_scenarios


def add_routes(router: APIRouter) -> None:
    add_pricing_route(
        router,
        "merton",
        "/v1/merton/term-structure",
        term_structure,
        {"model": MERTON_MODEL, "maturities": [0.5, 1, 2, 3, 5]},
    )
    add_pricing_route(
        router,
        "merton",
        "/v1/merton/firm",
        merton_firm,
        {"firm_value": 120, "volatility": 0.25, "debt": 100, "rate": 0.04, "maturities": [1, 5]},
    )
    add_pricing_route(
        router,
        "merton",
        "/v1/merton/scenarios",
        merton_scenarios,
        {
            "model": MERTON_MODEL,
            "horizon": 2,
            "maturities": [2.5, 3, 5],
            "volatilities": [{"sigma": 0.005, "decay": 0.2, "date_sigmas": [0.01, 0.02]}],
            "sample_paths": 2,
        },
    )
