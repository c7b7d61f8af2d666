"""250 scenarios that each move every spread, on 10,000 trades and 500 curves, over HTTP against QuantLib in process"""

import json

import numpy as np

from benchmarks import market, quantlib_peer
from benchmarks.service import post, serving
from benchmarks.timing import medians, speed_up

SCENARIOS = 250
# QuantLib takes the same time for each, so it runs a few, and its time is scaled up.
PEERS_SCENARIOS = 3


def request(book, shocks):
    return market.as_mixed_book(book) | {
        "scenarios": [{"name": f"day {day}", "shocks": own} for day, own in enumerate(shocks)],
        "confidence": 0.99,
    }


def run():
    book, random = market.book(10_000, 500), np.random.default_rng(3)
    moves = random.normal(0, 0.03, (SCENARIOS, 1)) + random.normal(0, 0.005, (SCENARIOS, 500))
    together = [[{"type": "spread", "relative": day[0]}] for day in moves.tolist()]
    by_curve = [
        [{"type": "spread", "curves": [name], "relative": move} for name, move in zip(book["curves"], day, strict=True)]
        for day in moves.round(6).tolist()
    ]
    peers_pnl, replies = quantlib_peer.scenario_runner(book["curves"], book["trades"]), {}

    def peer():
        replies["peer"] = [peers_pnl((1 + day).repeat(len(market.TENORS))) for day in moves.round(6)[:PEERS_SCENARIOS]]

    with serving() as service:
        connection = service.connect()

        def ours(shocks):
            body = json.dumps(request(book, shocks)).encode()

            def call():
                status, replies["ours"] = post(connection, "/v1/book/scenarios", body, "application/json")
                assert status == 200, replies["ours"][:300]

            return call

        theirs, one_shock, many_shocks = medians(peer, ours(together), ours(by_curve))
    theirs *= SCENARIOS / PEERS_SCENARIOS
    speed_up("one shock a scenario", one_shock, theirs, 150)
    speed_up("a shock of its own for each curve", many_shocks, theirs, 150)
    pnls = [scenario["pnl"] for scenario in json.loads(replies["ours"])["scenarios"]]
    gap = np.abs(np.array(pnls[:PEERS_SCENARIOS]) / replies["peer"] - 1).max()
    print(f"  largest difference from QuantLib's P&L: {gap:.2%} of it")
