"""Seeded Monte Carlo."""

from fastapi import APIRouter

from app.routes.examples import HAWKES, MERTON_MODEL
from app.routes.pricing import add_pricing_route
from pricing_core.simulation.defaults import simulate_defaults
from pricing_core.simulation.losses import simulate_losses


def add_routes(router: APIRouter) -> None:
    add_pricing_route(
        router,
        "simulation",
        "/v1/simulate/defaults",
        simulate_defaults,
        {"model": MERTON_MODEL, "horizon": 5, "steps": 5, "sample_paths": 2, "seed": 1},
    )
    add_pricing_route(
        router,
        "simulation",
        "/v1/simulate/losses",
        simulate_losses,
        {
            "loss_model": HAWKES,
            "horizon": 5,
            "steps": 5,
            "sample_paths": 2,
            "tranches": [{"attachment": 0.03, "detachment": 0.06}],
            "seed": 1,
        },
    )
