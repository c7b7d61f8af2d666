"""A book of 100,000 trades on 5,000 curves with risk, over HTTP: from CSV files, as a multiple of JSON"""

import httpx
import numpy as np

from benchmarks import market
from benchmarks.book import over_http
from benchmarks.service import post, serving
from benchmarks.timing import duration, medians, report


def as_files(book):
    quotes = [f"Date,Ticker,{','.join(market.TENORS)},Recovery"]
    for name, curve in book["curves"].items():
        spreads = ",".join(f"{1e4 * quote['par_spread']:.3f}bp" for quote in curve["quotes"])
        quotes.append(f"{market.TODAY},{name},{spreads},40%")
    trades = ["ID,Ticker,Maturity,Coupon (bp),Notional,Side"]
    trades += [
        f"{t['id']},{t['curve']},{t['maturity']},{1e4 * t['coupon']:g},{t['notional']:.0f},{t['side']}"
        for t in book["trades"]
    ]
    rates = ["Date,Discount Factor", *map("{},{}".format, market.RATE_DATES, market.RATE_FACTORS)]
    return {
        name: "\n".join(lines).encode() for name, lines in {"quotes": quotes, "trades": trades, "rates": rates}.items()
    }


def from_files(connection, book):
    form = httpx.Request("POST", "http://localhost", files=as_files(book), data={"risk": "true"})
    body = form.read()

    def call():
        status, reply = post(connection, "/v1/cds/book-files", body, content_type=form.headers["content-type"])
        assert status == 200, reply[:300]

    return call


def run():
    book = market.book(100_000, 5_000)
    with serving() as service:
        connection = service.connect()
        for name in ("in round millions", "each with its own notional"):
            files, plain = medians(from_files(connection, book), over_http(connection, book), least=5)
            report(name, files / plain, f"{duration(files)} against {duration(plain)}", at_most=2)
            for trade, notional in zip(
                book["trades"], np.random.default_rng(1).integers(1e5, 1e8, 100_000).tolist(), strict=True
            ):
                trade["notional"] = notional
    growth = []
    for trades in (50_000, 200_000):
        with serving() as service:
            idle = service.megabytes("VmHWM")
            from_files(service.connect(), market.book(trades, trades // 20))()
            growth.append(service.megabytes("VmHWM") - idle)
    report("the memory of four times the rows", growth[1] / growth[0], f"{growth[1]:.0f} MB above idle", at_most=4)
