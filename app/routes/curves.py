"""Survival and default counts."""

from app.http.endpoint import PricingEndpoint
from app.routes.examples import CIR
from pricing_core import default_counts, survival_curve

ENDPOINTS = [
    PricingEndpoint("curves", "survival-curve", survival_curve, {"model": {"intensity": CIR}, "times": [1, 3, 5, 10]}),
    PricingEndpoint(
        "curves",
        "default-counts",
        default_counts,
        {"model": {"intensity": CIR | {"initial": 0.8, "theta": 0.6}}, "time": 5, "max_count": 10},
    ),
]
