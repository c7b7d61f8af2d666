"""Books from files, over HTTP: 100,000 trades as a multiple of JSON, and the value at risk of a long history"""

import io
import json
import time

import httpx
import numpy as np
import pyarrow as pa
from pyarrow import csv, parquet

from benchmarks import market
from benchmarks.book import over_http
from benchmarks.service import post, serving
from benchmarks.timing import duration, medians, report

HISTORY_OPTIONS = {"unit": "bp", "recovery": "0.4", "currency": "USD"}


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


def histories(book, days=500):
    """Yields the book's curves on so many earlier days, in each layout. Every spread walks by itself."""
    names, tenors = list(book["curves"]), market.TENORS
    today = 1e4 * np.array([[quote["par_spread"] for quote in curve["quotes"]] for curve in book["curves"].values()])
    random, shape = np.random.default_rng(2), (days + 1, *today.shape)
    steps = 0.02 * random.standard_normal((*shape[:2], 1)) + 0.002 * random.standard_normal(shape)
    spreads = (today * np.exp(steps.cumsum(axis=0) - steps[0]))[::-1].round(3)
    dates = np.busday_offset(str(market.TODAY), np.arange(-days, 1), roll="backward")
    headers = [f"{name} {tenor}" for name in names for tenor in tenors]
    yield (
        "a column a name and tenor",
        {"Date": dates} | dict(zip(headers, spreads.reshape(days + 1, -1).T, strict=True)),
    )
    labels = {"Date": dates.repeat(len(names)), "Ticker": np.tile(names, days + 1)}
    yield "a row a name and day", labels | dict(zip(tenors, spreads.reshape(-1, len(tenors)).T, strict=True))
    labels = {header: cells.repeat(len(tenors)) for header, cells in labels.items()}
    yield "a row a quote", labels | {"Tenor": np.tile(tenors, spreads.size // len(tenors)), "Spread": spreads.ravel()}


def as_bytes(columns, form):
    output, table = io.BytesIO(), pa.table(columns)
    if form == "CSV":
        csv.write_csv(table, output, csv.WriteOptions(quoting_style="none"))
    else:
        parquet.write_table(table, output)
    return output.getvalue()


def value_at_risk():
    book = market.book(10_000, 500)
    for layout, columns in histories(book):
        form = "Parquet" if layout == "a row a quote" else "CSV"
        files = as_files(book) | {"quotes": as_bytes(columns, form)}
        request = httpx.Request("POST", "http://localhost", files=files, data=HISTORY_OPTIONS)
        body, content_type = request.read(), request.headers["content-type"]
        with serving() as service:
            started = time.perf_counter()
            status, reply = post(service.connect(), "/v1/book/scenarios-files", body, content_type=content_type)
            seconds = time.perf_counter() - started
            assert status == 200, reply[:300]
            assert json.loads(reply)["value_at_risk"] > 0
            detail = f"{len(body) / 2**20:.0f} MB of {form}; the service peaks at {service.megabytes('VmHWM'):.0f} MB"
        report(f"500 days of 500 curves, {layout}", seconds, detail, at_most=30, unit="s")


def run():
    value_at_risk()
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
