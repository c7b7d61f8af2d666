"""A book of 10,000 trades on 500 curves of 8 quotes, with risk, over HTTP against QuantLib in process"""

import json

import numpy as np

from benchmarks import market, quantlib_peer
from benchmarks.service import post, serving
from benchmarks.timing import duration, medians, report, speed_up
from pricing_core import price_book

ARROW = "application/vnd.apache.arrow.stream"


def over_http(connection, book, accept="application/json", path="/v1/cds/book"):
    body = json.dumps(book).encode()

    def call():
        status, reply = post(connection, path, body, accept)
        assert status == 200, reply[:300]

    return call


def against_quantlib(book, ours):
    """`ours` maps a name and its target to a call."""
    theirs = []

    def peer():
        theirs[:] = quantlib_peer.value_book(book["curves"], book["trades"], risk=True)

    peers, *times = medians(peer, *ours.values())
    for (name, target), seconds in zip(ours, times, strict=True):
        speed_up(name, seconds, peers, target)
    pairs = zip(price_book(**book).trades, theirs, book["trades"], strict=True)
    gaps = [np.abs([a.pv - pv, a.risk.cs01 - sum(cs01)]) / trade["notional"] for a, (pv, cs01), trade in pairs]
    print("  largest differences from QuantLib, on 10m: pv {:.0f}, cs01 {:.0f}".format(*1e7 * np.max(gaps, axis=0)))


def run():
    book, uneven = market.book(10_000, 500), market.uneven_book(10_000, 500)
    mixed = market.as_mixed_book(book) | {"risk": True}
    with serving() as service:
        connection = service.connect()
        against_quantlib(
            book,
            {
                ("cds/book, JSON both ways", 71): over_http(connection, book),
                ("with an Arrow reply", 100): over_http(connection, book, ARROW),
                ("book/value, JSON both ways", 60): over_http(connection, mixed, path="/v1/book/value"),
                ("in process, price_book with its objects", None): lambda: price_book(**book).trades,
            },
        )
        against_quantlib(uneven, {("JSON, with its own tenors and dates", 50): over_http(connection, uneven)})
        one, ten = medians(over_http(connection, book), over_http(connection, market.book(100_000, 5_000)), least=7)
        report("ten times the book takes", ten / one, duration(ten), at_most=12)
    with serving() as service:
        over_http(service.connect(), market.book(200_000, 10_000))()
        report("200,000 trades on 10,000 curves: the worker's peak", service.megabytes("VmHWM"), at_most=600, unit="MB")
