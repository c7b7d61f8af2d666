"""Seeded, made-up market data for the benchmarks."""

import numpy as np

TODAY = "2026-12-15"
TENORS = ("6M", "1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y")
RATE_DATES = ("2027-06-15", "2027-12-15", "2028-12-15", "2031-12-15", "2037-12-15")
RATE_FACTORS = (0.9792, 0.9608, 0.9287, 0.8353, 0.6584)
RATES = {"type": "factors", "times": list(RATE_DATES), "factors": list(RATE_FACTORS)}
SHAPE = np.array([0.4, 0.48, 0.62, 0.76, 0.89, 1.0, 1.15, 1.27])


def curve(five_year):
    quotes = [
        {"maturity": t, "par_spread": round(s, 7)} for t, s in zip(TENORS, (five_year * SHAPE).tolist(), strict=True)
    ]
    return {"type": "cds_quotes", "recovery": 0.4, "quotes": quotes}


def book(trades, curves):
    """Trades mature on the next 40 quarterly dates."""
    random = np.random.default_rng(7)
    maturities = [f"{2027 + k // 4}-{3 + 3 * (k % 4):02}-20" for k in range(40)]
    return {
        "valuation_date": TODAY,
        "rates": RATES,
        "risk": True,
        "curves": {f"C{i}": curve(spread) for i, spread in enumerate(random.uniform(0.003, 0.05, curves))},
        "trades": [
            {
                "id": f"T{i}",
                "curve": f"C{i % curves}",
                "maturity": maturities[random.integers(40)],
                "coupon": (0.01, 0.05)[random.integers(2)],
                "notional": 1e6 * int(random.integers(1, 20)),
                "side": ("buy", "sell")[random.integers(2)],
            }
            for i in range(trades)
        ],
    }


def as_mixed_book(book):
    """The same trades and curves, as the `book` routes take them."""
    return {
        "valuation_date": TODAY,
        "market": {"rates": {"EUR": book["rates"]}, "curves": book["curves"]},
        "positions": [trade | {"type": "cds"} for trade in book["trades"]],
    }


def uneven_book(trades, curves):
    """Each curve has its own 8 tenors out of 20, and each trade its own date within ten years."""
    random, uneven = np.random.default_rng(8), book(trades, curves)
    for own in uneven["curves"].values():
        five_year, half_years = own["quotes"][5]["par_spread"], np.sort(random.choice(20, 8, replace=False)) + 1
        spreads = five_year * np.interp(half_years / 2, (0.5, 1, 2, 3, 4, 5, 7, 10), SHAPE)
        own["quotes"] = [
            {"maturity": f"{6 * count}M", "par_spread": round(spread, 7)}
            for count, spread in zip(half_years.tolist(), spreads.tolist(), strict=True)
        ]
    for trade in uneven["trades"]:
        trade["maturity"] = str(np.datetime64(TODAY) + random.integers(30, 3_650))
    return uneven
