"""Credit default swaps, in year fractions and as standard contracts."""

from fastapi import APIRouter

from app.routes.examples import CURVE, MODEL, RATES, TODAY, TRADE, WIDE_CURVE
from app.routes.pricing import add_pricing_route
from pricing_core.book.cds_book.price import price_book
from pricing_core.instruments.cds.constant_maturity import constant_maturity_swap
from pricing_core.instruments.cds.index import price_index
from pricing_core.instruments.cds.spreads import cds_spreads
from pricing_core.instruments.cds.standard import convert_cds, price_cds


def add_routes(router: APIRouter) -> None:
    add_pricing_route(
        router, "cds", "/v1/cds/spread", cds_spreads, {"model": MODEL, "recovery": 0.4, "maturities": [1, 3, 5, 10]}
    )
    add_pricing_route(
        router,
        "cds",
        "/v1/cds/constant-maturity",
        constant_maturity_swap,
        {"model": MODEL, "recovery": 0.4, "maturity": 3, "tenor": 5, "cap": 0.02},
    )
    add_pricing_route(
        router,
        "cds",
        "/v1/cds/price",
        price_cds,
        {"valuation_date": TODAY, "model": {"rates": RATES, "intensity": CURVE}, "trade": TRADE, "risk": True},
    )
    add_pricing_route(
        router,
        "cds",
        "/v1/cds/convert",
        convert_cds,
        {"valuation_date": TODAY, "rates": RATES, "recovery": 0.4, "trade": TRADE, "quoted_spread": 0.025},
    )
    add_pricing_route(
        router,
        "cds",
        "/v1/cds/book",
        price_book,
        {
            "valuation_date": TODAY,
            "rates": RATES,
            "curves": {"ALDER": CURVE, "BIRCH": WIDE_CURVE},
            "trades": [
                {"id": "T1", "curve": "ALDER", **TRADE},
                {"id": "T2", "curve": "BIRCH", **TRADE, "side": "sell"},
            ],
            "risk": True,
        },
    )
    add_pricing_route(
        router,
        "cds",
        "/v1/cds/index",
        price_index,
        {
            "valuation_date": TODAY,
            "rates": RATES,
            "recovery": 0.4,
            "trade": TRADE,
            "factor": 0.992,
            "quoted_spread": 0.022,
            "constituents": [{"curve": CURVE}, {"curve": WIDE_CURVE}],
        },
    )
