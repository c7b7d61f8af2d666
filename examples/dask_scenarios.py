"""One run of scenarios, spread over Dask's workers. It needs `pip install distributed`."""

import numpy as np
from distributed import Client

import pricing_core as pc


def spread_over(client, book, scenarios, confidence, parts=8):
    """The same value at risk as one call of `book_scenarios` gives."""
    size = -(-len(scenarios) // parts)
    runs = [
        client.submit(pc.book_scenarios, scenarios=scenarios[start : start + size], **book)
        for start in range(0, len(scenarios), size)
    ]
    # A scenario that failed has no `pnl`, and `value_at_risk` refuses that.
    return pc.value_at_risk([scenario.pnl for run in client.gather(runs) for scenario in run.scenarios], confidence)


def main():
    quotes = [{"maturity": "3Y", "par_spread": 0.009}, {"maturity": "5Y", "par_spread": 0.0125}]
    book = {
        "valuation_date": "2026-12-15",
        "market": pc.Market(
            rates={"USD": pc.FlatCurve(rate=0.04)}, curves={"ALDER": pc.CdsQuoteCurve(recovery=0.4, quotes=quotes)}
        ),
        "positions": [pc.CdsPosition(id=1, curve="ALDER", maturity="5Y", coupon=0.01, notional=1e7, side="sell")],
    }
    scenarios = [
        pc.BookScenario(name=f"day {day}", shocks=[{"type": "spread", "relative": move}])
        for day, move in enumerate(np.random.default_rng(1).normal(0, 0.04, 200).tolist())
    ]
    # Give `Client` the address of your scheduler in place of these arguments.
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        print("on the cluster:", spread_over(client, book, scenarios, 0.99).value_at_risk)
    print("in one call:", pc.book_scenarios(scenarios=scenarios, confidence=0.99, **book).value_at_risk)


if __name__ == "__main__":
    main()
