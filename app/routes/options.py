"""Options and other claims on one name."""

from app.http.endpoint import PricingEndpoint
from app.routes.examples import MODEL
from pricing_core import price_claim, price_option

ENDPOINTS = [
    PricingEndpoint(
        "options",
        "cds/option",
        price_option,
        {
            "model": MODEL,
            "recovery": 0.4,
            "option": {"type": "payer", "strike": 0.016, "exercise_times": [1], "maturity": 6},
        },
        is_long=True,
    ),
    PricingEndpoint(
        "options",
        "claims/price",
        price_claim,
        {
            "model": MODEL,
            "claim": {"maturity": 3, "payoff": {"points": [0.03, 0.08], "values": [0, 1]}, "default_payment": 1},
        },
        is_long=True,
    ),
]
