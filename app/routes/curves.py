"""Survival, default counts and rate curves."""

from fastapi import APIRouter

from app.routes.examples import CIR, PAR_YIELDS
from app.routes.pricing import add_pricing_route
from pricing_core.analytics.counts import default_counts
from pricing_core.analytics.rates import rate_curve
from pricing_core.analytics.survival import survival_curve


def add_routes(router: APIRouter) -> None:
    add_pricing_route(
        router, "curves", "/v1/survival-curve", survival_curve, {"model": {"intensity": CIR}, "times": [1, 3, 5, 10]}
    )
    add_pricing_route(
        router,
        "curves",
        "/v1/default-counts",
        default_counts,
        {"model": {"intensity": CIR | {"initial": 0.8, "theta": 0.6}}, "time": 5, "max_count": 10},
    )
    add_pricing_route(
        router, "curves", "/v1/rates/curve", rate_curve, {"rates": PAR_YIELDS, "times": [1, 2, 5, 10, 30]}
    )
