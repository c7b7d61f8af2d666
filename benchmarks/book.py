"""A book of 10,000 trades on 500 curves of 8 quotes, with risk, against QuantLib in process"""

import json
from datetime import date

import numpy as np

from benchmarks import market, quantlib_peer
from benchmarks.service import post, serving
from benchmarks.timing import duration, medians, report, speed_up
from pricing_core import CdsQuoteCurve, FactorCurve, price_book
from pricing_core.dates.calendar import Calendar
from pricing_core.isda.bootstrap import bootstrap_all
from pricing_core.isda.valuation import Marker
from pricing_core.processes.factor import build_rates


def on_arrays(book):
    """The work of `price_book` without an object for each trade."""
    today = date.fromisoformat(market.TODAY)
    curves = [CdsQuoteCurve(**curve) for curve in book["curves"].values()]
    owner = np.array([int(trade["curve"][1:]) for trade in book["trades"]])
    days = np.array([(date.fromisoformat(trade["maturity"]) - today).days for trade in book["trades"]])
    coupons = np.array([trade["coupon"] for trade in book["trades"]])

    def value():
        calendar = Calendar(today)
        rates = build_rates(FactorCurve(**market.RATES), calendar)
        groups, rows = zip(*bootstrap_all(curves, calendar, rates), strict=True)
        marker, rows, results = Marker(calendar, rates), np.array(rows)[owner], []
        for group in dict.fromkeys(groups):
            own = np.flatnonzero(np.array([other is group for other in groups])[owner])
            marks = marker.mark(group, rows[own], days[own], group.loss[rows[own], 0], coupons[own], risk=True)
            results.append((marks.pv, marks.upfront, marks.par_spread, marks.slopes, marks.jump_to_default))
        return results

    return value


def over_http(connection, body):
    status, reply = post(connection, "/v1/cds/book", body)
    assert status == 200, reply[:300]
    return reply


def run():
    book, large = market.book(10_000, 500), json.dumps(market.book(100_000, 5_000)).encode()
    theirs = quantlib_peer.value_book(book["curves"], book["trades"], risk=True)
    pairs = zip(price_book(**book).trades, theirs, book["trades"], strict=True)
    gaps = np.array(
        [(abs(a.pv - pv), abs(a.risk.cs01 - sum(cs01))) / np.array(t["notional"]) for a, (pv, cs01), t in pairs]
    )
    print("  largest differences from QuantLib, on 10m: pv {:.0f}, cs01 {:.0f}".format(*1e7 * gaps.max(axis=0)))
    with serving() as service:
        connection, body = service.connect(), json.dumps(book).encode()
        ours = {
            ("in process, on arrays", 100): on_arrays(book),
            ("in process, price_book with its objects", None): lambda: price_book(**book),
            ("over HTTP, JSON both ways", 25): lambda: over_http(connection, body),
            ("the same with a Python client's json calls", None): lambda: json.loads(
                over_http(connection, json.dumps(book))
            ),
        }
        peer, *times = medians(
            lambda: quantlib_peer.value_book(book["curves"], book["trades"], True), *ours.values(), least=5
        )
        for (name, target), seconds in zip(ours, times, strict=True):
            speed_up(name, seconds, peer, target)
        one, ten = medians(lambda: over_http(connection, body), lambda: over_http(connection, large), least=5)
        report("ten times the book takes", ten / one, duration(ten), at_most=12)
        report("and the worker peaks at", service.megabytes("VmHWM"), at_most=1000, unit="MB")
