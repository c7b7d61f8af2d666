"""Fits of models to quotes."""

from app.http.endpoint import PricingEndpoint
from app.routes.examples import CURVE, MODEL, RATES, TODAY, TRANCHE_QUOTES
from pricing_core import calibrate_intensity, calibrate_loss_model

ENDPOINTS = [
    PricingEndpoint(
        "calibration",
        "calibrate/intensity",
        calibrate_intensity,
        {
            "valuation_date": TODAY,
            "model": MODEL,
            "parameters": ["initial", "kappa", "theta"],
            "recovery": 0.4,
            "cds_quotes": CURVE["quotes"],
        },
        is_long=True,
    ),
    PricingEndpoint(
        "calibration",
        "calibrate/loss-model",
        calibrate_loss_model,
        {
            "rates": RATES,
            "loss_model": {"type": "longstaff_rajan", "factors": [{}, {}]},
            "maturity": 5,
            "tranches": TRANCHE_QUOTES,
            "index": {"upfront": 0, "coupon": 0.0045},
        },
        is_long=True,
    ),
]
