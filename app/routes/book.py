"""A mixed book: its value, its scenarios and its P&L."""

from fastapi import APIRouter

from app.routes.examples import CURVE, RATES, TODAY, TRADE, WIDE_CURVE, quote_curve
from app.routes.pricing import add_pricing_route
from pricing_core.book.explain import explain_book
from pricing_core.book.scenarios import book_scenarios
from pricing_core.book.value import value_book

_INDEX = {"currency": "USD", "recovery": 0.4, "quotes": [{"maturity": "5Y", "quoted_spread": 0.0055, "coupon": 0.01}]}
_CURVES = {"ALDER": CURVE | {"currency": "USD"}, "BIRCH": WIDE_CURVE | {"currency": "EUR"}}
_MARKET = {
    "rates": {"USD": RATES, "EUR": {"type": "flat", "rate": 0.02}},
    "fx": {"EUR": 1.15},
    "curves": _CURVES,
    "indices": {"IG": _INDEX},
}
_BOND = {"maturity": "2031-06-15", "coupon": 0.05}
_BOOK = {
    "reporting_currency": "USD",
    "positions": [
        {"id": "P1", "type": "cds", "curve": "ALDER", **TRADE, "tags": {"desk": "flow"}},
        {"id": "P2", "type": "index", "index": "IG", **TRADE, "side": "sell", "tags": {"desk": "flow"}},
        {"id": "P3", "type": "bond", "curve": "BIRCH", "bond": _BOND, "notional": 5_000_000, "side": "buy"},
    ],
}
_SCENARIOS = [
    {"name": "wider", "shocks": [{"type": "spread", "relative": 0.2}, {"type": "rates", "absolute": -0.005}]},
    {"name": "BIRCH defaults", "shocks": [{"type": "default", "curves": ["BIRCH"], "recovery": 0.25}]},
]


def add_routes(router: APIRouter) -> None:
    today = {"valuation_date": TODAY, "market": _MARKET}
    wider = _CURVES | {"ALDER": quote_curve(0.006, 0.01, 0.0135, 0.018) | {"currency": "USD"}}
    tomorrow = {"valuation_date": "2026-12-16", "market": _MARKET | {"curves": wider, "fx": {"EUR": 1.16}}}
    for path, pricer, example in (
        ("value", value_book, today | {"risk": True, "group_by": ["desk"]}),
        ("scenarios", book_scenarios, today | {"scenarios": _SCENARIOS, "confidence": 0.5}),
        ("explain", explain_book, {"start": today, "end": tomorrow}),
    ):
        add_pricing_route(router, "book", f"/v1/book/{path}", pricer, example | _BOOK)
