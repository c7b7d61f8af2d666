"""Tranches, baskets and the distribution of a pool's loss."""

from fastapi import APIRouter

from app.routes.examples import CURVE, HAWKES, LONGSTAFF_RAJAN, RATES, TODAY, TRADE, TRANCHE_QUOTES, WIDE_CURVE, pool
from app.routes.pricing import add_pricing_route
from pricing_core.analytics.loss_distribution import loss_distribution
from pricing_core.calibration.implied_correlation import implied_correlation
from pricing_core.instruments.tranches.baskets import basket_spreads
from pricing_core.instruments.tranches.dated import price_tranches
from pricing_core.instruments.tranches.spreads import tranche_spreads


def add_routes(router: APIRouter) -> None:
    add_pricing_route(
        router,
        "portfolio",
        "/v1/tranches/spread",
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
    )
    add_pricing_route(
        router,
        "portfolio",
        "/v1/tranches/implied-correlation",
        implied_correlation,
        {"rates": RATES, "names": pool(125, 0.008), "maturity": 5, "quotes": TRANCHE_QUOTES},
    )
    add_pricing_route(
        router,
        "portfolio",
        "/v1/baskets/nth-to-default",
        basket_spreads,
        {
            "rates": RATES,
            "loss_model": {"type": "gaussian_copula", "names": pool(5, 0.02), "correlation": 0.3},
            "maturity": 5,
            "ranks": [1, 2, 3],
        },
    )
    add_pricing_route(
        router,
        "portfolio",
        "/v1/portfolio/loss-distribution",
        loss_distribution,
        {"loss_model": HAWKES, "times": [1, 5], "max_points": 20},
    )
    add_pricing_route(
        router,
        "portfolio",
        "/v1/tranches/price",
        price_tranches,
        {
            "valuation_date": TODAY,
            "rates": RATES,
            "loss_model": {
                "type": "gaussian_copula",
                "names": [{"intensity": CURVE, "count": 110}, {"intensity": WIDE_CURVE, "count": 15}],
                "base_correlation": {"detachments": [0.03, 0.07], "correlations": [0.4, 0.5]},
            },
            "tranches": [
                {"attachment": 0, "detachment": 0.03, **TRADE},
                {"attachment": 0.03, "detachment": 0.07, **TRADE},
            ],
            "index": {"maturity": "5Y", "coupon": 0.01, "recovery": 0.4, "quoted_spread": 0.014},
            "risk": True,
        },
    )
