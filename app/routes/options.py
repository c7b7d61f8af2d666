"""Options and other claims on one name."""

from fastapi import APIRouter

from app.routes.examples import MODEL
from app.routes.pricing import add_pricing_route
from pricing_core import price_claim, price_option, vulnerable_option


def add_routes(router: APIRouter) -> None:
    add_pricing_route(
        router,
        "options",
        "/v1/cds/option",
        price_option,
        {
            "model": MODEL,
            "recovery": 0.4,
            "option": {"type": "payer", "strike": 0.016, "exercise_times": [1], "maturity": 6},
        },
        is_long=True,
    )
    add_pricing_route(
        router,
        "options",
        "/v1/claims/price",
        price_claim,
        {
            "model": MODEL,
            "claim": {"maturity": 3, "payoff": {"points": [0.03, 0.08], "values": [0, 1]}, "default_payment": 1},
        },
        is_long=True,
    )
    add_pricing_route(
        router,
        "options",
        "/v1/options/vulnerable",
        vulnerable_option,
        {
            "model": MODEL,
            "recovery": 0.4,
            "option": {"type": "call", "spot": 100, "strike": 105, "expiry": 2, "volatility": 0.2},
        },
    )
