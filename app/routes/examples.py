"""Made-up market data that the routes' examples share."""

TODAY = "2026-12-15"
RATES = {"type": "flat", "rate": 0.04}
PAR_YIELDS = {
    "type": "par_yields",
    "quotes": [
        {"tenor": tenor, "rate": rate}
        for tenor, rate in (("4W", 0.039), ("6M", 0.0375), ("2Y", 0.036), ("5Y", 0.038), ("10Y", 0.042), ("30Y", 0.047))
    ],
}
CIR = {"type": "cir", "initial": 0.02, "kappa": 0.5, "theta": 0.03, "sigma": 0.12}
MODEL = {"rates": RATES, "intensity": CIR}
MERTON_MODEL = MODEL | {"default_dates": [{"time": 1, "probability": 0.05}, {"time": 3, "probability": 0.1}]}


def quote_curve(*par_spreads: float) -> dict[str, object]:
    quotes = zip(("1Y", "3Y", "5Y", "10Y"), par_spreads, strict=True)
    return {"type": "cds_quotes", "recovery": 0.4, "quotes": [{"maturity": m, "par_spread": s} for m, s in quotes]}


CURVE = quote_curve(0.005, 0.009, 0.0125, 0.017)
WIDE_CURVE = quote_curve(0.02, 0.028, 0.033, 0.036)
TRADE = {"maturity": "5Y", "coupon": 0.01, "notional": 10_000_000, "side": "buy"}

LONGSTAFF_RAJAN = {
    "type": "longstaff_rajan",
    "factors": [
        {"jump": 0.004, "initial": 0.8, "kappa": 0.5, "theta": 0.8, "sigma": 0.17},
        {"jump": 0.06, "initial": 0.03, "kappa": 0.5, "theta": 0.03, "sigma": 0.15},
        {"jump": 0.3, "initial": 0.001, "kappa": 0.5, "theta": 0.001, "sigma": 0.03},
    ],
}
HAWKES = {
    "type": "hawkes",
    "name_count": 125,
    "initial": 0.5,
    "kappa": 1,
    "theta": 1,
    "delta": 1,
    "loss_sizes": [0.4, 0.6, 0.8, 1],
}
TRANCHE_QUOTES = [
    {"attachment": 0, "detachment": 0.03, "upfront": 0.28, "coupon": 0.05},
    {"attachment": 0.03, "detachment": 0.07, "upfront": 0, "coupon": 0.02},
    {"attachment": 0.07, "detachment": 0.15, "upfront": 0, "coupon": 0.006},
]


def pool(count: int, hazard: float) -> list[dict[str, object]]:
    return [{"intensity": {"type": "flat", "rate": hazard}, "recovery": 0.4, "count": count}]
