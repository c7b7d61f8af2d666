"""Tranches, baskets and the law of a pool's loss."""

from app.http.endpoint import PricingEndpoint
from app.routes.examples import HAWKES, LONGSTAFF_RAJAN, RATES, TRANCHE_QUOTES, pool
from pricing_core import basket_spreads, implied_correlation, loss_distribution, tranche_spreads

ENDPOINTS = [
    PricingEndpoint(
        "portfolio",
        "tranches/spread",
        tranche_spreads,
        {
            "rates": RATES,
            "loss_model": LONGSTAFF_RAJAN,
            "maturity": 5,
            "tranches": [
                {"attachment": 0, "detachment": 0.03, "coupon": 0.05},
                {"attachment": 0.03, "detachment": 0.07},
            ],
        },
    ),
    PricingEndpoint(
        "portfolio",
        "tranches/implied-correlation",
        implied_correlation,
        {"rates": RATES, "names": pool(125, 0.008), "maturity": 5, "quotes": TRANCHE_QUOTES},
        is_long=True,
    ),
    PricingEndpoint(
        "portfolio",
        "baskets/nth-to-default",
        basket_spreads,
        {
            "rates": RATES,
            "loss_model": {"type": "gaussian_copula", "names": pool(5, 0.02), "correlation": 0.3},
            "maturity": 5,
            "ranks": [1, 2, 3],
        },
    ),
    PricingEndpoint(
        "portfolio",
        "portfolio/loss-distribution",
        loss_distribution,
        {"loss_model": HAWKES, "times": [1, 5], "max_points": 20},
    ),
]
