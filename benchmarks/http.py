"""Requests a second over loopback with wrk (16 connections), beside an empty async FastAPI route"""

import json
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.models import CIR, request
from benchmarks.service import serving
from benchmarks.timing import report

EMPTY = ("-m", "uvicorn", "benchmarks.empty_app:app", "--no-access-log", "--log-level", "error")
BODIES = {
    "/v1/survival-curve": ({"model": {"intensity": CIR}, "times": list(range(1, 11))}, 45),
    "/v1/cds/spread": (request({"intensity": CIR}), None),
}


def load(url, body, seconds=2):
    """Requests a second, and the median and 99th percentile of latency in milliseconds."""
    with tempfile.TemporaryDirectory() as directory:
        script = Path(directory, "post.lua")
        script.write_text(
            f"wrk.method = 'POST'\nwrk.headers['Content-Type'] = 'application/json'\nwrk.body = '{json.dumps(body)}'"
        )
        command = ["wrk", "-t1", "-c16", f"-d{seconds}s", "--latency", "-s", script, url]
        text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Non-2xx" not in text, text
    latencies = [re.search(rf" {level}%\s+([\d.]+)(us|ms|s)", text) for level in (50, 99)]
    milliseconds = [float(found[1]) * {"us": 0.001, "ms": 1, "s": 1000}[found[2]] for found in latencies]
    return float(re.search(r"Requests/sec:\s+([\d.]+)", text)[1]), *milliseconds


def run():
    with serving() as service:
        report("a worker is ready in", service.seconds_to_ready, at_most=5, unit="s")
        report("and idles at", service.megabytes(), at_most=300, unit="MB")
    if not shutil.which("wrk"):
        print("  wrk is not installed, so request rates were not measured.")
        return
    for workers in ("1", "2"):
        with serving("--workers", workers) as service, serving("--workers", workers, command=EMPTY) as empty:
            time.sleep(3)  # One worker answers before the other is up.
            targets = {"empty": (f"{empty.url}/empty", {})} | {p: (service.url + p, b) for p, (b, _) in BODIES.items()}
            rounds = [{name: load(*target) for name, target in targets.items()} for _ in range(5)]
        for name in targets:
            rate, median, worst = (statistics.median(values) for values in zip(*(r[name] for r in rounds), strict=True))
            share = 100 * statistics.median(r[name][0] / r["empty"][0] for r in rounds)
            target = BODIES[name][1] if name in BODIES and workers == "1" else None
            detail = f"{rate:,.0f} a second; latency {median:.1f} ms, 99th percentile {worst:.1f} ms"
            report(f"{name}, {workers} worker(s)", share, detail, at_least=target, unit="%")
