"""What a desk trades, in process, as a multiple of a simpler request"""

from functools import partial

import numpy as np

import pricing_core as pc
from benchmarks import market
from benchmarks.portfolio import POINTS
from benchmarks.timing import duration, medians, report

TODAY = {"valuation_date": market.TODAY}
TRADE = {"maturity": "5Y", "coupon": 0.01, "notional": 1e7, "side": "buy"}
INDEX = {"maturity": "5Y", "coupon": 0.01, "quoted_spread": 0.0055}
OPTION = {"type": "payer", "expiry": "2027-03-17", "notional": 1e7, "strike_spread": 0.006}
SLICES = [{"attachment": a, "detachment": d} for a, d in POINTS]


def compare(name, own, simpler, at_most):
    ours, theirs = medians(own, simpler)
    report(name, ours / theirs, f"{duration(ours)} against {duration(theirs)}", at_most=at_most)


def run():
    compare(
        "an index option, against price_cds",
        partial(pc.price_index_option, market.RATES, 0.4, INDEX, OPTION, spread_volatility=0.45, **TODAY),
        partial(pc.price_cds, {"rates": market.RATES, "intensity": market.curve(0.01)}, TRADE, **TODAY),
        10,
    )
    names = [{"intensity": market.curve(spread)} for spread in np.geomspace(0.002, 0.04, 125)]
    base = {"detachments": [0.03, 0.06, 0.09, 0.12, 0.22], "correlations": [0.2, 0.28, 0.34, 0.39, 0.52]}
    for label, correlation in (
        ("one correlation", {"correlation": 0.3}),
        ("base correlations", {"base_correlation": base}),
    ):
        model = {"type": "gaussian_copula", "names": names} | correlation
        dated = partial(pc.price_tranches, market.RATES, model, [TRADE | part for part in SLICES], **TODAY)
        compare(
            f"six dated tranches, {label}",
            dated,
            partial(pc.tranche_spreads, market.RATES, model, 5, SLICES, **TODAY),
            2,
        )
        compare("with risk for 125 names, against their price", partial(dated, risk=True), dated, 15)
