"""Fits of models to quotes."""

from fastapi import APIRouter

from app.routes.examples import CURVE, MODEL, RATES, TODAY, TRANCHE_QUOTES
from app.routes.pricing import add_pricing_route
from pricing_core.calibration.intensity import calibrate_intensity
from pricing_core.calibration.loss_model import calibrate_loss_model


def add_routes(router: APIRouter) -> None:
    add_pricing_route(
        router,
        "calibration",
        "/v1/calibrate/intensity",
        calibrate_intensity,
        {
            "valuation_date": TODAY,
            "model": MODEL,
            "parameters": ["initial", "kappa", "theta"],
            "recovery": 0.4,
            "cds_quotes": CURVE["quotes"],
        },
    )
    add_pricing_route(
        router,
        "calibration",
        "/v1/calibrate/loss-model",
        calibrate_loss_model,
        {
            "rates": RATES,
            "loss_model": {"type": "longstaff_rajan", "factors": [{}, {}]},
            "maturity": 5,
            "tranches": TRANCHE_QUOTES,
            "index": {"upfront": 0, "coupon": 0.0045},
        },
    )
