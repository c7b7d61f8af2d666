"""Large requests at once, each mix on a fresh worker: its peak memory, and the slowest /health beside them"""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import httpx

from benchmarks import market
from benchmarks.service import post, serving
from benchmarks.timing import report


def sheets(trades):
    quotes = "Ticker,5Y,Recovery\nA,100bp,40%"
    rows = "".join(f"T{index},A,2031-12-20,100bp,1000000,buy\n" for index in range(trades))
    files = {
        "quotes": quotes,
        "trades": "ID,Ticker,Maturity,Coupon,Notional,Side\n" + rows,
        "rates": json.dumps(market.RATES),
    }
    form = httpx.Request("POST", "/", data={"valuation_date": market.TODAY, "risk": "true"}, files=files)
    return "/v1/cds/book-files", form.read(), "*/*", form.headers["content-type"]


def mixes():
    book = market.book(200_000, 10_000)
    valid = "/v1/cds/book", json.dumps(book).encode()
    yield "six books of 200,000 trades", [valid] * 6
    yield "the same as CSV and as XLSX", [(*valid, "text/csv"), (*valid, "application/*, application/json;q=0")] * 2
    book["trades"][-1]["side"] = "long"
    yield "four such books whose last trade is wrong", [("/v1/cds/book", json.dumps(book).encode())] * 4
    yield "four sheets of 200,000 trades", [sheets(200_000)] * 4
    yield "four times 32 MB of empty trades", [("/v1/cds/book", b'{"trades":[' + b"{}," * 11_000_000 + b"{}]}")] * 4
    nested = json.dumps({"unknown": [[{"a": {}}] * 100_000] * 8}).encode()
    yield "six times 9 MB of small objects", [("/v1/survival-curve", nested)] * 6


def run():
    for name, requests in mixes():
        with serving() as service, ThreadPoolExecutor(len(requests)) as pool:
            connection, slowest = service.connect(), 0
            running = [pool.submit(lambda r=request: post(service.connect(), *r)[0]) for request in requests]
            while not all(request.done() for request in running):
                started = time.perf_counter()
                connection.request("GET", "/health")
                connection.getresponse().read()
                slowest = max(slowest, time.perf_counter() - started)
                time.sleep(0.01)
            statuses = ", ".join(str(request.result()) for request in running)
            report(name, service.megabytes("VmHWM"), f"statuses {statuses}", at_most=2048, unit="MB")
            report("  the slowest /health", 1000 * slowest, at_most=250, unit="ms")
