"""One worker under load, over loopback"""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle, islice

import numpy as np

from benchmarks.examples import EXAMPLES
from benchmarks.portfolio import HAWKES, itraxx_request
from benchmarks.service import post, serving
from benchmarks.timing import report

OPEN_HAWKES = {key: HAWKES[key] for key in ("type", "name_count", "loss_sizes")}


def latency_beside_calibrations(service):
    body, deadline = json.dumps(itraxx_request("2008-01-31", OPEN_HAWKES)), time.perf_counter() + 10

    def calibrate():
        connection = service.connect()
        while time.perf_counter() < deadline:
            assert post(connection, "/v1/calibrate/loss-model", body)[0] == 200

    connection, price = service.connect(), json.dumps(EXAMPLES["/v1/cds/price"])
    calls = {
        "/health": lambda: (connection.request("GET", "/health"), connection.getresponse().read()),
        "/v1/cds/price": lambda: post(connection, "/v1/cds/price", price),
    }
    samples = {name: [] for name in calls}
    with ThreadPoolExecutor(2) as pool:
        running = [pool.submit(calibrate) for _ in range(2)]
        while time.perf_counter() < deadline:
            for name, call in calls.items():
                started = time.perf_counter()
                call()
                samples[name].append(1000 * (time.perf_counter() - started))
        for calibration in running:
            calibration.result()
    for name, times in samples.items():
        detail = f"median {np.median(times):.1f} ms, of {len(times)}"
        report(
            f"{name} beside two calibrations, 99th percentile", np.quantile(times, 0.99), detail, at_most=250, unit="ms"
        )


def mixed_requests():
    """Mostly small prices, on ever new dates; one in ten is an error, and every route has its turn."""
    small, every = cycle(("/v1/survival-curve", "/v1/cds/spread", "/v1/bonds/zero", "/v1/cds/convert")), cycle(EXAMPLES)
    for count in range(100_000):
        path = next(every if count % 200 == 1 else small)
        change = {"unknown": count} if count % 10 == 0 else {}
        if path == "/v1/cds/convert":
            change["valuation_date"] = str(np.datetime64("1950-01-01") + count // 4)
        yield path, json.dumps(EXAMPLES[path] | change)


def run():
    with serving() as service:
        latency_beside_calibrations(service)
    with serving() as service:
        connection, requests, sizes = service.connect(), mixed_requests(), []
        for _ in range(5):
            assert {post(connection, *request)[0] for request in islice(requests, 20_000)} == {200, 422}
            sizes.append(service.megabytes())
        detail = "after each 20,000: " + ", ".join(f"{size:.0f}" for size in sizes) + " MB"
        report("memory growth over 100,000 mixed requests", sizes[-1] - sizes[0], detail, at_most=10, unit="MB")
