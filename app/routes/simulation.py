"""Seeded Monte Carlo."""

from app.http.endpoint import PricingEndpoint
from app.routes.examples import HAWKES, MERTON_MODEL
from pricing_core import simulate_defaults, simulate_losses

ENDPOINTS = [
    PricingEndpoint(
        "simulation",
        "simulate/defaults",
        simulate_defaults,
        {"model": MERTON_MODEL, "horizon": 5, "steps": 5, "sample_paths": 2, "seed": 1},
        is_long=True,
    ),
    PricingEndpoint(
        "simulation",
        "simulate/losses",
        simulate_losses,
        {
            "loss_model": HAWKES,
            "horizon": 5,
            "steps": 5,
            "sample_paths": 2,
            "tranches": [{"attachment": 0.03, "detachment": 0.06}],
            "seed": 1,
        },
        is_long=True,
    ),
]
