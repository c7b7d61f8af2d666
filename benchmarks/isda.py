"""One standard CDS on 8 quotes, bootstrap included, in process, against QuantLib"""

from benchmarks import market, quantlib_peer
from benchmarks.timing import medians, speed_up
from pricing_core import price_cds


def run():
    curve, trade = market.curve(0.0125), {"maturity": "2031-06-20", "coupon": 0.01, "notional": 1e7, "side": "buy"}
    for name, risk, target in (("price", False, 6), ("price with risk", True, None)):

        def ours(risk=risk):
            return price_cds({"rates": market.RATES, "intensity": curve}, trade, valuation_date=market.TODAY, risk=risk)

        def peer(risk=risk):
            return quantlib_peer.value_book({"A": curve}, [trade | {"curve": "A"}], risk)

        speed_up(name, *medians(ours, peer), target, f"; pv differs by {abs(ours().pv - peer()[0][0]):.2f} on 10m")
