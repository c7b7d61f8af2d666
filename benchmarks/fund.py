"""A mid-size fund's book of 500 curves, 10,000 CDS and 2,000 bonds, over HTTP, against its CDS alone"""

import json

import numpy as np

from benchmarks import market
from benchmarks.bonds import KAPPA, SIGMA, callable_bonds, fixed_bonds
from benchmarks.service import post, serving
from benchmarks.timing import duration, medians, report

SCENARIOS = 250


def bond_positions(rows, names):
    held = {"type": "bond", "notional": 1e6, "side": "buy"}
    return [row | held | {"id": f"B{n}", "curve": names[n % len(names)]} for n, row in enumerate(rows)]


def run():
    book, random = market.as_mixed_book(market.book(10_000, 500)), np.random.default_rng(3)
    names, swaps = list(book["market"]["curves"]), book["positions"]
    book["market"]["rate_models"] = {code: {"kappa": KAPPA, "sigma": SIGMA} for code in book["market"]["rates"]}
    plain = bond_positions(fixed_bonds(2_000, longest_years=12), names)
    with_calls = plain[:1_200] + bond_positions(callable_bonds(800, "american"), names)
    moves = zip(random.normal(0, 0.03, SCENARIOS).tolist(), random.normal(0, 5e-4, SCENARIOS).tolist(), strict=True)
    scenarios = [
        {"name": f"day {day}", "shocks": [{"type": "spread", "relative": spread}, {"type": "rates", "absolute": rate}]}
        for day, (spread, rate) in enumerate(moves)
    ]

    def call(route, positions, **options):
        body = json.dumps(book | {"positions": positions} | options).encode()

        def send():
            status, reply = post(service.connect(), f"/v1/book/{route}", body, "application/json")
            assert status == 200 and b'"error"' not in reply, reply[:300]

        return send

    def cost(name, ours, base, at_most):
        report(name, ours / base, f"{duration(ours)} against {duration(base)}", at_most=at_most)

    with serving() as service:
        books = swaps, swaps + plain, swaps + with_calls
        alone, *with_bonds = medians(*(call("value", positions, risk=True, by_name=True) for positions in books))
        cost("value with risk by name, no bond callable", with_bonds[0], alone, 3)
        cost("the same with 800 callable", with_bonds[1], alone, 40)
        of_swaps, of_bonds = medians(*(call("scenarios", part, scenarios=scenarios) for part in (swaps[:2_000], plain)))
        cost("250 scenarios of plain bonds, against as many CDS", of_bonds, of_swaps, 5)
        (whole,) = medians(call("scenarios", books[2], scenarios=scenarios, confidence=0.99), least=1)
        report("value at risk of the whole book, by default limits", whole, unit="s")
        report("the service's peak memory", service.megabytes("VmHWM"), at_most=2_048, unit="MB")
