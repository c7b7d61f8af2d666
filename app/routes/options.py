"""Options and other claims on one name."""

from fastapi import APIRouter

from app.routes.examples import MODEL, RATES, TODAY
from app.routes.pricing import add_pricing_route
from pricing_core.instruments.options.cds_option import price_option
from pricing_core.instruments.options.claims import price_claim
from pricing_core.instruments.options.index_option import price_index_option
from pricing_core.instruments.options.vulnerable import vulnerable_option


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
    add_pricing_route(
        router,
        "options",
        "/v1/cds/index-option",
        price_index_option,
        {
            "valuation_date": TODAY,
            "rates": RATES,
            "recovery": 0.4,
            "index": {"maturity": "5Y", "coupon": 0.01, "quoted_spread": 0.0055},
            "option": {"type": "payer", "expiry": "2027-03-17", "notional": 10_000_000, "strike_spread": 0.006},
            "spread_volatility": 0.45,
            "risk": True,
        },
    )
