"""A book with every kind of position, in two currencies."""

from tests.support import TODAY, quote_curve

USD = {
    "type": "rate_quotes",
    "quotes": [{"tenor": t, "rate": r} for t, r in (("5Y", 0.038), ("6M", 0.044), ("10Y", 0.04))],
}
EUR = {"type": "flat", "rate": 0.02}
NAMES = {f"N{k}": quote_curve(Y3=0.003 * (k + 1), Y5=0.004 * (k + 1)) | {"currency": "USD"} for k in range(6)}
UPFRONTS = [{"maturity": "2Y", "upfront": 0.03, "coupon": 0.05}, {"maturity": "5Y", "upfront": 0.09, "coupon": 0.05}]
WIDE = {"type": "cds_quotes", "currency": "EUR", "recovery": 0.25, "quotes": UPFRONTS}
INDEX_QUOTES = [
    {"maturity": "3Y", "quoted_spread": 0.011, "coupon": 0.01},
    {"maturity": "5Y", "quoted_spread": 0.015, "coupon": 0.01},
]
BASE = {"detachments": [0.07, 0.3], "correlations": [0.25, 0.5]}
INDEX = {
    "currency": "USD",
    "recovery": 0.4,
    "quotes": INDEX_QUOTES,
    "spread_volatility": 0.5,
    "constituents": [{"curve": name} for name in NAMES],
    "base_correlation": BASE,
}
TRADE = {"maturity": "5Y", "coupon": 0.01, "notional": 1e7, "side": "buy"}
BOND = {"maturity": "2031-03-15", "coupon": 0.06, "face": 100}
OPTION = {"expiry": "2027-06-16", "strike_spread": 0.016, "notional": 5e7, "side": "sell"}
TRANCHE = TRADE | {"attachment": 0.07, "detachment": 0.3}
POSITIONS = [
    {"id": "cds", "type": "cds", "curve": "WIDE", **TRADE, "tags": {"desk": "flow"}},
    {"id": "index", "type": "index", "index": "IG", **TRADE, "side": "sell", "tags": {"desk": "flow"}},
    {"id": "bond", "type": "bond", "curve": "N5", "bond": BOND, "notional": 4e6, "side": "buy"},
    {"id": "priced", "type": "bond", "curve": "WIDE", "bond": BOND, "notional": 2e6, "side": "sell", "clean_price": 91},
    {
        "id": "option",
        "type": "index_option",
        "index": "IG",
        "option_type": "payer",
        "maturity": "5Y",
        "coupon": 0.01,
        **OPTION,
    },
    {"id": "tranche", "type": "tranche", "index": "IG", **TRANCHE},
]


def market(index=None, curves=None, **fields):
    all_curves = NAMES | {"WIDE": WIDE} | (curves or {})
    indices = {"IG": INDEX | (index or {})}
    return {"rates": {"USD": USD, "EUR": EUR}, "fx": {"EUR": 1.2}, "curves": all_curves, "indices": indices} | fields


def book(**fields):
    return {"market": market(), "positions": POSITIONS, "valuation_date": TODAY, "reporting_currency": "USD"} | fields


def alike(count, factor, defaulted=0, settled=None, first=0, **index):
    """An index of equal names, the first few of which have defaulted with a recovery of 10%."""
    curves = {
        f"X{k}": NAMES["N2"] | ({"defaulted": True, "recovery": 0.1} if k < defaulted else {})
        for k in range(first, first + count)
    }
    names = [{"curve": name, "settled": settled if k < defaulted else None} for k, name in enumerate(curves)]
    return market({"factor": factor, "constituents": names} | index, curves)


ON_THE_INDEX = [POSITIONS[1], POSITIONS[4], POSITIONS[5] | {"attachment": 0, "detachment": 0.03}]
